//! Progress on standard error: a live line on a terminal, and log lines anywhere else.

use std::io::{self, IsTerminal};
use std::sync::Mutex;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use triphase::{Event, Iteration, Phase};

use crate::{console, text};

/// A log gets each phase's first iteration, and after that one line in this many seconds.
const LOG_INTERVAL: f64 = 1.0;
/// Often enough to look alive while a phase reports nothing.
const REDRAW: Duration = Duration::from_millis(100);

/// Shows the events of a solve.
pub struct Progress {
    quiet: bool,
    verbose: bool,
    live: Option<ProgressBar>,
    log: Log,
}

impl Progress {
    pub fn new(quiet: bool, verbose: bool) -> Self {
        let wanted = !quiet && !verbose && io::stderr().is_terminal();
        let live = wanted.then(live_line).filter(|line| !line.is_hidden());
        Self { quiet, verbose, live, log: Log::default() }
    }

    /// Says on the live line what goes on until the next iteration.
    pub fn announce(&self, activity: &'static str) {
        if let Some(live) = &self.live {
            live.set_message(activity);
        }
    }

    pub fn show(&self, event: &Event) {
        match (event, &self.live) {
            (Event::Warning(_), _) => self.above_live_line(|| console::log_warning(event)),
            _ if self.quiet => {}
            (Event::Note(line), _) => self.above_live_line(|| console::log(line)),
            (Event::Iteration(iteration), Some(live)) => live.set_message(brief(iteration)),
            (Event::Iteration(iteration), None) if self.verbose || self.log.is_due(iteration) => {
                console::log(&in_full(iteration));
            }
            _ => {}
        }
    }

    /// Clears the live line.
    pub fn finish(&self) {
        if let Some(live) = &self.live {
            live.finish_and_clear();
        }
    }

    fn above_live_line(&self, print: impl FnOnce()) {
        match &self.live {
            Some(live) => live.suspend(print),
            None => print(),
        }
    }
}

/// Chooses the iterations that a log shows. It holds the phase and time of the last one shown.
#[derive(Default)]
pub struct Log(Mutex<Option<(Phase, f64)>>);

impl Log {
    /// The line for `now`, if one is due.
    pub fn line(&self, now: &Iteration) -> Option<String> {
        self.is_due(now).then(|| in_full(now))
    }

    fn is_due(&self, now: &Iteration) -> bool {
        let Ok(mut logged) = self.0.lock() else { return true };
        let due =
            logged.is_none_or(|(phase, at)| phase != now.phase || now.seconds >= at + LOG_INTERVAL);
        if due {
            *logged = Some((now.phase, now.seconds));
        }
        due
    }
}

fn live_line() -> ProgressBar {
    let style = ProgressStyle::with_template("{spinner} {elapsed:>3} {wide_msg}");
    let line = ProgressBar::new_spinner().with_style(style.expect("the template is valid"));
    line.enable_steady_tick(REDRAW);
    line
}

/// What is known of an iteration, short enough for a narrow terminal.
fn brief(now: &Iteration) -> String {
    let known = [
        now.objective.map(|_| format!("objective {}", text::value(now.objective))),
        now.bound.map(|_| format!("bound {}", text::value(now.bound))),
        now.gap().map(|_| format!("gap {}", text::error(now.gap()))),
    ];
    let head = format!("{} {}", now.phase, now.iteration);
    known.into_iter().flatten().fold(head, |line, part| format!("{line}  {part}"))
}

fn in_full(now: &Iteration) -> String {
    format!(
        "{:8.2} s  {:<11} {:>6}  objective {:<15} bound {:<15} gap {:<8} violation {}",
        now.seconds,
        now.phase,
        now.iteration,
        text::value(now.objective),
        text::value(now.bound),
        text::error(now.gap()),
        text::error(now.violation),
    )
}
