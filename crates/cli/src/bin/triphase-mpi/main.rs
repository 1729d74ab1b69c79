//! `triphase solve` over MPI. The first rank runs the command, and the others work for it.

mod host;
mod transport;
mod usage;

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::process::ExitCode;

use clap::Parser;
use mpi::Threading;
use mpi::topology::{Communicator, SimpleCommunicator};
use triphase::Interrupt;
use triphase::ranks::{self, Team};
use triphase_cli::args::{EXIT_CODES, SolveArgs};
use triphase_cli::commands::solve;
use triphase_cli::{Exit, console, parse_and_run};

use transport::World;

/// What Rust programs exit with after a panic.
const PANICKED: i32 = 101;

/// Solves a linear program on the ranks that mpirun or srun starts, and proves the answer.
#[derive(Parser)]
#[command(name = "triphase-mpi", version, after_help = EXIT_CODES)]
#[command(override_usage = "mpirun -n RANKS triphase-mpi [solve] [OPTIONS] <MODEL>")]
#[command(mut_arg("threads", |threads| threads.help(THREADS_HELP)))]
struct Cli {
    #[command(flatten)]
    solve: SolveArgs,
    /// At the end, log each rank's processor time, memory and messages as a line of JSON.
    #[arg(long, help_heading = "Output")]
    usage: bool,
}

const THREADS_HELP: &str = "Threads of each rank [default: its share of the cores]";

fn main() -> ExitCode {
    // The solver calls MPI from the threads of its pool, one call at a time.
    let Some((_universe, support)) = mpi::initialize_with_threading(Threading::Serialized) else {
        console::log("error: MPI could not start");
        return Exit::BadInput.into();
    };
    std::panic::set_hook(Box::new(|panic| {
        let place = panic.location().map(|place| format!(" at {place}")).unwrap_or_default();
        abort(&format!("{}{place}", panic.payload_as_str().unwrap_or("a panic")), PANICKED)
    }));
    if support < Threading::Serialized {
        abort("this MPI library does not support threads", Exit::BadInput as i32);
    }
    let (team, threads) = (Team::new(World::new()), host::fair_threads());
    let (exit, wants_usage) = if team.is_first() { lead(&team, threads) } else { follow(&team) };
    usage::log_if(wants_usage, &team);
    exit.into()
}

/// Runs the command line. Only this rank reads it, prints, and exits with the command's code.
fn lead(team: &Team, threads: NonZeroUsize) -> (Exit, bool) {
    let mut words: Vec<OsString> = std::env::args_os().collect();
    if words.get(1).is_some_and(|word| word == "solve") {
        words.remove(1);
    }
    let mut wants_usage = false;
    let exit = parse_and_run(words, |cli: Cli| {
        let mut settings = cli.solve.settings();
        // Reading keeps its own default of all cores, as the other ranks sleep meanwhile.
        settings.threads.get_or_insert(threads);
        wants_usage = cli.usage;
        solve::lead(&cli.solve, &settings, team)
    });
    ranks::dismiss(team);
    (exit, wants_usage)
}

fn follow(team: &Team) -> (Exit, bool) {
    let interrupt = Interrupt::default();
    solve::stop_on_ctrl_c(interrupt.clone());
    if let Err(error) = ranks::serve(team, &interrupt) {
        abort(&error.to_string(), Exit::BadInput as i32);
    }
    (Exit::Success, false)
}

/// Ends all ranks at once, since they would wait for this one for ever.
fn abort(cause: &str, code: i32) -> ! {
    let world = SimpleCommunicator::world();
    console::log(&format!("error: rank {} failed: {cause}", world.rank()));
    world.abort(code)
}
