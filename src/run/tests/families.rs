//! Utilities, exponential costs, steep penalties and large units, each with its right answer.

use super::*;

const DATA: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data");

fn verdict(text: &str) -> &'static str {
    written(text).problem.solve().unwrap().name()
}

#[track_caller]
fn assert_converges_to(text: &str, cost: f64, error: f64) {
    let scenario = written(text);
    let mut run = scenario.start().unwrap();
    assert_eq!(run.finish().unwrap(), Outcome::Converged);
    for found in [run.objective(), optimum(run.problem()).objective] {
        assert!((found - cost).abs() <= error, "{found} against {cost}");
    }
}

#[test]
fn each_input_has_its_expected_cost() {
    let table = include_str!("../../../tests/data/families/expected.tsv");
    for line in table.lines().skip(1) {
        let cells: Vec<&str> = line.split('\t').collect();
        let scenario = bundled(&format!("{DATA}/families/{}", cells[0]), &[]);
        let mut run = scenario.start().unwrap();
        let Ok(cost) = cells[2].parse::<f64>() else {
            assert_eq!(run.finish().unwrap().to_string(), cells[2]);
            continue;
        };
        let found = if cells[1] == "solve" {
            optimum(&scenario.problem).objective
        } else {
            assert_eq!(run.finish().unwrap(), Outcome::Converged, "{line}");
            assert!(run.iteration() < 1000, "{line}: {}", run.iteration());
            run.objective()
        };
        assert!((found / cost - 1.0).abs() < 2e-6, "{line}: {found}");
    }
}

#[test]
fn rays_whose_entries_differ_by_orders_of_magnitude_are_found() {
    for name in ["endless-ray.mps", "endless-ray-2.mps"] {
        let scenario = bundled(&format!("{DATA}/verdicts/{name}"), &[]);
        assert_eq!(scenario.problem.solve().unwrap().name(), "unbounded");
    }
}

#[test]
fn an_infimum_that_is_not_attained_is_no_optimum() {
    for cost in ["power: {exponent: -1}", "exp: {rate: -2}", "exp: {rate: 2}"] {
        let text = format!(
            "{{agents: [{{cost: {{{cost}, constant: 5}}}}, {{cost: {{linear: 0}}}}],
            constraints: [{{coefficients: [1, -1], equals: 1}}], stop: {{max_iterations: 2000}}}}"
        );
        assert_eq!(verdict(&text), "unbounded", "{cost}");
    }
}

#[test]
fn a_logarithm_that_falls_for_ever_never_converges() {
    let text = "{agents: [{cost: {log: 1}}, {cost: {linear: 0}}], stop: {max_iterations: 3000},
        constraints: [{coefficients: [1, -1], equals: 0}]}";
    assert_ne!(
        written(text).start().unwrap().finish().unwrap(),
        Outcome::Converged
    );
}

#[test]
fn a_link_that_other_rows_close_holds_its_flows_at_zero() {
    let root = "{cost: {power: {scale: -2, exponent: 0.5}}}";
    let scenario = written(&format!(
        "{{agents: [{root}, {root}, {{cost: {{linear: 1}}, min: 5}}],
        constraints: [{{coefficients: [1, 0, 1], max: 5}}, {{coefficients: [1, 1, 0], max: 9}}]}}"
    ));
    let found = optimum(&scenario.problem);
    assert_eq!(found.x[0], 0.0);
    assert!((found.objective + 1.0).abs() < 1e-9, "{}", found.objective);
}

/// The row is within the tolerance from the start, and its multiplier is still 0 then.
#[test]
fn a_slight_violation_counts_by_what_its_repair_costs() {
    let text = "{agents: [{cost: {piecewise: [[0, 0], [1000000, 0], [1000001, 1e6]], constant: 1}, start: 1e6},
            {cost: {piecewise: [[0, 0], [1000000, 0], [1000001, 2e6]]}, start: 1e6}],
        constraints: [{coefficients: 1, min: 2000000.5}]}";
    assert_converges_to(text, 500_001.0, 1.0);
}

/// Both rows are within the tolerance of their terms, and either of the large variables could meet one.
#[test]
fn a_violation_is_not_repaired_by_passing_it_on() {
    let text = "{agents: [{cost: {linear: 1, constant: 10}, min: 0}, {cost: {linear: 0}, min: 1e7},
            {cost: {linear: 0}, min: 1e7}], stop: {max_iterations: 3000},
        constraints: [{coefficients: [1, 1, -1], min: 1}, {coefficients: [0, 1, -1], equals: 0}]}";
    let mut run = written(text).start().unwrap();
    let outcome = run.finish().unwrap();
    let is_right = (run.objective() - 11.0).abs() < 1e-4;
    assert!(
        is_right || outcome == Outcome::IterationLimit,
        "{outcome} at {}",
        run.objective()
    );
    assert!((optimum(run.problem()).objective - 11.0).abs() < 1e-6);
}

#[test]
fn an_optimum_at_the_origin_is_reached() {
    let text = "{agents: [{cost: {quadratic: 1, linear: 5}}, {cost: {quadratic: 3, linear: 5}}],
        constraints: [{coefficients: 1, equals: 0}]}";
    assert_converges_to(text, 0.0, 1e-10);
    let text = "{agents: [{cost: {quadratic: 1}}, {cost: {quadratic: 3}}],
        constraints: [{coefficients: 1, equals: 40}], events: [{at: 100, load: 0}]}";
    assert_converges_to(text, 0.0, 1e-10);
}

/// Public programs have such limits, left over from shifting their variables.
#[test]
fn a_limit_that_is_zero_but_for_rounding_proves_no_conflict() {
    let text =
        "{agents: [{cost: {linear: 1}, min: 0}, {cost: {linear: 2}, min: 0}, {cost: {linear: 3}}],
        constraints: [{coefficients: [1, 1, 0], equals: -4e-16}, {coefficients: 1, equals: 7}]}";
    assert_converges_to(text, 21.0, 1e-4);
}

#[test]
fn agents_with_very_many_free_variables_converge() {
    use crate::problem::{Agents, Cost, Interval, Row, Topology, Variable};
    const COUNT: usize = 500;
    let mut agents = Agents::default();
    for agent in 0..2 {
        let variables = (0..COUNT).map(|index| {
            let cost = Cost::polynomial(1.0, -f64::from((index % 7 + agent) as u32), 0.0);
            ("", Variable::new(cost, Interval::new(0.0, 2.5)))
        });
        agents.push(&format!("a{agent}"), variables);
    }
    let rows = (0..COUNT - 1).map(|row| {
        let entries = (2 * row..2 * row + 3).map(|column| (column, 1.0));
        Row::new(String::new(), Interval::point(4.0), entries)
    });
    let problem = Problem::new(agents, rows.collect(), Topology::Path.generate(2, 0));
    let mut run = start(
        &problem,
        Settings {
            max_iterations: Some(300),
            ..settings("admm")
        },
    );
    assert_reaches_optimum(&mut run);
}
