//! Checks solutions and certificates on the model as the user gave it. It knows no method.

mod lp;

pub(crate) use lp::{Verdict, crossed_bounds, farkas_gain, judge, relative_gap, violation};
