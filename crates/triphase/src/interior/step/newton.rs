//! Solves the Newton equations through a [`System`], and refines what it returns.

use rayon::prelude::*;

use super::pairs::CHUNK;
use super::{Breakdown, Progress, System, add_multiple};
use crate::team::Team;

/// A direction may miss its equations by this share of the residual that it should remove.
const RESIDUAL_SHARE: f64 = 1e-2;
/// Or by this much, which is near rounding level in a scaled problem.
const NEGLIGIBLE: f64 = 1e-14;
/// Rounds of refinement for one direction.
const ROUNDS: usize = 6;
/// A round must shrink the miss to this share to earn the next one.
const ROUND_GAIN: f64 = 0.5;

/// A vector over the columns and one over the rows.
pub(super) struct Direction {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
}

impl Direction {
    pub fn new(rows: usize, columns: usize) -> Self {
        Self { x: vec![0.0; columns], y: vec![0.0; rows] }
    }

    fn copy_from(&mut self, other: &Self) {
        let copy = |to: &mut [f64], from: &[f64]| {
            let chunks = to.par_chunks_mut(CHUNK).zip(from.par_chunks(CHUNK));
            chunks.for_each(|(to, from)| to.copy_from_slice(from));
        };
        copy(&mut self.x, &other.x);
        copy(&mut self.y, &other.y);
    }

    fn add(&mut self, other: &Self) {
        add_multiple(&mut self.x, 1.0, &other.x);
        add_multiple(&mut self.y, 1.0, &other.y);
    }
}

/// The weights of the current factor, and room to refine in.
pub(super) struct Newton {
    pub weights: Vec<f64>,
    /// How far a direction may miss the rows' and the columns' equations.
    allowed: (f64, f64),
    /// Whether the factor has given an accurate direction at once. Its others go unchecked.
    trusted: bool,
    rhs: Direction,
    miss: Direction,
    refined: Direction,
    team: Team,
    /// Of all ranks.
    columns: usize,
}

impl Newton {
    pub fn new(rows: usize, columns: usize, team: &Team) -> Self {
        Self {
            team: team.clone(),
            columns: team.total(columns),
            weights: vec![0.0; columns],
            allowed: (0.0, 0.0),
            trusted: false,
            rhs: Direction::new(rows, columns),
            miss: Direction::new(rows, columns),
            refined: Direction::new(rows, columns),
        }
    }

    pub fn factor(&mut self, system: &mut dyn System, at: &Progress) -> Result<(), Breakdown> {
        let mean = at.complementarity / self.columns.max(1) as f64;
        let allowed = |residual: f64| (RESIDUAL_SHARE * residual.max(1e-2 * mean)).max(NEGLIGIBLE);
        self.allowed = (allowed(at.primal_residual), allowed(at.dual_residual));
        self.trusted = false;
        system.factor(&self.weights)
    }

    /// Replaces the right-hand sides in `direction` by the solution.
    pub fn solve(&mut self, system: &mut dyn System, direction: &mut Direction) {
        if self.trusted {
            return system.solve(&self.weights, &mut direction.x, &mut direction.y);
        }
        self.rhs.copy_from(direction);
        system.solve(&self.weights, &mut direction.x, &mut direction.y);
        let mut miss = self.measure_miss(system, direction);
        self.trusted = miss <= 1.0;
        for _ in 0..ROUNDS {
            if miss <= 1.0 {
                break;
            }
            std::mem::swap(&mut self.miss, &mut self.refined);
            system.solve(&self.weights, &mut self.refined.x, &mut self.refined.y);
            self.refined.add(direction);
            std::mem::swap(direction, &mut self.refined);
            let before = std::mem::replace(&mut miss, self.measure_miss(system, direction));
            if miss > before {
                std::mem::swap(direction, &mut self.refined);
            }
            if miss > ROUND_GAIN * before {
                break;
            }
        }
    }

    /// Stores what `direction` leaves of the right-hand sides. Returns it in units of the allowed.
    fn measure_miss(&mut self, system: &mut dyn System, direction: &Direction) -> f64 {
        system.multiply(&direction.x, &mut self.miss.y);
        system.multiply_transposed(&direction.y, &mut self.miss.x);
        let rows = subtract_from(&mut self.miss.y, |i| self.rhs.y[i]);
        let columns =
            subtract_from(&mut self.miss.x, |j| self.rhs.x[j] + direction.x[j] / self.weights[j]);
        self.team.max((rows / self.allowed.0).max(columns / self.allowed.1))
    }
}

/// Replaces each value by `wanted` minus itself, and returns the largest in size.
fn subtract_from(values: &mut [f64], wanted: impl Fn(usize) -> f64 + Sync) -> f64 {
    let chunks = values.par_chunks_mut(CHUNK).enumerate().map(|(chunk, values)| {
        let mut largest = 0.0f64;
        for (i, value) in values.iter_mut().enumerate() {
            *value = wanted(chunk * CHUNK + i) - *value;
            largest = largest.max(value.abs());
        }
        largest
    });
    chunks.reduce(|| 0.0, f64::max)
}
