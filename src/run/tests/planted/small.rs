//! Problems with every kind of cost, built around a known optimum, and with what makes one hard to
//! check.

use super::super::*;
use crate::problem::{Agents, Cost, ExtraTerms, Interval, Piecewise, Row, Topology, Variable};
use crate::random::{Purpose, Random};

struct Planted {
    problem: Problem,
    cost: f64,
    /// What an error in the cost is compared with.
    terms: f64,
}

/// By its bits, the seed chooses rows that balance at 0, a row that repeats another, and agents
/// with three variables.
fn planted(seed: u64) -> Planted {
    let mut random = Random::new(seed, Purpose::Problem);
    let [balances, repeats, is_grouped] = [1, 2, 4].map(|bit| seed & bit != 0);
    let x: Vec<f64> = (0..2 + random.below(6))
        .map(|_| random.between(0.2, 6.0))
        .collect();
    let mut rows = Vec::new();
    let mut slopes = vec![0.0; x.len()];
    for _ in 0..=random.below(3) {
        let mut coefficients: Vec<f64> = x.iter().map(|_| random.between(-2.0, 2.0)).collect();
        let mut value: f64 = coefficients.iter().zip(&x).map(|(a, x)| a * x).sum();
        if balances {
            coefficients[0] -= value / x[0];
            value = 0.0;
        }
        let (multiplier, limits) = match random.below(3) {
            0 => (
                random.between(0.1, 3.0),
                Interval::new(f64::NEG_INFINITY, value),
            ),
            _ => (random.between(-3.0, 3.0), Interval::point(value)),
        };
        slopes
            .iter_mut()
            .zip(&coefficients)
            .for_each(|(slope, a)| *slope -= a * multiplier);
        for factor in [1.0].into_iter().chain(repeats.then_some(-0.3)) {
            let entries = coefficients.iter().map(|a| a * factor).enumerate();
            rows.push(Row::new(
                format!("r{}", rows.len()),
                limits.scaled(factor),
                entries,
            ));
        }
    }
    let variables: Vec<Variable> = x
        .iter()
        .zip(&slopes)
        .map(|(&x, &slope)| resting(x, slope, &mut random))
        .collect();
    let mut agents = Agents::default();
    for (index, own) in variables.chunks(if is_grouped { 3 } else { 1 }).enumerate() {
        agents.push(
            &format!("a{index}"),
            ["u", "v", "w"].into_iter().zip(own.iter().cloned()),
        );
    }
    let graph = Topology::Path.generate(agents.len(), 0);
    let problem = Problem::new(agents, rows, graph);
    let terms = 1.0
        + x.iter()
            .zip(&slopes)
            .map(|(x, slope)| (x * slope).abs())
            .sum::<f64>();
    Planted {
        cost: problem.objective(&x),
        problem,
        terms,
    }
}

/// A variable for which `x` is best where the rows ask for this slope. Its limits bind, are
/// generous, or are missing.
fn resting(x: f64, slope: f64, random: &mut Random) -> Variable {
    let none = ExtraTerms::default();
    let weight = random.between(0.2, 2.0);
    let kind = random.below(9);
    let terms = match kind {
        0 | 1 => none,
        2 => ExtraTerms {
            exp: Some((weight, random.between(-1.0, 1.0))),
            ..none
        },
        3 => ExtraTerms {
            log: Some(weight),
            ..none
        },
        4 => ExtraTerms {
            power: Some((weight, -1.0)),
            ..none
        },
        5 => ExtraTerms {
            power: Some((-weight, 0.5)),
            ..none
        },
        6 => ExtraTerms {
            power: Some((weight, [1.0, 1.5, 4.0][random.below(3)])),
            ..none
        },
        _ => ExtraTerms {
            piecewise: Piecewise::new(vec![(-1.0, weight), (0.1, 0.0), (9.0, 9.0)]).ok(),
            ..none
        },
    };
    let mut cost =
        Cost::polynomial(if kind == 0 { weight } else { 0.0 }, 0.0, 0.0).with_terms(terms);
    let (limits, push) = match random.below(5) {
        0 => (Interval::new(x, f64::INFINITY), weight),
        1 => (Interval::new(-1.0, x), -weight),
        2 => (Interval::new(-1e7, 1e7), 0.0),
        3 => (Interval::new(0.0, 1e20), 0.0),
        _ => (Interval::FREE, 0.0),
    };
    cost.linear = slope + push - cost.slope(x);
    Variable::new(cost, limits)
}

#[test]
fn the_solver_finds_the_planted_optimum() {
    for seed in 0..1000 {
        let Planted {
            problem,
            cost,
            terms,
        } = planted(seed);
        let found = problem
            .solve()
            .unwrap()
            .optimum()
            .map(|optimum| optimum.objective);
        assert!(
            found.is_some_and(|found| (found - cost).abs() < 1e-6 * terms.max(cost.abs())),
            "seed {seed}: {found:?}"
        );
    }
}

#[test]
fn the_agents_find_it_too() {
    let mut slow = 0;
    for seed in 0..300 {
        let Planted {
            problem,
            cost,
            terms,
        } = planted(seed);
        let mut run = start(
            &problem,
            Settings {
                max_iterations: Some(3000),
                ..settings("admm")
            },
        );
        match run.finish().unwrap() {
            Outcome::Converged => assert!(
                (run.objective() - cost).abs() < 1e-4 * terms.max(cost.abs()),
                "seed {seed}"
            ),
            Outcome::IterationLimit => slow += 1,
            outcome => panic!("seed {seed}: {outcome:?}"),
        }
    }
    assert!(slow <= 9, "{slow} runs were slow");
}
