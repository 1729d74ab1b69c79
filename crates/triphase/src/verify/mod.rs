//! Checks solutions and certificates on the model as the user gave it. It knows no method.

mod lp;
mod network;

pub(crate) use lp::{
    Verdict, crossed_bounds, farkas_gain, judge, judge_share, max_violation, proves_infeasible,
    relative_gap, violation,
};
pub(crate) use network::{
    broken_route, distances, judge_routing, judge_routing_with, largest_share,
};

#[cfg(test)]
mod tests;
