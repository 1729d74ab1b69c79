//! The primal-dual interior point method, and its linear algebra for block-angular LPs.

mod step;

pub(crate) use step::{Breakdown, Problem, Progress, Stepper, System};
