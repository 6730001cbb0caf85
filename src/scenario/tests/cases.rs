//! MATPOWER files and the DC model.

use super::*;
use crate::cancel::Cancel;
use crate::problem::{Interval, distance};

fn case(text: &str, options: &Options) -> Result<Scenario, String> {
    load(&[("q.m", text.as_bytes())], options)
}

#[test]
fn quirks_has_matpowers_optima() {
    for (options, expected) in [
        (Options::default(), 3_182.480_001),
        (dcopf(), 3_682.683_111),
    ] {
        let solution =
            crate::reference::solve(&case(QUIRKS, &options).unwrap().problem, &Cancel::default())
                .unwrap();
        assert!((solution.optimum().unwrap().objective / expected - 1.0).abs() < 1e-7);
    }
}

/// Three equal lines, with generators at buses 1 and 2 and 90 MW of load at bus 3.
pub(super) const TRIANGLE: &str = "function mpc = triangle
mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0; 2 2 0 0 0; 3 1 90 0 0];
mpc.gen = [1 0 0 0 0 1 100 1 100 0; 2 0 0 0 0 1 100 1 100 0];
mpc.branch = [1 2 0 0.1 0 500 0 0 0 0 1; 1 3 0 0.1 0 0 0 0 0 0 1; 2 3 0 0.1 0 50 0 0 0 0 1];
mpc.gencost = [2 0 0 2 10 0; 2 0 0 2 5 0];
";

#[test]
fn shift_factors_match_a_triangle_by_hand() {
    let scenario = case(TRIANGLE, &dcopf().set("grid.min_quadratic", 0.01)).unwrap();
    // A third of what bus 2 sends to the slack takes line 2-3, and so does a third of the load.
    let line = &scenario.problem.rows[1];
    assert_eq!(
        (
            line.name.as_str(),
            &line.columns[..],
            scenario.problem.rows.len()
        ),
        ("line 2-3", &[1][..], 2)
    );
    assert!(
        distance(
            &[
                line.coefficients[0],
                line.limits.min,
                line.limits.max,
                line.load
            ],
            &[1.0 / 3.0, -80.0, 20.0, -30.0]
        ) < 1e-9
    );
    assert!(
        scenario.notes[0].starts_with("dropped 1 of 2 line rows") && scenario.problem.rows[0].keep
    );
    assert_eq!(
        scenario.changed.unwrap(),
        "2 quadratic terms raised to 0.01"
    );
}

#[test]
fn rescaling_statements_are_evaluated() {
    for (statements, load) in [
        (
            "define_constants;\nmpc.bus(:, PD) = mpc.bus(:, PD) * 2^-1;",
            45.0,
        ),
        (
            "[~, ~, ~, ~, I, T, P, Q] = idx_bus; pf = 0.6;\nmpc.bus(:, [P Q]) = mpc.bus(:, [P, Q]) * sin(acos(pf));",
            72.0,
        ),
        (
            "k = mpc.bus(3, 3) / sqrt(9) - -2^2;\nmpc.bus(end, 3) = k;",
            34.0,
        ),
        ("mpc.bus(1:2, 3) = [1 - 2, -3];", 86.0),
        (
            "fixed = 0;\nif fixed\n k = find(x); mpc.bus(k, 3) = 0;\nelse\n mpc.bus(3, 3) = 7;\nend",
            7.0,
        ),
        (
            "%{\nmpc.bus(3, 3) = 0;\n%}\nmpc.notes = {'a = b;', \"%\"}; disp('done')\nreturn\nmpc.bus(3, 3) = 0;",
            90.0,
        ),
    ] {
        let limits = case(&format!("{TRIANGLE}{statements}\n"), &Options::default())
            .unwrap()
            .problem
            .rows[0]
            .limits;
        assert!(
            Interval::new(load - 1e-9, load + 1e-9).contains(limits),
            "{statements}: {limits}"
        );
    }
}

