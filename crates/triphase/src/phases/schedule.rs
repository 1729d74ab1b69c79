//! The order in which a sweep visits the blocks, and which of them move at the same time.

use crate::blocks::Block;

/// Blocks that move from the same loads each take up the whole overload, so more than two
/// at once overshoot and diverge.
const WIDEST: usize = 2;
/// The lanes meet this often in a sweep. More keeps their loads fresher, and makes them wait more.
const STAGES: usize = 6;

/// Blocks that one thread visits in turn, each seeing the moves of those before it.
pub(super) type Lane<'a> = Vec<&'a mut Block>;

/// Splits the blocks into stages of lanes. The lanes of a stage have about equal `work`.
pub(super) fn stages<'a>(
    blocks: &'a mut [Block],
    work: &[u64],
    threads: usize,
) -> Vec<Vec<Lane<'a>>> {
    let width = threads.min(WIDEST);
    let per_stage = blocks.len().div_ceil(STAGES).next_multiple_of(width);
    let mut by_work: Vec<_> = work.iter().copied().zip(blocks).collect();
    by_work.sort_by_key(|&(work, _)| std::cmp::Reverse(work));
    let mut stages = Vec::new();
    let mut queue = by_work.into_iter().peekable();
    while queue.peek().is_some() {
        let mut lanes: Vec<(u64, Lane<'a>)> = (0..width).map(|_| (0, Vec::new())).collect();
        let count = if queue.len() < per_stage + width { queue.len() } else { per_stage };
        for (work, block) in queue.by_ref().take(count) {
            if let Some((total, lane)) = lanes.iter_mut().min_by_key(|(total, _)| *total) {
                *total += work + 1;
                lane.push(block);
            }
        }
        stages.push(lanes.into_iter().map(|(_, lane)| lane).collect());
    }
    stages
}
