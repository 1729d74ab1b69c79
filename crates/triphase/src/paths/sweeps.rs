//! Rounds of multiplier sweeps over the known paths.

use super::master::Master;
use super::pool::Pool;
use super::sweeper::{Multiplier, Sweeper};
use crate::control::Alarm;
use crate::model::Status;

/// Overloading an arc by its whole capacity raises its price by this many typical lengths.
const STIFFNESS: f64 = 0.3;

/// The sweeps of a round are this number over the share of the cost that the last new paths
/// saved. While many paths are missing, more sweeps only drive the prices far past their goal.
const SWEEPS_BY_SAVING: f64 = 1.5;
const LEAST_SWEEPS: usize = 2;
/// More would cost more than the shortest paths between the rounds.
const MOST_SWEEPS: usize = 30;
/// One sweep in this many visits every choice. The others skip those that are at rest.
const FULL_SWEEP_PERIOD: usize = 4;

/// An arc is watched from this share of its capacity, and for this many rounds after. Flow moves
/// onto the others for free, until the next round.
const WATCHED_USAGE: f64 = 0.7;
const WATCHED_ROUNDS: u8 = 4;

/// What the sweeps carry from one round to the next, for each arc.
pub(super) struct Sweeps {
    multipliers: Vec<Multiplier>,
    /// The rounds for which the arc stays watched.
    watch: Vec<u8>,
}

/// What one round of sweeps works with.
pub(super) struct Aim<'a> {
    pub capacities: &'a [f64],
    /// A typical length of an arc, price included.
    pub length: f64,
    /// The share of the cost that the paths found last have saved.
    pub saving: f64,
    /// If given, the capacities stretch alike, so that the prices on them always add up to this.
    pub rent: Option<f64>,
}

impl Sweeps {
    pub fn new(arcs: usize) -> Self {
        Self { multipliers: vec![Multiplier::default(); arcs], watch: vec![0; arcs] }
    }

    /// Moves the flows of `pool`, which add up to `loads`, and returns each arc's new price.
    pub fn round(
        &mut self,
        pool: &mut Pool,
        loads: &[f64],
        aim: &Aim,
        alarm: &Alarm,
    ) -> Result<Vec<f64>, Status> {
        let mut master = Master::new(pool, self.watched_arcs(loads, aim.capacities), alarm)?;
        let sweeps = match master.choices() {
            0 => 1,
            _ => ((SWEEPS_BY_SAVING / aim.saving) as usize).clamp(LEAST_SWEEPS, MOST_SWEEPS),
        };
        let scale = STIFFNESS * aim.length;
        let mut sweeper =
            Sweeper::new(&mut master, &self.multipliers, loads, aim.capacities, scale);
        for sweep in (0..sweeps).take_while(|_| alarm.rung().is_none()) {
            if sweep % FULL_SWEEP_PERIOD == 0 {
                sweeper.sweep_all();
            } else {
                sweeper.sweep_restless();
            }
            if let Some(rent) = aim.rent {
                sweeper.stretch_to_earn(rent);
            }
            sweeper.update_prices();
        }
        sweeper.store(&mut self.multipliers);
        master.write_back(pool);
        Ok(self.multipliers.iter().map(|multiplier| multiplier.price).collect())
    }

    /// The arcs that are busy, or lately were.
    fn watched_arcs(&mut self, loads: &[f64], capacities: &[f64]) -> Vec<u32> {
        for (arc, watch) in self.watch.iter_mut().enumerate() {
            let busy = is_busy(self.multipliers[arc].price, loads[arc], capacities[arc]);
            *watch = if busy { WATCHED_ROUNDS } else { watch.saturating_sub(1) };
        }
        (0..self.watch.len() as u32).filter(|&arc| self.watch[arc as usize] > 0).collect()
    }
}

pub(super) fn is_busy(price: f64, load: f64, capacity: f64) -> bool {
    price > 0.0 || load > WATCHED_USAGE * capacity
}
