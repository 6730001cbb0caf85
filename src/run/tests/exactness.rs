//! The paper's reformulations have the original's optimum, and the algorithms find it.

use proptest::prelude::*;

use super::*;
use crate::problem::testing::{on_a_path, seeded, seeded_cases};
use crate::problem::{Cost, Interval, Row, Variable, distance};

fn free() -> Variable {
    Variable::new(Cost::default(), Interval::FREE)
}

/// Row `agent` of L, on the columns that `column` gives for each agent.
fn laplacian_row(
    problem: &Problem,
    agent: usize,
    column: impl Fn(usize) -> usize,
) -> Vec<(usize, f64)> {
    let others = problem
        .graph
        .weighted_neighbours(agent)
        .map(|(other, weight)| (column(other), -weight));
    let mut entries: Vec<_> = others
        .chain([(column(agent), problem.graph.weighted_degree(agent))])
        .collect();
    entries.sort_by_key(|entry| entry.0);
    entries
}

/// Problem (3): agent i's estimate is in columns i·n onwards.
fn with_consensus(problem: &Problem) -> Problem {
    let count = problem.agent_count();
    let variable = |column: usize| {
        if column / count == column % count {
            problem.variables()[column % count].clone()
        } else {
            free()
        }
    };
    let mut lifted = on_a_path((0..count * count).map(variable).collect(), &[]);
    for agent in 0..count {
        for row in problem
            .rows
            .iter()
            .filter(|row| row.coefficient(agent) != 0.0)
        {
            lifted.rows.push(Row::new(
                String::new(),
                row.limits,
                row.entries()
                    .map(|(column, value)| (agent * count + column, value)),
            ));
        }
        lifted.rows.extend((0..count).map(|entry| {
            Row::new(
                String::new(),
                Interval::ZERO,
                laplacian_row(problem, agent, |other| other * count + entry),
            )
        }));
    }
    lifted
}

/// Problem (4): x, and then one y for each row.
fn with_mismatch(problem: &Problem) -> Problem {
    let count = problem.agent_count();
    let variables = problem
        .variables()
        .iter()
        .cloned()
        .chain(std::iter::repeat_n(free(), count * problem.rows.len()));
    let mut lifted = on_a_path(variables.collect(), &[]);
    for (index, row) in problem.rows.iter().enumerate() {
        for agent in 0..count {
            let share = if row.coefficient(agent) == 0.0 {
                Interval::ZERO
            } else {
                row.limits.scaled(1.0 / row.columns.len() as f64)
            };
            let entries = [(agent, row.coefficient(agent))]
                .into_iter()
                .chain(laplacian_row(problem, agent, |other| {
                    count * (index + 1) + other
                }));
            lifted.rows.push(Row::new(String::new(), share, entries));
        }
    }
    lifted
}

/// Some rows leave an agent out, so that it only relays them.
fn example(seed: u64, agents: usize, rows: usize, inequalities: bool) -> Problem {
    let mut problem = seeded(seed, agents, rows, 1.0, inequalities);
    let feasible = optimum(&problem).x;
    for (index, row) in problem.rows.iter_mut().enumerate().skip(1) {
        row.limits = row
            .limits
            .shifted(-row.coefficient(index) * feasible[index]);
        row.retain(|_, column| column != index);
    }
    problem
}

proptest! {
    #![proptest_config(seeded_cases(32))]

    #[test]
    fn proposition_4_1_every_estimate_is_the_optimum(seed in 0u64..9999, agents in 4usize..7, rows in 1usize..4, inequalities: bool) {
        let problem = example(seed, agents, rows, inequalities);
        let original = optimum(&problem);
        for estimate in optimum(&with_consensus(&problem)).x.chunks(agents) {
            prop_assert!(distance(estimate, &original.x) < 1e-4);
        }
    }

    #[test]
    fn proposition_4_2_the_projection_is_the_optimum(seed in 0u64..9999, agents in 4usize..9, rows in 1usize..4, inequalities: bool) {
        let problem = example(seed, agents, rows, inequalities);
        prop_assert!(distance(&optimum(&with_mismatch(&problem)).x[..agents], &optimum(&problem).x) < 1e-4);
    }

    #[test]
    fn the_exact_methods_find_the_optimum(seed in 0u64..9999, agents in 5usize..9, rows in 1usize..4, inequalities: bool, support: bool) {
        let problem = example(seed, agents, rows, inequalities);
        for words in ["admm", "admm rho=1", "mismatch", "mismatch step=0.05", "consensus", "tracking-admm"] {
            let mut settings = settings(words);
            settings.algorithm.scope = if support { Scope::Support } else { Scope::Network };
            let mut run = start(&problem, settings);
            assert_reaches_optimum(&mut run);
            prop_assert!(distance(run.x(), &optimum(&problem).x) < 1e-3, "{words}");
        }
    }
}

#[test]
fn the_sublinear_methods_keep_closing_in() {
    let problem = seeded(3, 6, 2, 1.0, true);
    let optimal = optimum(&problem).x;
    for name in ["dual-subgradient", "primal-decomposition"] {
        let mut run = start(&problem, settings(name));
        let errors = [200, 20_000].map(|iterations| {
            run.advance(iterations)
                .map(|()| distance(run.x(), &optimal))
                .unwrap()
        });
        assert!(
            errors[1] < 0.5 * errors[0] && errors[1] < 0.1,
            "{name}: {errors:?}"
        );
    }
}

#[test]
fn several_variables_local_rows_and_log_costs_converge() {
    for name in ["ev-charging", "bandwidth"] {
        for algorithm in ["admm", "mismatch", "tracking-admm", "consensus"] {
            assert_reaches_optimum(
                &mut bundled(name, &[("algorithm", algorithm)]).start().unwrap(),
            );
        }
    }
}

#[test]
fn local_rows_cost_no_messages_and_support_scope_saves_more() {
    let reals = |name: &str, scope: &str| {
        let mut run = bundled(name, &[("algorithm.rho", "1"), ("algorithm.scope", scope)])
            .start()
            .unwrap();
        run.advance(1).unwrap();
        assert_eq!(
            run.reals_sent(),
            run.problem()
                .channel_count(run.configuration().algorithm.scope)
        );
        run.reals_sent()
    };
    assert_eq!(
        reals("ev-charging", "network"),
        8 * 16,
        "8 feeder rows on 16 directed links"
    );
    assert!(reals("bandwidth", "support") < reals("bandwidth", "network"));
}

#[test]
fn euler_diverges_at_a_step_that_extrapolation_takes_easily() {
    let outcome = |integrator: &str| {
        bundled(
            "example-4-4",
            &[
                ("algorithm.step", "0.05"),
                ("algorithm.integrator", integrator),
            ],
        )
        .start()
        .unwrap()
        .finish()
        .unwrap()
    };
    assert_eq!(
        [outcome("euler"), outcome("extrapolated")],
        [Outcome::Diverged, Outcome::Converged]
    );
}

#[test]
fn the_multipliers_prove_infeasibility_without_the_central_solver() {
    let mut run = bundled(
        "rough-network",
        &[("events", "[]"), ("constraints.balance.equals", "9000")],
    )
    .start()
    .unwrap();
    assert_eq!(run.finish().unwrap(), Outcome::Infeasible);
}
