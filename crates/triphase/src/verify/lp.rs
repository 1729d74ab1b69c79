//! The proofs of optimality, infeasibility and unboundedness of an LP.

use crate::Settings;
use crate::control::finite;
use crate::model::{Lp, Solution, Status};

/// A dual this small, relative to the largest cost, may point to an infinite bound.
const DUAL_ZERO: f64 = 1e-6;
/// A ray scaled to a largest entry of 1 must gain more than this.
const RAY_GAIN: f64 = 1e-9;
/// A ray's error may be at most this, and at most `RAY_ERROR_SHARE` of its gain.
const RAY_ERROR: f64 = 1e-6;
const RAY_ERROR_SHARE: f64 = 1e-3;

/// What a solution is worth.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Verdict {
    /// `Optimal`, `Infeasible` or `Unbounded`, where the solution proves it.
    pub proven: Option<Status>,
    pub feasible: bool,
    pub objective: Option<f64>,
    pub bound: Option<f64>,
    pub gap: Option<f64>,
    pub max_violation: Option<f64>,
}

/// Recomputes everything that `solution` could claim about `lp`.
pub(crate) fn judge(lp: &Lp, solution: &Solution, settings: &Settings) -> Verdict {
    let values = solution.values.as_deref();
    let max_violation = values.map(|x| max_violation(lp, x));
    let feasible = max_violation.is_some_and(|worst| worst <= settings.feasibility_tolerance);
    let objective = values.and_then(|x| finite(lp.objective(x)));
    let bound = solution.duals.as_deref().and_then(|y| dual_bound(lp, y));
    let gap = objective.zip(bound).map(|(objective, bound)| relative_gap(objective, bound));
    let proven = if crossed_bounds(lp).is_some()
        || solution.dual_ray.as_deref().is_some_and(|ray| proves_infeasible(lp, ray))
    {
        Some(Status::Infeasible)
    } else if feasible
        && solution.primal_ray.as_deref().is_some_and(|ray| proves_unbounded(lp, ray))
    {
        Some(Status::Unbounded)
    } else if feasible && gap.is_some_and(|gap| gap <= settings.gap) {
        Some(Status::Optimal)
    } else {
        None
    };
    Verdict {
        proven,
        feasible,
        objective,
        bound,
        gap,
        max_violation: max_violation.and_then(finite),
    }
}

pub(crate) fn relative_gap(objective: f64, bound: f64) -> f64 {
    (objective - bound).abs() / objective.abs().max(1.0)
}

/// How far `value` lies outside its bounds, relative to the bound that it breaks.
#[inline]
pub(crate) fn violation(value: f64, lower: f64, upper: f64) -> f64 {
    if !value.is_finite() {
        f64::INFINITY
    } else if value < lower {
        (lower - value) / (1.0 + lower.abs())
    } else if value > upper {
        (value - upper) / (1.0 + upper.abs())
    } else {
        0.0
    }
}

/// The largest violation of a column's or a row's bounds.
pub(crate) fn max_violation(lp: &Lp, values: &[f64]) -> f64 {
    let activities = lp.activities(values);
    let all = values.iter().chain(&activities).zip(bounds(lp));
    all.map(|(&value, (lower, upper))| violation(value, lower, upper)).fold(0.0, f64::max)
}

/// The bound on the objective that `duals` prove, in the user's sense.
pub(crate) fn dual_bound(lp: &Lp, duals: &[f64]) -> Option<f64> {
    let sign = lp.sense.sign();
    let reduced = (0..lp.columns()).map(|j| lp.cost[j] - lp.matrix.dot(j, duals));
    let (value, unpriced) = price(lp, reduced.chain(duals.iter().copied()).map(|dual| sign * dual));
    let zero = DUAL_ZERO * (1.0 + largest(&lp.cost));
    finite(sign * value + lp.offset).filter(|_| unpriced <= zero)
}

/// Whether `ray` is a Farkas certificate.
pub(crate) fn proves_infeasible(lp: &Lp, ray: &[f64]) -> bool {
    farkas_gain(lp, ray).is_some()
}

/// If `ray` is a Farkas certificate, a lower limit on the sum of its rows' violations.
pub(crate) fn farkas_gain(lp: &Lp, ray: &[f64]) -> Option<f64> {
    let ray = normalised(ray)?;
    let reduced = (0..lp.columns()).map(|j| -lp.matrix.dot(j, &ray));
    let (gain, error) = price(lp, reduced.chain(ray.iter().copied()));
    ray_holds(gain, error).then_some(gain)
}

/// Whether `ray` improves the objective and runs into no bound.
pub(crate) fn proves_unbounded(lp: &Lp, ray: &[f64]) -> bool {
    let Some(ray) = normalised(ray) else { return false };
    let slope: f64 = lp.cost.iter().zip(&ray).map(|(c, r)| c * r).sum();
    let activities = lp.activities(&ray);
    let moves = ray.iter().chain(&activities).zip(bounds(lp));
    let blocked =
        moves.filter(|&(&step, (lower, upper))| if step < 0.0 { lower } else { upper }.is_finite());
    let error = blocked.map(|(step, _)| step.abs()).fold(0.0, f64::max);
    ray_holds(-lp.sense.sign() * slope, error)
}

/// The first lower bound above its upper bound, counting the columns and then the rows.
pub(crate) fn crossed_bounds(lp: &Lp) -> Option<usize> {
    bounds(lp).position(|(lower, upper)| {
        lower > upper || lower == f64::INFINITY || upper == f64::NEG_INFINITY
    })
}

fn ray_holds(gain: f64, error: f64) -> bool {
    gain > RAY_GAIN && error <= RAY_ERROR.min(gain * RAY_ERROR_SHARE)
}

/// Prices the duals of the columns and then the rows at the bounds that their signs point to.
/// Returns the sum, and the largest dual that points to an infinite bound.
fn price(lp: &Lp, duals: impl Iterator<Item = f64>) -> (f64, f64) {
    let (mut sum, mut unpriced) = (0.0, 0.0f64);
    for (dual, (lower, upper)) in duals.zip(bounds(lp)) {
        let bound = if dual > 0.0 { lower } else { upper };
        if bound.is_finite() || dual.is_nan() {
            sum += dual * bound;
        } else {
            unpriced = unpriced.max(dual.abs());
        }
    }
    (sum, unpriced)
}

/// The bounds of the columns and then the rows.
fn bounds(lp: &Lp) -> impl Iterator<Item = (f64, f64)> + '_ {
    let lower = lp.column_lower.iter().chain(&lp.row_lower).copied();
    lower.zip(lp.column_upper.iter().chain(&lp.row_upper).copied())
}

fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, value| most.max(value.abs()))
}

fn normalised(ray: &[f64]) -> Option<Vec<f64>> {
    let scale = largest(ray);
    (scale > 0.0 && ray.iter().all(|value| value.is_finite()))
        .then(|| ray.iter().map(|value| value / scale).collect())
}
