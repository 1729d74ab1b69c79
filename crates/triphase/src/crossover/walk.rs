//! The state of the walk, and its pivots.

use super::elimination::{Factors, Source};
use super::inverse::Inverse;
use super::probe::{Noise, Probe};
use crate::model::{Basis, BasisStatus, Lp, SparseMatrix};

/// The LP's numbers should be of the order of 100, as these tolerances are absolute.
const COST_TOLERANCE: f64 = 5e-8;
const PIVOT_TOLERANCE: f64 = 1e-7;
/// Bounds are widened by between one and two times this, which breaks the ties of a degenerate vertex.
const WIDENING: f64 = 1e-6;
/// A variable this near to a bound is on it, and the ratio test may overstep a bound by as much.
const VALUE_TOLERANCE: f64 = 1e-8;
/// A batch holds this times the root of the number of variables. Larger ones go stale as they enter.
const BATCH: f64 = 0.3;

/// A column, or the activity of a row.
#[derive(Clone, Copy, Debug)]
struct Variable {
    value: f64,
    cost: f64,
    lower: f64,
    upper: f64,
    /// How far beyond its bounds it may go.
    widening: f64,
    is_basic: bool,
}

/// What the ratio test reads of a basic variable.
#[derive(Clone, Copy, Debug)]
struct Basic {
    value: f64,
    cost: f64,
    lower: f64,
    upper: f64,
}

/// The edge is unbounded, which is for HiGHS to confirm.
struct Unbounded;

pub(super) struct Walk<'a> {
    /// The columns, and then minus the identity for the rows.
    matrix: &'a SparseMatrix,
    variables: Vec<Variable>,
    /// The variable in each place of the basis, and its state.
    pub basis: Vec<u32>,
    basics: Vec<Basic>,
    pub inverse: Inverse,
    /// The entering column in terms of the basis.
    edge: Vec<(u32, f64)>,
    pub solves: usize,
    /// Room for pricing.
    costs: Vec<Probe>,
    duals: Vec<Probe>,
    noise: Noise,
}

impl<'a> Walk<'a> {
    pub fn new(lp: &Lp, matrix: &'a SparseMatrix, start: &[f64], guess: &Basis) -> Self {
        let activities = lp.activities(start);
        let columns = (0..lp.columns())
            .map(|j| (start[j], lp.cost[j], lp.column_lower[j], lp.column_upper[j]));
        let rows = (0..lp.rows()).map(|i| (activities[i], 0.0, lp.row_lower[i], lp.row_upper[i]));
        let variable = |(index, (value, cost, lower, upper)): (usize, (f64, f64, f64, f64))| {
            // Multiples of the golden ratio spread evenly, and are the same in every run.
            let spread = (index as f64 * 0.618_033_988_749_895).fract();
            let widening = if lower < upper { WIDENING * (1.0 + spread) } else { 0.0 };
            Variable { value, cost, lower, upper, widening, is_basic: false }
        };
        let statuses = guess.columns.iter().chain(&guess.rows);
        Self {
            matrix,
            variables: columns.chain(rows).enumerate().map(variable).collect(),
            basis: (0..)
                .zip(statuses)
                .filter(|(_, status)| **status == BasisStatus::Basic)
                .map(|(index, _)| index)
                .collect(),
            basics: Vec::new(),
            inverse: Inverse::default(),
            edge: Vec::new(),
            solves: 0,
            costs: Vec::new(),
            duals: Vec::new(),
            noise: Noise::default(),
        }
    }

    /// Takes the factors of the present basis. Rows' own variables replace whatever proved dependent.
    pub fn restart(&mut self, factors: &mut Factors) {
        for (&index, basic) in self.basis.iter().zip(&self.basics) {
            let variable = &mut self.variables[index as usize];
            (variable.value, variable.is_basic) = (basic.value, false);
        }
        let first_row = (self.variables.len() - factors.rank.len()) as u32;
        let variable_of = |source: &Source| match *source {
            Source::Candidate(at) => self.basis[at as usize],
            Source::Row(row) => first_row + row,
        };
        self.basis = factors.sources.iter().map(variable_of).collect();
        self.inverse.restart(factors);
        self.basics.clear();
        self.basics
            .extend(self.basis.iter().map(|&index| self.variables[index as usize].make_basic()));
    }

    /// Takes the factors of the basis after `done` exchanges, unless they show it to be singular.
    pub fn catch_up(&mut self, factors: &mut Factors, done: usize) -> bool {
        let mut new_place = vec![0; self.basis.len()];
        let (mut basis, mut basics) =
            (Vec::with_capacity(new_place.len()), Vec::with_capacity(new_place.len()));
        for source in &factors.sources {
            let Source::Candidate(place) = *source else { return false };
            new_place[place as usize] = basis.len() as u32;
            basis.push(self.basis[place as usize]);
            basics.push(self.basics[place as usize]);
        }
        (self.basis, self.basics) = (basis, basics);
        self.inverse.catch_up(factors, done, &new_place);
        true
    }

    /// The basis, with every other variable on its nearest bound.
    pub fn statuses(&self) -> Basis {
        let mut columns: Vec<_> = self.variables.iter().map(Variable::status).collect();
        Basis { rows: columns.split_off(self.variables.len() - self.basis.len()), columns }
    }

