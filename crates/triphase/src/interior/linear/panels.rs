//! A block's term `C' M^-1 C` of the Schur complement.
//!
//! `C` and the factor of `M` are both sparse, while `L^-1 C` is much fuller. So two sparse
//! triangular solves and a sparse product cost far less than the dense product `(L^-1 C)' (L^-1 C)`.
//! They work on a panel of columns at once, which turns each entry into a few vector instructions.

use super::sparse::SparseFactor;
use crate::control::Alarm;
use crate::interior::Breakdown;
use crate::model::SparseMatrix;

/// Columns in a panel: a row of it fills half of the vector registers.
const WIDTH: usize = 32;

/// One row of a panel, aligned so that no vector straddles two cache lines.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Row([f64; WIDTH]);

impl Row {
    const ZERO: Self = Self([0.0; WIDTH]);

    #[inline(always)]
    fn subtract(&mut self, factor: f64, other: &Self) {
        for k in 0..WIDTH {
            self.0[k] -= factor * other.0[k];
        }
    }
}

/// Room for one panel.
#[derive(Default)]
pub(super) struct Panel {
    /// A row counts as zero, whatever it holds, unless it is `filled`.
    rows: Vec<Row>,
    filled: Vec<bool>,
}

/// What a block adds to the Schur complement, and where.
pub(super) struct Term<'a> {
    pub factor: &'a SparseFactor,
    /// One lane for each column of `C`.
    pub cross: &'a SparseMatrix,
    /// The place of each lane in the Schur complement, ascending.
    pub places: &'a [u32],
    /// From [`lanes_reaching`].
    pub reached: &'a [u32],
}

/// For each row, the number of lanes up to the last one whose forward solve fills it.
pub(super) fn lanes_reaching(factor: &SparseFactor, cross: &SparseMatrix) -> Vec<u32> {
    let mut reached = vec![0; factor.size()];
    for lane in 0..cross.lanes() {
        cross.lane(lane).for_each(|(row, _)| reached[row] = lane as u32 + 1);
    }
    for j in 0..factor.size() {
        if let Some((parent, _)) = factor.column(j).next() {
            reached[parent] = reached[parent].max(reached[j]);
        }
    }
    reached
}

impl Panel {
    /// Subtracts `term` from the lower triangle of `schur`, whose rows are `size` long.
    pub fn subtract(
        &mut self,
        term: &Term,
        schur: &mut [f64],
        size: usize,
        alarm: &Alarm,
    ) -> Result<(), Breakdown> {
        self.rows.resize(term.factor.size(), Row::ZERO);
        self.filled.resize(term.factor.size(), false);
        for first in (0..term.cross.lanes()).step_by(WIDTH) {
            if alarm.rung().is_some() {
                return Err(Breakdown);
            }
            pulp::Arch::new().dispatch(Pass { panel: self, term, first, schur, size });
        }
        Ok(())
    }

    #[inline(always)]
    fn load(&mut self, term: &Term, first: usize) {
        self.filled.fill(false);
        for lane in first..term.cross.lanes().min(first + WIDTH) {
            for (row, value) in term.cross.lane(lane) {
                self.fill(row).0[lane - first] = value;
            }
        }
    }

    #[inline(always)]
    fn fill(&mut self, row: usize) -> &mut Row {
        if !std::mem::replace(&mut self.filled[row], true) {
            self.rows[row] = Row::ZERO;
        }
        &mut self.rows[row]
    }

    #[inline(always)]
    fn solve_forward(&mut self, factor: &SparseFactor) {
        for j in 0..factor.size() {
            if self.filled[j] {
                let known = self.rows[j];
                for (i, value) in factor.column(j) {
                    self.fill(i).subtract(value, &known);
                }
            }
        }
    }

    /// Solves only for the rows that the lanes from `first` on can see: the rest is symmetry.
    #[inline(always)]
    fn solve_backward(&mut self, term: &Term, first: usize) {
        for j in (0..term.factor.size()).rev() {
            if term.reached[j] as usize > first {
                let mut row = Row::ZERO;
                if self.filled[j] {
                    row.subtract(-term.factor.inverse_pivots[j], &self.rows[j]);
                }
                for (i, value) in term.factor.column(j) {
                    row.subtract(value, &self.rows[i]);
                }
                self.rows[j] = row;
            }
        }
    }

    #[inline(always)]
    fn multiply(&self, term: &Term, first: usize, schur: &mut [f64], size: usize) {
        let places = &term.places[first..term.places.len().min(first + WIDTH)];
        let (low, high) = (places[0] as usize, places[places.len() - 1] as usize);
        for lane in first..term.cross.lanes() {
            let mut sum = Row::ZERO;
            for (i, value) in term.cross.lane(lane) {
                sum.subtract(value, &self.rows[i]);
            }
            let target = &mut schur[term.places[lane] as usize * size..][..size];
            if high - low + 1 == places.len() {
                target[low..=high].iter_mut().zip(sum.0).for_each(|(entry, sum)| *entry += sum);
            } else {
                places.iter().zip(sum.0).for_each(|(&place, sum)| target[place as usize] += sum);
            }
        }
    }
}

/// The work on the panel that starts at lane `first`. It is compiled for each instruction set, and
/// none of them fuses operations, so all give the same bits.
struct Pass<'a> {
    panel: &'a mut Panel,
    term: &'a Term<'a>,
    first: usize,
    schur: &'a mut [f64],
    size: usize,
}

impl pulp::WithSimd for Pass<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) {
        let Self { panel, term, first, schur, size } = self;
        panel.load(term, first);
        panel.solve_forward(term.factor);
        panel.solve_backward(term, first);
        panel.multiply(term, first, schur, size);
    }
}
