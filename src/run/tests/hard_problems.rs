//! Problems on which `auto` or the central solver can go wrong. Each side checks the other.

use super::*;
use crate::problem::{Agents, Cost, ExtraTerms, Interval, Piecewise, Row, Topology, Variable};
use crate::random::{Purpose, Random};

/// Every kind of cost, with sizes and prices that differ up to 10,000-fold between agents.
fn mixed(seed: u64, count: usize, topology: Topology) -> Problem {
    let mut random = Random::new(seed, Purpose::Problem);
    let mut agents = Agents::default();
    let mut inside = Vec::new();
    for index in 0..count {
        let [size, price] = [(); 2].map(|()| 10f64.powf(random.between(-2.0, 2.0)));
        let none = ExtraTerms::default();
        let worth = price * size;
        let kinked =
            Piecewise::new(vec![(0.0, 0.0), (size, worth), (2.0 * size, 3.0 * worth)]).ok();
        let cost = match index % 6 {
            0 => Cost::polynomial(price / size, -price, 0.0),
            1 => Cost::polynomial(0.0, price, 0.0),
            2 => Cost::default().with_terms(ExtraTerms {
                piecewise: kinked,
                ..none
            }),
            3 => Cost::default().with_terms(ExtraTerms {
                exp: Some((worth, 1.0 / size)),
                ..none
            }),
            4 => Cost::default().with_terms(ExtraTerms {
                log: Some(worth),
                ..none
            }),
            _ => Cost::default().with_terms(ExtraTerms {
                power: Some((worth / size.powi(4), 4.0)),
                ..none
            }),
        };
        agents.push(
            &format!("a{index}"),
            [("", Variable::new(cost, Interval::new(0.0, 3.0 * size)))],
        );
        inside.push(size * random.between(0.5, 2.5));
    }
    let rows = [0.0, 0.1].map(|slack| {
        let entries: Vec<_> = (0..count)
            .map(|column| (column, random.between(-0.5, 1.0)))
            .collect();
        let value: f64 = entries.iter().map(|&(column, a)| a * inside[column]).sum();
        Row::new(
            format!("{slack}"),
            Interval::new(-slack, slack).scaled(value).shifted(value),
            entries,
        )
    });
    Problem::new(agents, rows.into(), topology.generate(count, seed))
}

#[test]
fn costs_of_very_different_scales_are_solved_alike_centrally_and_by_the_agents() {
    for seed in 0..60 {
        assert_reaches_optimum(&mut start(
            &mixed(seed, 18, Topology::Ring),
            settings("admm"),
        ));
    }
}

#[test]
fn the_hub_of_a_star_does_not_freeze_the_automatic_steps() {
    for seed in 0..10 {
        assert_reaches_optimum(&mut start(
            &mixed(seed, 30, Topology::Star),
            settings("mismatch"),
        ));
    }
}

#[test]
fn batteries_with_linear_costs_and_a_row_for_each_hour_converge_quickly() {
    const HOURS: usize = 48;
    let mut random = Random::new(1, Purpose::Problem);
    let mut agents = Agents::default();
    let mut rows = Vec::new();
    for car in 0..4 {
        let hours = (0..HOURS).map(|hour| {
            let tariff = 27.0 + 8.0 * (hour as f64 / 7.6).sin() + random.unit();
            (
                "",
                Variable::new(Cost::polynomial(0.0, tariff, 0.0), Interval::new(-4.0, 4.0)),
            )
        });
        agents.push(&format!("car{car}"), hours);
        for hour in 0..HOURS {
            let charge = Interval::new(if hour + 1 == HOURS { 12.0 } else { -9.0 }, 24.0);
            rows.push(Row::new(
                String::new(),
                charge,
                (0..=hour).map(|before| (car * HOURS + before, 1.0)),
            ));
        }
    }
    for hour in 0..HOURS {
        rows.push(Row::new(
            String::new(),
            Interval::new(-8.0, 8.0),
            (0..4).map(|car| (car * HOURS + hour, 1.0)),
        ));
    }
    let problem = Problem::new(agents, rows, Topology::Ring.generate(4, 0));
    assert_reaches_optimum(&mut start(
        &problem,
        Settings {
            max_iterations: Some(2000),
            ..settings("admm")
        },
    ));
}

#[test]
fn steep_costs_with_loose_or_no_limits_have_the_right_optimum() {
    for (agents, row, expected) in [
        (
            "{cost: {quadratic: 1, linear: -4}, min: 0, max: 5}, {cost: {exp: {rate: 1}}, min: -100, max: 100}",
            "1, min: -50, max: 100",
            -4.0,
        ),
        (
            "{cost: {power: {scale: -0.01, exponent: 0.5}}, max: 1e6}, {cost: {linear: -30}, min: -5, max: 5}",
            "[0, 1], max: 10",
            -160.0,
        ),
        (
            "{cost: {power: {exponent: 4}}, start: 3}, {cost: {quadratic: 1}}",
            "[0, 1], equals: 2",
            4.0,
        ),
    ] {
        let scenario = written(&format!(
            "{{agents: [{agents}], constraints: [{{coefficients: {row}}}]}}"
        ));
        assert!(
            (optimum(&scenario.problem).objective - expected).abs() < 1e-5,
            "{agents}"
        );
        assert_reaches_optimum(&mut scenario.start().unwrap());
    }
}

