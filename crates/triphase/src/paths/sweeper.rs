//! The method of multipliers on one master problem.
//!
//! A row charges `max(0, π + ρ (load - capacity))` for each unit. A sweep lets each choice in turn
//! shift flow from its dearer paths to its cheapest, and then `π` becomes that charge.
//!
//! One thread does it. Side by side, choices need shorter steps, which costs more rounds than it saves.

use super::difference::Difference;
use super::master::Master;

/// A row's stiffness grows by this factor while its price keeps moving one way, and shrinks by the
/// next otherwise. It shrinks faster, so that a price that swings calms down.
const STIFFEN: f64 = 1.1;
const SOFTEN: f64 = 0.6;
/// Stiffer rows would leave the flows no room to move.
const STIFFEST: f64 = 100.0;

/// In one round a price rises by at most this multiple of itself and the scale. Without the limit,
/// a row that the known paths cannot relieve would be priced out of all proportion.
const PRICE_RISE: f64 = 3.0;

/// What the sweeps remember about an arc from one round to the next.
#[derive(Clone, Copy)]
pub(super) struct Multiplier {
    pub price: f64,
    /// The arc's stiffness, as a multiple of the usual one.
    factor: f64,
    /// The last change of the price.
    trend: f64,
}

impl Default for Multiplier {
    fn default() -> Self {
        Self { price: 0.0, factor: 1.0, trend: 0.0 }
    }
}

impl Multiplier {
    /// A price that keeps moving one way is far from its goal, and needs a stiffer penalty.
    fn move_to(&mut self, price: f64) {
        let change = price - self.price;
        let steady = change * self.trend > 0.0;
        let factor = self.factor * if steady { STIFFEN } else { SOFTEN };
        *self = Self { price, factor: factor.clamp(1.0, STIFFEST), trend: change };
    }
}

/// A row's penalty. The row charges the positive part of `pressure`.
#[derive(Clone, Copy)]
struct Penalty {
    /// `π + ρ (load - capacity)`.
    pressure: f64,
    stiffness: f64,
}

/// Sweeps over one master problem.
pub(super) struct Sweeper<'a> {
    master: &'a mut Master,
    multipliers: Vec<Multiplier>,
    capacities: Vec<f64>,
    highest_prices: Vec<f64>,
    /// The price of overloading a row by its whole capacity, at the usual stiffness.
    scale: f64,
    penalties: Vec<Penalty>,
    /// The choices that split their flow or moved it in the last full sweep.
    restless: Vec<u32>,
    difference: Difference,
}

impl<'a> Sweeper<'a> {
    /// `multipliers`, `loads` and `capacities` are given for each arc.
    pub fn new(
        master: &'a mut Master,
        multipliers: &[Multiplier],
        loads: &[f64],
        capacities: &[f64],
        scale: f64,
    ) -> Self {
        let arcs = || master.arcs.iter().map(|&arc| arc as usize);
        let penalty = |arc: usize| {
            let stiffness = multipliers[arc].factor * scale / capacities[arc];
            let pressure = multipliers[arc].price + stiffness * (loads[arc] - capacities[arc]);
            Penalty { pressure, stiffness }
        };
        let highest = |price: f64| price + PRICE_RISE * (price + scale);
        Self {
            multipliers: arcs().map(|arc| multipliers[arc]).collect(),
            capacities: arcs().map(|arc| capacities[arc]).collect(),
            highest_prices: arcs().map(|arc| multipliers[arc].price).map(highest).collect(),
            scale,
            penalties: arcs().map(penalty).collect(),
            restless: Vec::new(),
            difference: Difference::new(master.arcs.len()),
            master,
        }
    }

    /// Balances every choice.
    pub fn sweep_all(&mut self) {
        self.restless.clear();
        for choice in 0..self.master.choices() {
            if self.balance(choice) {
                self.restless.push(choice as u32);
            }
        }
    }

    /// Balances the choices that were not at rest in the last full sweep. Most are.
    pub fn sweep_restless(&mut self) {
        for at in 0..self.restless.len() {
            self.balance(self.restless[at] as usize);
        }
    }

    /// Makes each row's charge its price.
    pub fn update_prices(&mut self) {
        for (row, penalty) in self.penalties.iter_mut().enumerate() {
            let multiplier = &mut self.multipliers[row];
            let excess = (penalty.pressure - multiplier.price) / penalty.stiffness;
            multiplier.move_to(penalty.charge().min(self.highest_prices[row]));
            penalty.stiffness = multiplier.factor * self.scale / self.capacities[row];
            penalty.pressure = multiplier.price + penalty.stiffness * excess;
        }
    }

