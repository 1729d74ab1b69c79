//! Multiplier sweeps: the method of multipliers, with the blocks visited in turn.
//!
//! With the others frozen, a block minimises its cost plus, for each coupling row,
//! `ρ/2 dist(load + π/ρ, range)²`. After each sweep, `π` becomes that penalty's derivative.

use rayon::prelude::*;

use super::schedule::{Lane, stages};
use super::{Exit, Handover, Run};
use crate::blocks::{Failure, Ladder, Penalty, Scales, tune};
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

pub(super) fn solve(run: &mut Run<'_>, scales: &Scales) -> Result<Handover, Exit> {
    run.begin(Phase::Sweeps);
    let mut multipliers = Multipliers::new(scales);
    let mut load = run.blocks.load();
    let mut work = vec![0; run.blocks.blocks.len()];
    let mut sweeps = 0;
    loop {
        run.may_iterate()?;
        let rows = multipliers.penalties(run, scales);
        sweep(run, &rows, &mut load, &mut work)?;
        let imbalance = multipliers.update(&rows, &load, run);
        sweeps += 1;
        if sweeps % tune("BOUND", 1000.0) as u32 == 0 {
            run.blocks.price(&multipliers.price, false, &run.monitor.alarm)?;
        }
        run.count(&load);
        if tune("TRACE", 0.0) > 0.0 {
            eprintln!(
                "sweep {sweeps} work {} imbalance {:.2e} {:.2e} tight {}",
                work.iter().sum::<u64>(),
                imbalance.0,
                imbalance.1,
                multipliers.price.iter().filter(|p| **p != 0.0).count()
            );
        }
        if sweeps >= tune("SWEEPS", 60.0) as u32 {
            return Ok(Handover { price: multipliers.price, memory: tune("MEMORY", 20.0) as u32 });
        }
    }
}

/// Moves every block once. `work` is what each took last time, and is brought up to date.
fn sweep(
    run: &mut Run<'_>,
    rows: &[Row],
    load: &mut Vec<f64>,
    work: &mut [u64],
) -> Result<(), Failure> {
    let before: Vec<u64> = run.blocks.blocks.iter().map(|block| block.work()).collect();
    for stage in stages(&mut run.blocks.blocks, work, rayon::current_num_threads()) {
        let loads: Vec<_> = stage
            .into_par_iter()
            .map(|lane| visit(lane, rows, load.clone(), &run.monitor.alarm))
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
    mut load: Vec<f64>,
    alarm: &Alarm,
) -> Result<Vec<f64>, Failure> {
    for block in lane {
        block.propose(
            &Augmented { rows, load: &load },
            Effort::Searches(tune("SEARCHES", 1.0) as u32),
            alarm,
        )?;
        block.add_load(-1.0, &mut load);
        block.advance(1.0);
        block.add_load(1.0, &mut load);
    }
    Ok(load)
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

    fn penalties(&self, run: &Run<'_>, scales: &Scales) -> Vec<Row> {
        let coupling = &run.blocks.coupling;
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

    fn update(&mut self, rows: &[Row], load: &[f64], run: &Run<'_>) -> (f64, f64) {
        let (grow, shrink, most) = (tune("GROW", 1.2), tune("SHRINK", 0.6), tune("MOST", 1000.0));
        let (mut a, mut b) = (0.0, 0.0);
        for (at, (row, &load)) in rows.iter().zip(load).enumerate() {
            let price = row.derivative(load);
            let change = price - std::mem::replace(&mut self.price[at], price);
            a += (price * change / row.stiffness).abs();
            b += change * change / row.stiffness;
            let persists = change * std::mem::replace(&mut self.last_change[at], change) > 0.0;
            self.urgency[at] =
                (self.urgency[at] * if persists { grow } else { shrink }).clamp(1.0, most);
        }
        self.fineness *= tune("HS", 0.95);
        (a / run.blocks.cost().abs(), b / run.blocks.cost().abs())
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
    load: &'a [f64],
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

    fn derivative(&self, row: usize, change: f64) -> f64 {
        self.rows[row].derivative(self.load[row] + change)
    }
}
