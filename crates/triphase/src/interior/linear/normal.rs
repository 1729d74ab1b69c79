//! Products `R W A'` of sparse rows `R` with a block's matrix: their pattern, then their values.

use super::FACTOR_FLOPS;
use crate::model::SparseMatrix;

/// The most products that one pattern may take. They are scattered, so far slower than a factor's.
const PRODUCTS: f64 = FACTOR_FLOPS / 50.0;

/// The pattern of `rows` times the transpose of the matrix with these `columns`, each lane sorted.
/// With `triangle`, lane `i` ends at its diagonal, which is always present. `None` if it takes too long.
pub(in crate::interior) fn gram_pattern(
    rows: &SparseMatrix,
    columns: &SparseMatrix,
    triangle: bool,
) -> Option<SparseMatrix> {
    if rows.index.iter().map(|&j| columns.span(j as usize).len() as f64).sum::<f64>() > PRODUCTS {
        return None;
    }
    let width = columns.index.iter().max().map_or(0, |&last| last as usize + 1);
    let mut seen_in = vec![usize::MAX; width];
    let (mut pattern, mut found) = (SparseMatrix::default(), Vec::new());
    for lane in 0..rows.lanes() {
        for (i, _) in rows.lane(lane).flat_map(|(j, _)| columns.lane(j)) {
            if (!triangle || i < lane) && std::mem::replace(&mut seen_in[i], lane) != lane {
                found.push(i);
            }
        }
        found.sort_unstable();
        found.extend(triangle.then_some(lane));
        pattern.push_lane(found.drain(..).map(|i| (i, 0.0)));
    }
    Some(pattern)
}

/// A dense vector that collects one lane of a product, and is zero between lanes.
#[derive(Default)]
pub(super) struct Accumulator(Vec<f64>);

impl Accumulator {
    pub fn resize(&mut self, rows: usize) {
        self.0.resize(rows, 0.0);
    }

    /// Adds `row W A'`, as far as index `last`. Each of the `columns` of `A` is sorted.
    #[inline]
    pub fn add(
        &mut self,
        row: impl Iterator<Item = (usize, f64)>,
        weights: &[f64],
        columns: &SparseMatrix,
        last: usize,
    ) {
        for (j, a) in row {
            let weighted = weights[j] * a;
            for (i, b) in columns.lane(j).take_while(|&(i, _)| i <= last) {
                self.0[i] += weighted * b;
            }
        }
    }

    /// Moves the sums into a lane of their pattern.
    #[inline]
    pub fn drain_into(&mut self, pattern: &mut SparseMatrix, lane: usize) {
        let span = pattern.span(lane);
        for (value, &i) in pattern.value[span.clone()].iter_mut().zip(&pattern.index[span]) {
            *value = std::mem::take(&mut self.0[i as usize]);
        }
    }
}
