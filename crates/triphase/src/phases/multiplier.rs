//! Multiplier sweeps: the method of multipliers, with the blocks visited in turn.
//!
//! With the others frozen, a block minimises its cost plus, for each coupling row,
//! `ρ/2 dist(load + π/ρ, range)²`. After each sweep, `π` becomes that penalty's derivative.

use rayon::prelude::*;

use super::schedule::{Lane, stages};
use super::{Exit, Handover, Run};
use crate::blocks::{Coupling, Failure, Ladder, Penalty, Scales, tune};
use crate::control::{Alarm, Phase};
use crate::network::Effort;

/// One coupling row's penalty.
#[derive(Clone, Copy, Debug)]
struct Row {
    /// The loads between which the penalty is zero: the row's range, moved by `-π/ρ`.
    free: [f64; 2],
    stiffness: f64,
    step: f64,
}

/// The multipliers, and what adapts each row's penalty to how its price behaves.
struct Multipliers {
    price: Vec<f64>,
    last_change: Vec<f64>,
    /// The factor by which a row is stiffer, and its steps finer, than its scale suggests.
    urgency: Vec<f64>,
    /// The step as a share of a row's load scale.
    fineness: f64,
}

/// How much a sweep changed the prices.
#[derive(Clone, Copy, Debug)]
struct Unrest {
    /// `Σ Δπ² / ρ`, which falls to zero as the method converges, as a share of the costs.
    energy: f64,
    /// The share of the priced rows that gained or lost their price.
    turnover: f64,
}

pub(super) fn solve(run: &mut Run<'_>, scales: &Scales) -> Result<Handover, Exit> {
    run.begin(Phase::Sweeps);
    let mut multipliers = Multipliers::new(scales);
    let outcome = sweep_until_settled(run, &mut multipliers, scales);
    run.hand_over(
        outcome,
        Handover { price: multipliers.price, memory: tune("MEMORY", 5.0) as u32 },
    )
}

fn sweep_until_settled(
    run: &mut Run<'_>,
    multipliers: &mut Multipliers,
    scales: &Scales,
) -> Result<(), Exit> {
    let mut load = run.blocks.load();
    let mut work = vec![0; run.blocks.blocks.len()];
    let (mut calm, mut energy_at_last_look) = (0, f64::INFINITY);
    for sweeps in 1..=if run.settings.finish { tune("SWEEPS", 150.0) as u32 } else { 1000 } {
        run.may_iterate()?;
        let rows = multipliers.penalties(&run.blocks.coupling, scales);
        let effort = Effort {
            searches: tune("SEARCHES", 1.0) as u32,
            least_gain: tune("GAIN", 0.0) * multipliers.fineness * scales.unit_cost,
        };
        sweep(run, &rows, &mut load, &mut work, effort)?;
        let unrest = multipliers.update(&rows, &load, scales);
        run.count(&load);
        if tune("TRACE", 0.0) > 0.0 {
            eprintln!(
                "sweep {sweeps} work {} energy {:.2e} turnover {:.3} tight {} fine {:.4}",
                work.iter().sum::<u64>(),
                unrest.energy,
                unrest.turnover,
                multipliers.price.iter().filter(|p| **p != 0.0).count(),
                multipliers.fineness
            );
        }
        calm = if unrest.energy <= tune("CALM", 1e-6) && unrest.turnover <= tune("TURN", 0.005) {
            calm + 1
        } else {
            0
        };
        let is_fine =
            multipliers.fineness <= tune("FINE", 0.0015) && unrest.energy <= tune("ENERGY", 1e-4);
        if run.settings.finish && (calm == 3 || is_fine) {
            break;
        }
        if sweeps % 25 == 0 {
            // Without a feasible point the prices run away along a ray, and the unrest never falls.
            if unrest.energy > std::mem::replace(&mut energy_at_last_look, unrest.energy) / 2.0 {
                run.test_infeasibility(&multipliers.last_change)?;
                run.test_infeasibility(&multipliers.price)?;
            }
            if !run.settings.finish {
                run.blocks.price(&multipliers.price, false, &run.monitor.alarm)?;
                if run.is_proven() {
                    break;
                }
            }
        }
    }
    Ok(())
}

