//! Small inputs that invite a wrong verdict, each with its right answer.

use proptest::prelude::*;

use super::*;
use crate::problem::testing::{on_a_path, seeded_cases};
use crate::problem::{Cost, Interval, Variable};
use crate::random::{Purpose, Random};

fn input(name: &str) -> Scenario {
    bundled(
        &format!("{}/tests/data/verdicts/{name}", env!("CARGO_MANIFEST_DIR")),
        &[],
    )
}

#[test]
fn the_solver_and_the_agents_find_the_right_optimum_quickly() {
    let two_prices = [14.0 / 3.0, 7.0 / 3.0, 6.0, 3.0, 2.0];
    for (name, cost, x) in [
        ("wide-range.yaml", 325.0, &[50.0, 50.0][..]),
        ("no-limit.yaml", 325.0, &[]),
        ("tiny-limits.yaml", 120.0, &[]),
        ("big-m.yaml", 400.0, &[0.0, 0.0, 100.0]),
        ("two-prices.yaml", 66_000_032.667, &two_prices),
        ("watts-and-megawatts.yaml", 178.4583, &[]),
        ("shed-penalty.yaml", 2400.0, &[60.0, 40.0, 0.01]),
        ("boxed.yaml", -1.00001, &[0.01, 0.0, 1000.0]),
        ("net_zero.m", -2000.0, &[]),
    ] {
        let scenario = input(name);
        let central = optimum(&scenario.problem);
        let mut run = scenario.start().unwrap();
        assert_eq!(run.finish().unwrap(), Outcome::Converged, "{name}");
        assert!(
            run.iteration() < 1000,
            "{name}: {} iterations",
            run.iteration()
        );
        for (objective, found, tolerance) in [
            (central.objective, &central.x[..], 1e-6),
            (run.objective(), run.x(), 1e-4),
        ] {
            assert!(
                (objective / cost - 1.0).abs() < tolerance,
                "{name}: {objective}"
            );
            assert!(
                x.iter()
                    .zip(found)
                    .all(|(x, found)| (x - found).abs() < tolerance * x.max(1.0)),
                "{name}: {found:?}"
            );
        }
    }
    assert!((optimum(&input("net_zero.m").problem).multipliers[0] + 10.0).abs() < 1e-6);
}

/// No number in these says how large x is, and the costs magnify a wrong guess.
#[test]
fn misleading_sizes_excuse_no_error() {
    for (agents, rows, x) in [
        (
            "{cost: {quadratic: 1, linear: -8}, max: 1e7}, {cost: {quadratic: 1}, max: 1e7}, {cost: {quadratic: 2}, max: 1e7}",
            "{coefficients: 1, equals: 0}",
            &[2.4, -1.6, -0.8][..],
        ),
        (
            "{cost: {log: 8}, max: 1e7}, {cost: {quadratic: 1}, min: 0, max: 1e7}",
            "{coefficients: [1, -1], equals: 0}",
            &[2.0, 2.0],
        ),
        (
            "{cost: {power: {exponent: -1}}}, {cost: {piecewise: [[0, 0], [3, -3], [6, 0]]}, max: 7}",
            "{coefficients: 1, max: 10}",
            &[7.0, 3.0],
        ),
        (
            "{cost: {power: {exponent: 4}, linear: 110}}, {cost: {linear: 2}}",
            "{coefficients: 1, min: 5e7}",
            &[-3.0, 5e7 + 3.0],
        ),
        (
            "{cost: {linear: -3}, max: 1e20}, {cost: {quadratic: 1, linear: -2}}",
            "{coefficients: [1, 0], equals: 0}, {coefficients: [3, 0], equals: 0}",
            &[0.0, 1.0],
        ),
        (
            "{cost: {exp: {scale: 2, rate: -0.4}, linear: -42}, min: -4}, {cost: {quadratic: 1, linear: -2}}",
            "{coefficients: [-19, 0], equals: 0}",
            &[0.0, 1.0],
        ),
    ] {
        let scenario = written(&format!("{{agents: [{agents}], constraints: [{rows}]}}"));
        let central = optimum(&scenario.problem);
        let mut run = scenario.start().unwrap();
        assert_eq!(run.finish().unwrap(), Outcome::Converged, "{agents}");
        assert!(
            run.iteration() < 300,
            "{agents}: {} iterations",
            run.iteration()
        );
        for found in [&central.x, run.x()] {
            let is_near = |(x, found): (&f64, &f64)| (x - found).abs() < 1e-4 * x.abs().max(1.0);
            assert!(x.iter().zip(found).all(is_near), "{agents}: {found:?}");
        }
    }
}

#[test]
fn curved_costs_hide_no_conflict_and_noise_spoils_no_ray() {
    let conflict = "{agents: [{cost: {log: 0.27, linear: 0.28}, min: 4.93}, {cost: {exp: {scale: 1.69, rate: 0.41}, linear: -4.33}, max: 1e20},
            {cost: {linear: -93.6}, min: -7.24, max: 7.62}],
        constraints: [{coefficients: [1, 1, 71.58], equals: 0}, {coefficients: [1, -1.31, 1], equals: 0},
            {coefficients: [1.87, 0.25, 84.98], min: 1.95}]}";
    let ray = "{agents: [{cost: {power: {scale: 40, exponent: -0.5}}}, {cost: {linear: -1.88}},
            {cost: {linear: 1.26}, min: 0}, {cost: {linear: -2.526}, min: 0}],
        constraints: [{coefficients: [1, 1, 1.9, -3.8], max: 0.62}, {coefficients: [1, 0, -1.9, 3.8], max: 8.7},
            {coefficients: [1, 1, -0.55, 1.1], max: 0.62}, {coefficients: [0, -0.4, 0.16, -0.32], max: 1.6}]}";
    assert_eq!(
        [conflict, ray].map(|text| written(text).problem.solve().unwrap().name()),
        ["infeasible", "unbounded"]
    );
}

