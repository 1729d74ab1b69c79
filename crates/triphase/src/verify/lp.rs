//! The proofs of optimality, infeasibility and unboundedness of an LP.

use serde::{Deserialize, Serialize};

use crate::Settings;
use crate::control::finite;
use crate::model::{Lp, Share, Solution, Status};

/// A dual this small, relative to the largest cost, may point to an infinite bound.
const DUAL_ZERO: f64 = 1e-6;
/// A ray scaled to a largest entry of 1 must gain more than this.
const RAY_GAIN: f64 = 1e-9;
/// A ray's error may be at most this, and at most `RAY_ERROR_SHARE` of its gain.
const RAY_ERROR: f64 = 1e-6;
const RAY_ERROR_SHARE: f64 = 1e-3;

/// What a solution is worth.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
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
    judge_share(&Share::whole(lp), solution, settings)
}

/// The same for a model and a solution of which each rank holds its share. All get one verdict.
pub(crate) fn judge_share(share: &Share, solution: &Solution, settings: &Settings) -> Verdict {
    let parts = [&solution.values, &solution.duals, &solution.dual_ray, &solution.primal_ray];
    let [values, duals, dual_ray, primal_ray] =
        parts.map(|part| share.team.all(part.is_some()).then_some(part.as_deref()).flatten());
    let max_violation = values.map(|x| max_violation(share, x));
    let feasible = max_violation.is_some_and(|worst| worst <= settings.feasibility_tolerance);
    let objective = values.and_then(|x| finite(share.objective(x)));
    let bound = duals.and_then(|y| dual_bound(share, y));
    let gap = objective.zip(bound).map(|(objective, bound)| relative_gap(objective, bound));
    let proven = if share.team.any(crossed_bounds(share.lp).is_some())
        || dual_ray.is_some_and(|ray| proves_infeasible(share, ray))
    {
        Some(Status::Infeasible)
    } else if feasible && primal_ray.is_some_and(|ray| proves_unbounded(share, ray)) {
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
pub(crate) fn max_violation(share: &Share, values: &[f64]) -> f64 {
    let values = share.agreed_columns(values);
    let activities = share.activities(&values);
    let all = values.iter().chain(&activities).zip(bounds(share.lp));
    let violations = all.map(|(&value, (lower, upper))| violation(value, lower, upper));
    share.team.max(violations.fold(0.0, f64::max))
}

/// The bound on the objective that `duals` prove, in the user's sense.
fn dual_bound(share: &Share, duals: &[f64]) -> Option<f64> {
    let (lp, duals) = (share.lp, share.agreed_rows(duals).into_owned());
    let sign = lp.sense.sign();
    let (value, unpriced) = price(share, sign, share.reduced_costs(&duals), duals);
    let zero = DUAL_ZERO * (1.0 + share.team.max(largest(&lp.cost)));
    finite(sign * value + share.team.total(lp.offset)).filter(|_| unpriced <= zero)
}

/// Whether `ray` is a Farkas certificate.
pub(crate) fn proves_infeasible(share: &Share, ray: &[f64]) -> bool {
    farkas_gain(share, ray).is_some()
}

/// If `ray` is a Farkas certificate, a lower limit on the sum of its rows' violations.
pub(crate) fn farkas_gain(share: &Share, ray: &[f64]) -> Option<f64> {
    let (lp, ray) = (share.lp, normalised(share, &share.agreed_rows(ray))?);
    let mut reduced: Vec<f64> = (0..lp.columns()).map(|j| -lp.matrix.dot(j, &ray)).collect();
    share.sum_columns(&mut reduced);
    let (gain, error) = price(share, 1.0, reduced, ray);
    ray_holds(gain, error).then_some(gain)
}

/// Whether `ray` improves the objective and runs into no bound.
fn proves_unbounded(share: &Share, ray: &[f64]) -> bool {
    let Share { lp, team, .. } = share;
    let Some(ray) = normalised(share, &share.agreed_columns(ray)) else { return false };
    let slope: f64 = team.total(lp.cost.iter().zip(&ray).map(|(c, r)| c * r).sum());
    let activities = share.activities(&ray);
    let moves = ray.iter().chain(&activities).zip(bounds(lp));
    let blocked =
        moves.filter(|&(&step, (lower, upper))| if step < 0.0 { lower } else { upper }.is_finite());
    let error = team.max(blocked.map(|(step, _)| step.abs()).fold(0.0, f64::max));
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

/// Prices `sign` times the duals of the columns and the rows at the bounds that their signs point to.
/// Returns the sum, and the largest dual that points to an infinite bound.
fn price(share: &Share, sign: f64, mut columns: Vec<f64>, mut rows: Vec<f64>) -> (f64, f64) {
    let (repeated_rows, repeated_columns) = share.repeated();
    repeated_rows.iter().for_each(|&row| rows[row] = 0.0);
    repeated_columns.iter().for_each(|&column| columns[column] = 0.0);
    let duals = columns.into_iter().chain(rows).map(|dual| sign * dual);
    let (mut sum, mut unpriced) = (0.0, 0.0f64);
    for (dual, (lower, upper)) in duals.zip(bounds(share.lp)) {
        let bound = if dual > 0.0 { lower } else { upper };
        if bound.is_finite() || dual.is_nan() {
            sum += dual * bound;
        } else {
            unpriced = unpriced.max(dual.abs());
        }
    }
    share.team.reduce((sum, unpriced), |a, b| (a.0 + b.0, a.1.max(b.1)))
}

/// The bounds of the columns and then the rows.
fn bounds(lp: &Lp) -> impl Iterator<Item = (f64, f64)> + '_ {
    let lower = lp.column_lower.iter().chain(&lp.row_lower).copied();
    lower.zip(lp.column_upper.iter().chain(&lp.row_upper).copied())
}

fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, value| most.max(value.abs()))
}

fn normalised(share: &Share, ray: &[f64]) -> Option<Vec<f64>> {
    let scale = share.team.max(largest(ray));
    (scale > 0.0 && share.team.all(ray.iter().all(|value| value.is_finite())))
        .then(|| ray.iter().map(|value| value / scale).collect())
}
