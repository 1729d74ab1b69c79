//! Files that other programs wrote, from small models with each kind of row and bound.

use super::parse;
use crate::testing::reference;

macro_rules! sample {
    ($name:literal, $rows:literal, $columns:literal, $optimum:literal) => {
        ($name, include_str!(concat!("samples/", $name)), ($rows, $columns), $optimum)
    };
}

/// Each file, and the size and optimum of its relaxation as HiGHS 1.16 reads it.
///
/// The writers are Clp 1.17, GLPK 5.0, HiGHS 1.16, linopy 0.10, PuLP 3.3 and Pyomo 6.11.
pub(super) const SAMPLES: [(&str, &str, (usize, usize), f64); 12] = [
    sample!("clp.mps", 4, 7, -5.0),
    sample!("glpk-fixed.mps", 4, 7, -5.0),
    sample!("glpk-free.mps", 4, 7, -5.0),
    sample!("glpk.lp", 4, 8, 25.0),
    sample!("highs.lp", 5, 7, 21.5),
    sample!("highs.mps", 4, 7, 21.5),
    sample!("linopy.lp", 4, 6, 31.0),
    sample!("linopy-named.lp", 4, 6, 31.0),
    sample!("pulp.lp", 5, 7, 19.0),
    // HiGHS ignores PuLP's comment and minimises, so this is the optimum of `pulp.lp`.
    sample!("pulp.mps", 4, 6, 19.0),
    sample!("pyomo.lp", 4, 8, 27.5),
    sample!("pyomo.mps", 5, 8, 27.5),
];

#[test]
fn other_programs_files_have_their_size_and_optimum() {
    for (name, text, size, optimum) in SAMPLES {
        let (lp, warnings) = parse(text).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert_eq!((lp.rows(), lp.columns()), size, "{name}");
        assert!((reference(&lp).1.unwrap() - optimum).abs() < 1e-9, "{name}");
        assert_eq!(warnings.len(), usize::from(name == "pulp.mps"), "{name}: {warnings:?}");
    }
}
