//! Which method an LP gets, and which take over if that one stalls.

use crate::control::Monitor;
use crate::model::Lp;
use crate::structure::Structure;
use crate::{Method, Settings};

pub(super) struct Choice {
    pub first: Method,
    pub fallbacks: Vec<Method>,
}

/// Follows `settings.method` where the model allows it, and tells the user why otherwise.
pub(super) fn choose(
    lp: &Lp,
    structure: &Structure,
    settings: &Settings,
    monitor: &Monitor,
) -> Choice {
    let (blocks, coupling) =
        (structure.partition.blocks, structure.partition.coupling_rows().count());
    let first = match settings.method {
        Some(method @ (Method::Multiplier | Method::Barrier)) if blocks == 0 => {
            monitor
                .warn(format!("{method} needs blocks and none were found, so direct takes over"));
            Method::Direct
        }
        Some(method) => method,
        None if blocks > 1 && structure.network_blocks() == blocks && 2 * coupling < lp.rows() => {
            monitor.note(format!("multiplier: {blocks} networks share {coupling} rows"));
            Method::Multiplier
        }
        None => {
            monitor.note("direct: the model has no blocks worth using");
            Method::Direct
        }
    };
    Choice {
        first,
        fallbacks: if first == Method::Direct { Vec::new() } else { vec![Method::Direct] },
    }
}
