//! Finds the arcs of an earlier network in a changed one. Each result holds, for each earlier arc,
//! its present number or [`NONE`].

use std::collections::HashMap;

use foldhash::fast::FixedState;

use crate::model::{NONE, Network, Routes};

/// A shift is judged on this many turns, enough that a wrong one cannot fit by chance.
const WINDOW: usize = 24;
/// The most arcs that may come or go at one place, unless all do so there.
const WIDEST_GAP: i64 = 64;

/// By the names of their ends. Parallel arcs keep their order.
pub(super) fn by_ends(earlier: &Network, network: &Network) -> Vec<u32> {
    let mut between: HashMap<_, Vec<u32>, FixedState> = HashMap::default();
    for arc in (0..network.arcs()).rev() {
        between.entry(network.topology().ends(arc)).or_default().push(arc as u32);
    }
    let place = |arc| between.get_mut(&earlier.topology().ends(arc)).and_then(Vec::pop);
    (0..earlier.arcs()).map(place).map(|place| place.unwrap_or(NONE)).collect()
}

/// By their numbers, for `routes` over `arcs` arcs whose ends are not known.
///
/// An arc that comes or goes shifts the numbers of all after it. The routes show where: each turn
/// from one arc into the next must still meet at a node.
pub(super) fn by_shifts(routes: &Routes, arcs: usize, network: &Network) -> Vec<u32> {
    let turns = turns_of(routes, arcs);
    let growth = network.arcs() as i64 - arcs as i64;
    let shifted = |arc: u32, shift: i64| {
        let place = i64::from(arc) + shift;
        if (0..network.arcs() as i64).contains(&place) { place as u32 } else { NONE }
    };
    let (mut places, mut shift, mut ahead) = (Vec::with_capacity(arcs), 0, turns.as_slice());
    for arc in 0..arcs as u32 {
        let place = |other: u32, shift| {
            places.get(other as usize).copied().unwrap_or_else(|| shifted(other, shift))
        };
        let meets = |&(from, to): &(u32, u32), shift| {
            let head = network.head.get(place(from, shift) as usize);
            head.is_some() && head == network.tail.get(place(to, shift) as usize)
        };
        let own = ahead.iter().take_while(|&&(from, to)| from.max(to) == arc).count();
        if !ahead[..own].iter().all(|turn| meets(turn, shift)) {
            let fit = |shift| ahead.iter().take(WINDOW).filter(|turn| meets(turn, shift)).count();
            let near = (0..=WIDEST_GAP).flat_map(|gap| [shift + gap, shift - gap]);
            // Of equally good shifts, the nearest wins.
            shift = near.chain([growth]).rev().max_by_key(|&shift| fit(shift)).unwrap_or(shift);
        }
        places.push(shifted(arc, shift));
        ahead = &ahead[own..];
    }
    places
}

/// Pairs of arcs that follow each other on a route, in the order of their higher numbers.
/// One turn into each arc and one out of it are enough.
fn turns_of(routes: &Routes, arcs: usize) -> Vec<(u32, u32)> {
    let (mut entered, mut left) = (vec![false; arcs], vec![false; arcs]);
    let mut turns = Vec::new();
    for pair in routes.iter().flat_map(|route| route.arcs.windows(2)) {
        let (from, to) = (pair[0] as usize, pair[1] as usize);
        if !(left[from] && entered[to]) {
            (left[from], entered[to]) = (true, true);
            turns.push((pair[0], pair[1]));
        }
    }
    turns.sort_unstable_by_key(|&(from, to)| (from.max(to), from, to));
    turns
}
