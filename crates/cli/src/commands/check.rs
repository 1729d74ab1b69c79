//! `triphase check`.

use triphase::{Check, Error};

use super::read;
use crate::args::CheckArgs;
use crate::{Exit, console, text};

pub fn run(args: &CheckArgs) -> Result<Exit, Error> {
    let settings = args.accuracy.applied_to(args.input.settings());
    let check = triphase::check(&read(&args.input)?, &args.solution, &settings)?;
    console::print_result(&check, args.json, summary)?;
    Ok(if check.valid { Exit::Success } else { Exit::Refuted })
}

fn summary(check: &Check) -> String {
    let verdict = match check.status {
        Some(status) if check.valid => format!("passed: the file proves the status {status}"),
        _ => "failed".into(),
    };
    let mut rows = vec![("Check", verdict)];
    if check.objective.is_some() {
        rows.push(("Objective", text::value(check.objective)));
        rows.push(("Violation", text::error(check.max_violation)));
    }
    if check.bound.is_some() {
        rows.push((
            "Bound",
            format!("{} (gap {})", text::value(check.bound), text::error(check.gap)),
        ));
    }
    text::table(&rows, &check.faults)
}
