//! The slack and the dual of each finite bound, and every pass that a step makes over them.
//!
//! The columns are cut into chunks of a fixed size, whose results are added in order. So the
//! passes run in parallel, and give the same bits on any number of threads.

use rayon::prelude::*;

use super::{Problem, Progress};

/// Columns in one parallel task: enough to outweigh the scheduling, few enough to stay in cache.
pub(super) const CHUNK: usize = 4096;
/// Added to each `1 / weight`, so that no weight swamps all digits of the others.
const PROXIMAL: f64 = 1e-12;
/// A free column is weighed as if a bound lay this many times its size away.
const FREE_DISTANCE: f64 = 10.0;
/// A corrector pulls the products into this range around the centre (Gondzio's choice).
const CENTRAL_RANGE: (f64, f64) = (0.1, 10.0);
/// The pair that blocks a step keeps this share of the mean product (Mehrotra's rule).
const BLOCKING_SHARE: f64 = 0.05;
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

/// What a direction should do to the products `s z`.
#[derive(Clone, Copy, Debug)]
pub(super) enum Aim {
    /// Take them to zero.
    Optimum,
    /// Take them to `centre`, allowing for the second-order term of the kept direction.
    Centre { centre: f64 },
    /// As the kept direction does, but pull in those that end far from `centre` at `hoped`.
    Outliers { centre: f64, hoped: Lengths },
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
    residual: f64,
}

/// A direction's part in one pair.
#[derive(Clone, Copy, Debug, Default)]
struct Move {
    /// The change of the product that was asked for.
    target: f64,
    slack: f64,
    dual: f64,
}

impl Pair {
    fn product_after(&self, step: &Move, lengths: Lengths) -> f64 {
        (self.slack + lengths.primal * step.slack) * (self.dual + lengths.dual * step.dual)
    }
}

/// The pair that first reaches zero along a direction.
#[derive(Clone, Copy, Debug, Default)]
struct Blocker {
    /// One over the step length at which it does. Zero if none blocks.
    rate: f64,
    chunk: usize,
    pair: usize,
}

#[derive(Default)]
struct Chunk {
    pairs: Vec<Pair>,
    bounds: Vec<f64>,
    free: Vec<u32>,
    kept: Vec<Move>,
    trial: Vec<Move>,
}

/// All pairs, with two directions: the kept one and the one on trial.
pub(super) struct Pairs {
    chunks: Vec<Chunk>,
    count: usize,
    /// Primal and dual.
    kept_blockers: [Blocker; 2],
    trial_blockers: [Blocker; 2],
}

