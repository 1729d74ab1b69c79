//! The largest common share of all demands that fits.
//!
//! Its inverse is the least *stretch* of all capacities that makes room for the whole demand. The
//! sweeps minimise that stretch at a high rent, and the use of the arcs to break ties. Their flows
//! show a share that fits, and their prices prove a share that cannot be exceeded.

use super::closed::complete_ray;
use super::pool::{Pool, value};
use super::sweeps::{Aim, Sweeps, is_busy};
use crate::control::Alarm;
use crate::model::{Network, Status};

/// The two shares are this close in the end: enough for a percentage with one decimal.
const PRECISION: f64 = 2e-3;
/// Most networks need 5 to 20 rounds. The rest get a wider bracket.
const MOST_ROUNDS: usize = 60;
/// A proof is tried once in this many rounds, however unlikely it seems to close the bracket.
const PROOF_PERIOD: usize = 10;
/// The share of its length that a new path must save: far below the precision.
const MARGIN: f64 = 1e-6;

/// The rent starts at the cost of the tie-break and grows by this factor in each round. At its full
/// height from the start, it would send the flows on wild detours round the first few priced arcs.
const RENT_GROWTH: f64 = 2.0;
/// At this multiple of its cost, the tie-break moves the share by less than the precision.
const HIGHEST_RENT: f64 = 1000.0;
/// The stretch falls to no less than this share in one round, since unwatched arcs may then bind.
const STRETCH_FALL: f64 = 0.5;
/// The rent holds the prices down, so missing paths call for less care than in a solve.
const SAVING_WEIGHT: f64 = 0.1;

/// Two shares between which the largest lies.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Share {
    /// A flow was found that carries this share of every demand.
    pub fits: f64,
    /// `Σ length · capacity / Σ amount · distance`, which no flow can exceed. Infinite if no arc
    /// limits the demand, or if the alarm rang before any did.
    pub at_most: f64,
    /// For each arc: zero or more, and zero on an unlimited arc.
    pub lengths: Vec<f64>,
}

/// Brackets the largest share, whatever the costs and the unmet cost. If the alarm rings, the
/// bracket is wider.
pub(crate) fn share_that_fits(network: &Network, alarm: &Alarm) -> Share {
    let mut pool = Pool::new(network, None);
    for (cost, capacity) in pool.costs.iter_mut().zip(&network.capacity) {
        *cost = capacity.recip();
    }
    let mut share = Share { fits: 0.0, at_most: f64::INFINITY, lengths: vec![0.0; network.arcs()] };
    // What was found before the alarm rang stands.
    let _: Result<(), Status> = narrow(&mut share, &mut pool, alarm);
    Share { lengths: complete_ray(&mut pool, share.lengths, alarm), ..share }
}

fn narrow(share: &mut Share, pool: &mut Pool, alarm: &Alarm) -> Result<(), Status> {
    let capacities = &pool.network.capacity;
    let mut prices = vec![0.0; capacities.len()];
    let usage = pool.price(&prices, 0.0, alarm)?.shortest;
    if usage.is_infinite() {
        share.at_most = 0.0;
        return Ok(());
    }
    let mut loads = pool.loads();
    share.fits = share_carried(&loads, capacities);
    if usage == 0.0 {
        return Ok(());
    }

    let mut sweeps = Sweeps::new(capacities.len());
    let (mut stretch, mut rent, mut saving) = (share.fits.recip(), usage, 1.0);
    for round in 1..=MOST_ROUNDS {
        rent = (RENT_GROWTH * rent).min(HIGHEST_RENT * usage);
        let stretched: Vec<f64> = capacities.iter().map(|capacity| capacity * stretch).collect();
        let busy =
            (0..prices.len()).filter(|&arc| is_busy(prices[arc], loads[arc], stretched[arc]));
        let length = rent / busy.map(|arc| stretched[arc]).sum::<f64>();
        let aim = Aim { capacities: &stretched, length, saving, rent: Some(rent) };
        prices = sweeps.round(pool, &loads, &aim, alarm);
        loads = pool.loads();
        share.fits = share.fits.max(share_carried(&loads, capacities));
        let offered = value(&prices, capacities);
        stretch =
            (value(&prices, &loads) / offered).max(STRETCH_FALL * stretch).min(share.fits.recip());

        let quote = pool.price(&prices, MARGIN, alarm)?;
        saving = SAVING_WEIGHT * quote.saving / quote.shortest;
        // A proof takes searches of its own, at the prices alone. This guess tells when they may pay.
        let guess = offered / (quote.shortest - value(&loads, &pool.costs));
        if share.is_near(guess) || round % PROOF_PERIOD == 0 {
            let at_most = offered / pool.distance(&prices, alarm)?;
            if at_most < share.at_most {
                (share.at_most, share.lengths) = (at_most, prices.clone());
            }
        }
        if share.is_near(share.at_most) {
            break;
        }
    }
    Ok(())
}

impl Share {
    fn is_near(&self, at_most: f64) -> bool {
        (0.0..=self.fits * (1.0 + PRECISION)).contains(&at_most)
    }
}

/// The largest multiple of `loads` that is within the `capacities`.
fn share_carried(loads: &[f64], capacities: &[f64]) -> f64 {
    let shares = capacities.iter().zip(loads).map(|(capacity, load)| capacity / load);
    shares.fold(f64::INFINITY, f64::min)
}
