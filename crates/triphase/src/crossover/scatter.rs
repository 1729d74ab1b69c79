//! A sparse vector spread over a dense array, for solves that cost little more than the entries they touch.

use crate::model::SparseMatrix;

/// An entry below this is what is left of a cancellation.
const DROP: f64 = 1e-12;

/// All zero between solves.
#[derive(Default)]
pub(super) struct Scatter {
    values: Vec<f64>,
    /// A bit for each entry that may not be zero. Reading them in order replaces a graph search.
    marks: Vec<u64>,
}

impl Scatter {
    pub fn resize(&mut self, length: usize) {
        self.values.resize(length, 0.0);
        self.marks.resize(length.div_ceil(64), 0);
    }

    #[inline]
    pub fn subtract(&mut self, entries: impl Iterator<Item = (usize, f64)>, scale: f64) {
        let (values, marks) = (&mut self.values[..], &mut self.marks[..]);
        for (place, value) in entries {
            values[place] -= scale * value;
            marks[place / 64] |= 1 << (place % 64);
        }
    }

    /// The same for entries whose marks are known. Setting them one by one would take most of the time.
    #[inline]
    pub fn subtract_marked(
        &mut self,
        entries: impl Iterator<Item = (usize, f64)>,
        marks: &[u64],
        scale: f64,
    ) {
        let values = &mut self.values[..];
        entries.for_each(|(place, value)| values[place] -= scale * value);
        self.marks.iter_mut().zip(marks).for_each(|(own, other)| *own |= other);
    }

    pub fn words(&self) -> usize {
        self.marks.len()
    }

    /// Multiplies an entry by `factor` and returns it, unless it is as good as zero.
    #[inline]
    pub fn scale(&mut self, place: usize, factor: f64) -> Option<f64> {
        let value = &mut self.values[place];
        (value.abs() > DROP).then(|| {
            *value *= factor;
            *value
        })
    }

    /// Solves with a lower triangle, by columns, whose diagonal of ones is left out.
    pub fn solve_lower(&mut self, lower: &SparseMatrix) {
        for word in 0..self.marks.len() {
            let mut bits = self.marks[word];
            while bits != 0 {
                let bit = bits.trailing_zeros();
                let place = 64 * word + bit as usize;
                if let Some(value) = self.scale(place, 1.0) {
                    self.subtract(lower.lane(place), value);
                }
                bits = self.marks[word] & (!1 << bit);
            }
        }
    }

    /// Solves with an upper triangle, by columns, whose diagonal is given by its reciprocals.
    pub fn solve_upper(&mut self, upper: &SparseMatrix, reciprocal: &[f64]) {
        for word in (0..self.marks.len()).rev() {
            let mut bits = self.marks[word];
            while bits != 0 {
                let bit = bits.ilog2();
                let place = 64 * word + bit as usize;
                if let Some(value) = self.scale(place, reciprocal[place]) {
                    self.subtract(upper.lane(place), value);
                }
                bits = self.marks[word] & ((1 << bit) - 1);
            }
        }
    }

    /// Moves the entries to `result`.
    pub fn drain_into(&mut self, result: &mut Vec<(u32, f64)>) {
        result.resize(self.marks.iter().map(|bits| bits.count_ones() as usize).sum(), (0, 0.0));
        let mut kept = 0;
        for (word, mark) in self.marks.iter_mut().enumerate() {
            let mut bits = std::mem::take(mark);
            while bits != 0 {
                let place = 64 * word + bits.trailing_zeros() as usize;
                let value = std::mem::take(&mut self.values[place]);
                // Many of the marked entries have cancelled, so a branch here would be a coin toss.
                result[kept] = (place as u32, value);
                kept += usize::from(value.abs() > DROP);
                bits &= bits - 1;
            }
        }
        result.truncate(kept);
    }
}