#[test]
fn anything_else_that_could_change_the_data_is_refused_by_line() {
    for statement in [
        "mpc = scale_load(2, mpc);",
        "mpc.gen(2, 3) = [];",
        "while true",
        "eval('x')",
        "mpc.bus(:, 3) = rand(3, 1);",
        "mpc.bus(0, 3) = 1;",
        "x = randn(3, 1); mpc.bus(:, 3) = x;",
        "mpc.bus(:, 3) += 1;",
        "mpc.bus([true true true true], 3) = mpc.bus(4, 3);",
        "a.load = 1; b.other = 2; a = b; mpc.bus(3, 3) = a.load;",
        "k = 1; clear k; mpc.bus(k, 3) = 1;",
        "mpc = loadcase('q');",
        "for a = 1:9999, for b = 1:9999, end, end",
        "x = zeros(1e5);",
        "a.x = 1; for k = 1:99, a.x = a; end; mpc.bus(3, 3) = a.x;",
    ] {
        let error = case(&format!("{TRIANGLE}{statement}\n"), &Options::default()).unwrap_err();
        assert!(
            error.starts_with("q.m:7: cannot evaluate") && error.ends_with("`savecase`"),
            "{error}"
        );
    }
}

#[test]
fn statements_do_what_they_do_in_octave() {
    for line in include_str!("../../../tests/data/statements.tsv")
        .lines()
        .skip(1)
    {
        let (statements, loads) = line.split_once('\t').unwrap();
        // Each bus's load counts a thousand times as much as the one before it.
        let weigh = "for k = 1:size(mpc.bus, 1), mpc.bus(k, 3) = mpc.bus(k, 3) * 1000^(k - 1); end";
        let scenario = case(
            &format!("{TRIANGLE}{}\n{weigh}", statements.replace("\\n", "\n")),
            &Options::default(),
        );
        let expected = loads
            .rsplit(' ')
            .fold(0.0, |sum, load| 1000.0 * sum + load.parse::<f64>().unwrap());
        assert_eq!(
            scenario.map(|own| own.problem.rows[0].limits.min),
            Ok(expected),
            "{statements}"
        );
    }
}

fn cost(statements: &str, options: &Options) -> (f64, Vec<String>) {
    let scenario = case(&format!("{TRIANGLE}{statements}\n"), options).unwrap();
    (
        (scenario
            .problem
            .solve()
            .unwrap()
            .optimum()
            .unwrap()
            .objective
            * 1e4)
            .round()
            / 1e4,
        scenario.warnings,
    )
}

#[test]
fn angle_limits_hold_as_in_matpower() {
    // The cheap unit sends p to the load, of which 30 + p/3 takes branch 2-3, at 1,000 MW a radian.
    let limit = |min: f64, max: f64| {
        format!("mpc.version = '2'; mpc.branch(:, 6) = 0; mpc.branch(3, 12:13) = [{min} {max}];")
    };
    let degrees = 0.04f64.to_degrees();
    assert_eq!(cost(&limit(-degrees, degrees), &dcopf()).0, 750.0);
    assert_eq!(cost(&limit(0.0, degrees), &dcopf()).0, 750.0);
    assert_eq!(
        cost(
            &(limit(-degrees, 400.0) + "mpc.branch(3, 1:2) = [3 2];"),
            &dcopf()
        )
        .0,
        750.0
    );
    for free in [
        limit(0.0, 0.0),
        limit(-360.0, 360.0),
        limit(-degrees, 361.0),
    ] {
        assert_eq!(cost(&free, &dcopf()), (450.0, Vec::new()));
    }
    assert_eq!(
        cost(
            &limit(-degrees, degrees),
            &dcopf().set("grid.angle_limits", false)
        )
        .0,
        450.0
    );
    let (old, warnings) = cost(&(limit(-degrees, degrees) + "mpc.version = '1';"), &dcopf());
    assert!(old == 450.0 && warnings[0].contains("version 1"));
}

#[test]
fn a_tie_is_the_limit_of_a_small_reactance_and_keeps_its_rating() {
    for row in 1..=3 {
        let with = |x: f64| {
            cost(
                &format!("mpc.branch(:, 6) = [20 95 70]; mpc.branch({row}, 4) = {x};"),
                &dcopf(),
            )
            .0
        };
        assert!(
            (with(0.0) - with(1e-9)).abs() < 1e-3,
            "branch {row}: {} and {}",
            with(0.0),
            with(1e-9)
        );
    }
    let (looped, warnings) = cost("mpc.branch(:, 4) = 0;", &dcopf());
    assert!(
        looped == 450.0 && warnings[0].contains("ratings of 1-2, 2-3 are not enforced"),
        "{warnings:?}"
    );
}

