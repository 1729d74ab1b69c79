//! `split`, and the other commands on what it writes.

use crate::support::{Folder, assert_mentions, assert_near};

const SIZES: &str = "--commodities 4 --bases 8 --days 5";

#[test]
fn every_command_takes_a_split_folder_as_the_model_that_it_came_from() {
    let folder = Folder::with_airlift(SIZES);
    assert_mentions(&folder.run("split model.mps -o parts").expect(0).stderr, &["4 blocks"]);
    let expected = folder.run("solve model.mps --json").expect(0).json();
    for name in ["parts", "parts/", "parts/index.split"] {
        let answer = folder.run(&format!("solve {name} --json --solution a.sol")).expect(0).json();
        assert_near(&answer["objective"], expected["objective"].as_f64().unwrap());
    }
    folder.run("check parts a.sol").expect(0);
    folder.run("check model.mps a.sol").expect(0);
    let inspect = |name: &str| folder.run(&format!("inspect {name} --json")).expect(0).json();
    assert_eq!(inspect("parts")["coupling_rows"], inspect("model.mps")["coupling_rows"]);
    folder.run("convert parts back.mps").expect(0);
    assert_eq!(folder.read("back.mps"), folder.read("model.mps"));
}

#[test]
fn generate_writes_a_folder_for_the_option_or_a_name_with_no_suffix() {
    let folder = Folder::with_airlift(SIZES);
    for (option, name) in [("", "plain"), ("--split", "v1.0")] {
        folder.run(&format!("generate airlift {SIZES} {option} -o {name}")).expect(0);
        folder.run(&format!("convert {name} back.mps")).expect(0);
        assert_eq!(folder.read("back.mps"), folder.read("model.mps"));
    }
    let roads = folder.run("generate roads --junctions 16 --zones 3 --split -o town").expect(0);
    assert_mentions(&roads.stderr, &["arc formulation"]);
    folder.run("solve town").expect(0);
}

#[test]
fn nothing_of_the_users_is_overwritten() {
    let folder = Folder::with_airlift(SIZES);
    assert_mentions(&folder.run("split model.mps -o .").expect(1).stderr, &["'model.mps'"]);
    assert_mentions(
        &folder.run("split model.mps -o model.mps").expect(1).stderr,
        &["not a folder"],
    );
    folder.run("split missing.mps -o parts").expect(1);
    assert!(!folder.path("parts").exists());
    folder.run("split model.mps -o parts").expect(0);
    folder.run("split parts -o parts").expect(0);
    folder.run("solve parts --solution parts/block-2.split").expect(2);
    folder.run("solve parts").expect(0);
}
