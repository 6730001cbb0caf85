//! Small problems for unit tests.

use super::{Agents, Cost, Interval, Problem, Row, Topology, Variable};
use crate::random::{Purpose, Random};

/// Scalar agents on a path.
pub(crate) fn on_a_path(variables: Vec<Variable>, rows: &[(&[f64], Interval)]) -> Problem {
    let mut agents = Agents::default();
    for (index, variable) in variables.into_iter().enumerate() {
        agents.push(&format!("a{index}"), [("", variable)]);
    }
    let rows = rows
        .iter()
        .enumerate()
        .map(|(index, (coefficients, limits))| {
            Row::new(
                format!("r{index}"),
                *limits,
                coefficients.iter().copied().enumerate(),
            )
        });
    let graph = Topology::Path.generate(agents.len(), 0);
    Problem::new(agents, rows.collect(), graph)
}

/// Costs `q · x²` without limits.
pub(crate) fn quadratic(terms: &[f64], rows: &[(&[f64], Interval)]) -> Problem {
    on_a_path(
        terms
            .iter()
            .map(|&q| Variable::new(Cost::polynomial(q, 0.0, 0.0), Interval::FREE))
            .collect(),
        rows,
    )
}

/// A feasible quadratic problem within ±`reach`. With `inequalities`, every other row is one.
pub(crate) fn seeded(
    seed: u64,
    agents: usize,
    rows: usize,
    reach: f64,
    inequalities: bool,
) -> Problem {
    let mut random = Random::new(seed, Purpose::Problem);
    let mut variable = |_| {
        let cost = Cost::polynomial(random.between(0.5, 2.0), random.between(-3.0, 3.0), 0.0);
        Variable::new(cost, Interval::new(-reach, reach))
    };
    let mut problem = on_a_path((0..agents).map(&mut variable).collect(), &[]);
    let inside: Vec<f64> = (0..agents).map(|_| random.between(-0.8, 0.8)).collect();
    for index in 0..rows {
        let entries: Vec<_> = (0..agents)
            .map(|column| (column, random.between(-1.0, 1.0)))
            .collect();
        let value: f64 = entries.iter().map(|&(column, a)| a * inside[column]).sum();
        let slack = if inequalities && index % 2 == 1 {
            0.3
        } else {
            0.0
        };
        problem.rows.push(Row::new(
            format!("r{index}"),
            Interval::new(value - slack, value + slack),
            entries,
        ));
    }
    problem.graph = Topology::Random { degree: 3.0 }.generate(agents, seed);
    problem
}

/// A fixed seed makes property tests repeat exactly.
pub(crate) fn seeded_cases(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases,
        rng_seed: proptest::test_runner::RngSeed::Fixed(2016),
        failure_persistence: None,
        ..Default::default()
    }
}
