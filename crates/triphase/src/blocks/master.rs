//! The LP of the finish: the blocks' restrictions, joined by the coupling rows.

use rayon::prelude::*;

use super::solver::Restriction;
use super::{Block, Blocks};
use crate::model::{Basis, BasisStatus, Lp};

/// An LP in the changes from the blocks' present point. Its first rows are the coupling rows.
pub(crate) struct Master {
    pub lp: Lp,
    /// Where each column and row rested in the last LP, or is likely to.
    pub basis: Basis,
    /// Each block's restriction, and its first column and row here.
    restrictions: Vec<(Restriction, usize, usize)>,
}

impl Master {
    /// The LP on the blocks' free variables. `resting` is the status of each coupling row.
    pub fn new(blocks: &Blocks<'_>, resting: &[BasisStatus]) -> Self {
        let (coupling, load) = (&blocks.coupling, blocks.load());
        let mut lp = Lp::default();
        (0..coupling.len()).for_each(|row| {
            _ = lp.add_row(coupling.lower[row] - load[row], coupling.upper[row] - load[row])
        });
        let mut basis = Basis { columns: Vec::new(), rows: resting.to_vec() };
        let parts: Vec<_> =
            blocks.blocks.par_iter().map(|block| block.solver.restrict(&block.part)).collect();
        let (mut restrictions, mut shared) = (Vec::new(), Vec::new());
        for (block, restriction) in blocks.blocks.iter().zip(parts) {
            let (own, first_column, first_row) = (&restriction.lp, lp.columns(), lp.rows());
            lp.row_lower.extend(&own.row_lower);
            lp.row_upper.extend(&own.row_upper);
            basis.rows.extend(&restriction.rows);
            for column in 0..own.columns() {
                let (cost, is_basic) =
                    sum_members(block, restriction.members.lane(column), &mut shared);
                let entries = own.matrix.lane(column).map(|(row, value)| (first_row + row, value));
                let (lower, upper) = (own.column_lower[column], own.column_upper[column]);
                lp.add_column(cost, lower, upper, entries.chain(shared.drain(..)));
                basis.columns.push(if is_basic {
                    BasisStatus::Basic
                } else {
                    nearest_bound(lower, upper)
                });
            }
            restrictions.push((restriction, first_column, first_row));
        }
        Self { lp, basis, restrictions }
    }

    /// Moves the blocks by `change`, a solution of the LP with the given basis.
    pub fn apply(&self, blocks: &mut Blocks<'_>, change: &[f64], basis: &Basis) {
        blocks.blocks.par_iter_mut().zip(&self.restrictions).for_each(
            |(block, (restriction, first_column, first_row))| {
                block.solver.remember_rows(&basis.rows[*first_row..][..restriction.rows.len()]);
                for column in 0..restriction.lp.columns() {
                    let status = basis.columns[first_column + column];
                    move_members(
                        block,
                        restriction.members.lane(column),
                        change[first_column + column],
                        status,
                    );
                }
            },
        );
    }
}

/// A column's cost, and whether all its members are basic. Its coupling entries go to `shared`.
fn sum_members(
    block: &Block,
    members: impl Iterator<Item = (usize, f64)>,
    shared: &mut Vec<(usize, f64)>,
) -> (f64, bool) {
    let (mut cost, mut is_basic) = (0.0, true);
    for (index, rate) in members {
        let variable = &block.part.variables[index];
        cost += rate * variable.cost;
        is_basic &= variable.is_basic;
        shared.extend(
            block
                .part
                .entries(variable)
                .iter()
                .map(|entry| (entry.row as usize, rate * entry.coefficient)),
        );
    }
    shared.sort_by_key(|&(row, _)| row);
    shared.dedup_by(|next, first| {
        let is_same_row = next.0 == first.0;
        first.1 += if is_same_row { next.1 } else { 0.0 };
        is_same_row
    });
    shared.retain(|&(_, value)| value != 0.0);
    (cost, is_basic)
}

/// Moves a column's members. If it is not basic, neither is the first member that meets a bound.
fn move_members(
    block: &mut Block,
    members: impl Iterator<Item = (usize, f64)>,
    change: f64,
    status: BasisStatus,
) {
    let mut needs_blocker = status != BasisStatus::Basic;
    for (index, rate) in members {
        let variable = &mut block.part.variables[index];
        let step = rate * change;
        let reached = [variable.lower, variable.upper]
            .into_iter()
            .find(|bound| bound - variable.value == step);
        let value =
            reached.unwrap_or((variable.value + step).clamp(variable.lower, variable.upper));
        let blocks = needs_blocker && (reached.is_some() || status == BasisStatus::Zero);
        needs_blocker &= !blocks;
        variable.is_basic = !blocks;
        block.part.set(index as u32, value);
    }
}

fn nearest_bound(lower: f64, upper: f64) -> BasisStatus {
    match (lower.is_finite() || upper.is_finite(), -lower <= upper) {
        (false, _) => BasisStatus::Zero,
        (true, true) => BasisStatus::Lower,
        (true, false) => BasisStatus::Upper,
    }
}
