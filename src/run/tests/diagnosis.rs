//! Each cause on a scenario built to have that fault, with its figures and its fix put to the test.

use super::*;
use crate::run::{Budget, Cause, Diagnosis, Request, diagnose, final_problem, tune};

type Keys<'a> = &'a [(&'a str, &'a str)];

/// Dual ascent with EXTRA's correction, which is exact.
const DUAL: &str = "{name: dual, parameters: {step: 0.1}, state: {nu: rows, z: rows}, multiplier: nu, \
    update: ['x = best(nu)', 'spread = nu - W(nu)', 'nu = nu + step * (A(x) - b) - spread - z', \
    'z = z + spread / 2']}";
const SUM: &str = "{name: sum, coefficients: 1, equals: 6}";

/// Six agents with every link. The third has the given quadratic term.
fn six(quadratic: f64, rows: &str) -> String {
    let terms = [0.5, 0.7, quadratic, 0.6, 0.9, 0.4].into_iter().enumerate();
    let agents = terms.map(|(index, term)| {
        format!("{{name: a{index}, cost: {{quadratic: {term}, linear: {index}}}}}")
    });
    let agents = agents.collect::<Vec<_>>().join(", ");
    format!("{{agents: [{agents}], graph: complete, constraints: [{rows}]}}")
}

/// `input` is a scenario's text or a bundled name. Each of `fix` is `KEY=VALUE`.
fn load(input: &str, keys: Keys, fix: &[String]) -> Scenario {
    let fix = fix.iter().map(|own| own.split_once('=').unwrap());
    let keys = keys.iter().copied().chain(fix);
    let options = keys.fold(Options::default(), |options, (key, value)| {
        options.set(key, value)
    });
    if input.starts_with('{') {
        Scenario::from_yaml(input, &options).unwrap()
    } else {
        Scenario::load(input, &options).unwrap()
    }
}

fn diagnose_within(scenario: &Scenario, iterations: u64, cancel: &Cancel) -> Diagnosis {
    let optimum = optimum(&final_problem(&scenario.problem, &scenario.settings));
    let request = Request {
        optimum: Some(&optimum),
        budget: Budget::of_iterations(iterations, cancel),
        is_live: false,
        wants_pictures: true,
        report: &|_| (),
    };
    diagnose(&scenario.start().unwrap(), request)
}

/// Checks the cause, and that any fix reaches the optimum in half the iterations.
#[track_caller]
fn expect(input: &str, keys: Keys, cause: Cause) -> Diagnosis {
    let scenario = load(input, keys, &[]);
    let diagnosis = diagnose_within(&scenario, 120_000, &Cancel::default());
    assert_eq!(diagnosis.cause, cause, "{diagnosis}");
    if let Some(fix) = &diagnosis.fix {
        let mut fixed = load(input, keys, &fix.assignments).start().unwrap();
        assert_reaches_optimum(&mut fixed);
        let mut unfixed = scenario.start().unwrap();
        unfixed.advance(2 * fixed.iteration()).unwrap();
        assert_ne!(unfixed.outcome(), Some(Outcome::Converged), "{diagnosis}");
    }
    diagnosis
}

fn fix_of(diagnosis: &Diagnosis) -> String {
    diagnosis
        .fix
        .as_ref()
        .map_or(String::new(), |fix| fix.assignments.join(" "))
}

/// x ← x − h L ∇f with f″ = 1 on a ring has the eigenvalues 1 − h (2 − 2 cos(2πk/n)).
#[test]
fn the_rate_limit_and_best_value_are_those_of_the_textbook() {
    let method = "{name: descent, parameters: {step: 0.1}, multiplier: -A(grad(x)), \
        start: ['x = At(b)'], update: ['x = x - step * L(grad(x))']}";
    // The larger ring is too large for the whole Krylov space.
    for agents in [8, 160] {
        let list =
            (0..agents).map(|own| format!("{{cost: {{quadratic: 0.5, linear: {}}}}}", own % 5));
        let list = list.collect::<Vec<_>>().join(", ");
        let input = format!("{{agents: [{list}], graph: ring, constraints: [{SUM}]}}");
        let keys = [("algorithm.equations", method), ("algorithm.step", "0.6")];
        let diagnosis = expect(&input, &keys, Cause::TooLarge);
        let landscape = diagnosis.landscape.unwrap();
        assert!((diagnosis.rate.unwrap() - 1.4).abs() < 1e-3);
        assert!((landscape.limit.unwrap() - 0.5).abs() < 2e-3);
        let connectivity = 2.0 - 2.0 * (std::f64::consts::TAU / f64::from(agents)).cos();
        assert!((landscape.best.unwrap() * (4.0 + connectivity) / 2.0 - 1.0).abs() < 0.1);
        let slow = landscape
            .predicted
            .iter()
            .rfind(|own| own.value < 0.4)
            .unwrap();
        assert!(((1.0 - slow.rate) / (slow.value * connectivity) - 1.0).abs() < 0.1);
        assert!((diagnosis.eigenvalues.unwrap().values[0].re + 1.4).abs() < 1e-3);
    }
}

