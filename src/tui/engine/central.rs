//! What is known centrally about the problem as it now stands: its optimum and its spectrum.

use std::sync::Arc;

use crate::cancel::Cancel;
use crate::problem::{Problem, Spectrum};
use crate::reference::{self, Optimum, Solution};
use crate::run::Change;
use crate::tui::task::{Task, Waker};

/// Smaller problems are awaited, so that their curves are complete from the first iteration.
const AWAITED_SIZE: usize = 16_000;
const MOST_REMEMBERED: usize = 8;

#[derive(Debug, Clone, Default)]
pub(in crate::tui) enum Central {
    #[default]
    Pending,
    Optimal(Arc<Optimum>),
    /// The outcome's name, and the reason.
    Hopeless(&'static str, String),
    Unknown(String),
}

impl Central {
    pub(in crate::tui) fn optimum(&self) -> Option<&Optimum> {
        if let Self::Optimal(optimum) = self { Some(optimum) } else { None }
    }
}

/// Results in the background, remembered by the events that led to them so that rewinding is quick.
pub(super) struct Cache<T> {
    tasks: Vec<(Vec<Change>, Task<T>)>,
    waker: Waker,
}

impl<T: Default + Send + 'static> Cache<T> {
    pub(super) fn new(waker: &Waker) -> Self {
        Self { tasks: Vec::new(), waker: waker.clone() }
    }

    fn task(
        &mut self,
        key: Vec<Change>,
        problem: impl FnOnce() -> Arc<Problem>,
        compute: fn(&Problem, &Cancel) -> T,
    ) -> &Task<T> {
        let place = self.tasks.iter().position(|(other, _)| *other == key).unwrap_or_else(|| {
            self.tasks.retain(|(_, task)| !task.is_working());
            self.tasks.drain(..self.tasks.len().saturating_sub(MOST_REMEMBERED));
            let problem = problem();
            let small = problem.entry_count() + 50 * problem.variables().len() < AWAITED_SIZE;
            let task = Task::spawn(&self.waker, move |worker| {
                let found = compute(&problem, &worker.cancel);
                worker.publish(|value| *value = found);
            });
            if small {
                task.wait();
            }
            self.tasks.push((key, task));
            self.tasks.len() - 1
        });
        &self.tasks[place].1
    }

    pub(super) fn is_working(&self) -> bool {
        self.tasks.iter().any(|(_, task)| task.is_working())
    }

    pub(super) fn cancel(&self) {
        self.tasks.iter().for_each(|(_, task)| task.cancel());
    }

    /// A restart tries again what was cancelled.
    pub(super) fn hand_over(&mut self) -> Self {
        Self {
            tasks: self.tasks.drain(..).filter(|(_, task)| !task.is_cancelled()).collect(),
            waker: self.waker.clone(),
        }
    }
}

impl Cache<Central> {
    pub(super) fn central(&mut self, key: Vec<Change>, problem: impl FnOnce() -> Arc<Problem>) -> Central {
        let task = self.task(key, problem, |problem, cancel| match reference::solve(problem, cancel) {
            Ok(Solution::Optimal(optimum)) => Central::Optimal(Arc::new(optimum)),
            Ok(Solution::Infeasible) => {
                Central::Hopeless("infeasible", reference::explain_infeasibility(problem, cancel))
            }
            Ok(Solution::Unbounded) => Central::Hopeless("unbounded", reference::UNBOUNDED.into()),
            Err(error) => Central::Unknown(error.to_string()),
        });
        if task.is_cancelled() {
            Central::Unknown("the central optimum was cancelled".into())
        } else {
            task.read().clone()
        }
    }
}

impl Cache<Option<Arc<Spectrum>>> {
    pub(super) fn spectrum(
        &mut self,
        key: Vec<Change>,
        problem: impl FnOnce() -> Arc<Problem>,
    ) -> Option<Arc<Spectrum>> {
        self.task(key, problem, |problem, cancel| Spectrum::of(problem, cancel).map(Arc::new)).read().clone()
    }
}
