//! The primal-dual interior point method, and its linear algebra for block-angular LPs.
//!
//! [`step`] holds the method itself, for any matrix. [`linear`] solves its equations block by
//! block. The other modules lead from the user's LP to those two, and back to a proof.

mod descent;
mod estimate;
#[cfg(feature = "bench")]
pub(crate) mod kernel;
mod layout;
mod linear;
mod rays;
mod scaling;
mod standard;
mod step;
#[cfg(test)]
mod tests;

use std::time::Instant;

use crate::Settings;
use crate::control::{Attempt, Monitor, Phase, PhaseReport};
use crate::model::{Lp, Partition, Solution, Status};
use crate::verify::{Verdict, judge};
use descent::{Descent, Judged};
pub(crate) use estimate::work_estimate;
pub(crate) use linear::DenseFactor;
pub(crate) use step::{Breakdown, Problem, Progress, Stepper, System};

/// The gap of the LPs that look for rays. A ray's error must be far below its gain.
const RAY_GAP: f64 = 1e-10;
/// The optimum of such an LP must be this many times its uncertainty.
const CLEARANCE: f64 = 100.0;

/// Solves `lp` in the caller's thread pool. Without a proof, it returns its best point and bound.
pub(crate) fn solve(
    lp: &Lp,
    partition: &Partition,
    settings: &Settings,
    monitor: &Monitor,
) -> Attempt {
    let began = Instant::now();
    let mut run = Run { settings, monitor, iterations: 0, stopped: None, seconds: Vec::new() };
    let solution = run.solve(lp, partition);
    let objective = solution.values.as_deref().map_or(f64::NAN, |values| lp.objective(values));
    let phases = vec![PhaseReport::new(Phase::Interior, run.iterations, objective, began)];
    let block_seconds = partition.sum_by_block(run.seconds.into_iter());
    Attempt { solution, stopped: run.stopped, phases, block_seconds, ..Attempt::default() }
}

/// The limits and the count that the LP and the searches for its rays share.
struct Run<'a> {
    settings: &'a Settings,
    monitor: &'a Monitor<'a>,
    iterations: u64,
    stopped: Option<Status>,
    /// The time of each block in each descent, under one of its rows.
    seconds: Vec<(u32, f64)>,
}

/// Whose objective a descent follows.
#[derive(Clone, Copy, PartialEq)]
enum Goal {
    Optimum,
    Ray,
}

impl Run<'_> {
    fn solve(&mut self, lp: &Lp, partition: &Partition) -> Solution {
        // Crossed bounds are their own proof.
        if judge(lp, &Solution::default(), self.settings).proven.is_some() {
            return Solution::default();
        }
        let Some(mut best) = self.descend(lp, partition, Goal::Optimum) else {
            if self.stopped.is_none() {
                self.monitor
                    .note("the interior point method cannot factor a model of this shape and size");
            }
            return Solution::default();
        };
        if !best.verdict.feasible {
            self.seek_dual_ray(lp, partition, &mut best);
        }
        // Even with a bound: a ray that gains little can hide within the duals' tolerance.
        if best.verdict.feasible && !best.converged {
            self.seek_primal_ray(lp, partition, &mut best);
        }
        best.solution
    }

    /// Steps until there is a proof, a stall or a limit.
    fn descend(&mut self, lp: &Lp, partition: &Partition, goal: Goal) -> Option<Judged> {
        let gap = if goal == Goal::Ray { RAY_GAP } else { self.settings.gap };
        let settings = Settings { gap, ..self.settings.clone() };
        if self.stopped.is_some() {
            return None;
        }
        let Some(mut descent) = Descent::start(lp, partition, &settings, &self.monitor.alarm)
        else {
            self.stopped = self.monitor.alarm.rung();
            return None;
        };
        while !self.must_stop() {
            let outcome = descent.step();
            self.iterations += 1;
            let known = [Some(outcome.objective), descent.bound(), outcome.violation];
            let [objective, bound, violation] =
                known.map(|value| value.filter(|_| goal == Goal::Optimum).unwrap_or(f64::NAN));
            self.monitor.iteration(Phase::Interior, self.iterations, objective, bound, violation);
            if outcome.last {
                self.stopped = self.monitor.alarm.rung();
                break;
            }
        }
        self.seconds.extend(descent.block_seconds());
        Some(descent.finish())
    }

    fn must_stop(&mut self) -> bool {
        let spent = self.settings.out_of_iterations(self.iterations);
        self.stopped = self.monitor.alarm.rung().or(spent.then_some(Status::IterationLimit));
        self.stopped.is_some()
    }

    /// Gives `best` a feasible point or a dual ray, if the least violation shows either.
    fn seek_dual_ray(&mut self, lp: &Lp, partition: &Partition, best: &mut Judged) {
        let (elastic, partition) = rays::least_violation(lp, partition);
        let Some(Judged { solution, verdict, .. }) = self.descend(&elastic, &partition, Goal::Ray)
        else {
            return;
        };
        let values = solution.values.map(|values| values[..lp.columns()].to_vec());
        let point = Solution { values, ..best.solution.clone() };
        if !self.adopt(lp, point, best, |verdict| verdict.feasible) && is_settled(&verdict) {
            let ray = Solution { dual_ray: solution.duals, ..Solution::default() };
            self.adopt(lp, ray, best, |verdict| verdict.proven.is_some());
        }
    }

    /// Gives `best`, which is feasible, a primal ray if there is one.
    fn seek_primal_ray(&mut self, lp: &Lp, partition: &Partition, best: &mut Judged) {
        let found = self.descend(&rays::steepest_ray(lp), partition, Goal::Ray);
        if let Some(found) = found.filter(|found| is_settled(&found.verdict)) {
            let ray = Solution { primal_ray: found.solution.values, ..best.solution.clone() };
            self.adopt(lp, ray, best, |verdict| verdict.proven.is_some());
        }
    }

    /// Replaces `best` by `solution`, if its verdict is `wanted`.
    fn adopt(
        &self,
        lp: &Lp,
        solution: Solution,
        best: &mut Judged,
        wanted: fn(&Verdict) -> bool,
    ) -> bool {
        let verdict = judge(lp, &solution, self.settings);
        if wanted(&verdict) {
            *best = Judged { solution, verdict, converged: false };
        }
        wanted(&verdict)
    }
}

/// Whether a search for a ray ended with an optimum clearly apart from zero. What an optimum of
/// zero leaves is noise, which could pass for a ray once it is scaled up.
fn is_settled(verdict: &Verdict) -> bool {
    let apart = |(objective, bound): (f64, f64)| {
        objective.abs() > CLEARANCE * (objective - bound).abs().max(RAY_GAP)
    };
    verdict.feasible && verdict.objective.zip(verdict.bound).is_some_and(apart)
}
