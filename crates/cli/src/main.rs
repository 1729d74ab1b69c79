//! The `triphase` command.

mod args;
mod commands;
mod console;
mod progress;
mod text;

use std::process::ExitCode;

use clap::Parser;
use triphase::{Error, Status};

use args::Cli;

/// The exit codes, which scripts rely on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Exit {
    Success = 0,
    BadInput = 1,
    BadUsage = 2,
    /// The model is infeasible, or a solution file fails its check.
    Refuted = 3,
    Unbounded = 4,
    StoppedEarly = 5,
}

impl From<Status> for Exit {
    fn from(status: Status) -> Self {
        match status {
            Status::Optimal => Self::Success,
            Status::Infeasible => Self::Refuted,
            Status::Unbounded => Self::Unbounded,
            _ => Self::StoppedEarly,
        }
    }
}

fn main() -> ExitCode {
    // Read from the raw words, as a command line that does not parse owes its JSON too.
    let json = std::env::args_os().take_while(|word| word != "--").any(|word| word == "--json");
    let exit = match Cli::try_parse() {
        Ok(cli) => commands::run(cli.command).unwrap_or_else(|error| fail(&error, json)),
        Err(error) => explain_usage(&error, json),
    };
    ExitCode::from(exit as u8)
}

fn fail(error: &Error, json: bool) -> Exit {
    console::log(&format!("error: {error}"));
    if json {
        console::print_json_error(&error.to_string());
    }
    if matches!(error, Error::Usage(_)) { Exit::BadUsage } else { Exit::BadInput }
}

/// Prints the help, the version, or what is wrong with the command line.
fn explain_usage(error: &clap::Error, json: bool) -> Exit {
    error.print().ok();
    if !error.use_stderr() {
        return Exit::Success;
    }
    if json {
        let text = error.to_string();
        let cause = text.lines().map(str::trim).take_while(|line| !line.is_empty());
        console::print_json_error(
            cause.collect::<Vec<_>>().join(" ").trim_start_matches("error: "),
        );
    }
    Exit::BadUsage
}
