//! A demand gives the optimum of the case with those loads written into its buses.

use super::*;
use crate::run::final_problem;

pub(super) const LAKESIDE: &str = include_str!("../../../tests/data/series/lakeside.m");
/// Takes out the two ties between the areas.
const ISLANDS: &str = "mpc.branch([4 5], 11) = 0;";
/// Small generators, so that the tie to bus 202 is dropped at the case's own load.
const SMALL: &str =
    "mpc.branch([1 4 6], 6) = 0; mpc.branch(5, 6) = 125; mpc.gen(4, 9) = 30; mpc.gen(1, 9) = 900;";

fn grid(statements: &str, key: &str, value: &str) -> Result<Scenario, String> {
    load(
        &[("c.m", format!("{LAKESIDE}{statements}").as_bytes())],
        &dcopf().set(key, value),
    )
}

/// `None` if it has no optimum.
fn last_cost(scenario: &Scenario) -> Option<f64> {
    let solution = final_problem(&scenario.problem, &scenario.settings)
        .solve()
        .unwrap();
    solution.optimum().map(|optimum| optimum.objective)
}

#[track_caller]
fn assert_costs_as(scenario: &Scenario, statements: &str, loads: [f64; 5]) {
    let edited = grid(
        &format!("{statements}mpc.bus(:, 3) = {loads:?}';"),
        "seed",
        "0",
    )
    .unwrap();
    match [scenario, &edited].map(last_cost) {
        [Some(found), Some(expected)] => assert!(
            (found / expected - 1.0).abs() < 1e-7,
            "{loads:?}: {found}, not {expected}"
        ),
        [found, expected] => assert_eq!(found, expected, "{loads:?}"),
    }
}

#[test]
fn every_demand_holds_and_the_rest_is_spread() {
    for (statements, key, value, loads) in [
        (
            "",
            "profile.periods",
            "[{area2.demand: 210, bus201.demand: 110}]",
            [20.0, 60.0, 40.0, 110.0, 100.0],
        ),
        (
            "",
            "profile.periods",
            "[{demand: 340}, {bus202.demand: 25}]",
            [30.0, 90.0, 60.0, 135.0, 25.0],
        ),
        (
            "",
            "profile.periods",
            "[{area2.demand: 210}, {load: 0.5}]",
            [10.0, 30.0, 20.0, 135.0, 75.0],
        ),
        (
            "",
            "profile.periods",
            "[{balance.equals: 390}, {load: 0.5}]",
            [30.0, 90.0, 60.0, 135.0, 75.0],
        ),
        (
            "",
            "profile.periods",
            "[{demand: 270, area1.demand: 60, area2.demand: 210}]",
            [10.0, 30.0, 20.0, 135.0, 75.0],
        ),
        (
            "",
            "events",
            "[{at: 1, zone: bus101, demand: -5}, {at: 2, load: 1.5}]",
            [5.0, 90.0, 60.0, 135.0, 75.0],
        ),
        (
            "",
            "events",
            "[{at: 1, zone: bus101, demand: 0}, {at: 2, demand: 370}]",
            [10.0, 90.0, 60.0, 135.0, 75.0],
        ),
        (
            "mpc.bus(5, 3) = 0;",
            "profile.periods",
            "[{bus202.demand: 95}]",
            [20.0, 60.0, 40.0, 90.0, 95.0],
        ),
        (
            ISLANDS,
            "events",
            "[{at: 1, constraint: balance 201, equals: 210}]",
            [20.0, 60.0, 40.0, 135.0, 75.0],
        ),
        (
            ISLANDS,
            "profile.periods",
            "[{demand: 130}]",
            [10.0, 30.0, 20.0, 45.0, 25.0],
        ),
    ] {
        let scenario = grid(statements, key, value).unwrap();
        assert_costs_as(&scenario, statements, loads);
        let saved = yaml(&scenario.to_yaml().unwrap()).unwrap();
        assert_eq!(saved.problem, scenario.problem, "{value}");
        assert_eq!(saved.settings.events, scenario.settings.events, "{value}");
    }
}