    /// Writes the rows' multipliers to those of their arcs.
    pub fn store(self, multipliers: &mut [Multiplier]) {
        for (multiplier, &arc) in self.multipliers.into_iter().zip(&self.master.arcs) {
            multipliers[arc as usize] = multiplier;
        }
    }

    /// Stretches all capacities alike, until the charges on them add up to `rent`.
    ///
    /// This is the sweep's turn for the common factor of the capacities, at a cost of `rent`.
    pub fn stretch_to_earn(&mut self, rent: f64) {
        // Newton's method on a convex function: each pass leaves out the rows that stop charging.
        let mut stretch = f64::NEG_INFINITY;
        loop {
            let (mut earned, mut slope) = (0.0, 0.0);
            for (penalty, capacity) in self.penalties.iter().zip(&self.capacities) {
                if penalty.pressure > stretch * penalty.stiffness * capacity {
                    earned += penalty.pressure * capacity;
                    slope += penalty.stiffness * capacity * capacity;
                }
            }
            match (earned - rent) / slope {
                next if next > stretch => stretch = next,
                _ => break,
            }
        }
        for (penalty, capacity) in self.penalties.iter_mut().zip(&self.capacities) {
            penalty.pressure -= stretch * penalty.stiffness * capacity;
        }
    }

    /// Shifts a choice's flow towards its cheapest path. Returns whether any was on another.
    fn balance(&mut self, choice: usize) -> bool {
        let columns = self.master.columns_of(choice);
        let (mut cheapest, mut least) = (columns.start, f64::INFINITY);
        for column in columns.clone() {
            let rows = self.master.columns.rows(column).iter();
            let charges: f64 = rows.map(|&row| self.penalties[row as usize].charge()).sum();
            let length = self.master.columns.costs[column] + charges;
            if length < least {
                (cheapest, least) = (column, length);
            }
        }
        let mut restless = false;
        for column in columns.clone() {
            if column != cheapest && self.master.flows[column] > 0.0 {
                self.shift(column, cheapest, columns.len() == 2);
                restless = true;
            }
        }
        restless
    }

    /// Moves flow between two paths of a choice until they cost the same, by a Newton step.
    fn shift(&mut self, from: usize, to: usize, disjoint: bool) {
        let columns = &self.master.columns;
        let (left, joined) = match (columns.rows(from), columns.rows(to)) {
            rows if disjoint => rows,
            (from, to) => self.difference.between(from, to),
        };
        let penalties = &mut self.penalties;
        let sum = |rows: &[u32]| {
            let penalties = rows.iter().map(|&row| penalties[row as usize]);
            penalties.fold((0.0, 0.0), |sum, row| (sum.0 + row.charge(), sum.1 + row.slope()))
        };
        let ((relief, left_slope), (burden, joined_slope)) = (sum(left), sum(joined));
        let gain = columns.costs[from] - columns.costs[to] + relief - burden;
        if gain <= 0.0 {
            return;
        }
        let slope = left_slope + joined_slope;
        let tried = self.master.flows[from].min(gain / slope);

        // Rows that only begin to charge on the way would make that step too long.
        let (mut kinked_gain, mut kinked_slope) = (gain, slope);
        for &row in joined {
            let Penalty { pressure, stiffness } = penalties[row as usize];
            if (pressure <= 0.0) & (pressure + stiffness * tried > 0.0) {
                kinked_gain -= pressure;
                kinked_slope += stiffness;
            }
        }
        let amount =
            if kinked_slope > slope { tried.min(kinked_gain / kinked_slope) } else { tried };

        for (rows, change) in [(left, -amount), (joined, amount)] {
            for &row in rows {
                let penalty = &mut penalties[row as usize];
                penalty.pressure += penalty.stiffness * change;
            }
        }
        self.master.flows[from] -= amount;
        self.master.flows[to] += amount;
    }
}

impl Penalty {
    fn charge(self) -> f64 {
        if self.pressure > 0.0 { self.pressure } else { 0.0 }
    }

    /// The stiffness where the row charges, and zero where not, without a branch.
    fn slope(self) -> f64 {
        f64::from_bits(self.stiffness.to_bits() * u64::from(self.pressure > 0.0))
    }
}