#[test]
fn a_dc_line_joins_islands_with_its_losses_and_cost() {
    let line = "mpc.branch([1 3], 11) = 0; mpc.dcline = [2 3 1 0 0 0 0 1 1 0 50 0 0 0 0 2 0.1]; mpc.dclinecost = [2 0 0 2 1 0];";
    for model in ["dispatch", "dcopf"] {
        let options = Options::default().set("grid.model", model);
        // 50 leave, and 43 arrive.
        assert_eq!(
            cost(line, &options.clone().set("grid.dc_lines", true)),
            (50.0 * 6.0 + 470.0, Vec::new())
        );
        assert!(cost(line, &options).1[0].contains("`grid.dc_lines`"));
    }
}

#[test]
fn tables_that_carry_power_are_named_unless_they_are_empty() {
    for name in [
        "storage", "switch", "busdc", "dcbranch", "convdc", "vsc", "bus_dc", "load3p",
    ] {
        assert!(
            cost(&format!("mpc.{name} = [1 2 3];"), &dcopf()).1[0].contains(&format!("`{name}`"))
        );
        for empty in ["[]", "[\n% none\n]", "zeros(0, 17)", "{}"] {
            assert_eq!(cost(&format!("mpc.{name} = {empty};"), &dcopf()).1, [""; 0]);
        }
    }
    assert_eq!(
        cost(
            "mpc.areas = [1 1]; mpc.dcpol = 2; mpc.bus_name = {'a'}; mpc.gentype = {'WT'};",
            &dcopf()
        )
        .1,
        [""; 0]
    );
}

#[test]
fn unusable_cases_get_a_message() {
    for (from, to, expected) in [
        (
            "mpc.gencost",
            "mpc.other",
            "q.m: the case has no `gencost` matrix",
        ),
        (
            "1 3 0 0.1 0 0 0 0 0 0",
            "1 3 0 0 0 0 0 0 0 9",
            "q.m:5: branch 1-3 has x = 0 and a phase shift",
        ),
        (
            "2 3 0 0.1",
            "2 4 0 0.1",
            "q.m:5: branch row 3: there is no bus 4",
        ),
        ("3 1 90 0 0", "3 1 NaN 0 0", "q.m:3: bus row 3: Pd is NaN"),
        (
            "3 1 90 0 0",
            "3 1 90,5 0 0",
            "q.m:3: cannot evaluate `mpc.bus = [1 3 0 0 0`: this row has 6 values",
        ),
        (
            "2 3 0 0.1",
            "2 3 0 -0.2",
            "q.m: the susceptance matrix is singular",
        ),
    ] {
        let error = case(&TRIANGLE.replace(from, to), &dcopf()).unwrap_err();
        assert!(error.starts_with(expected), "{error}");
    }
    let with_dc_line = case(&format!("{TRIANGLE}mpc.dcline = [1 2 1];"), &dcopf()).unwrap();
    assert!(with_dc_line.warnings[0].contains("DC lines"));
}

#[test]
fn edits_that_may_not_do_what_was_meant_get_a_warning() {
    for (statement, expected) in [
        (
            "mpc.gencost = mpc.gencost([1 2 1], :);",
            "gencost has 3 rows for 2 generators",
        ),
        (
            "mpc.Bus(3, 3) = 0;",
            "line 7 changes `mpc.Bus`, which is not part of the case",
        ),
    ] {
        let warnings = case(&format!("{TRIANGLE}{statement}\n"), &Options::default())
            .unwrap()
            .warnings;
        assert!(
            warnings.iter().any(|warning| warning.starts_with(expected)),
            "{warnings:?}"
        );
    }
}

#[test]
fn a_converted_grid_warns_of_dropped_lines_when_the_load_moves() {
    let event = "[{at: 5, load: 1.01}]";
    assert!(
        case(TRIANGLE, &dcopf().set("events", event))
            .unwrap()
            .warnings
            .is_empty()
    );
    let converted = case(TRIANGLE, &dcopf()).unwrap().to_yaml().unwrap();
    assert!(yaml(&converted).unwrap().warnings.is_empty());
    assert!(
        yaml(&format!("{converted}events: {event}"))
            .unwrap()
            .warnings[0]
            .starts_with("1 line limit dropped")
    );
}

