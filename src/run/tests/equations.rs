//! Methods that are written as equations compute what they say.

use super::*;
use crate::problem::distance;
use crate::scenario::bundled;

/// `keys` are the method's, in YAML.
fn typed(scenario: &str, keys: &str, assignments: &[(&str, &str)]) -> Run {
    bundled(
        scenario,
        &[
            &[("algorithm.equations", keys), ("stop.tolerance", "0")],
            assignments,
        ]
        .concat(),
    )
    .start()
    .unwrap()
}

fn after(mut run: Run, iterations: u64) -> Run {
    run.advance(iterations).unwrap();
    run
}

#[test]
fn the_bundled_equations_equal_the_built_in_methods() {
    let events = ("events", "[{at: 40, load: 1.1}]");
    for (scenario, name, parameter, assignments) in [
        (
            "dense-constraints",
            "mismatch",
            ("algorithm.step", "0.02"),
            &[events][..],
        ),
        ("congested-grid", "mismatch", ("algorithm.step", "0.1"), &[]),
        (
            "ev-charging",
            "mismatch",
            ("algorithm.step", "0.05"),
            &[("algorithm.scope", "support")],
        ),
        (
            "dense-constraints",
            "tracking-admm",
            ("algorithm.penalty", "0.3"),
            &[events],
        ),
        (
            "ieee-118-dispatch",
            "tracking-admm",
            ("algorithm.penalty", "0.01"),
            &[],
        ),
    ] {
        let assignments = [assignments, &[parameter]].concat();
        let own = after(
            typed(scenario, bundled::method(name).unwrap(), &assignments),
            100,
        );
        let built_in = bundled(
            scenario,
            &[
                &[("algorithm.name", name), ("stop.tolerance", "0")],
                &assignments[..],
            ]
            .concat(),
        );
        let built_in = after(built_in.start().unwrap(), 100);
        assert!(
            distance(own.x(), built_in.x()) < 1e-8,
            "{name} on {scenario}: {:?} {:?}",
            own.x(),
            built_in.x()
        );
        assert!(distance(&own.multipliers(), &built_in.multipliers()) < 1e-8);
        // The built-in tracker is corrected at the event, and sent again.
        assert!(
            own.reals_sent().abs_diff(built_in.reals_sent()) * 100
                <= own.reals_sent() * (assignments.len() as u64 - 1)
        );
    }
}

#[test]
fn the_laplacian_gradient_keeps_the_load_met_and_both_other_bundled_methods_converge() {
    let mut run = bundled("example-4-4", &[("algorithm", "laplacian-gradient")])
        .start()
        .unwrap();
    while run.outcome().is_none() {
        assert!(run.problem().max_violation(run.x()) < 1e-12);
        run.advance(1).unwrap();
    }
    assert_reaches_optimum(&mut run);
    assert_eq!(
        run.reals_sent(),
        run.iteration() * 2 * run.problem().graph.link_count() as u64
    );
    for graph in ["ring", "{kind: ring, directed: true}"] {
        let text = bundled::method("dual-gradient-tracking").unwrap();
        let moving = ("events", "[{at: 50, load: 1.5}]");
        assert_reaches_optimum(&mut typed(
            "example-4-4",
            text,
            &[("graph", graph), ("stop.tolerance", "1e-6"), moving],
        ));
    }
}

#[test]
fn each_word_means_what_the_manual_says() {
    // The middle agent of a path: cost x² + x on [-1, 4], coefficient 2, share 3, links of weight 1
    // and 0.5.
    let problem = [
        (
            "agents",
            "[{start: 1}, {cost: {quadratic: 1, linear: 1}, min: -1, max: 4, start: 2}, {start: 7}]",
        ),
        ("constraints", "[{coefficients: [1, 2, 1], equals: 9}]"),
        ("graph", "{edges: [[a1, a2], [a2, a3, 0.5]]}"),
    ];
    for (expression, expected) in [
        ("-2^2 + 2^3^2 / 2^-1 - 6 / 3 * 2", 1016.0),
        ("k + degree * x + At(b / degree)", 7.0),
        ("At(A(x)) + grad(x) + clip(9)", 17.0),
        ("prox(5, 0.5) + prox(9, 0)", 6.25),
        ("best(-2) + best(9)", 0.5),
        ("best(1, 7, 0.5)", 1.0),
        ("At(excess(A(x)))", 2.0),
        ("L(x)", -1.5),
        ("W(x) + At(W(A(x)))", 11.0),
        ("sqrt(abs(-9)) + exp(log(x)) + min(x, 1) + max(x, 3)", 9.0),
    ] {
        let run = after(
            typed(
                "example-4-4",
                &format!("{{state: {{out: variables}}, update: ['out = {expression}']}}"),
                &problem,
            ),
            1,
        );
        assert!(
            (run.field(1, "out").unwrap()[0] - expected).abs() < 1e-12,
            "{expression}: {:?}",
            run.field(1, "out")
        );
    }
}

