//! The sparse `L D L'` factor of one block's normal matrix. `faer` orders and factors it.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::LdltRegularization;
use faer::sparse::linalg::amd;
use faer::sparse::linalg::cholesky::{
    SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Par, Side};

use super::DROPPED_PIVOT;
use crate::interior::Breakdown;
use crate::model::SparseMatrix;

/// An order of elimination that keeps the factor sparse, and what the factor will cost.
#[derive(Default)]
pub(in crate::interior) struct Ordering {
    /// The rows, first pivot first.
    pub order: Vec<u32>,
    pub factor_entries: f64,
    pub factor_flops: f64,
}

impl Ordering {
    /// Approximate minimum degree, for the symmetric matrix with this upper triangle.
    pub fn of(upper: &SparseMatrix) -> Option<Self> {
        let size = upper.lanes();
        let (mut order, mut inverse) = (vec![0; size], vec![0; size]);
        let mut memory =
            MemBuffer::try_new(amd::order_scratch::<u32>(size, upper.entries())).ok()?;
        let stack = MemStack::new(&mut memory);
        let count =
            amd::order(&mut order, &mut inverse, pattern(upper), Default::default(), stack).ok()?;
        Some(Self { order, factor_entries: count.n_div, factor_flops: 2.0 * count.n_mult_subs_ldl })
    }
}

/// Where a column of `L` lies, below its diagonal.
#[derive(Clone, Copy)]
struct Span {
    /// In `values`. The pivot comes just before.
    values: u32,
    /// In `indices`.
    indices: u32,
    length: u32,
}

pub(super) struct SparseFactor {
    symbolic: SymbolicCholesky<u32>,
    spans: Vec<Span>,
    indices: Vec<u32>,
    values: Vec<f64>,
    /// One over each pivot.
    pub inverse_pivots: Vec<f64>,
}

impl SparseFactor {
    /// Makes room for the factor of a matrix whose rows are in their order of elimination.
    pub fn analyse(upper: &SparseMatrix) -> Option<Self> {
        let order = SymmetricOrdering::Identity;
        let symbolic =
            factorize_symbolic_cholesky(pattern(upper), Side::Upper, order, Default::default())
                .ok()?;
        let (spans, indices) = locate_columns(&symbolic);
        let (values, inverse_pivots) = (vec![0.0; symbolic.len_val()], vec![0.0; spans.len()]);
        Some(Self { symbolic, spans, indices, values, inverse_pivots })
    }

    pub fn size(&self) -> usize {
        self.spans.len()
    }

    pub fn entries(&self) -> usize {
        self.values.len()
    }

    /// Factors a matrix with the analysed pattern. A pivot that is not positive is dropped.
    pub fn factor(&mut self, upper: &SparseMatrix) -> Result<(), Breakdown> {
        let signs = vec![1; self.size()];
        let regularisation = LdltRegularization {
            dynamic_regularization_signs: Some(&signs),
            dynamic_regularization_delta: DROPPED_PIVOT,
            dynamic_regularization_epsilon: f64::MIN_POSITIVE,
        };
        let need =
            self.symbolic.factorize_numeric_ldlt_scratch::<f64>(Par::Seq, Default::default());
        let mut memory = MemBuffer::try_new(need).map_err(|_| Breakdown)?;
        self.symbolic
            .factorize_numeric_ldlt(
                &mut self.values,
                SparseColMatRef::new(pattern(upper), &upper.value),
                Side::Upper,
                regularisation,
                Par::Seq,
                MemStack::new(&mut memory),
                Default::default(),
            )
            .map_err(|_| Breakdown)?;
        for (inverse, span) in self.inverse_pivots.iter_mut().zip(&self.spans) {
            *inverse = self.values[span.values as usize - 1].recip();
        }
        Ok(())
    }

    /// The `(row, value)` pairs of a column of `L`, below the diagonal.
    #[inline(always)]
    pub fn column(&self, column: usize) -> impl Iterator<Item = (usize, f64)> {
        let Span { values, indices, length } = self.spans[column];
        let rows = &self.indices[indices as usize..][..length as usize];
        let values = &self.values[values as usize..][..length as usize];
        rows.iter().zip(values).map(|(&row, &value)| (row as usize, value))
    }

    /// Replaces `rhs` by the solution.
    pub fn solve(&self, rhs: &mut [f64]) {
        for j in 0..self.size() {
            let known = rhs[j];
            self.column(j).for_each(|(i, value)| rhs[i] -= value * known);
        }
        for j in (0..self.size()).rev() {
            let known = self.column(j).fold(0.0, |sum, (i, value)| sum + value * rhs[i]);
            rhs[j] = rhs[j] * self.inverse_pivots[j] - known;
        }
    }
}

fn pattern(upper: &SparseMatrix) -> SymbolicSparseColMatRef<'_, u32> {
    let size = upper.lanes();
    SymbolicSparseColMatRef::new_checked(size, size, &upper.start, None, &upper.index)
}

/// Finds each column in either of `faer`'s layouts, so that one set of solves serves both.
fn locate_columns(symbolic: &SymbolicCholesky<u32>) -> (Vec<Span>, Vec<u32>) {
    match symbolic.raw() {
        SymbolicCholeskyRaw::Simplicial(factor) => {
            let span = |ends: &[u32]| Span {
                values: ends[0] + 1,
                indices: ends[0] + 1,
                length: ends[1] - ends[0] - 1,
            };
            (factor.col_ptr().windows(2).map(span).collect(), factor.row_idx().to_vec())
        }
        SymbolicCholeskyRaw::Supernodal(factor) => {
            let (mut spans, mut indices) = (Vec::new(), Vec::new());
            for node in 0..factor.n_supernodes() {
                let columns = factor.supernode_begin()[node]..factor.supernode_end()[node];
                let first_index = indices.len() as u32;
                indices.extend(columns.clone());
                indices.extend(factor.supernode(node).pattern());
                let height = indices.len() as u32 - first_index;
                spans.extend((0..columns.len() as u32).map(|k| Span {
                    values: factor.col_ptr_for_val()[node] + k * height + k + 1,
                    indices: first_index + k + 1,
                    length: height - k - 1,
                }));
            }
            (spans, indices)
        }
    }
}