#[test]
fn a_rating_limits_the_real_flow_at_any_load() {
    let name = case(TRIANGLE, &dcopf()).unwrap().problem.rows[1]
        .name
        .clone();
    let events = format!("[{{at: 1, load: 0.9}}, {{at: 2, constraint: {name}, rating: 45}}]");
    let derated = case(TRIANGLE, &dcopf().set("events", events)).unwrap();
    let row = crate::run::final_problem(&derated.problem, &derated.settings).rows[1].clone();
    let written = case(
        &format!("{TRIANGLE}mpc.bus(3, 3) = 81; mpc.branch(:, 6) = 45;"),
        &dcopf(),
    )
    .unwrap();
    let expected = written
        .problem
        .rows
        .iter()
        .find(|own| own.name == name)
        .unwrap()
        .limits;
    assert!(
        (row.limits.min - expected.min).abs() + (row.limits.max - expected.max).abs() < 1e-9,
        "{row:?}"
    );
    assert!((row.reading(0.0).1.max - 45.0).abs() < 1e-9);
}

#[test]
fn a_row_is_a_line_because_the_grid_said_so() {
    let lines = |scenario: &Scenario| {
        scenario
            .problem
            .rows
            .iter()
            .filter(|row| row.is_line)
            .count()
    };
    let read = |text: &str| Scenario::from_yaml(text, &Options::default()).unwrap();
    let grid = case(QUIRKS, &Options::default().set("grid.model", "dcopf")).unwrap();
    let converted = grid.to_yaml().unwrap();
    assert!(lines(&grid) > 0);
    assert_eq!(lines(&read(&converted)), lines(&grid));
    assert_eq!(
        lines(&read(&converted.replace("line ", "cable "))),
        lines(&grid)
    );
    let as_release_1_wrote = converted
        .replace("line: true, ", "")
        .replace("dropped_lines", "# dropped_lines");
    assert_eq!(lines(&read(&as_release_1_wrote)), lines(&grid));

    let factory = read(
        "{agents: [{}, {}], constraints: [{name: line 1-2, coefficients: 1, min: 0, max: 10}]}",
    );
    assert_eq!(factory.problem.rows[0].reading(7.0).0, 7.0);
    assert_eq!(lines(&read(&factory.to_yaml().unwrap())), 0);
}

#[test]
fn dropped_lines_come_back_when_a_program_changes_the_load_or_the_agents() {
    type Steer = fn(&mut crate::Run) -> crate::error::Result<()>;
    let steers: [(&str, Steer); 2] = [
        ("load: 1.6", |run| run.set_load(1.6)),
        ("leave: g1", |run| run.leave(0)),
    ];
    let text = format!("{TRIANGLE}mpc.branch(1, 6) = 40;");
    let mut returned = 0;
    for (event, steer) in steers {
        let foreseen = case(
            &text,
            &dcopf().set("events", format!("[{{at: 9, {event}}}]")),
        )
        .unwrap();
        let unforeseen = case(&text, &dcopf()).unwrap();
        let mut run = unforeseen.start().unwrap();
        run.advance(9).and_then(|()| steer(&mut run)).unwrap();
        let names = |problem: &crate::Problem| {
            problem
                .rows
                .iter()
                .map(|row| row.name.clone())
                .collect::<std::collections::BTreeSet<_>>()
        };
        assert_eq!(
            (run.iteration(), names(run.problem())),
            (9, names(&foreseen.problem))
        );
        assert_eq!(unforeseen.unchecked_lines(&run.settings().events), None);
        returned += run.problem().row_count() - unforeseen.problem.row_count();
    }
    assert!(returned > 0);
}

#[test]
fn a_line_is_kept_if_a_generators_later_limits_let_it_bind() {
    let text = format!("{TRIANGLE}mpc.branch(1, 6) = 400;");
    let rows = |max: f64| {
        let events = format!("[{{at: 9, agent: g2, max: {max}}}]");
        case(&text, &dcopf().set("events", events))
            .unwrap()
            .problem
            .rows
            .iter()
            .any(|row| row.name == "line 1-2")
    };
    assert_eq!([rows(50.0), rows(5000.0)], [false, true]);
}

#[test]
fn a_rating_holds_for_the_flow_after_an_unforeseen_change_of_load() {
    let scenario = case(
        TRIANGLE,
        &dcopf().set("events", "[{at: 9, constraint: line 2-3, rating: 45}]"),
    )
    .unwrap();
    let mut run = scenario.start().unwrap();
    run.advance(3)
        .and_then(|()| run.set_load(0.8))
        .and_then(|()| run.finish())
        .unwrap();
    // The line carries a third of g1's output and two thirds of g2's.
    assert!(
        ((run.x()[0] + 2.0 * run.x()[1]) / 3.0 - 45.0).abs() < 1e-3,
        "{:?}",
        run.x()
    );
}
