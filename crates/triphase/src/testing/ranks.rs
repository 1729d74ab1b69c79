//! Runs a method on several ranks, and hands back what it found as one model's solution.

use crate::control::{Attempt, Monitor};
use crate::model::{Lp, Partition, Piece, block_sizes, deal};
use crate::team::{Team, on_ranks};

/// The share of `lp` that falls to this rank of `team`.
pub(crate) fn piece_of(lp: &Lp, partition: &Partition, team: &Team) -> Piece {
    let hands = deal(&block_sizes(lp, partition), team.size());
    Piece::cut(lp, partition, &hands[team.rank()], team.is_first())
}

/// The first rank's attempt, with the solution of all, once `method` has run on each rank's share.
pub(crate) fn attempt_on_ranks(
    ranks: usize,
    lp: &Lp,
    partition: &Partition,
    method: impl Fn(&Piece, &Monitor) -> Attempt + Sync,
) -> Attempt {
    let mut attempts = on_ranks(ranks, |team| {
        let piece = piece_of(lp, partition, team);
        let attempt = method(&piece, &Monitor { team: team.clone(), ..Monitor::silent() });
        let solution = piece.places.assemble(attempt.solution, team).unwrap_or_default();
        Attempt { solution, ..attempt }
    });
    assert!(attempts.iter().all(|attempt| attempt.stopped == attempts[0].stopped));
    attempts.swap_remove(0)
}
