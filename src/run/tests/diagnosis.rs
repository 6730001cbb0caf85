//! Each diagnosis on a scenario built to have that fault, and its advice put to the test.

use super::*;
use crate::problem::{Graph, Spectrum};
use crate::run::{Behaviour, Diagnosis, History, Remedy, Sample, tune};

fn diagnose(scenario: &Scenario, iterations: u64) -> Diagnosis {
    let (mut run, mut history) = (scenario.start().unwrap(), History::default());
    while run.iteration() < iterations && run.outcome().is_none() {
        run.advance(1).unwrap();
        history.record(&Sample::new(&run, &run.measure(), [None; 2]));
    }
    Diagnosis::new(
        &run,
        &run.measure(),
        &history,
        Spectrum::of(run.problem(), &Cancel::default()).as_ref(),
    )
}

#[test]
fn a_typed_tracker_is_stalled_by_an_agent_that_left() {
    let method = (
        "algorithm.equations",
        crate::scenario::bundled::method("tracking-admm").unwrap(),
    );
    let scenario = bundled("example-4-4", &[method, ("events", "[{at: 5, leave: g3}]")]);
    assert!(
        diagnose(&scenario, 4000)
            .to_string()
            .contains("an agent has left with its state")
    );
}

/// Checks the diagnosis at `iterations`, and that the run converges with its remedy but not without.
#[track_caller]
fn assert_cured(
    name: &str,
    fault: &[(&str, &str)],
    iterations: u64,
    behaviour: Behaviour,
    words: &str,
) {
    let mut scenario = bundled(name, fault);
    scenario.settings.max_iterations.get_or_insert(8000);
    let diagnosis = diagnose(&scenario, iterations);
    assert!(
        diagnosis.behaviour == behaviour && diagnosis.to_string().contains(words),
        "{diagnosis}"
    );
    assert_ne!(
        scenario.start().unwrap().finish().unwrap(),
        Outcome::Converged
    );
    match diagnosis.advice.unwrap().remedy.unwrap() {
        Remedy::SwitchToDefault => scenario.settings = scenario.settings_for(find("admm").unwrap()),
        Remedy::Edit(change) if scenario.settings.adopt(&change) => {}
        Remedy::Edit(change) => scenario.settings.events.push(crate::run::Event {
            at: iterations,
            change,
        }),
    }
    assert_reaches_optimum(&mut scenario.start().unwrap());
}

#[test]
fn diverging_by_a_large_step() {
    assert_cured(
        "step-too-large",
        &[],
        80,
        Behaviour::Diverging,
        "step 0.29 is too large",
    );
}

#[test]
fn oscillating_with_euler() {
    assert_cured(
        "example-4-4",
        &[
            ("algorithm.integrator", "euler"),
            ("algorithm.step", "0.01"),
            ("stop.max_iterations", "150000"),
        ],
        3000,
        Behaviour::Oscillating,
        "try integrator extrapolated",
    );
}

#[test]
fn oscillating_with_full_relaxation() {
    let fault = [("algorithm.rho", "3"), ("algorithm.alpha", "1")];
    assert_cured(
        "ieee-118-dispatch",
        &fault,
        1000,
        Behaviour::Oscillating,
        "alpha 1 is too large",
    );
}

#[test]
fn stalled_by_a_penalty_far_off() {
    assert_cured(
        "dense-constraints",
        &[("algorithm.rho", "1e-7")],
        600,
        Behaviour::Stalled,
        "rho 1e-7 is too small",
    );
    assert_cured(
        "dense-constraints",
        &[("algorithm.rho", "1e6")],
        600,
        Behaviour::Stalled,
        "rho 1e6 is too large",
    );
}

#[test]
fn held_up_by_a_split_graph() {
    assert_cured(
        "bottleneck",
        &[
            ("algorithm", "admm"),
            ("events", "[{at: 10, cut: [west5, east1]}]"),
        ],
        600,
        Behaviour::Split,
        "split",
    );
}

#[test]
fn stalled_by_rounded_messages() {
    assert_cured(
        "dense-constraints",
        &[("network.quantization", "1e-4"), ("algorithm.rho", "0.2")],
        1000,
        Behaviour::Stalled,
        "finer quantization",
    );
}

#[test]
fn biased_by_lost_messages() {
    let fault = [("algorithm", "tracking-admm"), ("network.loss", "0.3")];
    assert_cured(
        "dense-constraints",
        &fault,
        2000,
        Behaviour::Stalled,
        "needs a reliable network",
    );
}

#[test]
fn slow_through_a_bottleneck_that_more_links_remove() {
    let mut scenario = bundled("bottleneck", &[("stop.max_iterations", "20000")]);
    let diagnosis = diagnose(&scenario, 1000).to_string();
    assert!(
        diagnosis.contains("link west5–east1 is the bottleneck"),
        "{diagnosis}"
    );
    assert_eq!(
        scenario.start().unwrap().finish().unwrap(),
        Outcome::IterationLimit
    );
    let problem = Arc::make_mut(&mut scenario.problem);
    problem.graph = Graph::new(10, problem.graph.links().chain([(3, 6, 1.0), (4, 9, 1.0)]));
    assert_reaches_optimum(&mut scenario.start().unwrap());
}

#[test]
fn the_fitted_rate_predicts_the_end() {
    let scenario = bundled("example-4-4", &[]);
    let mut run = scenario.start().unwrap();
    run.finish().unwrap();
    let diagnosis = diagnose(&scenario, 1500).to_string();
    let predicted: f64 = diagnosis
        .rsplit(' ')
        .nth(1)
        .unwrap()
        .replace(',', "")
        .parse()
        .unwrap();
    assert!(
        (predicted / (run.iteration() - 1500) as f64 - 1.0).abs() < 0.2,
        "{diagnosis}, but it ends at {}",
        run.iteration()
    );
}

#[test]
fn the_search_finds_parameters_that_repeat_its_result() {
    let scenario = bundled("step-too-large", &[]);
    let best = tune(
        &scenario.problem,
        &scenario.settings,
        &Cancel::default(),
        &|_| (),
    )
    .unwrap()
    .swap_remove(0);
    let mut run = bundled(
        "step-too-large",
        &[("algorithm", &best.algorithm.to_yaml())],
    )
    .start()
    .unwrap();
    assert_reaches_optimum(&mut run);
    assert_eq!(run.iteration(), best.iterations);
}
