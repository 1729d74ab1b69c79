//! Checks solutions and certificates on the model as the user gave it. It knows no method.

mod lp;

pub(crate) use lp::{Verdict, judge, relative_gap, violation};
