//! Damaged files give a one-line error or a sound model, and never a panic.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::four_file::{JONES_LUSTIG, MNETGEN};
use super::single_graph::{PAIRS, TNTP};
use super::tables::TABLES;
use super::*;
use crate::model::ArcModel;

const INSERTS: &[&str] = &[
    "\n",
    " ",
    ",",
    ";",
    ":",
    "\"",
    "-",
    "-1",
    "0",
    "2",
    ".",
    "e",
    "1e308",
    "nan",
    "inf",
    "~",
    "<",
    ">",
    "é",
    "\u{feff}",
    "\r",
    "\t",
    "99999999999999999999",
    "Origin",
    "(",
    "#",
];

pub(super) fn damage(bytes: &mut Vec<u8>, random: &mut ChaCha8Rng) {
    let at = random.random_range(0..=bytes.len());
    let end = (at + random.random_range(0..6)).min(bytes.len());
    match random.random_range(0..8) {
        0 => bytes.truncate(at),
        1 => bytes.insert(at, random.random()),
        2 => bytes.extend_from_within(at..),
        3 | 4 => drop(bytes.drain(at..end)),
        _ => drop(bytes.splice(at..end, INSERTS.choose(random).unwrap().bytes())),
    }
}

fn is_sound(model: &FlowModel) -> bool {
    let lp = match model {
        FlowModel::Shared(network) => ArcModel::by_origin(network).lp,
        FlowModel::Separate(model) => model.lp.clone(),
    };
    let bounds = lp.row_lower.iter().zip(&lp.row_upper);
    lp.cost.iter().all(|cost| cost.is_finite())
        && lp.column_upper.iter().all(|&upper| upper >= 0.0)
        && bounds.into_iter().all(|(lower, upper)| lower <= upper)
        && lp.matrix.index.iter().all(|&row| (row as usize) < lp.rows())
}

#[test]
fn damaged_files() {
    let mut accepted = 0;
    for seed in 0..2000 {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let sample = [PAIRS, TNTP, MNETGEN, JONES_LUSTIG, TABLES].choose(random).unwrap();
        let mut files: Vec<(&str, Vec<u8>)> =
            sample.iter().map(|&(name, text)| (name, text.into())).collect();
        for _ in 0..random.random_range(1..4) {
            damage(&mut files[random.random_range(0..sample.len())].1, random);
        }
        let outcome = std::panic::catch_unwind(|| read(&files).map(|read| is_sound(&read.0)));
        match outcome.unwrap_or_else(|_| panic!("seed {seed} panics")) {
            Ok(sound) => {
                assert!(sound, "seed {seed}");
                accepted += 1;
            }
            Err(message) => {
                let named = files.iter().any(|(name, _)| message.starts_with(name));
                assert!(named || message == "not a network", "seed {seed}: {message}");
                assert!(!message.contains('\n'), "seed {seed}: {message}");
            }
        }
    }
    assert!(accepted > 100, "only {accepted} damaged files reach the end of a reader");
}