#[test]
fn multipliers_prove_a_conflict_among_variables_without_limits() {
    let scenario = input("free-conflict.yaml");
    assert_eq!(scenario.problem.solve().unwrap().name(), "infeasible");
    assert_eq!(
        scenario.start().unwrap().finish().unwrap(),
        Outcome::Infeasible
    );
}

/// The second row is the first one negated, so the value that both multipliers start from cancels.
#[test]
fn multipliers_that_all_but_cancel_are_held_to_the_default_tolerance() {
    let iterations = |start: f64, tolerance: f64| {
        let text = format!(
            "{{agents: [{{cost: {{quadratic: 1}}}}], stop: {{tolerance: {tolerance}}},
            constraints: [{{coefficients: 1, equals: 1}}, {{coefficients: -1, equals: -1}}],
            algorithm: {{equations: {{state: {{nu: rows}}, multiplier: nu, start: [nu = {start}],
                update: [x = best(nu), nu = nu + 0.8 * (A(x) - b)]}}}}}}"
        );
        let mut run = written(&text).start().unwrap();
        assert_eq!(run.finish().unwrap(), Outcome::Converged);
        run.iteration()
    };
    assert!(iterations(100.0, 1e-3) < iterations(100.0, 1e-6));
    assert_eq!(iterations(3e4, 1e-3), iterations(3e4, 1e-6));
}

#[test]
fn events_do_not_stand_in_for_a_dead_network() {
    assert_eq!(
        input("dead-network.yaml")
            .start()
            .unwrap()
            .finish()
            .unwrap(),
        Outcome::IterationLimit
    );
}

/// A linear program whose costs and limits span 1e±4, built around a point that meets the
/// conditions for optimality. Returns it with the optimal cost, and the size of that cost's terms.
fn wide_program(seed: u64) -> (Problem, f64, f64) {
    let mut random = Random::new(seed, Purpose::Problem);
    let magnitude = |random: &mut Random| 10f64.powf(random.between(-4.0, 4.0));
    let count = 2 + seed as usize % 5;
    let row_count = 1 + seed as usize / 5 % 3;
    let tops: Vec<f64> = (0..count).map(|_| magnitude(&mut random)).collect();
    let shares: Vec<f64> = (0..count)
        .map(|_| random.between(-1.0, 2.0).clamp(0.0, 1.0))
        .collect();
    let x: Vec<f64> = tops
        .iter()
        .zip(&shares)
        .map(|(top, share)| top * share)
        .collect();
    let mut rows = Vec::new();
    let mut slopes = vec![0.0; count];
    for _ in 0..row_count {
        let mut entry = |_| {
            if random.unit() < 0.3 {
                0.0
            } else {
                random.between(-30.0, 30.0)
            }
        };
        let coefficients: Vec<f64> = (0..count).map(&mut entry).collect();
        let value: f64 = coefficients.iter().zip(&x).map(|(a, x)| a * x).sum();
        let (multiplier, limits) = match random.unit() {
            ..0.3 => (
                magnitude(&mut random),
                Interval::new(f64::NEG_INFINITY, value),
            ),
            ..0.6 => (-magnitude(&mut random), Interval::point(value)),
            _ => (
                0.0,
                Interval::new(value - magnitude(&mut random), f64::INFINITY),
            ),
        };
        slopes
            .iter_mut()
            .zip(&coefficients)
            .for_each(|(slope, a)| *slope -= a * multiplier);
        rows.push((coefficients, limits));
    }
    for (slope, &share) in slopes.iter_mut().zip(&shares) {
        *slope += magnitude(&mut random) * (f64::from(share == 0.0) - f64::from(share == 1.0));
    }
    let variable =
        |(&slope, &top)| Variable::new(Cost::polynomial(0.0, slope, 0.0), Interval::new(0.0, top));
    let rows: Vec<(&[f64], Interval)> = rows
        .iter()
        .map(|(coefficients, limits)| (&coefficients[..], *limits))
        .collect();
    let problem = on_a_path(slopes.iter().zip(&tops).map(variable).collect(), &rows);
    let cost = problem.objective(&x);
    let terms = slopes
        .iter()
        .zip(&x)
        .map(|(slope, x)| (slope * x).abs())
        .sum();
    (problem, cost, terms)
}

proptest! {
    #![proptest_config(seeded_cases(1500))]

    #[test]
    fn linear_programs_that_span_eight_orders_are_solved(seed in 0..1_000_000u64) {
        let (problem, cost, terms) = wide_program(seed);
        let found = optimum(&problem).objective;
        prop_assert!((found - cost).abs() <= 1e-6 * terms.max(1e-4), "{found} against {cost}");
    }
}

proptest! {
    #![proptest_config(seeded_cases(150))]

    #[test]
    fn agents_give_no_wrong_verdict_on_them(seed in 0..1_000_000u64) {
        let (problem, cost, terms) = wide_program(seed);
        let mut run = start(&problem, Settings { max_iterations: Some(5000), ..settings("admm") });
        match run.finish().unwrap() {
            Outcome::Converged => prop_assert!((run.objective() - cost).abs() <= 1e-4 * terms.max(1e-4), "{} against {cost}", run.objective()),
            outcome => prop_assert_eq!(outcome, Outcome::IterationLimit),
        }
    }
}
