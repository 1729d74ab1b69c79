//! Work without the GIL, and its events.

use std::cell::RefCell;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use pyo3::prelude::*;
use triphase::{Error, Event, Interrupt};
use triphase_cli::progress::Log;

use crate::exception;

/// How often a wait lets Python run its signal handlers.
const POLL: Duration = Duration::from_millis(50);

/// Runs `work` on a thread of its own. The calling thread stays free for Python's signal handlers,
/// and passes each event to the methods `iteration`, `note` and `warning` of `listener`.
///
/// An exception from either triggers `interrupt`, and is raised once `work` has wound down and
/// saved any checkpoint. A second signal is raised without waiting.
pub fn watch<T: Send + 'static>(
    listener: &Bound<'_, PyAny>,
    interrupt: &Interrupt,
    work: impl FnOnce(&(dyn Fn(&Event) + Sync)) -> T + Send + 'static,
) -> PyResult<T> {
    let (sender, mut events) = mpsc::channel();
    let worker =
        thread::Builder::new().spawn(move || work(&|event| _ = sender.send(event.clone())))?;
    let (py, log) = (listener.py(), Log::default());
    let outcome = relay(py, &mut events, |event| tell(listener, &log, event));
    if outcome.is_err() {
        interrupt.trigger();
        relay(py, &mut events, |_| Ok(()))?;
    }
    let result =
        py.detach(|| worker.join()).unwrap_or_else(|panic| std::panic::resume_unwind(panic));
    outcome.map(|()| result)
}

/// Hands on the events until their sender is gone.
fn relay(
    py: Python<'_>,
    events: &mut Receiver<Event>,
    hand_on: impl Fn(Event) -> PyResult<()>,
) -> PyResult<()> {
    loop {
        let events = &mut *events;
        let received = py.detach(move || events.recv_timeout(POLL));
        py.check_signals()?;
        match received {
            Ok(event) => hand_on(event)?,
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Ok(()),
        }
    }
}

fn tell(listener: &Bound<'_, PyAny>, log: &Log, event: Event) -> PyResult<()> {
    let told = match event {
        Event::Iteration(now) => {
            let (phase, gap) = (now.phase.to_string(), now.gap());
            let fields =
                (phase, now.iteration, now.objective, now.bound, gap, now.violation, now.seconds);
            listener.call_method1("iteration", (fields, log.line(&now)))
        }
        Event::Note(line) => listener.call_method1("note", (line,)),
        Event::Warning(line) => listener.call_method1("warning", (line,)),
        _ => return Ok(()),
    };
    told.map(drop)
}

/// Runs brief `work` without the GIL, and returns its warnings.
pub fn collecting_warnings(
    py: Python<'_>,
    work: impl FnOnce(&dyn Fn(&Event)) -> Result<(), Error> + Send,
) -> PyResult<Vec<String>> {
    py.detach(|| {
        let warnings = RefCell::new(Vec::new());
        work(&|event| {
            if let Event::Warning(line) = event {
                warnings.borrow_mut().push(line.clone());
            }
        })?;
        Ok(warnings.into_inner())
    })
    .map_err(exception)
}
