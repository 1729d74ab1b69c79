//! The slack and the dual of each finite bound, and every pass that a step makes over them.
//!
//! The columns are cut into chunks of a fixed size, whose results are added in order. So the
//! passes run in parallel, and give the same bits on any number of threads.

use rayon::prelude::*;

use super::pair::{Blocker, Lengths, Pair};
use super::{Problem, Progress};
use crate::team::Team;

/// Columns in one parallel task: enough to outweigh the scheduling, few enough to stay in cache.
pub(super) const CHUNK: usize = 4096;
/// Added to each `1 / weight`, so that no weight swamps all digits of the others.
const PROXIMAL: f64 = 1e-12;
/// A free column is weighed as if a bound lay this many times its size away.
const FREE_DISTANCE: f64 = 10.0;
/// A corrector pulls the products into this range around the centre. Wider ones took more steps.
const CENTRAL_RANGE: (f64, f64) = (0.3, 5.0);
/// The pair that blocks a step keeps this share of the mean product (Mehrotra's rule).
const BLOCKING_SHARE: f64 = 0.05;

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

#[derive(Default)]
struct Chunk {
    pairs: Vec<Pair>,
    bounds: Vec<f64>,
    free: Vec<u32>,
    /// The change of each product that the two directions ask for.
    kept: Vec<f64>,
    trial: Vec<f64>,
}

