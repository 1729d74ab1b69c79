//! Walks from a feasible point near an LP's optimum to a basis that is optimal, or nearly so.
//!
//! It is the primal simplex method, except that a variable outside the basis may start between its
//! bounds. HiGHS's simplex methods cannot start there, and need thousands of iterations to find
//! what the point already shows. The result is only a starting basis, so nothing here has to be proven.
//!
//! The duals are computed once for a whole batch of entering columns. Each column's own solve
//! then gives its true reduced cost, which spares the dense row of the usual iteration.

mod elimination;
mod inverse;
mod probe;
mod scatter;
#[cfg(test)]
mod tests;
mod walk;

use elimination::{Elimination, Factors};
use walk::Walk;

use crate::control::Alarm;
use crate::model::{Basis, Lp};

/// The walk gives up after this many solves for each row and column.
const PATIENCE: usize = 30;

/// A good basis for minimising `lp`, found from the feasible point `start`. The columns and rows
/// that `guess` has as basic are tried first; there may be too many or too few of them.
pub(crate) fn find_basis(lp: &Lp, start: &[f64], guess: &Basis, alarm: &Alarm) -> Basis {
    let mut matrix = lp.matrix.clone();
    (0..lp.rows()).for_each(|row| matrix.push_lane([(row, -1.0)]));
    let mut walk = Walk::new(lp, &matrix, start, guess);
    let (mut elimination, mut factors) = (Elimination::default(), Factors::default());
    elimination.factor(&matrix, lp.rows(), &walk.basis, &mut factors);
    walk.restart(&mut factors);
    let limit = PATIENCE * matrix.lanes();
    let mut goes_on = true;
    while goes_on && walk.solves < limit && alarm.rung().is_none() {
        // A second thread factors the basis while the first goes on from it.
        let (basis, done) = (walk.basis.clone(), walk.inverse.exchanges());
        (goes_on, ()) = rayon::join(
            || walk.enter_batches(),
            || elimination.factor(&matrix, lp.rows(), &basis, &mut factors),
        );
        if !walk.catch_up(&mut factors, done) {
            elimination.factor(&matrix, lp.rows(), &walk.basis, &mut factors);
            walk.restart(&mut factors);
        }
    }
    walk.statuses()
}
