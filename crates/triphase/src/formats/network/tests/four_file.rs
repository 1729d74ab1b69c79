//! Mnetgen and Jones-Lustig.

use super::*;

pub(super) const MNETGEN: Files = &[
    ("m.nod", "2\n3\n3\n1\n"),
    ("m.arc", "1 1 2 -1 1.5 -1 1\n2 2 3 2 -2 0 0\n3 1 2 1 4 7.0 1\n"),
    ("m.sup", "1 -1 5\n2 1 -5\n3 2 -5\n"),
    ("m.mut", "1 8\n"),
];

pub(super) const JONES_LUSTIG: Files = &[
    ("j.nod", "2 3 3 1\n"),
    ("j.arc", "1 2 1 1 -1 -1 -1 1\n1 2 2 2 -1 -1 -1 1\n2 3 -1 3 6 -1 -1 0\n1 3 -1 4 -1 1 3 0\n"),
    ("j.sup", "1 3 1 5\n1 2 1 4\n2 3 2 1\n"),
    ("j.mut", "1 8\n"),
];

/// The columns with their costs and limits, and the rows that have a right-hand side.
#[track_caller]
fn listing(outcome: Outcome) -> String {
    let FlowModel::Separate(model) = outcome.unwrap().0 else { panic!("the graph is shared") };
    let lp = &model.lp;
    let columns = (0..lp.columns())
        .map(|j| format!("{} {}/{}", lp.column_names.get(j), lp.cost[j], lp.column_upper[j]));
    let rows = (0..lp.rows()).filter(|&row| lp.row_upper[row] != 0.0);
    let rows = rows.map(|row| format!("{} {}", lp.row_names.get(row), lp.row_upper[row]));
    columns.chain(rows).collect::<Vec<_>>().join(", ")
}

fn with_supplies(name: &'static str, text: &'static str) -> Outcome {
    read(&[JONES_LUSTIG[0], JONES_LUSTIG[1], JONES_LUSTIG[3], (name, text)])
}

#[test]
fn mnetgen() {
    let expected = "flow_1_1 1.5/inf, flow_1_3 4/7, flow_2_1 1.5/inf, flow_2_2 -2/0, \
                    capacity_1 8, node_1_1 5, node_1_2 -5, node_2_1 5, node_2_3 -5";
    assert_eq!(listing(read(MNETGEN)), expected);
    let renamed = [("M.ARC", 1), ("m.Nod", 0), ("M.sup", 2), ("M.MUT", 3)];
    assert_eq!(listing(read(&renamed.map(|(name, at)| (name, MNETGEN[at].1)))), expected);
}

#[test]
fn scale_and_unmet_cost() {
    let options = NetworkOptions { demand_scale: 2.0, unmet_cost: Some(9.0), ..Default::default() };
    let found = listing(read_with(MNETGEN, options));
    assert!(found.contains("unsent_1_1 0/10, unmet_1_2 9/10, flow_2_1"), "{found}");
    assert!(found.ends_with("node_2_1 10, node_2_3 -10"), "{found}");
}

#[test]
fn a_commodity_for_each_record() {
    let expected = "flow_1_2 3/6, flow_1_3 4/inf, flow_1_1 1/inf, flow_2_2 3/6, flow_2_1 1/inf, \
                    flow_3_2 3/6, flow_3_1 2/inf, capacity_1 8, \
                    node_1_1 5, node_1_3 -5, node_2_1 4, node_2_2 -4, node_3_2 1, node_3_3 -1";
    assert_eq!(listing(read(JONES_LUSTIG)), expected);
    assert_eq!(listing(with_supplies("j.od", JONES_LUSTIG[2].1)), expected);
}

#[test]
fn a_commodity_for_each_product_and_origin() {
    assert_eq!(
        listing(with_supplies("j.sup", "1 3 1 5\n1 2 1 4\n1 -1 1 9\n2 3 2 1\n2 -1 2 1\n")),
        "flow_1from1_2 3/6, flow_1from1_3 4/inf, flow_1from1_1 1/inf, \
         flow_2from2_2 3/6, flow_2from2_1 2/inf, capacity_1 8, \
         node_1from1_1 9, node_1from1_2 -4, node_1from1_3 -5, node_2from2_2 1, node_2from2_3 -1"
    );
    let short = with_supplies("j.sup", "1 3 1 5\n1 -1 1 9\n").unwrap_err();
    assert_eq!(short, "j.sup:2: this origin's total is 9, but its flows add up to 5");
}

