//! The path finish: exact solves of the master problem on the tight arcs.
//!
//! A master problem lacks some paths and some arcs, so its prices could be wild. Each may therefore
//! rise only so far in one round, and an arc whose price wants to rise further is overloaded instead.

use super::exact::{self, Accuracy, Row};
use super::master::Master;
use super::search::Search;
use crate::interior::Breakdown;

pub(super) struct Finish {
    /// For each arc, how far its price may rise in one round. Zero until the arc has a row.
    reach: Vec<f64>,
}

impl Finish {
    pub fn new(arcs: usize) -> Self {
        Self { reach: vec![0.0; arcs] }
    }

    /// Moves the flows to the optimum over the known paths, and returns each arc's price.
    pub fn round(&mut self, search: &mut Search) -> Result<Vec<f64>, Breakdown> {
        let capacities = &search.pool.network.capacity;
        let length = search.typical_length();
        for (arc, reach) in self.reach.iter_mut().enumerate() {
            let usage = search.loads[arc] / capacities[arc];
            if usage > 1.0 + search.allowed_overload() && *reach > 0.0 {
                *reach *= 10.0;
            } else if *reach == 0.0 && (search.prices[arc] > 0.0 || usage > 0.95) {
                *reach = 0.3 * length;
            }
        }
        let arcs: Vec<u32> =
            (0..capacities.len() as u32).filter(|&arc| self.reach[arc as usize] > 0.0).collect();
        let row = |arc: usize| Row {
            capacity: capacities[arc],
            load: search.loads[arc],
            price: search.prices[arc],
            reach: self.reach[arc],
        };
        let rows: Vec<Row> = arcs.iter().map(|&arc| row(arc as usize)).collect();
        let accuracy = Accuracy {
            present: search.error.max(search.allowed_gap()),
            wanted: (0.03 * search.allowed_gap()).min(1e-8 * search.size()),
            load: 0.1 * search.allowed_overload(),
            length,
        };
        let mut master = Master::new(&mut search.pool, arcs);
        let row_prices = exact::solve(&mut master, &rows, &accuracy, &search.monitor.alarm)?;
        master.write_back(&mut search.pool);
        let mut prices = vec![0.0; capacities.len()];
        master.arcs.iter().zip(row_prices).for_each(|(&arc, price)| prices[arc as usize] = price);
        Ok(prices)
    }
}
