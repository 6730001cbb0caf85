//! Costs that couple an agent's variables.

use super::*;
use crate::algorithm::methods;
use crate::problem::distance;

fn with_hessian(hessian: &str) -> crate::error::Result<Scenario> {
    let text = "{agents: [{name: fit, variables: [{cost: {linear: -4}}, {cost: {linear: -5}}]}, \
        {cost: {linear: 1}, min: 0}], constraints: [{coefficients: 1, equals: 2}]}";
    Scenario::from_yaml(text, &Options::default().set("agents.fit.hessian", hessian))
}

#[test]
fn each_method_finds_the_optimum_or_says_that_it_cannot() {
    let scenario = with_hessian("[[2, 1], [1, 2]]").unwrap();
    let best = optimum(&scenario.problem);
    assert!(distance(&best.x, &[0.5, 1.5, 0.0]) < 1e-7 && (best.objective + 6.25).abs() < 1e-7);
    for method in methods() {
        match Run::start(scenario.problem.clone(), scenario.settings_for(method)) {
            Ok(mut run) if method.name == "dual-subgradient" => assert!(run.advance(9).is_ok()),
            Ok(mut run) => assert_reaches_optimum(&mut run),
            Err(refusal) => assert!(
                refusal.to_string().contains("`hessian` of `fit`; use admm"),
                "{refusal}"
            ),
        }
    }
}

#[test]
fn a_hessian_is_checked_and_its_agent_named() {
    for (hessian, cause) in [
        ("[[2, 1], [0, 2]]", "the hessian of `fit` is not symmetric"),
        ("[[1, 2], [2, 1]]", "the cost of `fit` is not convex"),
        ("[[0, 1], [1, 0]]", "the cost of `fit` is not convex"),
        (
            "[[1]]",
            "`fit` has 2 variables, so its hessian must be 2 by 2",
        ),
    ] {
        let refusal = with_hessian(hessian).unwrap_err().to_string();
        assert!(refusal.contains(cause), "{refusal}");
    }
}

#[test]
fn a_singular_hessian_leaves_a_direction_in_which_the_cost_falls() {
    assert_eq!(
        with_hessian("[[1, 1], [1, 1]]")
            .unwrap()
            .problem
            .solve()
            .unwrap()
            .name(),
        "unbounded"
    );
}

/// Each agent fits three variables to two observations, and the run goes on long after it has
/// converged.
#[test]
fn rounding_does_not_push_x_along_a_flat_direction() {
    let fit = |[a, b, c]: [f64; 3]| {
        let variables = [a, b, c]
            .map(|own| format!("{{cost: {{linear: {}}}}}", 0.7 - 1.3 * own))
            .join(", ");
        let hessian = [a, b, c].map(|own| [a, b, c].map(|other| 1.0 + own * other));
        format!("{{variables: [{variables}], hessian: {hessian:?}}}")
    };
    let agents = [[0.3, -1.1, 2.3], [1.7, 0.1, -0.9], [-2.1, 0.7, 1.3]]
        .map(fit)
        .join(", ");
    for algorithm in [
        "admm",
        "{name: admm, rho: 1}",
        "tracking-admm",
        "dual-gradient-tracking",
    ] {
        let text = format!(
            "{{agents: [{agents}], constraints: [{{coefficients: 1, equals: 2}}], algorithm: {algorithm},
            events: [{{at: 1000, load: 1.1}}]}}"
        );
        let mut run = Scenario::from_yaml(&text, &Options::default())
            .unwrap()
            .start()
            .unwrap();
        assert_reaches_optimum(&mut run);
        assert!(
            run.x().iter().all(|x| x.abs() < 10.0),
            "{algorithm}: {:?}",
            run.x()
        );
    }
}

#[test]
fn the_buildings_agree_with_faults_events_and_sparsified_rows() {
    for change in [
        ("network", "{loss: 0.3, burst: 20}"),
        (
            "events",
            "[{at: 30, leave: clinic}, {at: 60, agent: school.h1, max: 2, cost: {linear: 0}}]",
        ),
        ("sparsify", "{zeroed: 3}"),
    ] {
        assert_reaches_optimum(&mut bundled("buildings", &[change]).start().unwrap());
    }
}
