//! The inverse of a basis: its factors, and one elementary matrix for each exchange since.

use super::elimination::Factors;
use super::probe::Probe;
use super::scatter::Scatter;
use crate::model::SparseMatrix;

/// A factorisation takes about as long as this many steps of a solve for each of its entries.
const FACTOR_EFFORT: usize = 50;
/// An entry of a result, with its way through the factors, costs about this many steps of an update.
const STEPS_PER_ENTRY: usize = 16;

#[derive(Default)]
pub(super) struct Inverse {
    factors: Factors,
    /// The column that entered at each exchange, without its pivot, and that pivot's place and value.
    updates: SparseMatrix,
    pivots: Vec<(u32, f64)>,
    /// For each update, a bit for each place in which it has an entry.
    update_marks: Vec<u64>,
    /// Steps spent on solves since the factorisation.
    effort: usize,
    work: Scatter,
}

impl Inverse {
    /// Swaps in new factors, and forgets all updates.
    pub fn restart(&mut self, factors: &mut Factors) {
        std::mem::swap(&mut self.factors, factors);
        self.updates.clear();
        self.pivots.clear();
        self.update_marks.clear();
        self.effort = 0;
        self.work.resize(self.factors.rank.len());
    }

    /// Swaps in the factors of the basis as it was after `done` exchanges, and keeps the later
    /// updates. They give each place a `new_place`.
    pub fn catch_up(&mut self, factors: &mut Factors, done: usize, new_place: &[u32]) {
        let (updates, pivots) = (std::mem::take(&mut self.updates), self.pivots.split_off(done));
        self.restart(factors);
        for (update, (place, pivot)) in (done..).zip(pivots) {
            let entries = updates.lane(update).map(|(at, value)| (new_place[at] as usize, value));
            self.push_update(new_place[place as usize], pivot, entries);
        }
    }

    pub fn exchanges(&self) -> usize {
        self.pivots.len()
    }

    /// Whether the solves have by now cost as much as a new factorisation would.
    pub fn is_worn(&self) -> bool {
        let Factors { reciprocal, lower, upper, .. } = &self.factors;
        self.effort > FACTOR_EFFORT * (reciprocal.len() + lower.entries() + upper.entries())
    }

    /// Solves `B result = column`. The result is listed by places in the basis.
    pub fn solve(
        &mut self,
        column: impl Iterator<Item = (usize, f64)>,
        result: &mut Vec<(u32, f64)>,
    ) {
        self.work
            .subtract(column.map(|(row, value)| (self.factors.rank[row] as usize, value)), -1.0);
        self.work.solve_lower(&self.factors.lower);
        self.work.solve_upper(&self.factors.upper, &self.factors.reciprocal);
        self.apply_updates();
        self.work.drain_into(result);
        self.effort += STEPS_PER_ENTRY * result.len();
    }

    fn apply_updates(&mut self) {
        self.effort += self.pivots.len();
        for (update, &(place, pivot)) in self.pivots.iter().enumerate() {
            if let Some(value) = self.work.scale(place as usize, 1.0 / pivot) {
                let marks = &self.update_marks[update * self.work.words()..];
                self.work.subtract_marked(self.updates.lane(update), marks, value);
                self.effort += self.updates.span(update).len();
            }
        }
    }

    /// Solves `B' duals = costs`, where `costs` is by places and is used up.
    pub fn solve_transposed(&mut self, costs: &mut [Probe], duals: &mut Vec<Probe>) {
        let Factors { rank, reciprocal, lower, upper, .. } = &self.factors;
        for (update, &(place, pivot)) in self.pivots.iter().enumerate().rev() {
            costs[place as usize] =
                costs[place as usize].less(&self.updates, update, costs).times(1.0 / pivot);
        }
        self.effort += 2 * self.updates.entries() + STEPS_PER_ENTRY * costs.len();
        for place in 0..costs.len() {
            costs[place] = costs[place].less(upper, place, costs).times(reciprocal[place]);
        }
        for place in (0..costs.len()).rev().filter(|&place| !lower.span(place).is_empty()) {
            costs[place] = costs[place].less(lower, place, costs);
        }
        duals.clear();
        duals.extend(rank.iter().map(|&place| costs[place as usize]));
    }

    /// Puts the column whose solve gave `solved` into `place`, where it has the entry `pivot`.
    pub fn exchange(&mut self, place: u32, pivot: f64, solved: &[(u32, f64)]) {
        let others = solved.iter().filter(|entry| entry.0 != place);
        self.push_update(place, pivot, others.map(|&(at, value)| (at as usize, value)));
    }

    fn push_update(&mut self, place: u32, pivot: f64, entries: impl Iterator<Item = (usize, f64)>) {
        let first = self.update_marks.len();
        self.update_marks.resize(first + self.work.words(), 0);
        let marks = &mut self.update_marks[first..];
        self.updates.push_lane(entries.inspect(|(at, _)| marks[at / 64] |= 1 << (at % 64)));
        self.pivots.push((place, pivot));
    }
}
