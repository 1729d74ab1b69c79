//! What a rank can learn of its machine and of its own process.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::num::NonZeroUsize;
use std::{fs, thread};

use mpi::collective::{CommunicatorCollectives, SystemOperation};
use mpi::topology::{Communicator, SimpleCommunicator};

/// Linux reports processor time in this unit on every architecture in use.
const TICKS_PER_SECOND: f64 = 100.0;

/// The threads that every rank can have without any two sharing a core. Collective.
///
/// All get the same number, as work that each repeats must round the same way on each.
pub fn fair_threads() -> NonZeroUsize {
    let world = SimpleCommunicator::world();
    // Ranks that the launcher has bound to different cores do not compete.
    let place = (mpi::environment::processor_name().ok(), status("Cpus_allowed"));
    let place = BuildHasherDefault::<DefaultHasher>::new().hash_one(place);
    let mut places = vec![0; world.size() as usize];
    world.all_gather_into(&place, &mut places[..]);
    let rivals = places.iter().filter(|&&other| other == place).count();
    let (own, mut least) = (thread::available_parallelism().map_or(1, usize::from) / rivals, 0);
    world.all_reduce_into(&(own as u64), &mut least, SystemOperation::min());
    NonZeroUsize::new(least as usize).unwrap_or(NonZeroUsize::MIN)
}

/// The most memory that this process has had in use, where the system tells.
pub fn peak_bytes() -> Option<u64> {
    Some(status("VmHWM")?.strip_suffix(" kB")?.parse::<u64>().ok()? << 10)
}

/// The processor time of all its threads so far, where the system tells.
pub fn processor_seconds() -> Option<f64> {
    let line = fs::read_to_string("/proc/self/stat").ok()?;
    // The times in user and in kernel mode are the 12th and 13th fields after the name.
    let ticks = line.rsplit_once(')')?.1.split_whitespace().skip(11).take(2);
    Some(ticks.map(|ticks| ticks.parse::<f64>().ok()).sum::<Option<f64>>()? / TICKS_PER_SECOND)
}

fn status(key: &str) -> Option<String> {
    let lines = fs::read_to_string("/proc/self/status").ok()?;
    let value = lines.lines().find_map(|line| line.strip_prefix(key)?.strip_prefix(':'))?;
    Some(value.trim().to_owned())
}
