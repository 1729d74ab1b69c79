//! `triphase check` on files that are wrong.

use crate::support::{Folder, PLANTS, assert_mentions, infeasible, unbounded};

/// A folder with `model`, and the text of its solution file.
fn solved(model: &str, options: &str) -> (Folder, String) {
    let folder = Folder::with_model(model);
    folder.run(&format!("solve model.mps --method direct --solution a.sol {options}"));
    folder.run("check model.mps a.sol").expect(0);
    let text = folder.read("a.sol");
    (folder, text)
}

/// The faults that `check` finds in `text`.
#[track_caller]
fn faults(folder: &Folder, text: &str) -> String {
    folder.write("b.sol", text);
    let check = folder.run("check model.mps b.sol --json").expect(3).json();
    assert_eq!(check["valid"], false);
    check["faults"].to_string()
}

#[test]
fn any_one_changed_value_is_rejected() {
    let (folder, text) = solved(PLANTS, "");
    let lines: Vec<&str> = text.lines().collect();
    let mut changed = 0;
    for (at, line) in lines.iter().enumerate().filter(|(_, line)| !line.starts_with('#')) {
        let Some((name, Ok(value))) = line.split_once(' ').map(|(n, v)| (n, v.parse::<f64>()))
        else {
            continue;
        };
        for change in [0.001, -0.001] {
            let new = format!("{name} {}", value + change);
            faults(&folder, &[&lines[..at], &[&new], &lines[at + 1..]].concat().join("\n"));
        }
        changed += 1;
    }
    // The objective, and two numbers for each of the two columns and three rows.
    assert_eq!(changed, 11);
}

#[test]
fn a_fault_is_named() {
    let (folder, text) = solved(PLANTS, "");
    assert_mentions(
        &faults(&folder, &text.replace("make_a 6", "make_a 7")),
        &["row 'machine' is 11"],
    );
    assert_mentions(&faults(&folder, &text.replace("Objective 26", "Objective 27")), &["27", "26"]);
    assert_mentions(&faults(&folder, &text.replace("Optimal", "Unbounded")), &["unbounded"]);
}

#[test]
fn a_wrong_basis_is_rejected() {
    let (folder, text) = solved(PLANTS, "--vertex");
    let (head, basis) = text.split_once("# Basis").unwrap();
    let basis = basis.replace("make_a 1", "make_a 0").replace("machine 2", "machine 1");
    assert_mentions(&faults(&folder, &format!("{head}# Basis{basis}")), &["basis", "make_a"]);
}

#[test]
fn a_ray_proves_nothing_about_another_model() {
    let capped = unbounded().replace("ENDATA", "BOUNDS\n UP b make_b 1000\nENDATA");
    for (model, other) in [(infeasible(), PLANTS), (unbounded(), &capped)] {
        let (_, text) = solved(&model, "");
        assert_mentions(&faults(&Folder::with_model(other), &text), &["ray does not prove"]);
    }
}

#[test]
fn a_file_that_is_no_solution_is_bad_input() {
    let run = Folder::with_model(PLANTS).run("check model.mps model.mps").expect(1);
    assert_mentions(&run.stderr, &["model.mps:1:"]);
}
