//! The largest common share of all demands that fits.
//!
//! Its inverse is the least *stretch* of all capacities that makes room for the whole demand. The
//! sweeps minimise that stretch at a high rent, and the use of the arcs to break ties. Their flows
//! show a share that fits, and their prices prove a share that cannot be exceeded.

use super::closed::complete_ray;
use super::pool::Pool;
use super::search::value;
use super::sweeps::{Aim, Sweeps};
use crate::control::Alarm;
use crate::model::{Network, Status};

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
    let usage = pool.price(&share.lengths, 0.0, alarm)?.shortest;
    if usage.is_infinite() {
        share.at_most = 0.0;
        return Ok(());
    }
    let mut loads = pool.loads();
    let mut stretch = stretch_for(&loads, capacities);
    share.fits = stretch.recip();
    if usage == 0.0 {
        return Ok(());
    }

    let rent = 1000.0 * usage / stretch;
    let mut sweeps = Sweeps::new(capacities.len());
    let mut prices = vec![0.0; capacities.len()];
    let rounds = 40;
    for round in 1..=rounds {
        let stretched: Vec<f64> = capacities.iter().map(|capacity| capacity * stretch).collect();
        let busy = |&arc: &usize| prices[arc] > 0.0 || loads[arc] > 0.8 * stretched[arc];
        let length = rent / (0..prices.len()).filter(busy).map(|arc| capacities[arc]).sum::<f64>();
        let aim = Aim { capacities: &stretched, length, rent: Some(rent * stretch) };
        prices = sweeps.round(pool, &loads, &aim, alarm);
        loads = pool.loads();
        share.fits = share.fits.max(stretch_for(&loads, capacities).recip());
        stretch = value(&prices, &loads) / rent;

        // The shortest paths of the sweeps tell when the exact ones are worth their time.
        let hoped = rent / (pool.price(&prices, 1e-6, alarm)?.shortest - usage);
        let close = |at_most: f64| (0.0..=share.fits * (1.0 + 2e-3)).contains(&at_most);
        if close(hoped) || round % 5 == 0 {
            let at_most = value(&prices, capacities) / pool.distance(&prices, alarm)?;
            if at_most < share.at_most {
                share.at_most = at_most;
                share.lengths.clone_from(&prices);
            }
        }
        if close(share.at_most) {
            break;
        }
    }
    Ok(())
}

fn stretch_for(loads: &[f64], capacities: &[f64]) -> f64 {
    loads.iter().zip(capacities).fold(0.0, |most, (load, capacity)| most.max(load / capacity))
}
