//! Iterations against arithmetic done by hand, on two linked agents with x₁ + 2x₂ = 4.
//! The costs are x₁² and x₂² + x₂, and x starts at (1, 0).

use super::*;
use crate::problem::testing::quadratic;
use crate::problem::{Interval, distance};

fn pair(limits: Interval) -> Problem {
    let mut problem = quadratic(&[1.0, 1.0], &[(&[1.0, 2.0], limits)]);
    problem.agents.variables[0].start = Some(1.0);
    problem.agents.variables[1].cost.linear = 1.0;
    problem
}

fn after(words: &str, problem: &Problem, iterations: u64) -> Run {
    let mut run = start(problem, settings(words));
    run.advance(iterations).unwrap();
    run
}

#[track_caller]
fn assert_fields(run: &Run, expected: &[(&str, &[f64])]) {
    for (name, values) in expected {
        let found = &run.engine.state[run
            .engine
            .kernel
            .fields
            .iter()
            .position(|field| field.name == *name)
            .unwrap()];
        assert!(
            found.len() == values.len() && distance(found, values) < 1e-6,
            "{name} is {:?}, not {values:?}",
            &found[..]
        );
    }
}

const EQUALITY: Interval = Interval::point(4.0);

#[test]
fn mismatch_extrapolates() {
    // ν = 0.1 · (a · (2x⁺ − x) − 2) with 2x⁺ − x = (0.6, −0.2).
    assert_fields(
        &after("mismatch step=0.1", &pair(EQUALITY), 1),
        &[
            ("x", &[0.8, -0.1]),
            ("ν", &[-0.14, -0.24]),
            ("y", &[0.0, 0.0]),
        ],
    );
    // Lν = (0.1, −0.1), so 2y⁺ − y = (−0.02, 0.02), and L of that is (−0.04, 0.04).
    let run = after("mismatch step=0.1", &pair(EQUALITY), 2);
    assert_fields(
        &run,
        &[
            ("x", &[0.654, -0.132]),
            ("y", &[-0.01, 0.01]),
            ("ν", &[-0.2932, -0.4688]),
        ],
    );
    assert_eq!(run.reals_sent(), 2 * 2 * 2);
}

#[test]
fn euler_uses_the_old_x() {
    assert_fields(
        &after("mismatch step=0.1 integrator=euler", &pair(EQUALITY), 1),
        &[("x", &[0.8, -0.1]), ("ν", &[-0.1, -0.2])],
    );
}

#[test]
fn an_inequality_moves_only_the_multiplier_that_is_over_its_share() {
    // The shares are at most 0.25; the extrapolated activities are 0.6 and −0.4.
    assert_fields(
        &after(
            "mismatch step=0.1",
            &pair(Interval::new(f64::NEG_INFINITY, 0.5)),
            1,
        ),
        &[("ν", &[0.035, 0.0])],
    );
}

#[test]
fn admm_solves_locally_and_relaxes_what_it_receives() {
    // 2x + (x − 2)/2 = 0 and 2x + 1 + (2x − 2) = 0; λ = (ax − 2)/2; q = 2ρλ.
    let words = "admm rho=2 alpha=0.5";
    assert_fields(
        &after(words, &pair(EQUALITY), 1),
        &[
            ("x", &[0.4, 0.25]),
            ("λ", &[-0.8, -0.75]),
            ("q", &[-3.2, -3.0]),
        ],
    );
    // z = (−1.5, −1.6), which shifts the targets to 3.5 and 3.6.
    let run = after(words, &pair(EQUALITY), 2);
    assert_fields(
        &run,
        &[
            ("z", &[-1.5, -1.6]),
            ("x", &[0.7, 0.65]),
            ("λ", &[-1.4, -1.15]),
        ],
    );
    assert_eq!(run.reals_sent(), 2 * 2);
}

#[test]
fn consensus_descends_the_augmented_lagrangian() {
    // The estimates start at (1, 0) and (0, 0), so they miss the row by −3 and −4.
    let run = after("consensus step=0.1", &pair(EQUALITY), 1);
    assert_fields(
        &run,
        &[
            ("estimate", &[1.1, 0.6, 0.4, 0.7]),
            ("x", &[1.1, 0.7]),
            ("ν", &[-0.04, -0.04]),
            ("μ", &[0.14, -0.02, -0.14, 0.02]),
        ],
    );
    assert_eq!(run.reals_sent(), 2 * 2 * 2);
}

#[test]
fn tracking_admm_tracks_the_violation() {
    // d = v = (−1, −2) and δ = −1.5, so 2x + (x − 2.5) = 0 and 2x + 1 + 2(2x − 1.5) = 0.
    let expected = [2.5 / 3.0 - 2.5, 2.0 / 3.0 - 1.5];
    assert_fields(
        &after("tracking-admm penalty=1", &pair(EQUALITY), 1),
        &[
            ("x", &[2.5 / 3.0, 1.0 / 3.0]),
            ("d", &expected),
            ("λ", &expected),
        ],
    );
}

#[test]
fn dual_subgradient_averages_its_responses() {
    // The responses are (0, −0.5) to ℓ = 0, and then (1.25, 2) to ℓ = −2.5, with weights 1 and 1/2.
    let run = after("dual-subgradient step=1 decay=1", &pair(EQUALITY), 2);
    assert_fields(
        &run,
        &[("x", &[1.25 / 3.0, 1.0 / 3.0]), ("λ", &[-2.875, -1.5])],
    );
}

#[test]
fn primal_decomposition_shifts_the_share_to_the_cheaper_agent() {
    // Each meets its share of 2, at μ = −f′/a.
    let run = after(
        "primal-decomposition step=0.1 penalty=100",
        &pair(EQUALITY),
        1,
    );
    assert_fields(
        &run,
        &[
            ("x", &[2.0, 1.0]),
            ("μ", &[-4.0, -1.5]),
            ("y", &[-0.25, 0.25]),
        ],
    );
}
