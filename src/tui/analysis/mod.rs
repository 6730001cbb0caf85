//! Slow work for the panes. Each piece is a [`Task`](super::task::Task) that can be cancelled.

mod placement;
mod race;
mod sweeps;

use std::sync::Arc;

pub(super) use placement::place;
pub(super) use race::{Curve, race};
pub(super) use sweeps::{SweepState, Sweeps};

use super::task::{Task, Waker};
use crate::run::{Settings, Trial, tune};
use crate::scenario::Scenario;
use crate::scenario::scaling::{ALGORITHMS, Experiment, GRAPHS, Measurement, SIZES};

pub(super) fn figure(waker: &Waker) -> Task<Vec<Measurement>> {
    Task::spawn(waker, |worker| {
        let experiments: Vec<Experiment> = GRAPHS
            .iter()
            .flat_map(|&graph| Experiment::new(graph, 0, &SIZES))
            .collect();
        let cases = SIZES
            .into_iter()
            .flat_map(|agents| ALGORITHMS.map(|name| (agents, name)));
        let cases =
            cases.flat_map(|case| experiments.iter().map(move |experiment| (experiment, case)));
        for (experiment, (agents, name)) in cases.take_while(|_| !worker.cancel.requested()) {
            let measured = experiment.measure(agents, name);
            worker.publish(|measurements: &mut Vec<Measurement>| measurements.extend(measured));
        }
    })
}

#[derive(Default)]
pub(super) struct SearchState {
    pub(super) trials: usize,
    pub(super) best: Option<Result<Trial, String>>,
}

pub(super) fn search(
    waker: &Waker,
    scenario: Arc<Scenario>,
    settings: Settings,
) -> Task<SearchState> {
    Task::spawn(waker, move |worker| {
        let count = |_: &Trial| worker.publish(|state: &mut SearchState| state.trials += 1);
        // In the shared pool, long trials would hold up the engine's steps.
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(rayon::current_num_threads())
            .build();
        let trials = pool
            .map_err(|error| crate::Error::new(format!("cannot start the search: {error}")))
            .and_then(|pool| {
                pool.install(|| {
                    tune(
                        &scenario.running_problem(&worker.cancel)?,
                        &settings,
                        &worker.cancel,
                        &count,
                    )
                })
            });
        worker.publish(|state| {
            state.best = Some(
                trials
                    .map(|mut trials| trials.swap_remove(0))
                    .map_err(|error| error.to_string()),
            )
        });
    })
}
