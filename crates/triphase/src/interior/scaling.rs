//! Scale factors that bring a model's numbers near 1. All are powers of two, which round nothing.

use crate::model::SparseMatrix;

/// Passes of geometric scaling. Later ones change little.
const PASSES: usize = 4;

/// Scales the `columns` of a matrix in place, and returns the factors of its rows and its columns.
pub(super) fn equilibrate(columns: &mut SparseMatrix, rows: usize) -> (Vec<f64>, Vec<f64>) {
    let mut row_scale = vec![1.0; rows];
    let mut column_scale = vec![1.0; columns.lanes()];
    for _ in 0..PASSES {
        let mut row_spreads = vec![Spread::EMPTY; rows];
        for (j, &scale) in column_scale.iter().enumerate() {
            columns.lane(j).for_each(|(i, a)| row_spreads[i].include(a * scale));
        }
        row_scale = row_spreads.iter().map(Spread::centring_factor).collect();
        for (j, scale) in column_scale.iter_mut().enumerate() {
            let mut spread = Spread::EMPTY;
            columns.lane(j).for_each(|(i, a)| spread.include(a * row_scale[i]));
            *scale = spread.centring_factor();
        }
    }
    row_scale.iter_mut().chain(&mut column_scale).for_each(|scale| *scale = power_of_two(*scale));
    for (j, scale) in column_scale.iter().enumerate() {
        for at in columns.span(j) {
            columns.value[at] *= scale * row_scale[columns.index[at] as usize];
        }
    }
    (row_scale, column_scale)
}

/// A size that is large among the finite, nonzero `values`, yet not set by a few outliers.
pub(super) fn typical_size(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut sizes: Vec<f64> = values.filter(|value| value.is_normal()).map(f64::abs).collect();
    let rank = sizes.len().checked_sub(1)? * 3 / 4;
    Some(power_of_two(*sizes.select_nth_unstable_by(rank, f64::total_cmp).1))
}

/// The power of two nearest to a positive `value`, or 1 if that is out of range.
fn power_of_two(value: f64) -> f64 {
    const EXPONENT: u64 = 0x7ff << 52;
    let power = f64::from_bits((value * std::f64::consts::SQRT_2).to_bits() & EXPONENT);
    if power.is_normal() { power } else { 1.0 }
}

/// The smallest and the largest size among some entries.
#[derive(Clone, Copy)]
struct Spread(f64, f64);

impl Spread {
    const EMPTY: Self = Self(f64::INFINITY, 0.0);

    fn include(&mut self, entry: f64) {
        *self = Self(self.0.min(entry.abs()), self.1.max(entry.abs()));
    }

    /// The factor that puts the two sizes equally far from 1.
    fn centring_factor(&self) -> f64 {
        let factor = (self.0 * self.1).sqrt().recip();
        if factor.is_normal() { factor } else { 1.0 }
    }
}