#[test]
fn the_limit_parts_the_steps_that_converge_from_those_that_diverge() {
    let diagnosis = expect("step-too-large", &[], Cause::TooLarge);
    let limit = diagnosis.landscape.unwrap().limit.unwrap();
    for (factor, outcome) in [(0.99, Outcome::Converged), (1.01, Outcome::Diverged)] {
        let step = (factor * limit).to_string();
        let scenario = bundled("step-too-large", &[("algorithm.step", &step)]);
        assert_eq!(scenario.start().unwrap().finish().unwrap(), outcome);
    }
}

#[test]
fn the_rate_predicts_the_end_of_a_run_that_was_not_finished() {
    let keys = [("algorithm.step", "0.01")];
    let diagnosis = expect("step-too-large", &keys, Cause::TooSmall);
    let mut run = bundled("step-too-large", &keys).start().unwrap();
    assert_reaches_optimum(&mut run);
    assert!(diagnosis.iterations_spent < run.iteration() / 2);
    assert!((diagnosis.end.unwrap() as f64 / run.iteration() as f64 - 1.0).abs() < 0.25);
}

#[test]
fn a_penalty_is_mended_within_the_method_with_limits_events_and_faults() {
    for (name, rho, cause) in [
        ("bandwidth", "1e-4", Cause::TooSmall),
        ("congested-grid", "1e5", Cause::TooLarge),
        ("rough-network", "1e4", Cause::TooLarge),
    ] {
        let diagnosis = expect(name, &[("algorithm.rho", rho)], cause);
        assert!(
            fix_of(&diagnosis).starts_with("algorithm.rho="),
            "{diagnosis}"
        );
    }
}

#[test]
fn linear_costs_are_tuned_by_trials() {
    let input = "{agents: [{cost: {linear: 1}, min: 0, max: 4}, {cost: {linear: 2}, min: 0, max: 4}, \
        {cost: {linear: 5}, min: 0, max: 4}], constraints: [{coefficients: 1, equals: 6}]}";
    for (rho, cause) in [("1e-4", Cause::TooSmall), ("1e4", Cause::TooLarge)] {
        let diagnosis = expect(input, &[("algorithm.rho", rho)], cause);
        assert!(
            fix_of(&diagnosis).starts_with("algorithm.rho="),
            "{diagnosis}"
        );
    }
}

#[test]
fn the_parameter_at_fault_need_not_be_the_first() {
    let keys = [("algorithm.rho", "9"), ("algorithm.alpha", "0.002")];
    let diagnosis = expect("congested-grid", &keys, Cause::TooSmall);
    assert!(
        fix_of(&diagnosis).starts_with("algorithm.alpha="),
        "{diagnosis}"
    );
}

#[test]
fn an_odd_agent_is_named_with_the_limit_and_a_fix() {
    let stiff = [("algorithm", "mismatch"), ("algorithm.step", "0.1")];
    let flat = [("algorithm.equations", DUAL)];
    for (quadratic, keys, cause) in [
        (40.0, &stiff[..], Cause::StiffAgent),
        (0.004, &flat[..], Cause::FlatAgent),
    ] {
        let diagnosis = expect(&six(quadratic, SUM), keys, cause);
        assert_eq!(diagnosis.culprits, ["a2"]);
        assert!(
            diagnosis.to_string().contains("past the stable limit"),
            "{diagnosis}"
        );
        assert!(
            fix_of(&diagnosis).starts_with("algorithm.step="),
            "{diagnosis}"
        );
        assert!(diagnosis.eigenvalues.unwrap().profile[2] > 0.9);
    }
}

#[test]
fn odd_rows_are_named() {
    let scaled = "{name: odd, coefficients: [0.03, -0.03, 0.02, -0.04, 0.03, -0.02], equals: 0.1}";
    let dependent = "{name: odd, coefficients: [1.05, 0.95, 1.04, 0.96, 1, 1], equals: 6}";
    for (row, cause, culprits) in [
        (scaled, Cause::ScaledRow, &["odd"][..]),
        (dependent, Cause::DependentRows, &["sum", "odd"][..]),
    ] {
        let input = six(0.8, &format!("{SUM}, {row}"));
        let diagnosis = expect(&input, &[("algorithm.equations", DUAL)], cause);
        assert_eq!(diagnosis.culprits, culprits);
    }
}

#[test]
fn a_weak_link_is_named_and_parts_the_slowest_mode() {
    let diagnosis = expect("bottleneck", &[], Cause::Bottleneck);
    assert_eq!(diagnosis.culprits, ["west5", "east1"]);
    let profile = diagnosis.eigenvalues.unwrap().profile;
    assert!(
        (0..5).all(|west| profile[west] * profile[west + 5] < -0.3),
        "{profile:?}"
    );
}

