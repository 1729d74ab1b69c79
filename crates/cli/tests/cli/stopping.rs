//! Limits and Ctrl-C.

use std::process::Stdio;

use crate::support::{Folder, PLANTS, Run, assert_mentions};

#[test]
fn the_iteration_limit_stops_with_a_solution_file() {
    let folder = Folder::with_airlift("--commodities 3 --bases 10 --days 10");
    let line = "solve model.mps --method direct --iteration-limit 5 --solution a.sol --json";
    let answer = folder.run(line).expect(5).json();
    assert_eq!(answer["status"], "iteration_limit");
    assert_eq!(answer["phases"][0]["iterations"], 5);
    assert_mentions(&folder.read("a.sol"), &["Iteration limit reached", "Objective"]);
    folder.run("check model.mps a.sol").expect(3);
}

#[test]
fn the_time_limit_includes_reading() {
    let folder = Folder::with_model(PLANTS);
    let answer =
        folder.run("solve model.mps --time-limit 0 --solution a.sol --json").expect(5).json();
    assert_eq!(answer["status"], "time_limit");
    assert_eq!(answer["feasible"], false);
    assert_mentions(&folder.read("a.sol"), &["Time limit reached"]);
    folder.run("solve model.mps --time-limit 1e300").expect(0);
}

#[test]
fn the_time_limit_ends_a_wait_for_input() {
    let folder = Folder::new();
    let mut command = folder.command("solve - --time-limit 0.2 --json");
    let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
    let _silent_input = child.stdin.take();
    let run = Run::from(child.wait_with_output().unwrap());
    assert_eq!(run.expect(5).json()["status"], "time_limit");
}

#[cfg(unix)]
#[test]
fn ctrl_c_stops_with_a_solution_file() {
    use std::io::{BufRead, BufReader};
    use std::process::Command;

    let folder = Folder::with_airlift("--bases 80 --days 80");
    let line = "solve model.mps --method direct --verbose --solution a.sol --json";
    let mut child = folder.command(line).spawn().unwrap();
    let mut log = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    log.find(|line| line.contains("objective")).expect("an iteration is logged");
    let kill = format!("kill -INT {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    let run = Run::from(child.wait_with_output().unwrap());
    assert_eq!(run.expect(5).json()["status"], "interrupted");
    assert_mentions(&folder.read("a.sol"), &["Interrupted"]);
}
