//! MPS and QPS files.

use std::io::Write;

use super::*;
use crate::problem::Interval;

pub(super) const EVERYTHING: &str = "* A comment.
NAME demo
ROWS
 N cost
 L most
 G least
 E up
 E down
 N unused
COLUMNS
 a cost 1 most 1
 a unused 9
 b cost -2D0 least 2
 c up 1 down 1 $ a remark
 d most 3
 e least 1
 f down 1
RHS
 rhs cost -7 most 10
 rhs least 1 up 2
 rhs down 3
RANGES
 rng most 4 least -5
 rng up 1 down -1
BOUNDS
 UP bnd a 4
 LO bnd a -1
 MI bnd b
 UP bnd b 1e30
 FX bnd c 2
 FR bnd d
 UP bnd e -3
 PL bnd f
QUADOBJ
 b b 6
ENDATA
";

fn program(text: &str, options: &Options) -> Result<Scenario, String> {
    load(&[("p.mps", text.as_bytes())], options)
}

fn plain(text: &str) -> Scenario {
    program(text, &Options::default()).unwrap()
}

#[test]
fn every_section_and_bound_type_has_its_meaning() {
    let scenario = plain(EVERYTHING);
    let problem = &scenario.problem;
    let none = f64::INFINITY;
    let pair = |limits: Interval| (limits.min, limits.max);
    let rows: Vec<_> = problem.rows.iter().map(|row| pair(row.limits)).collect();
    assert_eq!(rows, [(6.0, 10.0), (1.0, 6.0), (2.0, 3.0), (2.0, 3.0)]);
    let bounds: Vec<_> = problem
        .variables()
        .iter()
        .map(|variable| pair(variable.limits))
        .collect();
    assert_eq!(
        bounds,
        [
            (-1.0, 4.0),
            (-none, none),
            (2.0, 2.0),
            (-none, none),
            (-none, -3.0),
            (0.0, none)
        ]
    );
    assert_eq!(
        problem.objective(&[1.0, 2.0, 0.0, 0.0, 0.0, 0.0]),
        7.0 + 1.0 - 4.0 + 12.0
    );
    assert_eq!(
        problem.rows[0].entries().collect::<Vec<_>>(),
        [(0, 1.0), (3, 3.0)]
    );
    assert!(scenario.warnings[0].contains(":32: `e` has a negative upper bound"));
    assert_eq!(
        yaml(&scenario.to_yaml().unwrap()).unwrap().problem,
        scenario.problem
    );
}

#[test]
fn spellings_of_one_program_agree() {
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(EVERYTHING.as_bytes()).unwrap();
    let expected = plain(EVERYTHING).problem;
    assert_eq!(
        load(
            &[("P.QPS.GZ", &packed.finish().unwrap())],
            &Options::default()
        )
        .unwrap()
        .problem,
        expected
    );
    for text in [
        EVERYTHING.replace("\n ", "\n").replace("rhs", "RHS"),
        EVERYTHING
            .replace(" rhs", "")
            .replace(" bnd", "")
            .replace(" rng", ""),
        EVERYTHING.replace(' ', "\t").replace('\n', "\r\n"),
        EVERYTHING
            .replace("QUADOBJ", "QMATRIX")
            .replace("ROWS", "OBJSENSE\n  MIN\nOBJNAME cost\nrows"),
        EVERYTHING
            .replace(" rhs down", " down")
            .replace(" bnd d", " d"),
        EVERYTHING
            .replace(" a unused", "             unused")
            .replace("d most 3", "d most 3 $why"),
        EVERYTHING.replace("NAME", "OBJSENSE\n MIN\n*SENSE:Maximize\nNAME"),
        format!("{EVERYTHING}Notes\nBOUNDS\n UP bnd a 1\n"),
        EVERYTHING.replace("QUADOBJ", "ENDATA\nNAME demo\nQSECTION cost"),
    ] {
        assert_eq!(plain(&text).problem, expected, "{text}");
    }
}

#[test]
fn fixed_form_allows_spaces_in_names_and_a_set_without_one() {
    let text = "NAME          FIXED
ROWS
 N  COST
 G  ROW  1
COLUMNS
    COL 1     COST                1.   ROW  1              2.           00000010
RHS
              ROW  1              8.
BOUNDS
 UP BND 1     COL 1               9.
ENDATA";
    let problem = plain(text).problem;
    assert_eq!(
        (problem.agents.name(0), &*problem.rows[0].name),
        ("COL 1", "ROW  1")
    );
    assert_eq!(
        (
            problem.rows[0].limits.min,
            problem.variables()[0].limits.max
        ),
        (8.0, 9.0)
    );
}

#[test]
fn a_program_that_maximises_reports_its_own_objective() {
    let body = "ROWS\n N gain\n L most\nCOLUMNS\n x gain 3 most 1\nRHS\n r most 4 gain -1\nENDATA";
    for sense in [
        "OBJSENSE MAX",
        "OBJSENSE\n    MAXIMIZE",
        "OBJSENSE\nMAX",
        "*SENSE:Maximize",
    ] {
        let problem = yaml(&plain(&format!("{sense}\n{body}")).to_yaml().unwrap())
            .unwrap()
            .problem;
        let solution = problem.solve().unwrap();
        assert!(
            (problem.reported(solution.optimum().unwrap().objective) - 13.0).abs() < 1e-7,
            "{sense}"
        );
    }
}

