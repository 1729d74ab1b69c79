//! `--report`, after each ending.

use crate::support::{Folder, PLANTS, assert_mentions, infeasible, unbounded};

#[test]
fn every_ending_has_a_report() {
    let endings = [
        (PLANTS.to_owned(), "", 0, [">optimal<", "<h1><bdi>model.mps<"]),
        (infeasible(), "", 3, [">infeasible<", "The conflict"]),
        (unbounded(), "", 4, [">unbounded<", ">make_b<"]),
        (PLANTS.to_owned(), "--time-limit 0", 5, [">time limit<", "before the solving began"]),
        (
            PLANTS.to_owned(),
            "--method interior --iteration-limit 1",
            5,
            [">iteration limit<", "Progress"],
        ),
        ("ROWS\n N cost\nCOLUMNS\n x cost 1\nENDATA\n".into(), "", 0, [">optimal<", "no blocks"]),
    ];
    for (model, options, code, parts) in endings {
        let folder = Folder::with_model(model);
        folder.run(&format!("solve model.mps --report a.html {options}")).expect(code);
        assert_mentions(&folder.read("a.html"), &parts);
    }
}

#[test]
fn the_path_is_tried_first_and_spares_the_other_files() {
    let folder = Folder::with_model("not a model");
    let run = folder.run("solve model.mps --report absent/a.html").expect(1);
    assert_mentions(&run.stderr, &["absent/a.html", "its folder does not exist"]);
    folder.run("solve model.mps --report model.mps").expect(2);
    folder.run("solve model.mps --report a --solution a").expect(2);
    folder.write("a.html", "the old one");
    folder.run("solve model.mps --report a.html").expect(1);
    assert_eq!(folder.read("a.html"), "the old one");
}

#[test]
fn bad_coordinates_cost_only_the_map() {
    let folder = Folder::new();
    folder.run("generate roads --junctions 25 --zones 5 -o town").expect(0);
    let solve = |options: &str| folder.run(&format!("solve town -q {options}")).expect(0).stderr;
    assert_eq!(solve("--report a.html"), "");
    assert_mentions(&folder.read("a.html"), &["<h1><bdi>town<", "class=\"map\"", ">R1C1</text>"]);

    folder.write("town/nodes.csv", "node,x,y\nR1C1,0,north\n");
    assert_eq!(solve(""), "");
    let fault = "nodes.csv:2: the y coordinate 'north' is not a number";
    assert_mentions(&solve("--report a.html"), &["warning: the report has no map", fault]);
    let page = folder.read("a.html");
    assert_mentions(&page, &[&format!("There is no map: {fault}"), "Busiest arcs"]);
    assert!(!page.contains("class=\"map\""));
}