#[test]
fn huge_variables_elsewhere_do_not_excuse_a_small_row() {
    let with_limit = |max: f64| {
        let large = "min: 0, max: 2e8";
        let small = format!("min: 0, max: {max}");
        let agents = format!(
            "[{{cost: {{linear: 1}}, {large}}}, {{cost: {{linear: 2}}, {large}}}, {{cost: {{quadratic: 1}}, {small}}}, {{cost: {{quadratic: 2}}, {small}}}]"
        );
        let rows =
            "[{coefficients: [0, 0, 1, 1], equals: 1}, {coefficients: [1, 1, 0, 0], equals: 1e8}]";
        written(&format!("{{agents: {agents}, constraints: {rows}}}")).problem
    };
    assert_eq!(
        reference::solve(&with_limit(0.4), &Cancel::default())
            .unwrap()
            .name(),
        "infeasible"
    );
    for algorithm in ["admm", "mismatch"] {
        let mut run = start(&with_limit(5.0), settings(algorithm));
        assert_reaches_optimum(&mut run);
        assert!(
            crate::problem::distance(&run.x()[2..], &[2.0 / 3.0, 1.0 / 3.0]) < 1e-4,
            "{algorithm}: {:?}",
            run.x()
        );
        let mut hopeless = start(
            &with_limit(0.4),
            Settings {
                max_iterations: Some(2000),
                ..settings(algorithm)
            },
        );
        assert_ne!(hopeless.finish().unwrap(), Outcome::Converged);
    }
}

#[test]
fn a_long_infeasible_spell_is_soon_forgotten() {
    for algorithm in ["admm", "mismatch"] {
        let events = ("events", "[{at: 100, load: 3}, {at: 5000, load: 1}]");
        let scenario = bundled(
            "congested-grid",
            &[
                ("algorithm", algorithm),
                events,
                ("stop.max_iterations", "9000"),
            ],
        );
        assert_reaches_optimum(&mut scenario.start().unwrap());
    }
}

/// Sleeping agents cannot forget together, and these seeds let a stale price meet a fresh penalty.
#[test]
fn it_is_forgotten_on_a_faulty_network_too() {
    let events = (
        "events",
        "[{at: 10, load: 3}, {at: 1000, load: 2.9}, {at: 1500, load: 1}]",
    );
    for seed in ["2", "13"] {
        let changes = [
            events,
            ("network.activation", "0.5"),
            ("seed", seed),
            ("stop.max_iterations", "3000"),
        ];
        assert_reaches_optimum(&mut bundled("congested-grid", &changes).start().unwrap());
    }
}

/// At the optimum Newton's direction is rounding, and a search along it must not end at a pole.
#[test]
fn an_agent_with_poles_stays_at_its_optimum() {
    let scenario = written(
        "{agents: [{cost: {log: 2.19, linear: 1.05}, max: 7.2}, {cost: {quadratic: 0.783, linear: -9.41}, min: -0.972, max: 5.28},
            {cost: {linear: -1.61}, min: 3.83, max: 12.8},
            {variables: [{name: u, cost: {log: 3.37}, max: 10.9}, {name: v, cost: {log: 0.304, linear: -0.859}, max: 1.91}]}],
        constraints: [{coefficients: [0.8, -1.3, 0, 0.3, 0], equals: -5.02}, {coefficients: 1, max: 16.77},
            {coefficients: [-1.3, -1.2, -1.9, 0.6, 0.6], min: -15.1}, {coefficients: [0, 0, 0, 0.4, 0], min: 1.69}],
        graph: star, stop: {tolerance: 0}}",
    );
    let cost = optimum(&scenario.problem).objective;
    let mut run = scenario.start().unwrap();
    run.advance(300).unwrap();
    for _ in 0..1500 {
        run.advance(1).unwrap();
        assert!(
            (run.objective() - cost).abs() < 1e-3,
            "{} at {}",
            run.objective(),
            run.iteration()
        );
    }
}

/// The variable in no row rests where its cost's terms cancel, and their rounding must not count as
/// progress.
#[test]
fn rounding_in_one_variable_does_not_hold_another_at_its_kink() {
    let scenario = written(
        "{agents: [{cost: {power: {scale: 1.4969142985622237, exponent: 1.5}, linear: -5.42340558742588}},
            {variables: [{name: u, cost: {power: {scale: 0.2697858762064572, exponent: 1.5}}, min: -9, max: 3.5},
                {name: v, cost: {exp: {scale: 1.4898497028215036, rate: -0.6766434834025259}, linear: 0.05839035376618391}}]}],
        constraints: [{coefficients: [-1.6, -1.6, 0], min: -5.264}], stop: {max_iterations: 500}}",
    );
    assert_reaches_optimum(&mut scenario.start().unwrap());
}
