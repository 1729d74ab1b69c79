//! Runs methods on an LP, one after another, until one proves its answer.

use super::Shape;
use super::choice::{choose, successor};
use super::direct::direct;
use crate::control::{Attempt, Monitor};
use crate::model::{Lp, Partition};
use crate::structure::Structure;
use crate::verify::{Verdict, crossed_bounds, judge};
use crate::{Method, Settings, interior, phases};

/// An attempt, what it is worth, and the method that made it.
pub(crate) struct Solved {
    pub attempt: Attempt,
    pub verdict: Verdict,
    pub method: Method,
    pub shape: Shape,
    /// The blocks that `shape` counts. Empty until the last method has run.
    pub partition: Partition,
}

/// Solves `lp`, with the `given` blocks if there are any.
pub(crate) fn solve_lp(
    lp: &Lp,
    given: Option<&Partition>,
    settings: &Settings,
    monitor: &Monitor,
) -> Solved {
    let (structure, shape) = structure_of(lp, given);
    let run = |method: Method| {
        let attempt = attempt(method, lp, &structure, settings, monitor);
        let verdict = judge(lp, &attempt.solution, settings);
        Solved { attempt, verdict, method, shape, partition: Partition::default() }
    };
    if crossed_bounds(lp).is_some() {
        let solved = run(Method::Direct);
        return Solved { partition: structure.partition, ..solved };
    }
    let mut last = choose(lp, &structure, settings, monitor);
    let mut best = run(last);
    while !best.is_final(settings)
        && let Some(next) = successor(last, lp, &structure.partition)
    {
        monitor.warn(format!("{last} ended without a proof, so {next} takes over"));
        best = best.or_better(run(next), lp);
        last = next;
    }
    Solved { partition: structure.partition, ..best }
}

/// The `given` blocks, or else those that can be found.
pub(crate) fn inspect_lp(lp: &Lp, given: Option<&Partition>) -> (Partition, Shape) {
    let (structure, shape) = structure_of(lp, given);
    (structure.partition, shape)
}

fn structure_of(lp: &Lp, given: Option<&Partition>) -> (Structure, Shape) {
    let structure =
        given.map_or_else(|| Structure::detect(lp), |given| Structure::of(lp, given.clone()));
    let shape = Shape::of(lp, &structure.partition, structure.network_blocks());
    (structure, shape)
}

fn attempt(
    method: Method,
    lp: &Lp,
    structure: &Structure,
    settings: &Settings,
    monitor: &Monitor,
) -> Attempt {
    match method {
        Method::Direct => direct(lp, settings, monitor),
        // As one block the rows get a sparse factor, and as coupling rows a dense one.
        Method::Interior if structure.partition.blocks == 0 => {
            interior::solve(lp, &Partition::from_rows(lp, |_| Some(0)), settings, monitor)
        }
        Method::Interior => interior::solve(lp, &structure.partition, settings, monitor),
        Method::Multiplier | Method::Barrier
            if structure.partition.linking_columns().next().is_some() =>
        {
            let unlinked = structure.without_linking_columns(lp);
            let attempt = phases::solve(lp, &unlinked, method, settings, monitor);
            let rows = unlinked.partition.members().into_iter().map(|block| block.rows[0]);
            let block_seconds = structure.partition.sum_by_block(rows.zip(attempt.block_seconds));
            Attempt { block_seconds, ..attempt }
        }
        Method::Multiplier | Method::Barrier => {
            phases::solve(lp, structure, method, settings, monitor)
        }
    }
}

impl Solved {
    /// Whether there is a proof, a limit was reached, or the user asked to stop before the finish.
    fn is_final(&self, settings: &Settings) -> bool {
        let stops_unproven =
            !settings.finish && matches!(self.method, Method::Multiplier | Method::Barrier);
        self.verdict.proven.is_some()
            || self.attempt.stopped.is_some()
            || (stops_unproven && self.verdict.objective.is_some())
    }

    /// `later`, unless it has no proof and the worse point. Either way it says why the solve ended.
    fn or_better(mut self, later: Self, lp: &Lp) -> Self {
        let badness = |verdict: &Verdict| match (verdict.feasible, verdict.objective) {
            (true, Some(objective)) => (0.0, lp.sense.sign() * objective),
            _ => (verdict.max_violation.unwrap_or(f64::INFINITY), 0.0),
        };
        if later.verdict.proven.is_some() || badness(&later.verdict) < badness(&self.verdict) {
            return later;
        }
        self.attempt.stopped = later.attempt.stopped;
        self
    }
}

#[cfg(test)]
mod tests;
