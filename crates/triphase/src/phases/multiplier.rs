//! Multiplier sweeps: the method of multipliers, with the blocks visited in turn.
//!
//! With the others frozen, a block minimises its cost plus the rows' penalties.
//! After each sweep, the prices become that penalty's derivative.

use rayon::prelude::*;

use super::prices::{ARRIVED, Augmented, Multipliers, Row, Unrest};
use super::schedule::{Lane, lanes};
use super::{Exit, Handover, Run};
use crate::blocks::{Failure, Scales};
use crate::control::{Alarm, Phase};
use crate::network::Effort;

/// The finish takes over after this many calm sweeps in a row.
const CALM_SWEEPS: u32 = 3;
/// A calm sweep has no more unrest than this.
const CALM_ENERGY: f64 = 2e-7;
const CALM_TURNOVER: f64 = 0.005;
/// Where ties keep rows going in and out of use, it takes over once the steps are this fine and
/// the large prices have arrived. From there on it is the cheaper way to make progress.
const LAST_FINENESS: f64 = 0.001;
/// The most sweeps before a finish, and without one.
const MOST_SWEEPS: u32 = 150;
const MOST_SWEEPS_ALONE: u32 = 1000;
/// A bound or a test for infeasibility costs a few sweeps, so they come once in this many.
const REVIEW_PERIOD: u32 = 25;
/// A block leaves alone any gain below this share of the steps' own coarseness in cost.
const LEAST_GAIN: f64 = 0.06;
/// Variables that moved in this many last sweeps go to the finish.
const MEMORY: u32 = 5;

pub(super) fn solve(run: &mut Run<'_>, scales: &Scales) -> Result<Handover, Exit> {
    run.begin(Phase::Sweeps);
    let mut multipliers = Multipliers::new(scales);
    let outcome = sweep_until_settled(run, &mut multipliers, scales);
    run.hand_over(outcome, Handover { price: multipliers.price, memory: MEMORY })
}

fn sweep_until_settled(
    run: &mut Run<'_>,
    multipliers: &mut Multipliers,
    scales: &Scales,
) -> Result<(), Exit> {
    let mut load = run.blocks.load();
    let mut work = vec![0; run.blocks.blocks.len()];
    let (mut calm, mut energy_at_review) = (0, f64::INFINITY);
    for sweeps in 1..=if run.settings.finish { MOST_SWEEPS } else { MOST_SWEEPS_ALONE } {
        run.may_iterate()?;
        let rows = multipliers.penalties(&run.blocks.coupling, scales);
        // One search for detours is enough, as the next sweep makes another.
        let effort = Effort {
            searches: 1,
            least_gain: LEAST_GAIN * multipliers.fineness * scales.unit_cost,
        };
        sweep(run, &rows, &load, &mut work, effort)?;
        load = run.blocks.load();
        let Unrest { energy, turnover } = multipliers.update(&rows, &load, scales);
        run.count(&load);

        calm = if energy <= CALM_ENERGY && turnover <= CALM_TURNOVER { calm + 1 } else { 0 };
        let is_fine = multipliers.fineness <= LAST_FINENESS && energy <= ARRIVED;
        if run.settings.finish && (calm == CALM_SWEEPS || is_fine) {
            break;
        }
        if sweeps % REVIEW_PERIOD == 0 {
            let is_stuck = energy > std::mem::replace(&mut energy_at_review, energy) / 2.0;
            if review(run, multipliers, is_stuck)? {
                break;
            }
        }
    }
    Ok(())
}

/// Looks for a proof either way, and returns whether the point is optimal.
fn review(run: &mut Run<'_>, multipliers: &Multipliers, is_stuck: bool) -> Result<bool, Exit> {
    // Without a feasible point the prices run away along a ray, and the unrest never falls.
    if is_stuck {
        run.test_infeasibility(&multipliers.last_change)?;
        run.test_infeasibility(&multipliers.price)?;
    }
    if is_stuck || !run.settings.finish {
        run.blocks.price(&multipliers.price, false, &run.monitor.alarm)?;
    }
    Ok(run.is_proven())
}

/// Moves every block once from `load`. `work` is what each block took last time.
fn sweep(
    run: &mut Run<'_>,
    rows: &[Row],
    load: &[f64],
    work: &mut [u64],
    effort: Effort,
) -> Result<(), Failure> {
    let before: Vec<u64> = run.blocks.blocks.iter().map(|block| block.work()).collect();
    let lanes = lanes(&mut run.blocks.blocks, work, rayon::current_num_threads());
    let damping = run.monitor.team.total(lanes.len()) as f64;
    let visit = |lane| {
        visit(lane, Augmented::new(rows, load.to_vec(), damping), effort, &run.monitor.alarm)
    };
    let outcomes: Vec<_> = lanes.into_par_iter().map(visit).collect();
    run.blocks.agree(outcomes.into_iter().collect::<Result<(), _>>())?;
    for ((work, block), before) in work.iter_mut().zip(&run.blocks.blocks).zip(before) {
        *work = block.work() - before;
    }
    Ok(())
}

/// Moves a lane's blocks in turn.
fn visit(
    lane: Lane<'_>,
    mut penalty: Augmented<'_>,
    effort: Effort,
    alarm: &Alarm,
) -> Result<(), Failure> {
    for block in lane {
        block.propose(&penalty, effort, alarm)?;
        block.advance(1.0, |row, change| penalty.shift(row, change));
    }
    Ok(())
}
