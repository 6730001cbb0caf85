//! Bad networks and events.

use super::*;
use crate::algorithm::methods;
use crate::run::split_warnings;

const ROUGH: &str = "{loss: 0.3, delay: 2, activation: 0.7}";

#[test]
fn admm_survives_loss_delay_and_sleep_together() {
    for name in ["ieee-118-dispatch", "congested-grid", "ev-charging"] {
        assert_reaches_optimum(&mut bundled(name, &[("network", ROUGH)]).start().unwrap());
    }
    assert_reaches_optimum(
        &mut bundled(
            "dense-constraints",
            &[("network", ROUGH), ("algorithm.rho", "0.2")],
        )
        .start()
        .unwrap(),
    );
}

#[test]
fn runs_converge_again_after_each_kind_of_event() {
    let events = [
        "[{at: 900, constraint: balance, equals: 1200}]",
        "[{at: 900, load: 0.8}]",
        "[{at: 900, cut: [gas, peaker]}]",
        "[{at: 5, cut: [gas, peaker]}, {at: 900, restore: [gas, peaker]}]",
        "[{at: 900, leave: coal}]",
        "[{at: 900, join: coal}]",
        "[{at: 900, network: {loss: 0}}]",
    ];
    for events in events {
        for (algorithm, network) in [
            ("admm", ROUGH),
            ("admm", "{}"),
            ("mismatch", "{}"),
            ("consensus", "{}"),
            ("tracking-admm", "{}"),
        ] {
            let mut run = bundled(
                "rough-network",
                &[
                    ("algorithm", algorithm),
                    ("network", network),
                    ("events", events),
                ],
            )
            .start()
            .unwrap();
            assert_reaches_optimum(&mut run);
            assert!(run.iteration() > 900, "{algorithm} stopped before {events}");
        }
    }
}

#[test]
fn an_agent_that_leaves_takes_its_own_rows_along() {
    for scope in ["network", "support"] {
        let mut run = bundled(
            "ev-charging",
            &[
                ("events", "[{at: 40, leave: car3}]"),
                ("algorithm.scope", scope),
            ],
        )
        .start()
        .unwrap();
        assert_reaches_optimum(&mut run);
        assert_eq!(run.x()[16..24], [0.0; 8]);
    }
}

#[test]
fn no_algorithm_says_converged_at_a_wrong_point() {
    let mut failures = 0;
    for method in methods() {
        for network in [
            ROUGH,
            "{loss: 0.6}",
            "{delay: 5}",
            "{quantization: 0.05}",
            "{loss: 1}",
        ] {
            let changes = [
                ("algorithm", method.name),
                ("network", network),
                ("stop.max_iterations", "4000"),
            ];
            let mut run = bundled("dense-constraints", &changes).start().unwrap();
            if run.finish().unwrap() == Outcome::Converged {
                assert!(
                    cost_error(&run) < 1e-4 && run.problem().max_violation(run.x()) < 1e-4,
                    "{} with {network}",
                    method.name
                );
            } else {
                failures += 1;
            }
        }
    }
    assert!(
        failures >= 12,
        "these faults should defeat many runs, but only {failures} failed"
    );
}

#[test]
fn the_seed_decides_every_bit() {
    let state = |seed: &str| {
        let mut run = bundled(
            "rough-network",
            &[("seed", seed), ("network.quantization", "1e-9")],
        )
        .start()
        .unwrap();
        run.advance(450).unwrap();
        bits(&run)
    };
    assert_eq!(state("7"), state("7"));
    assert_ne!(state("7"), state("8"));
}

#[test]
fn sleeping_agents_send_nothing_and_lost_messages_still_count() {
    let reals = |network: &str| {
        let changes = [
            ("network", network),
            ("algorithm.rho", "1"),
            ("stop.tolerance", "0"),
        ];
        let mut run = bundled("dense-constraints", &changes).start().unwrap();
        run.advance(1000).unwrap();
        run.reals_sent() as f64
    };
    assert_eq!(reals("{loss: 0.5}"), reals("{}"));
    assert!((reals("{activation: 0.5}") / reals("{}") - 0.5).abs() < 0.02);
}

#[test]
fn a_split_graph_is_named_and_does_not_converge() {
    let scenario = bundled(
        "bottleneck",
        &[
            ("algorithm", "admm"),
            ("events", "[{at: 10, cut: [west5, east1]}]"),
            ("stop.max_iterations", "2000"),
        ],
    );
    let warnings = split_warnings(&scenario.problem, &scenario.settings);
    assert!(
        warnings[0].contains("{west1, west2, west3, west4 and 1 more}, {east1"),
        "{warnings:?}"
    );
    assert_eq!(
        scenario.start().unwrap().finish().unwrap(),
        Outcome::IterationLimit
    );
}

#[test]
fn admm_survives_flickering_links_and_loss_in_bursts() {
    for name in [
        "ieee-118-dispatch",
        "congested-grid",
        "ev-charging",
        "bandwidth",
    ] {
        for network in ["{uptime: 0.4}", "{loss: 0.3, burst: 20}"] {
            assert_reaches_optimum(&mut bundled(name, &[("network", network)]).start().unwrap());
        }
    }
}

#[test]
fn a_link_that_is_down_carries_no_message() {
    let [always, seldom] = ["{loss: 1e-9}", "{uptime: 0.4}"].map(|network| {
        let mut run = bundled(
            "dense-constraints",
            &[("network", network), ("stop.tolerance", "0")],
        )
        .start()
        .unwrap();
        run.advance(2000).unwrap();
        run.reals_sent() as f64
    });
    assert!((seldom / always - 0.4).abs() < 0.01, "{seldom} of {always}");
}
