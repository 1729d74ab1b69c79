//! The ways to put an LP to HiGHS. Each breaks off the search on a proof or at a limit.

use std::ops::ControlFlow::{self, Break, Continue};

use super::auxiliary;
use super::best::Best;
use super::rescaling::{Rescaling, has_odd_units};
use crate::control::Monitor;
use crate::highs::{Ending, Highs};
use crate::model::{Lp, Solution, Status};
use crate::resume::Guess;
use crate::{Phase, Settings};

/// The interior point method needs under a hundred iterations, and can loop where it needs more.
const INTERIOR_ITERATIONS: u64 = 500;

type ValuesAndDuals = (Vec<f64>, Vec<f64>);

/// The state of the direct method.
pub(crate) struct Search<'a> {
    lp: &'a Lp,
    settings: &'a Settings,
    pub(super) monitor: &'a Monitor<'a>,
    /// The start, until it has been tried.
    pub(super) guess: Option<&'a Guess>,
    /// How the LP that the tactics get differs from the user's.
    rescaling: Option<Rescaling>,
    pub best: Best<'a>,
    pub iterations: u64,
    pub stopped: Option<Status>,
}

impl<'a> Search<'a> {
    pub fn new(lp: &'a Lp, settings: &'a Settings, monitor: &'a Monitor<'a>) -> Self {
        let best = Best::new(lp, settings);
        let guess = monitor.resume.guess;
        Self { lp, settings, monitor, guess, rescaling: None, best, iterations: 0, stopped: None }
    }

    /// Tries `tactics` on the LP as it is and on the LP rescaled, the more promising first.
    pub fn in_each_unit(
        &mut self,
        tactics: impl Fn(&mut Self, &Lp) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        // HiGHS's tolerances are absolute, so in odd units even a verified answer can be a poor one.
        let (lp, rescale_first) = (self.lp, has_odd_units(self.lp));
        for rescale in [rescale_first, !rescale_first] {
            self.rescaling = rescale.then(|| Rescaling::of(lp));
            let rescaled = self.rescaling.as_ref().map(|rescaling| rescaling.apply(lp));
            tactics(self, rescaled.as_ref().unwrap_or(lp))?;
        }
        Continue(())
    }

    /// A solution of the user's LP as one of the LP that the tactics get.
    pub fn in_current_units(&self, solution: &Solution) -> Solution {
        let mut solution = solution.clone();
        if let Some(rescaling) = &self.rescaling {
            rescaling.inverse().undo(&mut solution);
        }
        solution
    }

    /// Presolve, the dual simplex method and postsolve. Continues with HiGHS's opinion.
    pub fn presolved_simplex(&mut self, lp: &Lp) -> ControlFlow<(), Ending> {
        let mut whole = self.instance(lp)?;
        let presolved = match whole.presolve(&mut |done| self.report(done)) {
            Ok(presolved) => presolved,
            Err(ending) => return self.go_on(ending),
        };
        let mut inner = self.instance(&presolved)?;
        inner.set_text(c"presolve", c"off");
        let ending = self.run_saving(&mut inner, &presolved);
        let cut_short = matches!(ending, Ending::Stopped | Ending::IterationLimit);
        if (ending == Ending::Optimal || cut_short && inner.has_solution())
            && let Some((values, duals)) = whole.postsolve(&presolved, inner.solution())
        {
            let found = Solution::primal_dual(values, duals);
            self.offer(found.clone())?;
            if ending == Ending::Optimal {
                self.polish(lp, found)?;
            }
        }
        self.go_on(ending)
    }

    /// Mends a nearly optimal point: crossover, then the simplex method from its basis.
    pub fn polish(&mut self, lp: &Lp, start: Solution) -> ControlFlow<()> {
        let (Some(values), Some(duals)) = (start.values, start.duals) else { return Continue(()) };
        let mut highs = self.instance(lp)?;
        let ending = highs.crossover(lp, values, duals);
        self.go_on(ending)?;
        if highs.basis().is_none() {
            return Continue(());
        }
        self.run_and_offer(&mut highs)?;
        highs.tighten();
        self.run_and_offer(&mut highs)
    }

    /// The simplex method without presolve, which ends with a ray where there is no optimum.
    pub fn plain_simplex(&mut self, lp: &Lp) -> ControlFlow<()> {
        let mut highs = self.instance(lp)?;
        highs.set_text(c"presolve", c"off");
        self.run_and_offer(&mut highs)
    }

    pub fn tight_simplex(&mut self, lp: &Lp) -> ControlFlow<()> {
        let mut highs = self.instance(lp)?;
        highs.set_text(c"presolve", c"off");
        highs.tighten();
        self.run_and_offer(&mut highs)
    }