#[test]
fn mistakes_in_equations_are_told_apart() {
    for (right, wrong, cause, words) in [
        (
            "+ step",
            "- step",
            Cause::WrongSign,
            "with -step for step it converges",
        ),
        (
            "z + spread",
            "z - spread",
            Cause::WrongSign,
            "without oscillating",
        ),
        (
            "multiplier: nu",
            "multiplier: -nu",
            Cause::WrongSign,
            "the multiplier",
        ),
        ("z = z", "z = 0.9 * z", Cause::Biased, "comes to rest"),
    ] {
        let method = DUAL.replace(right, wrong);
        let diagnosis = expect(&six(0.8, SUM), &[("algorithm.equations", &method)], cause);
        assert!(
            diagnosis.to_string().contains(words) && diagnosis.fix.is_none(),
            "{diagnosis}"
        );
    }
}

#[test]
fn healthy_runs_raise_no_alarm() {
    let harmless = [("network.loss", "0.05")];
    let ring = ("example-4-4", &[][..]);
    for (name, keys) in [
        ring,
        ("bandwidth", &harmless),
        ("rough-network", &[]),
        ("one-way", &[]),
    ] {
        let diagnosis = expect(name, keys, Cause::Healthy);
        assert!(
            diagnosis.fix.is_none() && diagnosis.culprits.is_empty(),
            "{diagnosis}"
        );
        let mut run = bundled(name, keys).start().unwrap();
        run.finish().unwrap();
        assert_eq!(diagnosis.end, Some(run.iteration()));
    }
}

#[test]
fn the_network_is_blamed_last_and_only_for_the_fault_that_matters() {
    let lossy = [("network.loss", "0.01")];
    let diagnosis = expect(
        "step-too-large",
        &[lossy[0], ("algorithm.step", "1")],
        Cause::TooLarge,
    );
    assert!(
        fix_of(&diagnosis).starts_with("algorithm.step="),
        "{diagnosis}"
    );
    let rounded = [lossy[0], ("network.quantization", "0.1")];
    let diagnosis = expect(&six(0.8, SUM), &rounded, Cause::Network);
    assert_eq!(fix_of(&diagnosis), "network.quantization=0");
}

#[test]
fn events_that_split_the_graph_or_spoil_the_state_are_told() {
    let cut = [("events", "[{at: 10, cut: [west5, east1]}]")];
    assert!(
        expect("bottleneck", &cut, Cause::Network)
            .to_string()
            .contains("split")
    );
    let method = crate::scenario::bundled::method("tracking-admm").unwrap();
    let keys = [
        ("algorithm.equations", method),
        ("events", "[{at: 5, leave: a3}]"),
    ];
    let diagnosis = expect(&six(0.8, SUM), &keys, Cause::Biased);
    assert!(
        diagnosis
            .to_string()
            .contains("an agent has left with its state")
    );
}

#[test]
fn a_fix_that_an_event_would_undo_is_not_offered() {
    let keys = [
        ("algorithm.step", "0.1"),
        ("events", "[{at: 5, algorithm: {step: 0.5}}]"),
    ];
    let diagnosis = expect("step-too-large", &keys, Cause::TooLarge);
    assert!(!fix_of(&diagnosis).contains("step"), "{diagnosis}");
}

#[test]
fn rounding_is_no_fault_of_the_method() {
    let diagnosis = expect("one-way", &[("stop.tolerance", "1e-30")], Cause::Healthy);
    assert!(diagnosis.to_string().contains("lost in rounding") && diagnosis.end.is_none());
}

#[test]
fn a_small_budget_or_a_cancelled_diagnosis_says_unknown() {
    let scenario = bundled("bottleneck", &[]);
    let diagnosis = diagnose_within(&scenario, 200, &Cancel::default());
    assert!(diagnosis.iterations_spent <= 200 && diagnosis.is_cut_short);
    assert!(diagnosis.cause == Cause::Unknown && diagnosis.fix.is_none());
    let cancel = Cancel::default();
    cancel.request();
    assert_eq!(
        diagnose_within(&scenario, 100_000, &cancel).iterations_spent,
        0
    );
}

#[test]
fn tuning_is_brief_and_its_parameters_repeat_its_result() {
    let scenario = bundled("step-too-large", &[]);
    let optimum = optimum(&scenario.problem);
    let search = |optimum| {
        tune(
            &scenario.problem,
            &scenario.settings,
            optimum,
            &Cancel::default(),
            &|_| (),
        )
        .unwrap()
    };
    let measured = search(Some(&optimum));
    let by_trials = search(None);
    assert!(measured.iterations_spent < 2500);
    assert!(measured.trials[0].iterations <= by_trials.trials[0].iterations);
    for trial in [&measured.trials[0], &by_trials.trials[0]] {
        let keys = [("algorithm", &*trial.algorithm.to_yaml())];
        let mut run = bundled("step-too-large", &keys).start().unwrap();
        assert_reaches_optimum(&mut run);
        assert_eq!(run.iteration(), trial.iterations);
    }
}
