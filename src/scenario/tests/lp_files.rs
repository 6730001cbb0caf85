//! Programs in CPLEX's LP format, and files of formats that optop does not read.

use super::*;
use crate::problem::Interval;

pub(super) const EVERYTHING: &str = "\\ A comment.
Minimize
 cost: a - 2b + 0 c + 0 d + 0 e + 0 f + 7 + [ 6 b ^ 2 ] / 2
Subject To
 most: 6 <= a + 3 d <= 10
 least: 6 >= 2 b
   + e >= 1
 up: 2 <= c <= 3
 down: 3 <= c + 1 + f <= 4
Bounds
 -1 <= a <= 4
 -inf <= b <= 1e30
 c = 2
 d free
 e <= -3
 f >= 0
End
";

fn program(text: &str) -> Result<Scenario, String> {
    load(
        &[("p.lp", text.as_bytes())],
        &Options::default().set("program.relax", true),
    )
}

#[test]
fn every_spelling_gives_the_model_of_the_mps_file() {
    let expected = load(
        &[("p.mps", programs::EVERYTHING.as_bytes())],
        &Options::default(),
    )
    .unwrap()
    .problem;
    for (old, new) in [
        ("", ""),
        ("\n", "\r\n"),
        ("Minimize\n", "MIN "),
        ("Subject To\n", "s.t. "),
        ("Subject To", "such that:"),
        ("Bounds", "\\* remark *\\\nBOUND"),
        ("<=", "=<"),
        (">=", ">"),
        ("<=", "≤"),
        ("a - 2b", "0.5a - 2e0 * b + .5 a"),
        ("[ 6 b ^ 2 ] / 2", "[2b*b+b^2]"),
        ("+ [ 6 b ^ 2 ] / 2", "- [ - 6 b * b ]/2"),
        ("3 d", "d - -2\nd"),
        ("a <= 4", "a\n 4 >= a"),
        ("End", "bin\ngen\nsemi\nEnd\nA remark."),
    ] {
        assert_eq!(
            program(&EVERYTHING.replace(old, new)).unwrap().problem,
            expected,
            "{new}"
        );
    }
}

#[test]
fn columns_and_rows_may_be_named_like_keywords() {
    let text = "Maximize\n st + 2 gen + end + e1 + x[1,a]\nSubject To\n bin: gen <= 9\n gen + end <= 8\n c2: st >= 0\n\
        Bounds\n gen <= 5\n end free\n e1 <= 3\nBinaries\ngen\n x[1,a]\nEnd";
    let problem = program(text).unwrap().problem;
    let columns: Vec<_> = (0..5).map(|column| problem.agents.label(column)).collect();
    assert_eq!(columns, ["st", "gen", "end", "e1", "x[1,a]"]);
    let rows: Vec<_> = problem.rows.iter().map(|row| row.name()).collect();
    assert_eq!(rows, ["bin", "c2_", "c2"]);
    assert_eq!(problem.variables()[1].limits, Interval::new(0.0, 1.0));
    assert_eq!(problem.variables()[2].limits, Interval::FREE);
}