/// Moves every block once. `work` is what each took last time, and is brought up to date.
fn sweep(
    run: &mut Run<'_>,
    rows: &[Row],
    load: &mut Vec<f64>,
    work: &mut [u64],
    effort: Effort,
) -> Result<(), Failure> {
    let before: Vec<u64> = run.blocks.blocks.iter().map(|block| block.work()).collect();
    for stage in stages(&mut run.blocks.blocks, work, rayon::current_num_threads()) {
        let loads: Vec<_> = stage
            .into_par_iter()
            .map(|lane| visit(lane, rows, load.clone(), effort, &run.monitor.alarm))
            .collect();
        let start = load.clone();
        for moved in loads {
            load.iter_mut()
                .zip(moved?)
                .zip(&start)
                .for_each(|((load, moved), start)| *load += moved - start);
        }
    }
    *load = run.blocks.load();
    for ((work, block), before) in work.iter_mut().zip(&run.blocks.blocks).zip(before) {
        *work = block.work() - before;
    }
    Ok(())
}

/// Moves a lane's blocks in turn, and returns the loads after them.
fn visit(
    lane: Lane<'_>,
    rows: &[Row],
    load: Vec<f64>,
    effort: Effort,
    alarm: &Alarm,
) -> Result<Vec<f64>, Failure> {
    let price = rows.iter().zip(&load).map(|(row, &load)| row.derivative(load)).collect();
    let mut penalty = Augmented { rows, load, price };
    for block in lane {
        block.propose(&penalty, effort, alarm)?;
        block.advance(1.0, |row, change| {
            penalty.load[row] += change;
            penalty.price[row] = rows[row].derivative(penalty.load[row]);
        });
    }
    Ok(penalty.load)
}

impl Multipliers {
    fn new(scales: &Scales) -> Self {
        let rows = scales.load.len();
        Self {
            price: vec![0.0; rows],
            last_change: vec![0.0; rows],
            urgency: vec![1.0; rows],
            fineness: tune("H", 0.1),
        }
    }

    fn penalties(&self, coupling: &Coupling, scales: &Scales) -> Vec<Row> {
        let (rho, mix) = (tune("RHO", 1.0), tune("MIX", 0.0));
        let mean =
            (scales.load.iter().map(|l| l.ln()).sum::<f64>() / scales.load.len() as f64).exp();
        let row = |row: usize| {
            let size = if mix == 0.0 {
                scales.load[row]
            } else {
                scales.load[row].powf(1.0 - mix) * mean.powf(mix)
            };
            let stiffness = rho * self.urgency[row] * scales.price[row] / size;
            let shift = self.price[row] / stiffness;
            let step = self.fineness * size / self.urgency[row];
            Row {
                free: [coupling.lower[row] - shift, coupling.upper[row] - shift],
                stiffness,
                step,
            }
        };
        (0..coupling.len()).map(row).collect()
    }

    fn update(&mut self, rows: &[Row], load: &[f64], scales: &Scales) -> Unrest {
        let (grow, shrink, most) = (tune("GROW", 1.4), tune("SHRINK", 0.6), tune("MOST", 1000.0));
        let (mut energy, mut priced, mut turned) = (0.0, 1.0, 0.0);
        for (at, (row, &load)) in rows.iter().zip(load).enumerate() {
            let price = row.derivative(load);
            let before = std::mem::replace(&mut self.price[at], price);
            let change = price - before;
            energy += change * change / row.stiffness;
            priced += f64::from(price != 0.0);
            turned += f64::from((price == 0.0) != (before == 0.0));
            let persists = change * std::mem::replace(&mut self.last_change[at], change) > 0.0;
            self.urgency[at] =
                (self.urgency[at] * if persists { grow } else { shrink }).clamp(1.0, most);
        }
        let unrest = Unrest { energy: energy / scales.total_cost, turnover: turned / priced };
        self.fineness = (self.fineness
            * if unrest.energy > tune("HOLD", 1e9) { tune("HS0", 1.0) } else { tune("HS", 0.9) })
        .max(1e-9);
        unrest
    }
}

impl Row {
    #[inline]
    fn derivative(&self, load: f64) -> f64 {
        let [lower, upper] = self.free;
        self.stiffness
            * if load > upper {
                load - upper
            } else if load < lower {
                load - lower
            } else {
                0.0
            }
    }
}

/// The penalty of the augmented Lagrangian, seen from the present loads.
struct Augmented<'a> {
    rows: &'a [Row],
    load: Vec<f64>,
    price: Vec<f64>,
}

impl Penalty for Augmented<'_> {
    fn ladder(&self, row: usize) -> Ladder {
        let Row { free, step, .. } = self.rows[row];
        Ladder {
            step,
            flat: free.map(|end| end - self.load[row]),
            reach: [f64::NEG_INFINITY, f64::INFINITY],
        }
    }

    fn prices(&self) -> &[f64] {
        &self.price
    }

    fn derivative(&self, row: usize, change: f64) -> f64 {
        self.rows[row].derivative(self.load[row] + change)
    }
}
