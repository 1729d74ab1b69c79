//! The solver for origin-destination networks, which moves each demand between a few paths.

mod bundle;
mod closed;
mod difference;
mod exact;
mod finish;
mod master;
mod pool;
mod search;
mod share;
mod sweeps;
mod system;

use std::time::Instant;

use closed::{complete_ray, price_closed_arcs};
use finish::Finish;
use search::{Halt, Search};
pub(crate) use share::share_that_fits;
use sweeps::{Aim, Sweeps};

use crate::Settings;
use crate::control::{Attempt, Monitor, Phase, PhaseReport};
use crate::model::{Network, Routing};

/// Routes the demands of `network`, whose costs are zero or more, in the caller's thread pool.
pub(crate) fn solve(network: &Network, settings: &Settings, monitor: &Monitor) -> Attempt<Routing> {
    let mut search = Search::new(network, settings, monitor);
    let mut phases = Vec::new();
    let mut run = |name, phase: fn(&mut Search, &mut u64) -> Result<(), Halt>| {
        let (began, mut iterations) = (Instant::now(), 0);
        let outcome = phase(&mut search, &mut iterations);
        phases.push(PhaseReport::new(name, iterations, search.point.objective, began));
        outcome
    };
    let outcome = run(Phase::Relaxed, relax)
        .and_then(|()| run(Phase::Sweeps, sweep))
        .and_then(|()| if settings.finish { run(Phase::Finish, finish) } else { Ok(()) });

    let Search { mut pool, best_point, best_prices: mut prices, .. } = search;
    let stopped = match outcome {
        Ok(()) => None,
        Err(Halt::Limit(status)) => Some(status),
        Err(Halt::NoFit(lengths)) => {
            let ray = Some(complete_ray(&mut pool, lengths, &monitor.alarm));
            return Attempt {
                solution: Routing { ray, ..Routing::default() },
                phases,
                ..Attempt::default()
            };
        }
    };
    let ceiling = network.unmet_cost.unwrap_or(f64::INFINITY);
    price_closed_arcs(&mut pool, &network.cost, ceiling, &mut prices, &monitor.alarm);
    let routes = best_point.map(|_| pool.best_routes());
    let solution = Routing { routes, prices: Some(prices), ray: None };
    Attempt { solution, stopped, phases, ..Attempt::default() }
}

fn relax(search: &mut Search, iterations: &mut u64) -> Result<(), Halt> {
    search.relax()?;
    *iterations = 1;
    search.report(Phase::Relaxed, 1);
    Ok(())
}

fn sweep(search: &mut Search, iterations: &mut u64) -> Result<(), Halt> {
    let capacities = &search.pool.network.capacity;
    let mut sweeps = Sweeps::new(capacities.len());
    let mut patience = Patience::new(if search.settings.finish { 6 } else { 100 });
    while !search.is_solved() && patience.lasts(search.error / search.size()) {
        if search.settings.finish && search.error <= 3e-5 * search.size() {
            break;
        }
        search.begin_iteration()?;
        let aim = Aim { capacities, length: search.typical_length(), rent: None };
        let prices = sweeps.round(&mut search.pool, &search.loads, &aim, &search.monitor.alarm);
        search.measure_flows();
        *iterations += 1;
        search.reprice(prices)?;
        search.report(Phase::Sweeps, *iterations);
    }
    Ok(())
}

fn finish(search: &mut Search, iterations: &mut u64) -> Result<(), Halt> {
    let mut finish = Finish::new(search.prices.len());
    let mut patience = Patience::new(20);
    while !search.is_solved() && patience.lasts(search.error / search.size()) {
        search.begin_iteration()?;
        let Ok(prices) = finish.round(search) else { break };
        search.measure_flows();
        *iterations += 1;
        if !search.is_solved() {
            search.reprice(prices)?;
        }
        search.report(Phase::Finish, *iterations);
    }
    Ok(())
}

/// Tells when an error has stopped shrinking.
struct Patience {
    rounds: usize,
    waited: usize,
    mark: f64,
}

impl Patience {
    fn new(rounds: usize) -> Self {
        Self { rounds, waited: 0, mark: f64::INFINITY }
    }

    /// Whether the error has halved within the allowed rounds.
    fn lasts(&mut self, error: f64) -> bool {
        self.waited += 1;
        if error < self.mark / 2.0 {
            (self.mark, self.waited) = (error, 0);
        }
        self.waited < self.rounds
    }
}
