use super::RANGE_COMMENT;
use crate::formats::tests::{assert_refused, columns, model, model_with_warning, objective, rows};

/// A file whose `body` starts at line 3.
fn file(body: &str) -> String {
    format!("Minimize x\nSubject To\n{body}\nEnd\n")
}

#[test]
fn keywords_have_short_forms_in_any_case() {
    let expected =
        model("Maximize\n x\nSubject To\n r: x <= 1\nBounds\n y <= 5\nBinaries\n z\nEnd");
    for [sense, rows, bounds, integers, binaries] in [
        ["max", "st", "bound", "gen", "bin"],
        ["MAXIMISE", "S.T.", "BOUNDS", "Integers", "BINARY"],
        ["Maximum:", "such  that", "Bounds", "generals", "binaries"],
        ["\\ note\nmax", "subject to:", "bounds", "General", "Bin"],
    ] {
        let text =
            format!("{sense} x\n{rows}\nr: x<=1\n{bounds}\ny<5\n{integers} y\n{binaries} z\nEND");
        assert_eq!(model(&text), expected, "{text}");
    }
    assert_eq!(objective(&model("min - x st -x >= -1 end")), "min -1 x + 0");
}

#[test]
fn rows_take_every_form() {
    for (row, expected) in [
        ("x < 1", " 1 x [-inf, 1]"),
        ("x =< 1", " 1 x [-inf, 1]"),
        ("x>-1", " 1 x [-1, inf]"),
        ("x => + 1", " 1 x [1, inf]"),
        ("x = 1e1", " 1 x [10, 10]"),
        ("2x\n+ 3\ny \\ note\n- x\n>=\n4", " 1 x 3 y [4, inf]"),
        ("x - x + 2 * y - -.5e1z <= 1e30", " 2 y 5 z [-inf, inf]"),
        ("2 e1 + 2e1 y + 3e >= 0", " 2 e1 20 y 3 e [0, inf]"),
        ("x + 2 <= 5", " 1 x [-inf, 3]"),
        ("-1 <= 2 x + 1 <= 5", " 2 x [-2, 4]"),
        ("5 >= x >= -inf", " 1 x [-inf, 5]"),
        ("x\u{a0}+\u{a0}3y\u{2212}z ≤ 1", " 1 x 3 y -1 z [-inf, 1]"),
        ("5 <= x", " 1 x [5, inf]"),
        (">= 2", " [2, inf]"),
        ("0 >= -2", " [-2, inf]"),
        ("f[a-b,1] + g(2)#;é >= 0", " 1 f[a-b,1] 1 g(2)#;é [0, inf]"),
    ] {
        assert_eq!(rows(&model(&file(&format!("r : {row}")))), [format!("r:{expected}")]);
    }
}

#[test]
fn rows_without_labels_get_free_names() {
    let lp = model(&file("x >= 1\n- x >= -2\nHiGHS_R0: x <= 3 1b: x <= 4"));
    assert!(lp.row_names.iter().eq(["HiGHS_R0_2", "HiGHS_R1", "HiGHS_R0", "1b"]));
    assert_eq!(lp.row_lower[..2], [1.0, -2.0]);
}

#[test]
fn the_objective_may_be_empty_or_hold_constants() {
    for (text, expected) in [
        ("", "min + 0"),
        ("cost:", "min + 0"),
        ("cost: 4", "min + 4"),
        ("3 + x - 1 + 2 x + 5", "min 3 x + 7"),
    ] {
        assert_eq!(objective(&model(&format!("min\n{text}\nst\nx >= 1\nend"))), expected);
    }
}

