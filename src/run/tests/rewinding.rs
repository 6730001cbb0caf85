//! Going back in time, and stopping on the way.

use super::*;
use crate::algorithm::Value;
use crate::run::{Breakpoint, Change, History, Sample, Timeline, Transition};

fn go_to(timeline: &mut Timeline, iteration: u64) {
    timeline.approach(iteration).unwrap();
    while timeline.run.iteration() < iteration {
        timeline.step().unwrap();
    }
}

#[test]
fn any_iteration_comes_back_exactly_across_faults_events_and_edits() {
    // Room for no checkpoint, for a few, and for all.
    for cap in [0, 30_000, 1 << 30] {
        let mut scenario = bundled("rough-network", &[]);
        let mut timeline =
            Timeline::with_cap(scenario.problem.clone(), scenario.settings.clone(), cap).unwrap();
        let mut seen = vec![bits(&timeline.run)];
        for iteration in 1..=450 {
            timeline.step().unwrap();
            match iteration {
                64 => timeline
                    .edit(
                        Change::Parameter {
                            index: 0,
                            value: Value::Number(3.0),
                        },
                        None,
                    )
                    .unwrap(),
                150 => timeline.edit(Change::Leave(8), None).unwrap(),
                333 => timeline
                    .edit(
                        Change::Parameter {
                            index: 0,
                            value: Value::Auto,
                        },
                        None,
                    )
                    .unwrap(),
                _ => {}
            }
            seen.push(bits(&timeline.run));
        }
        assert!(timeline.checkpoint_bytes() <= cap);
        for iteration in [449, 150, 149, 0, 333, 64, 63, 401, 450] {
            go_to(&mut timeline, iteration);
            assert!(
                bits(&timeline.run) == seen[iteration as usize],
                "iteration {iteration} with a cap of {cap}"
            );
        }
        // The saved session is the same run too.
        scenario.settings = Settings::clone(timeline.run.settings());
        let mut replay = Scenario::from_yaml(&scenario.to_yaml().unwrap(), &Options::default())
            .unwrap()
            .start()
            .unwrap();
        replay.advance(450).unwrap();
        assert!(bits(&replay) == seen[450]);
    }
}

#[test]
fn an_edit_in_the_past_replaces_the_edits_after_it() {
    let scenario = bundled("dense-constraints", &[]);
    let mut timeline = Timeline::new(scenario.problem.clone(), scenario.settings.clone()).unwrap();
    go_to(&mut timeline, 40);
    timeline.edit(Change::Load(1.1), None).unwrap();
    go_to(&mut timeline, 20);
    timeline.edit(Change::Load(0.9), None).unwrap();
    go_to(&mut timeline, 50);
    assert_eq!(
        (
            timeline.run.configuration().load,
            timeline.run.past_events().len()
        ),
        (0.9, 1)
    );
}

/// The iteration and message of the first hit.
fn first_hit(name: &str, condition: &str) -> Option<(u64, String)> {
    let breakpoint = Breakpoint::parse(condition).unwrap();
    let mut run = bundled(name, &[]).start().unwrap();
    let mut history = History::default();
    let mut before = Sample::new(&run, &run.measure(), [None; 2]);
    while run.outcome().is_none() {
        let previous_x = run.x().to_vec();
        run.advance(1).unwrap();
        let after = Sample::new(&run, &run.measure(), [None; 2]);
        history.record(&after);
        if let Some(hit) = breakpoint.check(&Transition {
            run: &run,
            history: &history,
            samples: [&before, &after],
            previous_x: &previous_x,
        }) {
            return Some((run.iteration(), hit));
        }
        before = after;
    }
    None
}

#[test]
fn each_kind_of_breakpoint_is_hit() {
    assert_eq!(
        first_hit("rough-network", "iter 12"),
        Some((12, "iteration 12".into()))
    );
    assert_eq!(
        first_hit("rough-network", "event"),
        Some((150, "load 115%".into()))
    );
    assert!(
        first_hit("rough-network", "limit")
            .unwrap()
            .1
            .contains("hit its max")
    );
    assert_eq!(
        first_hit("dense-constraints", "residual < 1e-3").unwrap().1,
        "residual passed 1.0e-3"
    );
    let mut blown = bundled("step-too-large", &[]).start().unwrap();
    blown.finish().unwrap();
    assert!(first_hit("step-too-large", "diverge").unwrap().0 < blown.iteration() / 2);
    assert_eq!(first_hit("congested-grid", "diverge"), None);
    assert!(Breakpoint::parse("residual soon").is_err());
}

#[test]
fn rewinding_is_exact_across_periods_on_one_way_and_flickering_links() {
    let network = ("network", "{uptime: 0.6, loss: 0.2, burst: 9}");
    for graph in ["ring", "{kind: random, directed: true}"] {
        let mut scenario = bundled(
            "sunny-day",
            &[("graph", graph), network, ("profile.every", "20")],
        );
        let mut timeline =
            Timeline::new(scenario.problem.clone(), scenario.settings.clone()).unwrap();
        let mut seen = vec![bits(&timeline.run)];
        for iteration in 1..=300 {
            timeline.step().unwrap();
            if iteration == 140 {
                timeline.edit(Change::Load(1.1), None).unwrap();
            }
            seen.push(bits(&timeline.run));
        }
        for iteration in [299, 140, 139, 0, 160, 21] {
            go_to(&mut timeline, iteration);
            assert!(
                bits(&timeline.run) == seen[iteration as usize],
                "iteration {iteration} on {graph}"
            );
        }
        scenario.settings = Settings::clone(timeline.run.settings());
        let saved = Scenario::from_yaml(&scenario.to_yaml().unwrap(), &Options::default()).unwrap();
        let mut replay = saved.start().unwrap();
        replay.advance(300).unwrap();
        assert!(bits(&replay) == seen[300]);
    }
}
