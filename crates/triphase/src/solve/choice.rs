//! Which method an LP gets, and which takes over if that one stalls.

use super::Shape;
use crate::control::Monitor;
use crate::interior::work_estimate;
use crate::model::{Partition, Share};
use crate::structure::Traits;
use crate::{Method, Settings};

/// Sweeps treat a block's columns in one coupling row as independent, which holds up to about here.
const MOST_CROWDING: f64 = 2.0;
/// Sweeps settle slowly if coupling equalities are more than this share of the rows.
const MOST_EQUALITIES: f64 = 0.1;
/// Any single row is a network. Only those with this many nodes on average gain by it.
const LEAST_NODES: usize = 3;
/// Below this much simplex work, HiGHS answers in moments and no other method can gain.
const MOMENTARY_WORK: f64 = 5e6;
/// Below this much it takes seconds, and only regular blocks are worth the risk of a second run.
const MODERATE_WORK: f64 = 5e9;
/// Blocks are regular if the largest is at most this many times the mean.
const REGULAR_SPREAD: f64 = 3.0;
/// An interior point iteration may take this many times the simplex work on regular general blocks,
const BOLD_RATIO: f64 = 2.5;
/// and this many on networks and irregular blocks, where pivots are often far cheaper.
const WARY_RATIO: f64 = 0.1;

/// A model, of which this rank may hold only a share. All ranks then choose together, and alike.
pub(super) struct Subject<'a> {
    pub share: &'a Share<'a>,
    pub partition: &'a Partition,
    /// Of the whole model.
    pub shape: Shape,
}

/// Follows `settings.method` where the model allows it, and tells the user why otherwise.
pub(super) fn choose(model: &Subject, settings: &Settings, monitor: &Monitor) -> Method {
    match settings.method {
        Some(method @ (Method::Multiplier | Method::Barrier)) if model.shape.blocks == 0 => {
            monitor
                .warn(format!("{method} needs blocks and none were found, so direct takes over"));
            Method::Direct
        }
        Some(method) => method,
        None => {
            let (method, reason) = automatic(model);
            monitor.note(format!("{method}: {reason}"));
            method
        }
    }
}

/// The method that takes over when `stalled` ends without a proof.
pub(super) fn successor(stalled: Method, model: &Subject) -> Option<Method> {
    match stalled {
        Method::Direct => None,
        Method::Multiplier | Method::Barrier if interior_pays(model, WARY_RATIO) => {
            Some(Method::Interior)
        }
        Method::Multiplier | Method::Barrier | Method::Interior => Some(Method::Direct),
    }
}

fn automatic(model: &Subject) -> (Method, String) {
    let shape = &model.shape;
    if shape.blocks == 0 {
        return (Method::Direct, "the model has no blocks to use".into());
    }
    let traits = Traits::of(model.share, model.partition);
    if suits_sweeps(shape, &traits) {
        return (Method::Multiplier, describe(shape.blocks, "network", &traits));
    }
    let found = describe(shape.blocks, "block", &traits);
    let is_regular = shape.blocks > 1 && traits.spread <= REGULAR_SPREAD;
    let is_general = shape.network_blocks < shape.blocks;
    let ratio = if is_regular && is_general { BOLD_RATIO } else { WARY_RATIO };
    if simplex_work(model) < MOMENTARY_WORK {
        (Method::Direct, format!("{found}, but the model is too small to gain from that"))
    } else if simplex_work(model) < MODERATE_WORK && !is_regular {
        (Method::Direct, format!("{found}, but the model is too unevenly divided to gain"))
    } else if interior_pays(model, ratio) {
        (Method::Interior, format!("{found}, all cheap to factor"))
    } else {
        (Method::Direct, format!("{found}, but factoring would cost more than it saves"))
    }
}

fn suits_sweeps(shape: &Shape, traits: &Traits) -> bool {
    let blocks = shape.blocks;
    let are_loosely_coupled = traits.block_rows >= LEAST_NODES * blocks
        && traits.crowding <= MOST_CROWDING
        && traits.coupling_equalities as f64 <= MOST_EQUALITIES * traits.block_rows as f64;
    shape.network_blocks == blocks && (traits.coupling_rows == 0 || are_loosely_coupled)
}

/// Ranks work side by side, so the one with most to do sets the pace.
fn interior_pays(model: &Subject, ratio: f64) -> bool {
    let Subject { share, partition, .. } = model;
    share.team.max(work_estimate(share.lp, partition)) <= ratio * simplex_work(model)
}

/// The simplex method takes about a pivot for each row, and a pivot reads a share of the matrix.
fn simplex_work(Subject { share, shape, .. }: &Subject) -> f64 {
    shape.rows.min(shape.columns) as f64 * share.team.total(share.lp.matrix.entries()) as f64
}

/// As in "11 networks with 181 coupling rows".
fn describe(blocks: usize, kind: &str, traits: &Traits) -> String {
    let counted = |count: usize, noun: &str| match count {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    };
    let links = match traits.linking_columns {
        0 => String::new(),
        count => format!(" and {}", counted(count, "linking column")),
    };
    format!(
        "{} with {}{links}",
        counted(blocks, kind),
        counted(traits.coupling_rows, "coupling row")
    )
}

#[cfg(test)]
mod tests;
