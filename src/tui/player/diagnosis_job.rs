//! The diagnosis of the live run, made in the background on a clone.

use std::sync::Arc;

use super::central::Central;
use crate::run::{Budget, Diagnosis, Event, Landscape, Request, Run, diagnose};
use crate::tui::task::{Task, Waker, Worker};

/// What has been measured so far.
#[derive(Clone, Default)]
pub(in crate::tui) struct Findings {
    /// The rate against the parameter, which gains points until the diagnosis is made.
    pub(in crate::tui) landscape: Option<Landscape>,
    pub(in crate::tui) diagnosis: Option<Arc<Diagnosis>>,
}

pub(super) struct DiagnosisJob {
    /// How many events had happened, and the last of them.
    events: (usize, Option<Event>),
    pub(super) task: Task<Findings>,
    /// Whether the fix is to be applied as soon as it is known.
    pub(super) is_fix_wanted: bool,
}

fn events_of(run: &Run) -> (usize, Option<Event>) {
    (run.past_events().len(), run.past_events().last().cloned())
}

impl DiagnosisJob {
    pub(super) fn start(run: &Run, central: Central, waker: &Waker) -> Self {
        let events = events_of(run);
        let run = run.without_future();
        let task = Task::spawn(waker, move |worker: &Worker<Findings>| {
            let diagnosis = worker.in_own_pool(|| {
                let request = Request {
                    optimum: central.optimum(),
                    budget: Budget::ample(&run, &worker.cancel),
                    is_live: true,
                    wants_pictures: true,
                    report: &|own| worker.publish(|so_far| so_far.landscape = Some(own.clone())),
                };
                diagnose(&run, request)
            });
            worker.publish(|findings| {
                findings.landscape = diagnosis.landscape.clone();
                findings.diagnosis = Some(Arc::new(diagnosis));
            });
        });
        Self {
            events,
            task,
            is_fix_wanted: false,
        }
    }

    /// Whether it is about the problem and the settings that `run` has now.
    pub(super) fn is_current_for(&self, run: &Run) -> bool {
        self.events == events_of(run)
    }
}
