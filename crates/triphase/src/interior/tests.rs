use super::*;
use crate::testing::{random_model, reference, seeds};

#[test]
fn random_models_agree_with_highs() {
    let settings = Settings::default();
    let (mut models, mut unproven) = (0, Vec::new());
    let mut its = 0;
    for seed in seeds(300) {
        let (lp, partition) = random_model(seed);
        let (status, objective) = reference(&lp);
        let attempt = solve(&lp, &partition, &settings, &Monitor::silent());
        let verdict = judge(&lp, &attempt.solution, &settings);
        models += 1;
        its += attempt.phases[0].iterations;
        let Some(proven) = verdict.proven else {
            unproven.push((seed, status));
            continue;
        };
        assert_eq!(proven, status, "seed {seed}");
        if let Some((expected, found)) = objective.zip(verdict.objective) {
            assert!(
                crate::verify::relative_gap(expected, found) <= 3e-8,
                "seed {seed}: {found}, not {expected}"
            );
        }
    }
    println!("{its} iterations; unproven among {models}: {unproven:?}");
    assert!(100 * unproven.len() <= models);
}
