//! Two LPs that always have an optimum, and whose optima are another LP's rays.

use crate::model::{Lp, Sense};

/// Minimises the sum of the rows' violations, through extra columns after those of `lp`.
///
/// At a positive optimum its duals are a dual ray of `lp`. At zero its point is feasible.
pub(super) fn elastic(lp: &Lp) -> Lp {
    let mut elastic =
        Lp { sense: Sense::Minimise, offset: 0.0, cost: vec![0.0; lp.columns()], ..lp.unnamed() };
    for row in 0..lp.rows() {
        for (bound, direction) in [(lp.row_lower[row], 1.0), (lp.row_upper[row], -1.0)] {
            if bound.is_finite() {
                elastic.add_column(1.0, 0.0, f64::INFINITY, [(row, direction)]);
            }
        }
    }
    elastic
}

/// Optimises over the directions, within the unit box, that run into no bound of `lp`.
///
/// Unless the optimum is zero, its point is a primal ray of `lp`.
pub(super) fn recession(lp: &Lp) -> Lp {
    let cone = |bounds: &[f64], open: f64| {
        bounds.iter().map(|bound| if bound.is_finite() { 0.0 } else { open }).collect()
    };
    Lp {
        offset: 0.0,
        column_lower: cone(&lp.column_lower, -1.0),
        column_upper: cone(&lp.column_upper, 1.0),
        row_lower: cone(&lp.row_lower, f64::NEG_INFINITY),
        row_upper: cone(&lp.row_upper, f64::INFINITY),
        ..lp.unnamed()
    }
}
