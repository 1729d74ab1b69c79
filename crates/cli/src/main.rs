//! The `triphase` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    triphase_cli::run(std::env::args_os().collect()).into()
}