#[test]
fn a_converted_grid_takes_its_balance_for_a_demand() {
    for (statements, row, loads) in [
        ("", "balance", [30.0, 90.0, 60.0, 135.0, 75.0]),
        (ISLANDS, "balance 201", [20.0, 60.0, 40.0, 153.0, 85.0]),
    ] {
        let total: f64 = if statements.is_empty() {
            loads.iter().sum()
        } else {
            loads[3..].iter().sum()
        };
        let converted = grid(statements, "events", "[{at: 1, load: 3}]")
            .unwrap()
            .to_yaml()
            .unwrap();
        let event = format!("constraint: {row}, equals: {total}");
        assert_costs_as(
            &yaml(&converted.replace("load: 3}", &format!("{event}}}"))).unwrap(),
            statements,
            loads,
        );
    }
}

#[test]
fn a_program_that_sets_the_balance_sets_the_demand() {
    let mut run = grid("", "seed", "0").unwrap().start().unwrap();
    run.set_limits(0, 350.0..=350.0).unwrap();
    let solution = run.problem().solve().unwrap();
    assert!((solution.optimum().unwrap().objective - 5083.478559).abs() < 1e-4);
}

#[test]
fn a_balance_that_cannot_mean_a_demand_is_warned_of() {
    let bare = "{agents: [{}, {}], events: [{at: 1, constraint: balance, equals: 2}], constraints: \
        [{name: balance, coefficients: 1, equals: 1}, {coefficients: [1, 0], max: 1, line: true}]}";
    for scenario in [
        yaml(bare),
        grid("", "profile.periods", "[{balance.min: 300}]"),
    ] {
        assert!(scenario.unwrap().warnings[0].contains("the whole change on the reference bus"));
    }
}

#[test]
fn a_dropped_line_comes_back_when_demand_moves_between_areas() {
    let has_tie = |scenario: &Scenario| {
        scenario
            .problem
            .rows
            .iter()
            .any(|row| row.name == "line 103-202")
    };
    assert!(!has_tie(&grid(SMALL, "seed", "0").unwrap()));
    let moved = grid(
        SMALL,
        "profile.periods",
        "[{area1.demand: 0, area2.demand: 420}]",
    )
    .unwrap();
    assert!(has_tie(&moved));
    assert_costs_as(&moved, SMALL, [0.0, 0.0, 0.0, 270.0, 150.0]);
}

#[test]
fn a_rating_lies_about_the_flow_at_any_demand() {
    let periods =
        "[{area2.demand: 70}, {line 201-202.rating: 40}, {area2.demand: 140, bus202.demand: 80}]";
    let scenario = grid("", "profile.periods", periods).unwrap();
    assert_costs_as(
        &scenario,
        "mpc.branch(6, 6) = 40;",
        [20.0, 60.0, 40.0, 60.0, 80.0],
    );
}

#[test]
fn demands_that_cannot_hold_are_refused() {
    for (statements, periods, expected) in [
        (
            "",
            "[{area2.demand: 50, bus201.demand: 60}]",
            "the demand of area2 is 50, but those of its parts add up to 60",
        ),
        (
            "",
            "[{demand: 300, area1.demand: 100, area2.demand: 100}]",
            "parts add up to 200",
        ),
        ("", "[{demand: -1}]", "demand: must be 0 or more"),
        (
            "",
            "[{area3.demand: 1}]",
            "no area or live bus `area3`; it has area1, area2",
        ),
        (
            "mpc.bus(4:5, 3) = 0;",
            "[{area2.demand: 1}]",
            "`area2` has no load in the case",
        ),
    ] {
        let found = grid(statements, "profile.periods", periods).unwrap_err();
        assert!(found.contains(expected), "{found}");
    }
}

#[test]
fn a_gen_name_counts_only_while_it_is_sure_to_fit() {
    let leaving = |statements: &str, name: &str| {
        let scenario = grid(statements, "events", &format!("[{{at: 1, leave: {name}}}]"))?;
        Ok::<_, String>(scenario.settings.events[0].change.clone())
    };
    assert_eq!(
        leaving("mpc.gen(1, 9) = 300;", "201_GAS_1"),
        Ok(crate::run::Change::Leave(2))
    );
    assert!(
        leaving("", "102_OIL_1")
            .unwrap_err()
            .ends_with("is out of service in the case")
    );
    for statements in [
        "mpc.gen(1, :) = [];",
        "mpc.gen = mpc.gen([2 1 3 4 5], :);",
        "mpc.gen_name(1, :) = [];",
    ] {
        assert!(
            leaving(statements, "201_GAS_1")
                .unwrap_err()
                .contains("unknown agent"),
            "{statements}"
        );
    }
}