#[test]
fn a_commodity_for_each_product() {
    assert_eq!(
        listing(with_supplies("j.sup", "1 -1 2 5\n2 -1 2 1\n-1 3 2 6\n")),
        "flow_2_2 3/6, flow_2_3 4/inf, flow_2_1 2/inf, capacity_1 8, \
         node_2_1 5, node_2_2 1, node_2_3 -6"
    );
}

#[test]
fn the_graph_is_stored_once_where_nothing_tells_commodities_apart() {
    let arcs = "2 2 3 -1 2 5 0\n1 1 2 -1 1 8 1\n3 1 2 -1 4 -1 0\n";
    let files = [MNETGEN[0], ("m.arc", arcs), MNETGEN[2], MNETGEN[3]];
    assert_eq!(outline(&shared(read(&files))), "1>2 1/8, 2>3 2/inf, 1>2 4/inf, 1:2 5, 1:3 5");
    let own_limit = ("m.arc", "2 5 0", "2 4 0");
    let bundle = ("m.arc", "4 -1 0", "4 -1 1");
    let two_sources = ("m.sup", "2 1 -5", "2 1 1\n3 1 -6");
    for (file, text, new) in [own_limit, bundle, two_sources] {
        assert!(matches!(read(&edited(&files, file, text, new)), Ok((FlowModel::Separate(_), _))));
    }
    let parallel = ("j.arc", "1 2 -1 1 -1 -1 -1 0\n1 2 -1 2 -1 -1 -1 0\n2 3 -1 3 -1 -1 -1 1\n");
    let network = shared(read(&[JONES_LUSTIG[0], parallel, JONES_LUSTIG[2], JONES_LUSTIG[3]]));
    assert_eq!(outline(&network), "1>2 1/inf, 1>2 2/inf, 2>3 3/8, 1:3 5, 1:2 4, 2:3 1");
}

#[test]
fn errors() {
    assert_errors(
        MNETGEN,
        &[
            (
                "m.arc",
                "1.5 -1 1",
                "1.5 -1",
                "m.arc:1: expected 7 fields (Mnetgen) or 8 (Jones-Lustig), found 6: '1 1 2 -1 1.5 -1'",
            ),
            ("m.arc", "-2 0 0", "-2 0", "m.arc:2: expected 7 fields, found 6: '2 2 3 2 -2 0'"),
            (
                "m.arc",
                "-2 0 0",
                "-2 0 2",
                "m.arc:2: expected a whole number from -1 to 1 for the pointer, found '2'",
            ),
            ("m.arc", "3 1 2 1", "1 1 2 1", "m.arc:3: a second record of arc 1 for commodity 1"),
            ("m.arc", "3 1 2 1", "2 1 2 1", "m.arc:3: an earlier line has arc 2 from 2 to 3"),
            ("m.sup", MNETGEN[2].1, "\n", "m.sup: the file is empty"),
            (
                "m.sup",
                "2 1 -5",
                "2 0 -5",
                "m.sup:2: expected -1 or a whole number from 1 to 2 for the commodity, found '0'",
            ),
            ("m.mut", "1 8\n", "", "m.mut: no capacity for pointer 1 of the 1 declared"),
            (
                "m.nod",
                "3\n1\n",
                "3\n",
                "m.nod:3: the file ends where the number of joint capacities should be",
            ),
        ],
    );
    assert_eq!(read(&MNETGEN[..3]).unwrap_err(), "m.nod: the model needs m.mut beside it");
    let warnings = read(&edited(MNETGEN, "m.sup", "3 2 -5", "3 2 -4")).unwrap().1;
    assert_eq!(warnings, ["m.sup: commodity 2 has a supply of 5, but a demand of 4"]);
}
