//! Solves one master problem by the interior point method, starting near its current flows.

use super::master::Master;
use super::system::PathSystem;
use crate::control::Alarm;
use crate::interior::{Breakdown, Problem, Stepper, System};

const MOST_STEPS: usize = 80;
/// Steps in a row that may fail to improve the point before the numbers are taken to be exhausted.
const FUTILE_STEPS: usize = 5;

/// A row of the master problem.
pub(super) struct Row {
    pub capacity: f64,
    pub load: f64,
    pub price: f64,
    /// How far the price may rise. An overload costs that much, so that there is always a solution.
    pub reach: f64,
}

/// Errors of the objective, and the size of a typical price.
pub(super) struct Accuracy {
    pub present: f64,
    pub wanted: f64,
    /// Largest relative error of a load.
    pub load: f64,
    pub length: f64,
}

/// Moves the flows of `master` to its optimum, and returns the rows' prices.
pub(super) fn solve(
    master: &mut Master,
    rows: &[Row],
    accuracy: &Accuracy,
    alarm: &Alarm,
) -> Result<Vec<f64>, Breakdown> {
    let scaled = Scaled::new(master, rows, accuracy);
    let problem = scaled.problem();
    let mut system = PathSystem::new(master, alarm);
    let mut stepper = scaled.start(problem.clone(), accuracy.present, &mut system)?;

    let wanted_error = accuracy.wanted / (scaled.flow * scaled.length);
    let wanted_residual = accuracy.load
        * rows.iter().fold(f64::INFINITY, |least, row| least.min(row.capacity))
        / scaled.flow;
    let (mut best, mut futile) = (None, 0);
    let mut least = f64::INFINITY;
    for _ in 0..MOST_STEPS {
        let Ok(progress) = stepper.step(&mut system) else { break };
        let distance =
            (progress.error / wanted_error).max(progress.primal_residual / wanted_residual);
        futile += 1;
        if distance < least {
            (least, futile) = (distance, 0);
            best = Some((stepper.values().to_vec(), stepper.duals().to_vec()));
        }
        if distance <= 1.0 || futile >= FUTILE_STEPS {
            break;
        }
    }
    let (mut x, y) = best.ok_or(Breakdown)?;
    let mut reduced = vec![0.0; x.len()];
    system.multiply_transposed(&y, &mut reduced);
    reduced.iter_mut().zip(&problem.cost).for_each(|(reduced, cost)| *reduced = cost - *reduced);
    let snapped = scaled.without_traces(&x, &reduced, &problem.rhs, accuracy.load, &mut system);
    if let Some(clean) = snapped {
        x = clean;
    }

    let paths = master.columns.len();
    let price = |(row, dual): (usize, &f64)| {
        let slack = x[paths + row] * scaled.flow / rows[row].capacity;
        if -dual > slack * 1e-2 { -dual * scaled.length } else { 0.0 }
    };
    let prices = y[..rows.len()].iter().enumerate().map(price).collect();
    master.flows = x[..paths].iter().map(|x| x.max(0.0) * scaled.flow).collect();
    Ok(prices)
}

/// A master problem, with the units in which its typical numbers are near 1.
struct Scaled<'a> {
    master: &'a Master,
    rows: &'a [Row],
    flow: f64,
    length: f64,
}

impl<'a> Scaled<'a> {
    fn new(master: &'a Master, rows: &'a [Row], accuracy: &Accuracy) -> Self {
        let sizes = master.amounts.iter().copied().chain(rows.iter().map(|row| row.capacity));
        let flow = sizes.sum::<f64>() / (master.choices() + rows.len()) as f64;
        Self { master, rows, flow, length: accuracy.length }
    }

    fn problem(&self) -> Problem {
        let Self { master, rows, flow, length } = *self;
        let mut room: Vec<f64> = rows.iter().map(|row| row.capacity - row.load).collect();
        for (column, &flow) in master.flows.iter().enumerate() {
            master.columns.spread(column, flow, &mut room);
        }
        let slacks = rows.iter().map(|_| 0.0);
        let overloads = rows.iter().map(|row| row.price + row.reach);
        let costs = master.columns.costs.iter().copied().chain(slacks).chain(overloads);
        let cost: Vec<f64> = costs.map(|cost| cost / length).collect();
        Problem {
            lower: vec![0.0; cost.len()],
            upper: vec![f64::INFINITY; cost.len()],
            cost,
            rhs: room.iter().chain(&master.amounts).map(|amount| amount / flow).collect(),
        }
    }

