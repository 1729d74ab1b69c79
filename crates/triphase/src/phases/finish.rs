//! The exact finish: a small LP in HiGHS, priced by the blocks until the bound meets the objective.

use super::{Exit, Handover, Run};
use crate::blocks::{Failure, Master, Scales, tune};
use crate::control::Phase;
use crate::highs::{Ending, Highs};
use crate::model::BasisStatus;

pub(super) fn solve(run: &mut Run<'_>, scales: &Scales, handover: Handover) -> Result<(), Exit> {
    run.begin(Phase::Finish);
    run.blocks.each(|block| {
        block.free_unsettled(handover.memory);
        Ok(())
    })?;
    let hint = handover.price;
    if tune("PRE", 0.0) > 0.0 {
        run.blocks.price(&hint, true, &run.monitor.alarm)?;
    }
    let mut resting: Vec<_> = hint
        .iter()
        .map(|&p| {
            if p > 0.0 {
                BasisStatus::Upper
            } else if p < 0.0 {
                BasisStatus::Lower
            } else {
                BasisStatus::Basic
            }
        })
        .collect();
    let rows = hint.len();
    let mut elastic = tune("EL", 10.0);
    let mut extra: Vec<BasisStatus> = Vec::new();
    let mut eps = tune("EPS", 0.0);
    for round in 0..100 {
        let t0 = std::time::Instant::now();
        let mut master = Master::new(&run.blocks, &resting);
        let own = master.lp.columns();
        for row in 0..rows {
            let margin = elastic * scales.price[row];
            if run.blocks.coupling.upper[row].is_finite() {
                master.lp.add_column(
                    hint[row].max(0.0) + margin,
                    0.0,
                    f64::INFINITY,
                    [(row, -1.0)],
                );
            }
            if run.blocks.coupling.lower[row].is_finite() {
                master.lp.add_column(
                    (-hint[row]).max(0.0) + margin,
                    0.0,
                    f64::INFINITY,
                    [(row, 1.0)],
                );
            }
            if hint[row] != 0.0 && tune("EPS", 0.0) > 0.0 {
                master.lp.add_column(hint[row], -eps, eps, [(row, -1.0)]);
            }
        }
        extra.resize(master.lp.columns() - own, BasisStatus::Lower);
        master.basis.columns.extend(&extra);
        run.finish_columns = run.finish_columns.max(master.lp.columns());
        if tune("DUMP", 0.0) > 0.0 && round == 0 {
            let mut lp = master.lp.clone();
            (0..lp.rows()).for_each(|i| lp.row_names.push(&format!("r{i}")));
            (0..lp.columns()).for_each(|i| lp.column_names.push(&format!("c{i}")));
            crate::formats::write_lp(&lp, std::path::Path::new("/tmp/m/master.mps"), &mut |_| {})
                .unwrap();
        }
        let mut highs = Highs::new(&master.lp, &run.monitor.alarm);
        highs.set_text(c"solver", c"simplex");
        highs.set_int(c"simplex_dual_edge_weight_strategy", tune("EDGE", 1.0) as i32);
        highs.set_int(c"simplex_scale_strategy", 0);
        if round > 0 || tune("WARM", 0.0) > 0.0 {
            highs.set_basis(&master.basis);
            highs.set_int(
                c"simplex_strategy",
                if round > 0 { tune("STRAT", 4.0) } else { tune("STRAT0", 1.0) } as i32,
            );
        }
        let c0 = cpu();
        match highs.run() {
            Ending::Optimal => {}
            Ending::Stopped => return Err(Failure::Alarm.into()),
            _ => return Err(Exit::Stalled),
        }
        let c1 = cpu();
        let (change, duals) = highs.solution();
        let basis = highs.basis().ok_or(Exit::Stalled)?;
        master.apply(&mut run.blocks, &change, &basis);
        resting.copy_from_slice(&basis.rows[..rows]);
        extra.copy_from_slice(&basis.columns[own..]);
        let price: Vec<f64> = duals[..rows].iter().map(|dual| -dual).collect();
        let freed = run.blocks.price(&price, true, &run.monitor.alarm)?;
        run.count(&run.blocks.load());
        if tune("TRACE", 0.0) > 0.0 {
            eprintln!(
                "round {round} {}x{} its {} highs {:.3} price {:.3} wall {:.3} freed {freed} obj {} gap {:.2e} viol {:.1e}",
                master.lp.rows() - rows,
                own,
                highs.iterations(),
                c1 - c0,
                cpu() - c1,
                t0.elapsed().as_secs_f64(),
                run.blocks.objective(),
                (run.blocks.objective() - run.blocks.bound()) / run.blocks.objective(),
                run.blocks.coupling.violation(&run.blocks.load())
            );
        }
        if run.is_proven() {
            return Ok(());
        }
        if freed == 0 {
            eps = 0.0;
            if !run.is_feasible() {
                run.test_infeasibility(&price)?;
            }
            elastic *= 10.0;
        }
    }
    Err(Exit::Stalled)
}

#[allow(unsafe_code)]
pub(crate) fn cpu() -> f64 {
    unsafe extern "C" {
        fn clock() -> i64;
    }
    unsafe { clock() as f64 * 1e-6 }
}
