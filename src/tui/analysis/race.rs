//! Runs every algorithm side by side, slowly enough at first to watch.

use std::time::{Duration, Instant};

use crate::run::{History, Outcome, Run, Sample};
use crate::scenario::Scenario;
use crate::tui::task::{Task, Waker};

/// The race's length, counted from the last event, unless the scenario sets a lower limit.
const MOST_ITERATIONS: u64 = 20_000;
const ROUND: Duration = Duration::from_millis(60);

/// A run's history under a name, to compare others with.
#[derive(Clone)]
pub(in crate::tui) struct Curve {
    pub(in crate::tui) label: String,
    pub(in crate::tui) history: History,
    pub(in crate::tui) outcome: Option<Outcome>,
}

pub(in crate::tui) fn race(waker: &Waker, scenario: Scenario) -> Task<Vec<Curve>> {
    Task::spawn(waker, move |worker| {
        let Ok(problem) = scenario.running_problem(&worker.cancel) else {
            return;
        };
        let finish = scenario
            .settings
            .events
            .last()
            .map_or(0, |event| event.at)
            .saturating_add(MOST_ITERATIONS);
        let mut runs: Vec<(Run, Curve)> = Vec::new();
        for (label, method) in scenario.entrants() {
            if let Ok(run) = Run::start(problem.clone(), scenario.settings_for(method)) {
                let curve = Curve {
                    label,
                    history: History::default(),
                    outcome: None,
                };
                runs.push((run, curve));
            }
        }
        let mut target = 0;
        while target < finish
            && runs.iter().any(|(run, _)| run.outcome().is_none())
            && !worker.cancel.requested()
        {
            let started = Instant::now();
            target = (target + 1 + target / 10).min(finish);
            for (run, curve) in &mut runs {
                while run.iteration() < target
                    && run.outcome().is_none()
                    && !worker.cancel.requested()
                    && run.advance(1).is_ok()
                {
                    curve
                        .history
                        .record(&Sample::new(run, &run.measure(), [None; 2]));
                }
                curve.outcome = run.outcome();
            }
            worker
                .publish(|curves| *curves = runs.iter().map(|(_, curve)| curve.clone()).collect());
            std::thread::sleep(ROUND.saturating_sub(started.elapsed()));
        }
    })
}