#[test]
fn lines_run_in_order_and_a_value_is_sent_once() {
    let keys = "{state: {u: rows, v: rows}, start: [u = A(x) + degree], update: [old = u, u = v, v = old + 0 * (L(old) + W(old) + L(L(old)))]}";
    let run = after(typed("example-4-4", keys, &[]), 3);
    assert_eq!(
        (run.field(0, "u").unwrap(), run.field(0, "v").unwrap()),
        (&[0.0][..], &[2.0][..])
    );
    assert_eq!(
        run.reals_sent(),
        3 * 2 * 2 * run.problem().graph.link_count() as u64
    );
}

#[test]
fn a_start_may_exchange_messages_once() {
    let keys = "{state: {u: variables}, start: [x = 1 / grad(1), u = L(x)], update: [x = x + u]}";
    let run = after(typed("example-4-4", keys, &[]), 3);
    let problem = bundled("example-4-4", &[]).problem;
    let first: Vec<f64> = problem
        .variables()
        .iter()
        .map(|own| 1.0 / own.cost.slope(1.0))
        .collect();
    let mut spread = vec![0.0; first.len()];
    problem.graph.laplacian_times(&first, &mut spread);
    let expected: Vec<f64> = first
        .iter()
        .zip(spread)
        .map(|(x, spread)| x + 3.0 * spread)
        .collect();
    assert!(distance(run.x(), &expected) < 1e-9);
    assert_eq!(run.reals_sent(), 2 * problem.graph.link_count() as u64);
}

#[test]
fn a_nan_is_blamed_on_the_line_and_the_agent_that_made_it() {
    let agents = (
        "agents",
        "[{start: 9}, {start: 9}, {name: odd, start: 4.5}, {start: 9}]",
    );
    for (line, term) in [
        ("u = W(max(sqrt(x), 0))", "sqrt(x)"),
        ("unread = clip(log(x))", "log(x)"),
        ("u = best(A(x^0.5))", "x^0.5"),
    ] {
        let keys = format!("{{state: {{u: variables}}, update: [x = x - 1, '{line}']}}");
        let mut run = typed(
            "example-4-4",
            &keys,
            &[agents, ("constraints", "[{coefficients: 1, equals: 1}]")],
        );
        assert_eq!(run.finish().unwrap(), Outcome::Diverged);
        let cause = run.first_nan().unwrap();
        assert!(
            cause.contains(&format!(
                "`{term}` was first NaN in iteration 5, for agent `odd`, in `{line}`"
            )),
            "{cause}"
        );
    }
}

#[test]
fn the_worked_lines_are_those_of_the_step_even_with_faults() {
    let faults = [
        ("network", "{loss: 0.3, delay: 1, activation: 0.8}"),
        ("algorithm.step", "0.01"),
    ];
    let before = after(
        typed(
            "dense-constraints",
            bundled::method("mismatch").unwrap(),
            &faults,
        ),
        20,
    );
    let run = after(before.clone(), 1);
    let mut compared = 0;
    for agent in 0..run.problem().agent_count() {
        for result in before
            .work_out(agent)
            .iter()
            .skip(3)
            .filter_map(|line| line.1.last())
        {
            let shown: Vec<f64> = result.values.iter().map(|own| own.1).collect();
            assert_eq!(shown, run.field(agent, result.field).unwrap());
            compared += 1;
        }
    }
    assert!((18..36).contains(&compared), "{compared}");
}

#[test]
fn a_change_spreads_one_hop_an_exchange() {
    let path = |cost: &str| {
        let assignments = [("graph", "path"), ("agents.0.cost.linear", cost)];
        after(
            typed(
                "example-4-4",
                bundled::method("dual-gradient-tracking").unwrap(),
                &assignments,
            ),
            3,
        )
    };
    let one = path("0");
    let other = path("1");
    let differs: Vec<bool> = (0..6)
        .map(|agent| one.field(agent, "nu") != other.field(agent, "nu"))
        .collect();
    assert_eq!(differs, [true, true, true, false, false, false]);
}

#[test]
fn the_projected_update_reaches_the_optimum_of_a_slack_or_a_tight_row() {
    let agents = "[{cost: {quadratic: 1, linear: -2}}, {cost: {quadratic: 1, linear: -4}}]";
    for (limits, cost) in [
        ("max: 3.5", -5.0),
        ("max: 2", -4.5),
        ("min: 5, max: 9", -3.0),
        ("equals: 4", -4.5),
    ] {
        let rows = format!("[{{coefficients: 1, {limits}}}]");
        let text =
            format!("{{agents: {agents}, constraints: {rows}, algorithm: projected-dual-ascent}}");
        let mut run = written(&text).start().unwrap();
        assert_reaches_optimum(&mut run);
        assert!((run.objective() - cost).abs() < 1e-4, "{limits}");
    }
}

#[test]
fn the_excess_of_the_activity_alone_is_warned_of() {
    let warnings = |limits: &str| {
        let method = "{state: {nu: rows}, multiplier: nu, update: ['nu = nu + excess(A(x))']}";
        let rows = format!("[{{coefficients: 1, {limits}}}]");
        let text =
            format!("{{agents: [{{}}], constraints: {rows}, algorithm: {{equations: {method}}}}}");
        let scenario = written(&text);
        Run::dry_run(&scenario.problem, &scenario.settings).unwrap()
    };
    assert!(warnings("max: 1")[0].contains("s * excess(nu / s + A(x))"));
    assert!(warnings("equals: 1").is_empty());
}
