//! From any optimum to a basic one.

use super::Solved;
use super::direct::Search;
use crate::control::Monitor;
use crate::model::{Lp, Status};
use crate::{Method, Settings};

/// Replaces a proven optimum by a basic one with its basis, which is verified in its turn.
///
/// Where that fails, the optimum stays as it is, with a warning.
pub(crate) fn move_to_vertex(lp: &Lp, solved: &mut Solved, settings: &Settings, monitor: &Monitor) {
    let optimum = &solved.attempt.solution;
    if solved.verdict.proven != Some(Status::Optimal) || optimum.basis.is_some() {
        return;
    }
    // The iteration limit is the method's, which has ended.
    let settings = &Settings { iteration_limit: None, ..settings.clone() };
    let mut search = Search::new(lp, settings, monitor);
    let afresh = search
        .in_each_unit(|search, lp| search.polish(lp, search.in_current_units(optimum)))
        .is_continue();
    if afresh {
        let _ = search.in_each_unit(|search, lp| search.tight_simplex(lp));
    }
    let (best, stopped) = (search.best, search.stopped);
    if best.verdict.proven == Some(Status::Optimal) && best.solution.basis.is_some() {
        if afresh && solved.method != Method::Direct {
            monitor.warn("crossover failed, so direct found the vertex");
            solved.method = Method::Direct;
        }
        (solved.attempt.solution, solved.verdict) = (best.solution, best.verdict);
    } else {
        let status = stopped.unwrap_or(Status::Stalled);
        monitor.warn(format!("the search for a vertex ended ({status}): the optimum has no basis"));
    }
}
