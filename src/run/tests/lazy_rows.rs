//! Rows that sleep until the agents find them violated.

use proptest::prelude::*;

use super::*;
use crate::algorithm::Rows;
use crate::network::Faults;
use crate::problem::testing::{seeded, seeded_cases};
use crate::problem::{Interval, Row, Topology};
use crate::run::{Change, Event, Timeline};

fn lazy(words: &str) -> Settings {
    let mut settings = settings(words);
    settings.algorithm.rows = Rows::Lazy;
    settings
}

/// One equality and many inequalities, which hold at 0 with room to spare. One limits a single
/// variable.
fn crowded(seed: u64) -> Problem {
    let mut problem = seeded(seed, 12, 30, 1.0, false);
    for (index, row) in problem.rows.iter_mut().enumerate() {
        row.limits = [
            Interval::new(-1.5, 1.5),
            Interval::new(f64::NEG_INFINITY, 1.0),
        ][index % 2];
        row.load = 0.5;
    }
    problem.rows[0].limits = Interval::point(0.1);
    problem.rows.push(Row::new(
        "single".into(),
        Interval::new(-0.2, 0.2),
        [(5, 2.0)],
    ));
    problem.graph = Topology::SmallWorld {
        degree: 4.0,
        rewire: 0.0,
    }
    .generate(12, seed);
    problem
}

proptest! {
    #![proptest_config(seeded_cases(40))]

    #[test]
    fn the_answer_is_exact_through_faults_and_events(seed in 0..10_000u64, [faulty, eventful, support] in any::<[bool; 3]>()) {
        let problem = crowded(seed);
        let mut settings = Settings { seed, ..lazy("admm") };
        if faulty {
            settings.faults = Faults { loss: 0.3, delay: 2, activation: 0.7, quantization: 0.0, ..Faults::default() };
        }
        if eventful {
            // The first root leaves, in the middle of a round.
            let root = problem.graph.centre();
            let changes = [(85, Change::Leave(root)), (170, Change::Cut(0, 1)), (175, Change::Load(1.2)), (400, Change::Join(root))];
            settings.events = changes.map(|(at, change)| Event { at, change }).into();
        }
        if support {
            settings.algorithm.scope = Scope::Support;
        }
        let mut run = start(&problem, settings);
        assert_reaches_optimum(&mut run);
        prop_assert!(run.problem().max_violation(run.x()) < 1e-4 && (2..25).contains(&run.awake_rows()), "{} awake", run.awake_rows());
    }
}

#[test]
fn other_methods_and_agents_with_several_variables_can_be_lazy_too() {
    for words in [
        "admm rho=0.5",
        "mismatch",
        "mismatch step=0.05",
        "tracking-admm",
    ] {
        assert_reaches_optimum(&mut start(&crowded(1), lazy(words)));
    }
    assert_reaches_optimum(
        &mut bundled("ev-charging", &[("algorithm.rows", "lazy")])
            .start()
            .unwrap(),
    );
    assert!(Run::start(Arc::new(crowded(1)), lazy("consensus")).is_err());
}

#[test]
fn rows_wake_as_the_load_rises_and_sleep_when_it_falls() {
    let [mut lazy, mut eager] = ["lazy", "all"].map(|rows| {
        bundled("waking-rows", &[("algorithm.rows", rows)])
            .start()
            .unwrap()
    });
    let mut awake_at = |iteration: u64| {
        lazy.advance(iteration - lazy.iteration())
            .map(|()| lazy.awake_rows())
            .unwrap()
    };
    let awake = [199, 699, 1799, 2999].map(&mut awake_at);
    assert!(
        awake[0] == 1 && awake[1] > 1 && awake[2] > awake[1] && awake[3] == 1,
        "{awake:?}"
    );
    [&mut lazy, &mut eager]
        .into_iter()
        .for_each(assert_reaches_optimum);
    assert!(3 * lazy.reals_sent() < eager.reals_sent() && eager.awake_rows() == 16);
}

#[test]
fn auto_is_lazy_only_for_many_rows_and_no_numeric_parameter() {
    let mut many = crowded(1);
    many.rows.truncate(20);
    assert!(!start(&many, settings("admm")).is_lazy());
    many.rows.extend(crowded(2).rows.into_iter().skip(1));
    assert!(start(&many, settings("admm")).is_lazy());
    assert!(
        !start(&many, settings("admm rho=1")).is_lazy()
            && !start(&many, settings("admm alpha=0.9")).is_lazy()
    );
    let mut run = start(&many, settings("admm"));
    run.advance(200).and(run.set_parameter("rho", 1)).unwrap();
    assert_eq!(run.awake_rows(), many.rows.len());
}

#[test]
fn no_row_wakes_without_messages_and_the_monitor_still_sees_it() {
    let faults = Faults {
        loss: 1.0,
        ..Faults::default()
    };
    let mut run = start(
        &crowded(1),
        Settings {
            faults,
            max_iterations: Some(2000),
            ..lazy("admm")
        },
    );
    assert_eq!(
        (run.finish().unwrap(), run.awake_rows()),
        (Outcome::IterationLimit, 1)
    );
    assert!(
        run.measure()
            .rows
            .iter()
            .any(|row| row.is_asleep && row.relative_violation > 0.01)
    );
}

#[test]
fn a_round_sends_calls_over_the_links_and_sums_up_a_tree() {
    let mut slack = crowded(1);
    slack.rows[1..]
        .iter_mut()
        .for_each(|row| row.limits = Interval::new(-99.0, 99.0));
    let mut run = start(
        &slack,
        Settings {
            tolerance: 0.0,
            ..lazy("admm rho=1")
        },
    );
    run.advance(150).unwrap();
    let edges = 2 * slack.graph.link_count() as u64;
    let tree = 11;
    // The first round is over, and the second has been called. Each letter begins with 6 reals.
    assert_eq!(
        run.reals_sent(),
        150 * edges + 2 * 6 * (edges - tree) + tree * (6 + 2 * 31)
    );
}

#[test]
fn rewinding_is_exact_while_rows_wake() {
    let scenario = bundled("waking-rows", &[("network", "{loss: 0.2, delay: 1}")]);
    let mut timeline = Timeline::new(scenario.problem.clone(), scenario.settings).unwrap();
    let mut states = Vec::new();
    for _ in 0..1200 {
        states.push(bits(&timeline.run));
        timeline.step().unwrap();
    }
    assert!(timeline.run.awake_rows() > 1);
    for goal in (300..1200).rev().step_by(37) {
        timeline.approach(goal).unwrap();
        (timeline.run.iteration()..goal).for_each(|_| timeline.step().unwrap());
        assert!(bits(&timeline.run) == states[goal as usize], "at {goal}");
    }
}