#[test]
fn what_optop_cannot_solve_or_read_is_named_with_its_line() {
    for (old, new, message) in [
        ("End\n", "", "p.lp: the file ends before `End`"),
        ("up:", "most:", "p.lp:8: the row `most` is declared twice"),
        (
            "c <= 3",
            "c >= 3",
            "p.lp:8: the two comparisons must point the same way",
        ),
        ("c <= 3", "c <= 3 f", "p.lp:8: cannot read `f`"),
        ("c <= 3", "c <= f", "p.lp:8: expected a number, found `f`"),
        ("3 d", "3,5 d", "p.lp:5: cannot read `,5 d"),
        ("3 d", "3(d + e)", "p.lp:5: cannot read"),
        ("3 d", "[ d ^ 2 ]", "p.lp:5: this is a quadratic constraint"),
        ("3 d", "1e200 d", "p.lp:5: `1e200` is too large"),
        ("- 2b", "2b", "p.lp:3: cannot read `2b"),
        ("- 2b", "+ b^2", "p.lp:3: quadratic terms stand in brackets"),
        ("6 b ^", "-6 b ^", "p.lp:12: the program is not convex"),
        (
            "2 <= c <= 3",
            "f = 1 -> c <= 3",
            "p.lp:8: this is an indicator",
        ),
        ("c <= 3", "c <= 3;", "p.lp:8: the `;` belongs to lp_solve"),
        (
            "End",
            "Semi-Continuous\n a\nEnd",
            "p.lp:18: the file has semi-continuous columns",
        ),
        (
            "End",
            "SOS\n s: S1:: a:1 b:2\nEnd",
            "p.lp:18: the file has special ordered sets",
        ),
        (
            "Minimize",
            "Minimize multi-objectives",
            "p.lp:2: the file has several objectives",
        ),
        (
            "Minimize",
            "p(1).",
            "p.lp:2: this is no file in CPLEX's LP format",
        ),
    ] {
        let found = program(&EVERYTHING.replace(old, new)).unwrap_err();
        assert!(found.starts_with(message), "{new}: {found}");
    }
}

#[test]
fn another_format_is_named_and_gets_no_yaml_error() {
    for (name, text, expected) in [
        ("m.nl", "g3 1 1 0\t# problem\n 2 1 1", "an AMPL .nl file"),
        (
            "m.mod",
            "var x >= 0;\nminimize cost: x;",
            "an AMPL, MathProg or OPL model",
        ),
        (
            "m.yaml",
            "var x >= 0;\nsubject to c: x: 2;",
            "an AMPL, MathProg or OPL model",
        ),
        ("m.gms", "Variables x;\n[", "a GAMS model"),
        ("m.mof.json", "{\"variables\": []}", "a MathOptFormat model"),
        ("m.json", "{\"buses\": []}", "this JSON file is no scenario"),
        (
            "m.py",
            "import pyomo.environ as p\nm = p.ConcreteModel()",
            "a Pyomo model",
        ),
        ("m.mps", "<!DOCTYPE html>\n<html>", "a web page"),
        ("m.mps.bz2", "BZh91AY&SY", "compressed with bzip2"),
        (
            "m.lp",
            "/* a */\nmax: 3x + 2y;\nc1: x + y <= 4;",
            "lp_solve",
        ),
        ("m.txt", EVERYTHING, "give it a name that ends in .lp"),
        ("m.tsv", "time\tload\n1\t2", "is a table"),
        ("m.abc", "what: is: this", "not a format that optop knows"),
    ] {
        let found = load(&[(name, text.as_bytes())], &Options::default()).unwrap_err();
        assert!(found.contains(expected), "{found}");
    }
    for name in ["s.lp", "s.mod", "s.csv", "s"] {
        assert!(
            load(&[(name, b"random: {agents: 3}")], &Options::default()).is_ok(),
            "{name}"
        );
    }
}

#[test]
fn highs_may_write_names_that_look_like_numbers() {
    let body = "min\n obj: +2 10 -1 .5x +3\nst\n 7: +1 10 +4 .5x >= +1\nbounds\n 10 <= 6\n 4 <= 10\n 1 <= .5x\n .5x <= 2\nend";
    assert!(program(body).is_err());
    let problem = program(&format!(
        "\\ File written by HiGHS .lp file handler\n{body}"
    ))
    .unwrap()
    .problem;
    assert_eq!(problem.objective(&[5.0, 1.0]), 12.0);
    let bounds: Vec<_> = problem.variables().iter().map(|own| own.limits).collect();
    assert_eq!(bounds, [Interval::new(4.0, 6.0), Interval::new(1.0, 2.0)]);
}

#[test]
fn a_name_that_looks_like_a_division_is_warned_of() {
    let scenario = program("max\n x + x/2\nst\n x <= 2\nend").unwrap();
    assert!(scenario.warnings[0].contains(":2: `x/2` is one name"));
}