#[test]
fn bounds_take_every_form() {
    for (bound, expected) in [
        ("y Free", "[-inf, inf]"),
        ("y = 3", "[3, 3]"),
        ("y <= 3", "[0, 3]"),
        ("y >= -Infinity", "[-inf, inf]"),
        ("-2 <= y", "[-2, inf]"),
        ("-inf <= y <= -1", "[-inf, -1]"),
        ("1e20 >= y >= 1", "[1, inf]"),
        ("y >= 1\n-3 >= y", "[1, -3]"),
        ("y free\nBinary\ny", "[0, 1]"),
        ("y = 1\nBinary\ny", "[1, 1]"),
        ("General\ny", "[0, inf]"),
    ] {
        let lp = model(&file(&format!("Bounds\n{bound}")));
        assert_eq!(columns(&lp), ["x [0, inf]".to_owned(), format!("y {expected}")]);
    }
    let lp = model_with_warning(&file("Bounds\nx <= -1"), "test: column 'x' has a negative upper");
    assert_eq!(columns(&lp), ["x [0, -1]"]);
}

#[test]
fn names_may_spell_keywords() {
    let lp = model(
        "min\nobj: gen + 2 end\nst\nbounds: bin + st >= 1\ngen - max <= 2\n\
         bounds\nend <= 3\nst free\nbinaries\nbin\nend",
    );
    assert_eq!(objective(&lp), "min 1 gen 2 end + 0");
    assert_eq!(rows(&lp), ["bounds: 1 bin 1 st [1, inf]", "HiGHS_R1: 1 gen -1 max [-inf, 2]"]);
    assert_eq!(columns(&lp)[1..4], ["end [0, 3]", "bin [0, 1]", "st [-inf, inf]"]);
}

#[test]
fn the_halves_of_a_range_join_only_if_their_terms_agree() {
    let halves =
        |terms| rows(&model(&file(&format!("r: x >= 1\n{RANGE_COMMENT}\ns: {terms} <= 2"))));
    assert_eq!(halves("x"), ["r: 1 x [1, 2]"]);
    assert_eq!(halves("2 x"), ["r: 1 x [1, inf]", "s: 2 x [-inf, 2]"]);
}

#[test]
fn nonlinear_parts_are_refused_by_name_unless_empty() {
    for (body, start) in [
        ("r: x + [ x ^ 2 ] <= 1", "quadratic terms"),
        ("r: x * y <= 1", "quadratic terms"),
        ("r: y = 1 -> x <= 1", "indicator constraints"),
        ("SOS\ns: S1:: x:1", "SOS constraints"),
        ("Semi-Continuous\nx", "semi-continuous columns"),
        ("General Constraints\ng: y = MAX ( x )", "general constraints"),
        ("Maximize x", "several objectives"),
    ] {
        assert_refused(&file(body), &format!("test:3: {start}"));
    }
    assert_refused("min x + [ x ^ 2 ] / 2\nend", "test:1: quadratic terms");
    assert_eq!(model(&file("semi-continuous\nsemis\nsos")), model(&file("")));
}

#[test]
fn a_faulty_line_is_named() {
    for (body, start) in [
        ("r: x y <= 1", "3: expected +, - or a relation, but found 'y'"),
        ("r: x + <= 1", "3: expected a number or a column, but found '<='"),
        ("r: x\ns: x <= 1", "4: expected +, - or a relation before 's'"),
        ("r: x <= y", "3: expected a number, but found 'y'"),
        ("r: x >= 2 - y\n- x <= 3", "3: expected the line to end"),
        ("r: 1,5 x <= 1", "3: '1,5' is not a number"),
        ("r: x <= NaN", "3: 'NaN' is not a number"),
        ("r: 1e30 x <= 1", "3: the coefficient of 'x'"),
        ("r: x + inf <= 1", "3: a constant among the terms is infinite"),
        ("r: 1 <= x >= 2", "3: the two relations"),
        ("r: x <= 1\nr: x <= 2", "4: two rows are named 'r'"),
        ("Bounds\n2 x <= 1", "4: expected a relation, but found 'x'"),
    ] {
        assert_refused(&file(body), &format!("test:{start}"));
    }
    assert_refused("min x\nst\nr: x >= 1", "test:3: the file is cut short: End is missing");
    assert_refused("min x\nst\nr: x >= 1\nsos\n", "test:4: the file is cut short: End is missing");
    model_with_warning(&(file("") + "x <= 1"), "test:5: the text after End is skipped");
}
