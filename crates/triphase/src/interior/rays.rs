//! Two LPs with the blocks of a given one. Both have an optimum, which holds a ray if there is one.

use crate::model::{ColumnPlace, Lp, Partition, RowPlace, Sense};
use crate::team::Team;

/// The least total violation of the rows. If it is positive, the duals are a dual ray of `lp`.
/// Otherwise the first columns are a feasible point.
pub(super) fn least_violation(lp: &Lp, partition: &Partition, team: &Team) -> (Lp, Partition) {
    let mut elastic = Lp { cost: vec![0.0; lp.columns()], ..constraints_of(lp) };
    let mut partition = partition.clone();
    for row in 0..lp.rows() {
        // An empty row can be violated too.
        let excludes_zero = lp.row_lower[row] > 0.0 || lp.row_upper[row] < 0.0;
        let place = match partition.rows[row] {
            RowPlace::Block(block) => ColumnPlace::Block(block),
            RowPlace::Idle if !excludes_zero => continue,
            _ => {
                partition.rows[row] = RowPlace::Coupling;
                ColumnPlace::Loose
            }
        };
        for (bound, entry) in [(lp.row_lower[row], 1.0), (lp.row_upper[row], -1.0)] {
            if bound.is_finite() && (team.is_first() || place != ColumnPlace::Loose) {
                elastic.add_column(1.0, 0.0, f64::INFINITY, [(row, entry)]);
                partition.columns.push(place);
            }
        }
    }
    (elastic, partition)
}

/// The best direction of at most unit size that meets no bound. If it gains, it is a primal ray.
pub(super) fn steepest_ray(lp: &Lp) -> Lp {
    let cone = |bounds: &[f64], open: f64| {
        bounds.iter().map(|bound| if bound.is_finite() { 0.0 } else { open }).collect()
    };
    Lp {
        sense: lp.sense,
        cost: lp.cost.clone(),
        column_lower: cone(&lp.column_lower, -1.0),
        column_upper: cone(&lp.column_upper, 1.0),
        row_lower: cone(&lp.row_lower, f64::NEG_INFINITY),
        row_upper: cone(&lp.row_upper, f64::INFINITY),
        matrix: lp.matrix.clone(),
        ..Lp::default()
    }
}

fn constraints_of(lp: &Lp) -> Lp {
    Lp {
        sense: Sense::Minimise,
        column_lower: lp.column_lower.clone(),
        column_upper: lp.column_upper.clone(),
        row_lower: lp.row_lower.clone(),
        row_upper: lp.row_upper.clone(),
        matrix: lp.matrix.clone(),
        ..Lp::default()
    }
}
