//! One bound's slack and dual, and how far a step may take them.

use serde::{Deserialize, Serialize};

/// A step covers at least and at most these shares of the way to the boundary.
const STEP_SHARE: (f64, f64) = (0.9, 1.0 - 1e-6);

/// Step lengths for the primal and the dual variables.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Lengths {
    pub primal: f64,
    pub dual: f64,
}

impl Lengths {
    pub fn sum(self) -> f64 {
        self.primal + self.dual
    }

    pub fn extended(self, by: f64) -> Self {
        Self { primal: (self.primal + by).min(1.0), dual: (self.dual + by).min(1.0) }
    }
}

/// A finite bound of a column, with its slack and its dual.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pair {
    /// Counted from the start of the chunk.
    pub column: u32,
    /// 1 at a lower bound, -1 at an upper one.
    pub sign: f32,
    pub slack: f64,
    pub dual: f64,
    /// `sign (x - bound) - slack`.
    pub residual: f64,
}

impl Pair {
    /// The changes of the slack and the dual that go with `dx` and a change `target` of their product.
    ///
    /// The passes are bound by memory, so working these out again is faster than storing them.
    pub fn changes(&self, target: f64, dx: &[f64]) -> (f64, f64) {
        let slack = f64::from(self.sign) * dx[self.column as usize] + self.residual;
        (slack, (target - self.dual * slack) / self.slack)
    }

    pub fn product_after(&self, (slack, dual): (f64, f64), lengths: Lengths) -> f64 {
        (self.slack + lengths.primal * slack) * (self.dual + lengths.dual * dual)
    }
}

/// The pair that first reaches zero along a direction.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Blocker {
    /// One over the step length at which it does. Zero if none blocks.
    pub rate: f64,
    /// Its side that does, its other side, and the change of that.
    value: f64,
    other: f64,
    change: f64,
}

impl Blocker {
    /// Takes on a pair, each side as a value and its change, if its first side reaches zero sooner.
    pub fn challenge(&mut self, (value, step): (f64, f64), (other, change): (f64, f64)) {
        if -step > self.rate * value {
            *self = Self { rate: -step / value, value, other, change };
        }
    }

    /// The length that leaves the pair the product `fair`, if the other side goes `other_length`.
    pub fn safe_length(&self, fair: f64, other_length: f64) -> f64 {
        let product = self.value * (self.other + other_length * self.change);
        let share = if product > 0.0 { 1.0 - fair / product } else { 0.0 };
        (share.clamp(STEP_SHARE.0, STEP_SHARE.1) / self.rate).min(1.0)
    }
}