    /// For each column, the size of the amount or the capacity that it is a part of.
    fn sizes(&self) -> impl Iterator<Item = f64> {
        let master = self.master;
        let paths = (0..master.choices())
            .flat_map(move |choice| master.columns_of(choice).map(move |_| master.amounts[choice]));
        let capacities = || self.rows.iter().map(|row| row.capacity);
        paths.chain(capacities()).chain(capacities()).map(|size| size / self.flow)
    }

    /// The current flows and prices, moved inside their bounds by as much as they are in `error`.
    fn start(
        &self,
        problem: Problem,
        error: f64,
        system: &mut PathSystem,
    ) -> Result<Stepper, Breakdown> {
        let Self { master, rows, flow, length } = *self;
        let product = 10.0 * error / (flow * length) / problem.cost.len() as f64;
        let mut y: Vec<f64> = rows.iter().map(|row| -row.price / length).collect();
        for choice in 0..master.choices() {
            let columns = master.columns_of(choice);
            let margin = product * columns.len() as f64 / (master.amounts[choice] / flow);
            let lengths =
                columns.map(|column| problem.cost[column] - master.columns.sum(column, &y));
            y.push(lengths.fold(f64::INFINITY, f64::min) - margin);
        }
        let mut reduced = vec![0.0; problem.cost.len()];
        system.multiply_transposed(&y, &mut reduced);

        let slacks = rows.iter().map(|row| (row.capacity - row.load).max(0.0));
        let overloads = rows.iter().map(|_| 0.0);
        let mut x: Vec<f64> = master.flows.iter().copied().chain(slacks).chain(overloads).collect();
        for (column, size) in self.sizes().enumerate() {
            let cost = problem.cost[column] - reduced[column];
            x[column] = x[column] / flow + (product / cost.abs()).min(0.1 * size);
            reduced[column] = cost.max(product / x[column]);
        }
        Stepper::start_at(problem, x, y, &reduced, system)
    }

    /// An interior point leaves a trace of flow on every path. This is `x` without the traces, and
    /// with the other values moved to make up for them, if they can.
    fn without_traces(
        &self,
        x: &[f64],
        reduced: &[f64],
        rhs: &[f64],
        tolerance: f64,
        system: &mut PathSystem,
    ) -> Option<Vec<f64>> {
        let keep = |((&x, &reduced), size): ((&f64, &f64), f64)| {
            if x > reduced.max(0.0) * size { x } else { 0.0 }
        };
        let mut clean: Vec<f64> = x.iter().zip(reduced).zip(self.sizes()).map(keep).collect();
        for choice in 0..self.master.choices() {
            let columns = self.master.columns_of(choice);
            let largest = columns.max_by(|&a, &b| x[a].total_cmp(&x[b]))?;
            clean[largest] = x[largest];
        }
        let weights = clean.clone();
        system.factor(&weights).ok()?;
        let mut residual = vec![0.0; rhs.len()];
        for _ in 0..2 {
            system.multiply(&clean, &mut residual);
            residual.iter_mut().zip(rhs).for_each(|(residual, rhs)| *residual = rhs - *residual);
            let mut change = vec![0.0; x.len()];
            system.solve(&weights, &mut change, &mut residual);
            clean.iter_mut().zip(change).for_each(|(x, change)| *x = (*x + change).max(0.0));
        }
        system.multiply(&clean, &mut residual);
        let sizes = self.rows.iter().map(|row| &row.capacity).chain(&self.master.amounts);
        let mut misses = residual.iter().zip(rhs).zip(sizes);
        misses
            .all(|((sum, rhs), size)| (sum - rhs).abs() <= tolerance * size / self.flow)
            .then_some(clean)
    }
}