impl Pairs {
    /// The pairs that `x` and the reduced costs imply, which need not be positive yet.
    pub fn new(problem: &Problem, x: &[f64], reduced: &[f64]) -> Self {
        let chunk_at = |first: usize| {
            let mut chunk = Chunk::default();
            for j in first..x.len().min(first + CHUNK) {
                let (column, lower, upper) =
                    ((j - first) as u32, problem.lower[j], problem.upper[j]);
                let boxed = lower.is_finite() && upper.is_finite();
                for (sign, bound) in [(1.0, lower), (-1.0, upper)] {
                    if bound.is_finite() {
                        let (slack, dual) = (sign * (x[j] - bound), sign * reduced[j]);
                        let dual = if boxed { dual.max(0.0) } else { dual };
                        chunk.pairs.push(Pair {
                            column,
                            sign: sign as f32,
                            slack,
                            dual,
                            residual: 0.0,
                        });
                        chunk.bounds.push(bound);
                    }
                }
                if lower.is_infinite() && upper.is_infinite() {
                    chunk.free.push(column);
                }
            }
            chunk.kept = vec![Move::default(); chunk.pairs.len()];
            chunk.trial = chunk.kept.clone();
            chunk
        };
        let chunks: Vec<Chunk> =
            (0..x.len()).into_par_iter().step_by(CHUNK).map(chunk_at).collect();
        let count = chunks.iter().map(|chunk| chunk.pairs.len()).sum();
        Self {
            chunks,
            count,
            kept_blockers: Default::default(),
            trial_blockers: Default::default(),
        }
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut Pair> {
        self.chunks.iter_mut().flat_map(|chunk| &mut chunk.pairs)
    }

    /// `total` for each pair.
    pub fn mean(&self, total: f64) -> f64 {
        total / self.count.max(1) as f64
    }

    /// Turns `A'y` in `residuals` into the dual residuals, and measures all but the rows.
    pub fn measure(&mut self, cost: &[f64], x: &[f64], residuals: &mut [f64]) -> Progress {
        let columns =
            (cost.par_chunks(CHUNK), x.par_chunks(CHUNK), residuals.par_chunks_mut(CHUNK));
        let parts = self.chunks.par_iter_mut().zip(columns).map(|(chunk, (cost, x, residuals))| {
            let mut part = Progress::default();
            for (pair, bound) in chunk.pairs.iter_mut().zip(&chunk.bounds) {
                let (j, sign) = (pair.column as usize, f64::from(pair.sign));
                residuals[j] += sign * pair.dual;
                pair.residual = sign * (x[j] - bound) - pair.slack;
                if pair.residual.abs() <= f64::EPSILON * pair.slack {
                    pair.residual = 0.0;
                }
                part.primal_residual = part.primal_residual.max(pair.residual.abs());
                part.complementarity += pair.slack * pair.dual;
                part.error += pair.residual.abs() * pair.dual;
            }
            for ((residual, cost), x) in residuals.iter_mut().zip(cost).zip(x) {
                *residual = cost - *residual;
                part.objective += cost * x;
                part.dual_residual = part.dual_residual.max(residual.abs());
                part.error += (*residual * x).abs();
            }
            part
        });
        parts.collect::<Vec<_>>().iter().fold(Progress::default(), |all, part| Progress {
            objective: all.objective + part.objective,
            primal_residual: all.primal_residual.max(part.primal_residual),
            dual_residual: all.dual_residual.max(part.dual_residual),
            complementarity: all.complementarity + part.complementarity,
            error: all.error + part.error + part.complementarity,
        })
    }

    /// Sets each column's weight to one over its sum of `z / s`. `mean` is the mean product.
    pub fn weigh(&self, x: &[f64], mean: f64, weights: &mut [f64]) {
        let columns = (x.par_chunks(CHUNK), weights.par_chunks_mut(CHUNK));
        self.chunks.par_iter().zip(columns).for_each(|(chunk, (x, weights))| {
            weights.fill(PROXIMAL);
            for pair in &chunk.pairs {
                weights[pair.column as usize] += pair.dual / pair.slack;
            }
            for &j in &chunk.free {
                weights[j as usize] +=
                    mean / (FREE_DISTANCE * x[j as usize].abs().max(1.0)).powi(2);
            }
            weights.iter_mut().for_each(|weight| *weight = weight.recip());
        });
    }

    /// Sets the targets of the trial direction, and the right-hand side `f` that they lead to.
    pub fn aim(&mut self, aim: Aim, residuals: &[f64], f: &mut [f64]) {
        match aim {
            Aim::Optimum => self.aim_at(residuals, f, |pair, _| -pair.slack * pair.dual),
            Aim::Centre { centre } => {
                self.aim_at(residuals, f, |pair, kept| {
                    centre - pair.slack * pair.dual - kept.slack * kept.dual
                });
            }
            Aim::Outliers { centre, hoped } => {
                let (low, high) = (CENTRAL_RANGE.0 * centre, CENTRAL_RANGE.1 * centre);
                self.aim_at(residuals, f, |pair, kept| {
                    let product = pair.product_after(kept, hoped);
                    kept.target + (product.max(low).min(high) - product).max(-high)
                });
            }
        }
    }

    fn aim_at(
        &mut self,
        residuals: &[f64],
        f: &mut [f64],
        target: impl Fn(&Pair, &Move) -> f64 + Sync,
    ) {
        let columns = (residuals.par_chunks(CHUNK), f.par_chunks_mut(CHUNK));
        self.chunks.par_iter_mut().zip(columns).for_each(|(chunk, (residuals, f))| {
            f.copy_from_slice(residuals);
            for ((pair, kept), trial) in chunk.pairs.iter().zip(&chunk.kept).zip(&mut chunk.trial) {
                trial.target = target(pair, kept);
                let pull = (trial.target - pair.dual * pair.residual) / pair.slack;
                f[pair.column as usize] -= f64::from(pair.sign) * pull;
            }
        });
    }

    /// Completes the trial direction from its `dx`, and returns the lengths that reach the boundary.
    pub fn follow(&mut self, dx: &[f64]) -> Lengths {
        let chunks = self.chunks.par_iter_mut().zip(dx.par_chunks(CHUNK)).enumerate();
        let blockers = chunks.map(|(at, (chunk, dx))| {
            let [mut primal, mut dual] = [Blocker::default(); 2];
            for (i, (pair, trial)) in chunk.pairs.iter().zip(&mut chunk.trial).enumerate() {
                trial.slack = f64::from(pair.sign) * dx[pair.column as usize] + pair.residual;
                trial.dual = (trial.target - pair.dual * trial.slack) / pair.slack;
                if -trial.slack > primal.rate * pair.slack {
                    primal = Blocker { rate: -trial.slack / pair.slack, chunk: at, pair: i };
                }
                if -trial.dual > dual.rate * pair.dual {
                    dual = Blocker { rate: -trial.dual / pair.dual, chunk: at, pair: i };
                }
            }
            [primal, dual]
        });
        let first = |a: Blocker, b: Blocker| if b.rate > a.rate { b } else { a };
        self.trial_blockers =
            blockers.reduce(Default::default, |a, b| [first(a[0], b[0]), first(a[1], b[1])]);
        boundary(self.trial_blockers)
    }

    pub fn keep_direction(&mut self) {
        self.kept_blockers = self.trial_blockers;
        for chunk in &mut self.chunks {
            std::mem::swap(&mut chunk.kept, &mut chunk.trial);
        }
    }

    /// The mean product after a step along the kept direction.
    pub fn mean_after(&self, lengths: Lengths) -> f64 {
        let sums = self.chunks.par_iter().map(|chunk| {
            let moves = chunk.pairs.iter().zip(&chunk.kept);
            moves.map(|(pair, kept)| pair.product_after(kept, lengths)).sum::<f64>()
        });
        self.mean(sums.collect::<Vec<_>>().iter().sum()).max(0.0)
    }

    /// Lengths for the kept direction that leave the blocking pairs a fair product.
    pub fn safe_lengths(&self) -> Lengths {
        let full = boundary(self.kept_blockers);
        let fair = BLOCKING_SHARE * self.mean_after(full);
        let length = |blocker: Blocker, others: Lengths| {
            if blocker.rate == 0.0 {
                return 1.0;
            }
            let chunk = &self.chunks[blocker.chunk];
            let product =
                chunk.pairs[blocker.pair].product_after(&chunk.kept[blocker.pair], others);
            let share = if product > 0.0 { 1.0 - fair / product } else { 0.0 };
            (share.clamp(STEP_SHARE.0, STEP_SHARE.1) / blocker.rate).min(1.0)
        };
        Lengths {
            primal: length(self.kept_blockers[0], Lengths { primal: 0.0, ..full }),
            dual: length(self.kept_blockers[1], Lengths { dual: 0.0, ..full }),
        }
    }

    pub fn advance(&mut self, lengths: Lengths) {
        self.chunks.par_iter_mut().for_each(|chunk| {
            for (pair, kept) in chunk.pairs.iter_mut().zip(&chunk.kept) {
                pair.slack += lengths.primal * kept.slack;
                pair.dual += lengths.dual * kept.dual;
            }
        });
    }
}

fn boundary([primal, dual]: [Blocker; 2]) -> Lengths {
    Lengths { primal: primal.rate.max(1.0).recip(), dual: dual.rate.max(1.0).recip() }
}