    pub fn interior_point(&mut self, lp: &Lp) -> ControlFlow<()> {
        let mut highs = self.instance(lp)?;
        highs.set_text(c"solver", c"ipx");
        highs.set_int(
            c"ipm_iteration_limit",
            self.iterations_left().min(INTERIOR_ITERATIONS) as i32,
        );
        highs.tighten();
        self.run_and_offer(&mut highs)
    }

    /// Looks for rays as the optima of two LPs that always have one.
    pub fn auxiliary_lps(&mut self, lp: &Lp) -> ControlFlow<()> {
        let Some((mut values, duals)) = self.optimum(&auxiliary::elastic(lp))? else {
            return Continue(());
        };
        values.truncate(lp.columns());
        self.offer(Solution { dual_ray: Some(duals), ..Solution::default() })?;
        let primal_ray = self.optimum(&auxiliary::recession(lp))?.map(|(ray, _)| ray);
        self.offer(Solution { values: Some(values), primal_ray, ..Solution::default() })
    }

    fn optimum(&mut self, lp: &Lp) -> ControlFlow<(), Option<ValuesAndDuals>> {
        let mut highs = self.instance(lp)?;
        highs.tighten();
        let ending = self.run(&mut highs, u64::MAX);
        self.go_on(ending)?;
        Continue(highs.has_solution().then(|| highs.solution()))
    }

    fn run_and_offer(&mut self, highs: &mut Highs) -> ControlFlow<()> {
        let ending = self.run(highs, u64::MAX);
        self.offer_outcome(highs, ending)
    }

    pub(super) fn offer_outcome(&mut self, highs: &mut Highs, ending: Ending) -> ControlFlow<()> {
        let mut found = Solution::default();
        if ending == Ending::Infeasible {
            found.dual_ray = highs.dual_ray();
        } else if ending == Ending::Optimal || highs.has_solution() {
            let (values, duals) = highs.solution();
            found = Solution::primal_dual(values, duals);
            match ending {
                Ending::Optimal if self.settings.vertex => found.basis = highs.basis(),
                Ending::Unbounded => found.primal_ray = highs.primal_ray(),
                _ => {}
            }
        }
        self.offer(found)?;
        self.go_on(ending).map_continue(drop)
    }

    pub(super) fn instance(&mut self, lp: &Lp) -> ControlFlow<(), Highs> {
        self.heed_alarm()?;
        Continue(Highs::new(lp, &self.monitor.alarm))
    }

    /// Runs at `most` this many simplex iterations, and within the user's limit.
    pub(super) fn run(&mut self, highs: &mut Highs, most: u64) -> Ending {
        highs.set_int(c"simplex_iteration_limit", self.iterations_left().min(most) as i32);
        let ending = highs.run_with_progress(&mut |done| self.report(done));
        self.iterations += highs.iterations() + highs.interior_iterations();
        ending
    }

    /// Reports that the current run has `done` iterations. HiGHS tells no more while it runs.
    fn report(&self, done: u64) {
        self.monitor.iteration(Phase::Direct, self.iterations + done, f64::NAN, f64::NAN, f64::NAN);
    }

    /// At most what HiGHS can count.
    pub(super) fn iterations_left(&self) -> u64 {
        let limit = self.settings.iteration_limit.unwrap_or(u64::MAX);
        limit.saturating_sub(self.iterations).min(i32::MAX as u64)
    }

    fn offer(&mut self, mut solution: Solution) -> ControlFlow<()> {
        if let Some(rescaling) = &self.rescaling {
            rescaling.undo(&mut solution);
        }
        self.best.consider(solution);
        if self.best.verdict.proven.is_some() { Break(()) } else { Continue(()) }
    }

    /// Breaks off if `ending` or the alarm says that a limit was reached.
    pub(super) fn go_on(&mut self, ending: Ending) -> ControlFlow<(), Ending> {
        self.heed_alarm()?;
        match ending {
            // HiGHS's clock can be a moment ahead of the alarm's.
            Ending::Stopped => self.stop(Status::TimeLimit),
            Ending::IterationLimit if self.iterations_left() == 0 => {
                self.stop(Status::IterationLimit)
            }
            _ => Continue(ending),
        }
    }

    fn heed_alarm(&mut self) -> ControlFlow<()> {
        self.monitor.alarm.rung().map_or(Continue(()), |status| self.stop(status))
    }

    fn stop<T>(&mut self, status: Status) -> ControlFlow<(), T> {
        self.stopped = Some(status);
        Break(())
    }
}
