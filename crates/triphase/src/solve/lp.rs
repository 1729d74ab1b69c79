//! The choice of a method for an LP.

use super::Shape;
use super::direct::direct;
use crate::control::{Attempt, Monitor};
use crate::model::{Lp, Partition};
use crate::verify::{Verdict, judge};
use crate::{Method, Settings};

/// An attempt, what it is worth, and the method that made it.
pub(crate) struct Solved {
    pub attempt: Attempt,
    pub verdict: Verdict,
    pub method: Method,
    pub shape: Shape,
}

/// Solves `lp`, with the `given` blocks if there are any.
pub(crate) fn solve_lp(
    lp: &Lp,
    given: Option<&Partition>,
    settings: &Settings,
    monitor: &Monitor,
) -> Solved {
    let (_, shape) = inspect_lp(lp, given);
    if let Some(method) = settings.method.filter(|&method| method != Method::Direct) {
        monitor.warn(format!("{method} cannot take this model, so direct takes over"));
    }
    let attempt = direct(lp, settings, monitor);
    let verdict = judge(lp, &attempt.solution, settings);
    Solved { attempt, verdict, method: Method::Direct, shape }
}

/// The `given` blocks, or else those that can be found.
pub(crate) fn inspect_lp(lp: &Lp, given: Option<&Partition>) -> (Partition, Shape) {
    let partition = given.cloned().unwrap_or_else(|| Partition::from_rows(lp, |_| None));
    let shape = Shape::of(lp, &partition, 0);
    (partition, shape)
}