#[test]
fn columns_are_dealt_in_blocks_or_by_a_decomposition() {
    let labels = |scenario: &Scenario| {
        (0..6)
            .map(|column| scenario.problem.agents.label(column))
            .collect::<Vec<_>>()
    };
    let even = program(EVERYTHING, &Options::default().set("program.agents", 4)).unwrap();
    assert_eq!(
        labels(&even).join(" "),
        "block1.a block1.b block2.c block3.d block3.e block4.f"
    );

    let decomposed = |blocks: &str| {
        let scenario = b"program: {file: p.mps, blocks: p.dec}";
        load(
            &[
                ("s.yaml", scenario),
                ("p.mps", EVERYTHING.as_bytes()),
                ("p.dec", blocks.as_bytes()),
            ],
            &Options::default(),
        )
    };
    let scenario = decomposed(
        "\\ remark\nPRESOLVED\n0\nNBLOCKS 2\nBLOCK 1\nleast\nBLOCK 2\nmost\nMASTERCONSS\nup",
    )
    .unwrap();
    assert_eq!(
        labels(&scenario).join(" "),
        "block1.b block1.e block2.a block2.d master.c master.f"
    );
    assert_eq!(
        scenario
            .problem
            .agents
            .in_file_order(&[1.0, 4.0, 0.0, 3.0, 2.0, 5.0]),
        [0.0, 1.0, 2.0, 3.0, 4.0, 5.0]
    );
    assert_eq!(
        scenario.problem.rows[0].entries().collect::<Vec<_>>(),
        [(2, 1.0), (3, 3.0)]
    );
    assert_eq!(scenario.problem.parts().len(), 1);
    assert_eq!(
        decomposed("BLOCK 1\nlast").unwrap_err(),
        "p.dec:2: `last` is no row of the program"
    );
}

#[test]
fn what_optop_cannot_solve_or_read_is_named() {
    for (old, new, message) in [
        (
            " d most",
            " m 'MARKER' 'INTORG'\n d most",
            "p.mps:32: the program has 3 integer columns (`d`, `e`, `f`)",
        ),
        (
            " PL bnd",
            " BV bnd",
            "p.mps:33: the program has 1 integer column (`f`)",
        ),
        (
            " PL bnd f",
            " SC bnd f 2",
            "p.mps:33: `f` is semi-continuous",
        ),
        (
            " b b 6",
            " b b 6\n a b 100",
            "p.mps: the cost of `a` is not convex",
        ),
        (" b b 6", " b b -6", "p.mps:35: the program is not convex"),
        (
            "QUADOBJ",
            "QCMATRIX most",
            "p.mps:34: QCMATRIX holds a quadratic constraint",
        ),
        ("ENDATA", "", "p.mps: the file ends before ENDATA"),
        (
            " e least",
            " e lest",
            "p.mps:16: the row `lest` is not declared",
        ),
        (
            " e least 1",
            " e least 1,5",
            "p.mps:16: expected a number, found `1,5`",
        ),
        (
            " e least 1",
            " e least 1 least 2",
            "p.mps:6: the column `e` has two entries in the row `least`",
        ),
        (
            " rhs down",
            " rhs up",
            "p.mps:21: this value of `up` is given twice",
        ),
        (
            "a -1",
            "a 5",
            "p.mps:27: no number lies within the bounds of `a`",
        ),
    ] {
        let found = program(&EVERYTHING.replace(old, new), &Options::default()).unwrap_err();
        assert!(found.starts_with(message), "{found}");
    }
    let relaxed = program(
        &EVERYTHING.replace(" PL", " BV"),
        &Options::default().set("program.relax", true),
    )
    .unwrap();
    assert_eq!(
        (
            relaxed.problem.variables()[5].limits.max,
            relaxed.changed.unwrap()
        ),
        (1.0, "1 integer column relaxed".into())
    );
}

#[test]
fn a_name_may_begin_with_a_dollar() {
    let problem = plain(&EVERYTHING.replace("most", "$most").replace(" a ", " $a ")).problem;
    assert_eq!(problem.rows[0].entries().count(), 2);
    assert_eq!(problem.variables()[0].limits, Interval::new(-1.0, 4.0));
}

#[test]
fn a_marked_integer_is_binary_only_without_bounds() {
    let text = "ROWS\n N c\nCOLUMNS\n m 'MARKER' 'INTORG'\n a c 1\n b c 1\n d c 1\nBOUNDS\n LO x b 2\n UP x d 7\nENDATA";
    let problem = program(text, &Options::default().set("program.relax", true))
        .unwrap()
        .problem;
    let tops: Vec<f64> = problem
        .variables()
        .iter()
        .map(|own| own.limits.max)
        .collect();
    assert_eq!(tops, [1.0, f64::INFINITY, 7.0]);
}

#[test]
fn a_product_with_a_fixed_column_is_linear() {
    let problem = plain(&EVERYTHING.replace(" b b 6", " c a 5\n c c -1")).problem;
    let x = [1.0, 0.0, 2.0, 0.0, 0.0, 0.0];
    assert_eq!(problem.objective(&x), 7.0 + 1.0 + 5.0 * 2.0 - 2.0);
}

#[test]
fn a_piecewise_cost_must_suit_the_sense() {
    let concave = EVERYTHING.replace("QUADOBJ\n b b 6", "PWLOBJ\n f 0 0\n f 1 5\n f 2 6");
    assert!(
        program(&concave, &Options::default())
            .unwrap_err()
            .contains("`f`: the cost is not convex")
    );
    let problem = plain(&concave.replace("ROWS", "OBJSENSE MAX\nROWS")).problem;
    assert_eq!(problem.variables()[5].cost.value(4.0), -8.0);
}