    /// Prices and pivots for about as long as a factorisation takes. Returns whether the walk should go on.
    pub fn enter_batches(&mut self) -> bool {
        while !self.inverse.is_worn() {
            let batch = self.choose_batch();
            if batch.is_empty()
                || batch.into_iter().try_for_each(|index| self.enter(index)).is_err()
            {
                return false;
            }
        }
        true
    }

    /// The variables that promise most, best first. Those between their bounds must move even for nothing.
    fn choose_batch(&mut self) -> Vec<u32> {
        self.costs.clear();
        self.costs.extend(self.basics.iter().map(|basic| self.noise.probe(basic.cost)));
        self.inverse.solve_transposed(&mut self.costs, &mut self.duals);
        let mut offers: Vec<(f32, u32)> = Vec::new();
        for (index, variable) in
            self.variables.iter().enumerate().filter(|(_, v)| !v.is_basic && v.lower < v.upper)
        {
            let probe = Probe::default().less(self.matrix, index, &self.duals);
            let reduced = variable.cost + probe.cost;
            if variable.direction(reduced).is_some() {
                offers.push((-((reduced * reduced) as f32) / probe.squared_length(), index as u32));
            }
        }
        let order = |a: &(f32, u32), b: &(f32, u32)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
        let size = (BATCH * (self.variables.len() as f64).sqrt()) as usize + 1;
        if offers.len() > size {
            offers.select_nth_unstable_by(size, order);
            offers.truncate(size);
        }
        offers.sort_unstable_by(order);
        offers.into_iter().map(|(_, index)| index).collect()
    }

    /// Moves a variable as far as it pays, and makes it basic if another meets its bound first.
    fn enter(&mut self, index: u32) -> Result<(), Unbounded> {
        self.solves += 1;
        self.inverse.solve(self.matrix.lane(index as usize), &mut self.edge);
        let variable = &mut self.variables[index as usize];
        let reduced = self.edge.iter().fold(variable.cost, |sum, &(place, rate)| {
            sum - rate * self.basics[place as usize].cost
        });
        let Some(sign) = variable.direction(reduced).filter(|_| !variable.is_basic) else {
            return Ok(());
        };
        let own_room = if sign > 0.0 {
            variable.upper - variable.value
        } else {
            variable.value - variable.lower
        };
        let blocker = ratio_test(&self.edge, &self.basics, sign, own_room);
        let step = blocker.map_or(own_room, |(_, _, step)| step);
        if step.is_infinite() {
            return Err(Unbounded);
        }
        variable.value += sign * step;
        self.edge
            .iter()
            .for_each(|&(place, rate)| self.basics[place as usize].value -= sign * step * rate);
        if let Some((place, pivot, _)) = blocker {
            let left = std::mem::replace(&mut self.basics[place as usize], variable.make_basic());
            let leaving = std::mem::replace(&mut self.basis[place as usize], index);
            let leaving = &mut self.variables[leaving as usize];
            (leaving.value, leaving.is_basic) = (left.value, false);
            self.inverse.exchange(place, pivot, &self.edge);
        }
        Ok(())
    }
}

/// Harris's test: the largest pivot among the basic variables that meet a bound at about the same
/// step, within `own_room`. Returns its place, the pivot and the step.
fn ratio_test(
    edge: &[(u32, f64)],
    basics: &[Basic],
    sign: f64,
    own_room: f64,
) -> Option<(u32, f64, f64)> {
    let rooms = || {
        edge.iter().filter(|(_, rate)| rate.abs() > PIVOT_TOLERANCE).map(|&(place, rate)| {
            let basic = &basics[place as usize];
            let room = if sign * rate > 0.0 {
                basic.value - basic.lower
            } else {
                basic.upper - basic.value
            };
            (place, rate, if room > 0.0 { room } else { 0.0 })
        })
    };
    let mut longest = own_room;
    for (_, rate, room) in rooms() {
        if room + VALUE_TOLERANCE < longest * rate.abs() {
            longest = (room + VALUE_TOLERANCE) / rate.abs();
        }
    }
    let blockers =
        rooms().filter(|&(_, rate, room)| longest < own_room && room <= longest * rate.abs());
    blockers
        .max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
        .map(|(place, rate, room)| (place, rate, room / rate.abs()))
}

impl Variable {
    fn make_basic(&mut self) -> Basic {
        self.is_basic = true;
        Basic {
            value: self.value,
            cost: self.cost,
            lower: self.lower - self.widening,
            upper: self.upper + self.widening,
        }
    }

    /// Which way the variable should move at this reduced cost, if at all.
    #[inline]
    fn direction(&self, reduced: f64) -> Option<f64> {
        let (below, above) = (self.value - self.lower, self.upper - self.value);
        let (can_fall, can_rise) = (below > VALUE_TOLERANCE, above > VALUE_TOLERANCE);
        if reduced < -COST_TOLERANCE {
            can_rise.then_some(1.0)
        } else if reduced > COST_TOLERANCE {
            can_fall.then_some(-1.0)
        } else {
            let to_nearest = if below < above { -1.0 } else { 1.0 };
            (can_fall && can_rise && below.min(above).is_finite()).then_some(to_nearest)
        }
    }

    fn status(&self) -> BasisStatus {
        if self.is_basic {
            BasisStatus::Basic
        } else {
            BasisStatus::nearest(self.value, self.lower, self.upper)
        }
    }
}
