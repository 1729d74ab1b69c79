//! The inverse of a basis: its factors, and one elementary matrix for each exchange since.

use super::elimination::Factors;
use super::probe::Probe;
use crate::model::SparseMatrix;

/// A solve's entries below this are what is left of a cancellation.
const DROP: f64 = 1e-12;
/// A factorisation takes about as long as this many steps of a solve for each of its entries.
const FACTOR_EFFORT: usize = 25;

#[derive(Default)]
pub(super) struct Inverse {
    factors: Factors,
    /// The column that entered at each exchange, without its pivot, and that pivot's place and value.
    updates: SparseMatrix,
    pivots: Vec<(u32, f64)>,
    /// Steps spent on the updates since the factorisation.
    update_effort: usize,
    /// All zero between solves. The bits mark the entries that may not be, so a solve costs
    /// little more than the entries that it touches.
    work: Vec<f64>,
    marks: Vec<u64>,
}

impl Inverse {
    /// Swaps in new factors, and forgets all updates.
    pub fn restart(&mut self, factors: &mut Factors) {
        std::mem::swap(&mut self.factors, factors);
        self.updates.clear();
        self.pivots.clear();
        self.update_effort = 0;
        self.work.resize(self.factors.rank.len(), 0.0);
        self.marks.resize(self.work.len().div_ceil(64), 0);
    }

    /// Swaps in the factors of the basis as it was after `done` exchanges, and keeps the later
    /// updates. They give each place a `new_place`.
    pub fn catch_up(&mut self, factors: &mut Factors, done: usize, new_place: &[u32]) {
        let (updates, pivots) = (std::mem::take(&mut self.updates), self.pivots.split_off(done));
        self.restart(factors);
        for (update, (place, pivot)) in (done..).zip(pivots) {
            self.updates
                .push_lane(updates.lane(update).map(|(at, value)| (new_place[at] as usize, value)));
            self.pivots.push((new_place[place as usize], pivot));
        }
    }

    pub fn exchanges(&self) -> usize {
        self.pivots.len()
    }

    /// Whether the updates have by now cost as much as a new factorisation would.
    pub fn is_worn(&self) -> bool {
        let Factors { diagonal, lower, upper, .. } = &self.factors;
        self.update_effort > FACTOR_EFFORT * (diagonal.len() + lower.entries() + upper.entries())
    }

    /// Solves `B result = column`. The result is listed by places in the basis.
    pub fn solve(
        &mut self,
        column: impl Iterator<Item = (usize, f64)>,
        result: &mut Vec<(u32, f64)>,
    ) {
        let Factors { rank, diagonal, lower, upper, .. } = &self.factors;
        let (work, marks) = (&mut self.work[..], &mut self.marks[..]);
        subtract(work, marks, column.map(|(row, value)| (rank[row] as usize, value)), -1.0);
        for word in 0..marks.len() {
            let mut bits = marks[word];
            while bits != 0 {
                let bit = bits.trailing_zeros();
                let place = 64 * word + bit as usize;
                if work[place].abs() > DROP {
                    subtract(work, marks, lower.lane(place), work[place]);
                }
                bits = marks[word] & (!1 << bit);
            }
        }
        for word in (0..marks.len()).rev() {
            let mut bits = marks[word];
            while bits != 0 {
                let bit = bits.ilog2();
                let place = 64 * word + bit as usize;
                if work[place].abs() > DROP {
                    work[place] /= diagonal[place];
                    subtract(work, marks, upper.lane(place), work[place]);
                }
                bits = marks[word] & ((1 << bit) - 1);
            }
        }
        self.update_effort += self.pivots.len();
        for (update, &(place, pivot)) in self.pivots.iter().enumerate() {
            let place = place as usize;
            if work[place].abs() > DROP {
                work[place] /= pivot;
                subtract(work, marks, self.updates.lane(update), work[place]);
                self.update_effort += self.updates.span(update).len();
            }
        }
        collect(work, marks, result);
    }

    /// Solves `B' duals = costs`, where `costs` is by places and is used up.
    pub fn solve_transposed(&mut self, costs: &mut [Probe], duals: &mut Vec<Probe>) {
        let Factors { rank, diagonal, lower, upper, .. } = &self.factors;
        for (update, &(place, pivot)) in self.pivots.iter().enumerate().rev() {
            costs[place as usize] =
                costs[place as usize].less(&self.updates, update, costs).times(1.0 / pivot);
        }
        self.update_effort += 2 * self.updates.entries();
        for place in 0..costs.len() {
            costs[place] = costs[place].less(upper, place, costs).times(1.0 / diagonal[place]);
        }
        for place in (0..costs.len()).rev().filter(|&place| !lower.span(place).is_empty()) {
            costs[place] = costs[place].less(lower, place, costs);
        }
        duals.clear();
        duals.extend(rank.iter().map(|&place| costs[place as usize]));
    }

    /// Puts the column whose solve gave `solved` into `place`, where it has the entry `pivot`.
    pub fn exchange(&mut self, place: u32, pivot: f64, solved: &[(u32, f64)]) {
        self.updates.push_lane(
            solved.iter().filter(|entry| entry.0 != place).map(|&(at, value)| (at as usize, value)),
        );
        self.pivots.push((place, pivot));
    }
}

#[inline]
fn subtract(
    work: &mut [f64],
    marks: &mut [u64],
    entries: impl Iterator<Item = (usize, f64)>,
    scale: f64,
) {
    for (place, value) in entries {
        work[place] -= scale * value;
        marks[place / 64] |= 1 << (place % 64);
    }
}

/// Moves the marked entries to `result`.
fn collect(work: &mut [f64], marks: &mut [u64], result: &mut Vec<(u32, f64)>) {
    result.clear();
    for (word, mark) in marks.iter_mut().enumerate() {
        let mut bits = std::mem::take(mark);
        while bits != 0 {
            let place = 64 * word + bits.trailing_zeros() as usize;
            let value = std::mem::take(&mut work[place]);
            if value.abs() > DROP {
                result.push((place as u32, value));
            }
            bits &= bits - 1;
        }
    }
}