/// All pairs, with two directions: the kept one and the one on trial.
pub(super) struct Pairs {
    chunks: Vec<Chunk>,
    team: Team,
    /// Of all ranks.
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
            chunk.kept = vec![0.0; chunk.pairs.len()];
            chunk.trial = chunk.kept.clone();
            chunk
        };
        let chunks: Vec<Chunk> =
            (0..x.len()).into_par_iter().step_by(CHUNK).map(chunk_at).collect();
        let count = problem.team.total(chunks.iter().map(|chunk| chunk.pairs.len()).sum());
        Self {
            chunks,
            team: problem.team.clone(),
            count,
            kept_blockers: Default::default(),
            trial_blockers: Default::default(),
        }
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut Pair> {
        self.chunks.iter_mut().flat_map(|chunk| &mut chunk.pairs)
    }

    /// Has `visit` see each pair, and the entry of `by_column` for its column.
    pub fn visit<T: Send>(
        &mut self,
        by_column: &mut [T],
        visit: impl Fn(&mut Pair, &mut T) + Sync,
    ) {
        self.chunks.par_iter_mut().zip(by_column.par_chunks_mut(CHUNK)).for_each(|(chunk, own)| {
            chunk.pairs.iter_mut().for_each(|pair| visit(pair, &mut own[pair.column as usize]));
        });
    }

    /// `total` for each pair.
    pub fn mean(&self, total: f64) -> f64 {
        total / self.count.max(1) as f64
    }

    /// Turns `A'y` in `residuals` into the dual residuals, and measures this rank's columns.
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
        parts.collect::<Vec<_>>().iter().fold(Progress::default(), |all, &part| {
            let all = all.join(part);
            Progress { error: all.error + part.complementarity, ..all }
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
    /// `dx` is the kept direction's, here and below.
    pub fn aim(&mut self, aim: Aim, dx: &[f64], residuals: &[f64], f: &mut [f64]) {
        let columns = (dx, residuals, f);
        match aim {
            Aim::Optimum => self.aim_at(columns, |pair, _, _| -pair.slack * pair.dual),
            Aim::Centre { centre } => self.aim_at(columns, |pair, kept, dx| {
                let (slack, dual) = pair.changes(kept, dx);
                centre - pair.slack * pair.dual - slack * dual
            }),
            Aim::Outliers { centre, hoped } => {
                let (low, high) = (CENTRAL_RANGE.0 * centre, CENTRAL_RANGE.1 * centre);
                self.aim_at(columns, |pair, kept, dx| {
                    let product = pair.product_after(pair.changes(kept, dx), hoped);
                    kept + (product.max(low).min(high) - product).max(-high)
                });
            }
        }
    }

    fn aim_at(
        &mut self,
        (dx, residuals, f): (&[f64], &[f64], &mut [f64]),
        target: impl Fn(&Pair, f64, &[f64]) -> f64 + Sync,
    ) {
        let columns = (dx.par_chunks(CHUNK), residuals.par_chunks(CHUNK), f.par_chunks_mut(CHUNK));
        self.chunks.par_iter_mut().zip(columns).for_each(|(chunk, (dx, residuals, f))| {
            f.copy_from_slice(residuals);
            for ((pair, &kept), trial) in chunk.pairs.iter().zip(&chunk.kept).zip(&mut chunk.trial)
            {
                *trial = target(pair, kept, dx);
                let pull = (*trial - pair.dual * pair.residual) / pair.slack;
                f[pair.column as usize] -= f64::from(pair.sign) * pull;
            }
        });
    }

    /// The lengths at which the trial direction, whose `dx` this is, reaches the boundary.
    pub fn follow(&mut self, dx: &[f64]) -> Lengths {
        let blockers = self.chunks.par_iter().zip(dx.par_chunks(CHUNK)).map(|(chunk, dx)| {
            let [mut primal, mut dual] = [Blocker::default(); 2];
            for (pair, &target) in chunk.pairs.iter().zip(&chunk.trial) {
                let (ds, dz) = pair.changes(target, dx);
                primal.challenge((pair.slack, ds), (pair.dual, dz));
                dual.challenge((pair.dual, dz), (pair.slack, ds));
            }
            [primal, dual]
        });
        let first = |a: Blocker, b: Blocker| if b.rate > a.rate { b } else { a };
        let firsts = |a: [Blocker; 2], b: [Blocker; 2]| [first(a[0], b[0]), first(a[1], b[1])];
        self.trial_blockers = self.team.reduce(blockers.reduce(Default::default, firsts), firsts);
        boundary(self.trial_blockers)
    }

    pub fn keep_direction(&mut self) {
        self.kept_blockers = self.trial_blockers;
        for chunk in &mut self.chunks {
            std::mem::swap(&mut chunk.kept, &mut chunk.trial);
        }
    }

    /// The mean product after a step along the kept direction.
    pub fn mean_after(&self, dx: &[f64], lengths: Lengths) -> f64 {
        let sums = self.chunks.par_iter().zip(dx.par_chunks(CHUNK)).map(|(chunk, dx)| {
            let pairs = chunk.pairs.iter().zip(&chunk.kept);
            pairs
                .map(|(pair, &kept)| pair.product_after(pair.changes(kept, dx), lengths))
                .sum::<f64>()
        });
        self.mean(self.team.total(sums.collect::<Vec<_>>().iter().sum())).max(0.0)
    }

    /// Follows the kept direction as far as leaves the blocking pairs a fair product.
    pub fn advance(&mut self, dx: &[f64]) -> Lengths {
        let (full, [primal, dual]) = (boundary(self.kept_blockers), self.kept_blockers);
        let fair = BLOCKING_SHARE * self.mean_after(dx, full);
        let lengths = Lengths {
            primal: primal.safe_length(fair, full.dual),
            dual: dual.safe_length(fair, full.primal),
        };
        self.chunks.par_iter_mut().zip(dx.par_chunks(CHUNK)).for_each(|(chunk, dx)| {
            for (pair, &kept) in chunk.pairs.iter_mut().zip(&chunk.kept) {
                let (slack, dual) = pair.changes(kept, dx);
                pair.slack += lengths.primal * slack;
                pair.dual += lengths.dual * dual;
            }
        });
        lengths
    }
}

fn boundary([primal, dual]: [Blocker; 2]) -> Lengths {
    Lengths { primal: primal.rate.max(1.0).recip(), dual: dual.rate.max(1.0).recip() }
}
