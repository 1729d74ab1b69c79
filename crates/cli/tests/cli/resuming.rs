//! `--start` and `--checkpoint`.

use std::io::{BufRead, BufReader};

use serde_json::Value;

use crate::support::{Folder, PLANTS, assert_mentions, assert_near};

fn iterations(answer: &Value) -> u64 {
    answer["phases"]
        .as_array()
        .unwrap()
        .iter()
        .map(|phase| phase["iterations"].as_u64().unwrap())
        .sum()
}

#[test]
fn one_file_serves_as_start_and_solution() {
    let folder = Folder::with_model(PLANTS);
    folder.run("solve model.mps --solution a.sol").expect(0);
    folder
        .write("model.mps", PLANTS.replace("machine 10", "machine 11").replace("need_b", "other"));
    let run = folder.run("solve model.mps --start a.sol --solution a.sol --json -q").expect(0);
    assert_near(&run.json()["objective"], 29.0);
    assert_eq!(run.stderr, "");
    folder.run("check model.mps a.sol").expect(0);
}

#[test]
fn a_useless_start_is_a_warning_and_a_broken_one_an_error() {
    let folder = Folder::with_model(PLANTS);
    folder.write("none.sol", "Model status\nUnknown\n# Primal solution values\nNone\n");
    let run = folder.run("solve model.mps --start none.sol -q").expect(0);
    assert_mentions(&run.stderr, &["the start is ignored: it has no point"]);
    let run = folder.run("solve model.mps --start model.mps").expect(1);
    assert_mentions(&run.stderr, &["model.mps:1:", "'NAME plants'"]);
    assert_mentions(&folder.run("solve model.mps --start no.sol").expect(1).stderr, &["no.sol"]);
}

#[test]
fn a_network_starts_from_its_routes_or_from_its_arc_flows() {
    let folder = Folder::new();
    folder.run("generate roads --junctions 100 --zones 15 -o town").expect(0);
    let cold = folder.run("solve town --solution routes.sol --json").expect(0).json();
    folder.run("solve town --method direct --start routes.sol --solution flows.sol").expect(0);
    for start in ["routes.sol", "flows.sol"] {
        let run = folder.run(&format!("solve town --start {start} --json -q")).expect(0);
        assert_near(&run.json()["objective"], cold["objective"].as_f64().unwrap());
        assert_eq!((iterations(&run.json()), run.stderr.as_str()), (1, ""), "{start}");
    }
}

#[test]
fn a_file_that_is_not_this_models_checkpoint_is_refused_and_kept() {
    let folder = Folder::with_model(PLANTS);
    folder.run("solve model.mps --checkpoint other").expect(0);
    folder.run("solve model.mps --checkpoint other").expect(0);
    let saved = std::fs::read(folder.path("other")).unwrap();
    folder.write("cut", &saved[..saved.len() - 1]);
    folder.write("notes", "Do not lose this.");
    folder.write("model.mps", PLANTS.replace("machine 10", "machine 11"));
    for (name, cause) in
        [("other", "another model"), ("cut", "damaged"), ("notes", "no checkpoint")]
    {
        let before = std::fs::read(folder.path(name)).unwrap();
        let run = folder.run(&format!("solve model.mps --checkpoint {name}")).expect(1);
        assert_mentions(&run.stderr, &[name, cause]);
        assert_eq!(std::fs::read(folder.path(name)).unwrap(), before);
    }
}

#[test]
fn a_killed_solve_resumes_with_the_same_command() {
    let folder = Folder::new();
    folder.run("generate production --plants 20 -o model.mps").expect(0);
    let cold = folder.run("solve model.mps --method interior --json").expect(0).json();
    let line =
        "solve model.mps --method interior --checkpoint saved --checkpoint-interval 0 -v --json";
    let mut child = folder.command(line).spawn().unwrap();
    let log = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    let mut steps = log.filter(|line| line.contains("objective"));
    // The save of each step is on the disk before that of the next begins.
    let half = iterations(&cold) / 2;
    steps.nth(half as usize + 1).expect("the steps are logged");
    child.kill().unwrap();
    child.wait().unwrap();

    let run = folder.run(line).expect(0);
    assert_mentions(&run.stderr, &["resuming from saved"]);
    assert_near(&run.json()["objective"], cold["objective"].as_f64().unwrap());
    assert!(iterations(&run.json()) <= iterations(&cold) - half);
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 2, "a draft is left");
}
