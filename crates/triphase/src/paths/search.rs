//! What all phases share: the paths, the prices, and the best point and bound so far.

use super::pool::Pool;
use crate::Settings;
use crate::control::{Monitor, Phase};
use crate::model::{Network, Status};

/// Why the phases end before they are through.
pub(super) enum Halt {
    Limit(Status),
    /// The demand does not fit, as these lengths of the open arcs prove.
    NoFit(Vec<f64>),
}

impl From<Status> for Halt {
    fn from(status: Status) -> Self {
        Self::Limit(status)
    }
}

/// What the flows are worth.
#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    pub objective: f64,
    /// The largest, as a share of the arc's capacity.
    pub overload: f64,
}

pub(super) struct Search<'a> {
    pub pool: Pool<'a>,
    pub settings: &'a Settings,
    pub monitor: &'a Monitor<'a>,
    pub prices: Vec<f64>,
    /// For each arc, and then the unmet demand.
    pub loads: Vec<f64>,
    pub point: Point,
    /// An estimate of how far the flows and the prices are from optimal, in units of cost.
    pub error: f64,
    /// The part of the error that is due to paths that were unknown.
    pub saving: f64,
    /// The pool remembers its flows.
    pub best_point: Option<Point>,
    pub bound: f64,
    pub best_prices: Vec<f64>,
    /// The size of the objective, where it has none of its own.
    least_size: f64,
    /// Of all phases after the relaxed one.
    iterations: u64,
}

impl<'a> Search<'a> {
    pub fn new(network: &'a Network, settings: &'a Settings, monitor: &'a Monitor<'a>) -> Self {
        let costs = network.cost.iter().chain(&network.unmet_cost).copied();
        let cheapest = costs.filter(|&cost| cost > 0.0).reduce(f64::min).unwrap_or(1.0);
        Self {
            pool: Pool::new(network, network.unmet_cost),
            settings,
            monitor,
            prices: vec![0.0; network.arcs()],
            loads: Vec::new(),
            point: Point { objective: f64::NAN, overload: f64::NAN },
            error: 0.0,
            saving: 0.0,
            best_point: None,
            bound: 0.0,
            best_prices: vec![0.0; network.arcs()],
            least_size: cheapest * network.total_demand(),
            iterations: 0,
        }
    }

    /// Sends each demand along its cheapest path.
    pub fn relax(&mut self) -> Result<(), Halt> {
        let quote = self.pool.price(&self.prices, 0.0, &self.monitor.alarm)?;
        if quote.shortest.is_infinite() {
            return Err(Halt::NoFit(self.prices.clone()));
        }
        self.bound = quote.shortest;
        self.error = self.size();
        self.measure_flows();
        Ok(())
    }

    /// Counts an iteration, unless a limit forbids it.
    pub fn begin_iteration(&mut self) -> Result<(), Status> {
        if self.settings.out_of_iterations(self.iterations) {
            return Err(Status::IterationLimit);
        }
        self.iterations += 1;
        self.monitor.alarm.rung().map_or(Ok(()), Err)
    }

    /// Takes note of the pool's new flows.
    pub fn measure_flows(&mut self) {
        self.loads = self.pool.loads();
        let capacities = &self.pool.network.capacity;
        let overloads =
            self.loads.iter().zip(capacities).map(|(load, capacity)| load / capacity - 1.0);
        self.point = Point {
            objective: value(&self.loads, &self.pool.costs),
            overload: overloads.fold(0.0, f64::max),
        };
        let rank = |point: Point| (point.overload.max(self.allowed_overload()), point.objective);
        if self.best_point.is_none_or(|best| rank(self.point) < rank(best)) {
            self.best_point = Some(self.point);
            self.pool.keep_point();
        }
    }

    /// Finds the shortest paths at new `prices`, and with them a bound.
    pub fn reprice(&mut self, prices: Vec<f64>) -> Result<(), Halt> {
        let capacities = &self.pool.network.capacity;
        let margin = (0.01 * self.error / self.size()).clamp(1e-13, 1e-4);
        let quote = self.pool.price(&prices, margin, &self.monitor.alarm)?;
        let rent = value(&prices, capacities);
        let bound = quote.shortest - rent;
        if bound > self.bound {
            self.bound = bound;
            self.best_prices.clone_from(&prices);
        }
        let misfits: Vec<f64> =
            self.loads.iter().zip(capacities).map(|(x, u)| (x - u).abs()).collect();
        let detours = self.point.objective + value(&prices, &self.loads) - quote.shortest;
        self.error = detours.max(0.0) + value(&prices, &misfits);
        self.saving = quote.saving;

        // When the demand does not fit, the bound outgrows the cost of any flow.
        let suspect = self.pool.network.unmet_cost.is_none() && bound > 1.1 * self.point.objective;
        if suspect && self.pool.distance(&prices, &self.monitor.alarm)? > rent * (1.0 + 1e-9) {
            return Err(Halt::NoFit(prices));
        }
        self.prices = prices;
        Ok(())
    }

    pub fn report(&self, phase: Phase, iteration: u64) {
        self.monitor.iteration(
            phase,
            iteration,
            self.point.objective,
            self.bound,
            self.point.overload,
        );
    }

    /// The size of the optimal objective. Never zero, if there is any demand.
    pub fn size(&self) -> f64 {
        self.bound.max(self.least_size)
    }

    /// The mean length of the arcs that carry flow, prices included.
    pub fn typical_length(&self) -> f64 {
        self.size() / self.loads.iter().sum::<f64>()
    }

    pub fn allowed_overload(&self) -> f64 {
        let share = if self.settings.finish { 1e-2 } else { 1.0 };
        (share * self.settings.feasibility_tolerance).max(1e-14)
    }

    /// The distance between objective and bound that counts as none.
    pub fn allowed_gap(&self) -> f64 {
        (0.99 * self.settings.gap).max(1e-14) * self.bound.max(self.least_size.min(1.0))
    }

    /// Whether the best point is feasible and proven optimal.
    pub fn is_solved(&self) -> bool {
        self.best_point.is_some_and(|best| {
            best.overload <= self.allowed_overload()
                && (best.objective - self.bound).abs() <= self.allowed_gap()
        })
    }
}

/// `Σ amount · rate`, where an amount of zero cancels an infinite rate.
pub(super) fn value(amounts: &[f64], rates: &[f64]) -> f64 {
    let terms = amounts.iter().zip(rates).filter(|&(&amount, _)| amount != 0.0);
    terms.fold(0.0, |sum, (amount, rate)| sum + amount * rate)
}
