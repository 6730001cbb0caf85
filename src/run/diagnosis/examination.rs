//! The state of a diagnosis in progress, which its stages share.

use super::budget::Halt;
use super::finding::{Diagnosis, about};
use super::lab::Lab;
use super::landscape::{Ending, Landscape, Observation, is_unstable, iterations_for};
use super::model::Model;
use super::trial::Trial;
use crate::algorithm::{Selection, Value};
use crate::run::Run;
use crate::run::plan::DEFAULT_ITERATIONS;
use crate::text::{grouped, scientific};

/// A run that converges within so many iterations has no fault.
pub(super) const QUICK: u64 = 300;
/// Beyond so many iterations, or a rate of 0.997, a run is slow.
pub(super) const SLOW: u64 = 4600;

/// Another value of one parameter, and its trial.
#[derive(Clone)]
pub(super) struct Rival {
    pub(super) index: usize,
    pub(super) algorithm: Selection,
    pub(super) observation: Observation,
}

pub(super) struct Examination<'a> {
    /// The problem and settings after the last event, without the events.
    pub(super) lab: Lab<'a>,
    pub(super) model: Option<Model>,
    /// The run as it was handed over.
    pub(super) given: &'a Run,
    /// Events after this iteration are left out.
    pub(super) limit: u64,
    /// Whether a fix is for that run as it stands, and not for its input.
    pub(super) is_live: bool,
    pub(super) wants_pictures: bool,
    pub(super) algorithm: Selection,
    /// What `auto` stands for at the start.
    pub(super) automatic: Vec<Value>,
    /// The rate on the model, if the method is linear and no trial has contradicted it.
    pub(super) local_rate: Option<f64>,
    /// False if that rate is only an estimate, which may guide the search but is not reported.
    pub(super) is_resolved: bool,
    /// Whether a mode grows without oscillating.
    pub(super) grows_steadily: bool,
    /// One for each parameter, and the one that is reported.
    pub(super) landscapes: Vec<Landscape>,
    pub(super) focus: usize,
    /// The most iterations that a trial of a fix may take.
    pub(super) horizon: u64,
    pub(super) result: Diagnosis,
}

impl Examination<'_> {
    /// A parameter's value, or what `auto` stands for.
    pub(super) fn value(&self, index: usize) -> Value {
        match self.algorithm.values[index] {
            Value::Auto => self.automatic[index],
            value => value,
        }
    }

    /// Whether optop chose all parameters. Those of equations are the user's, even by default.
    pub(super) fn is_automatic(&self) -> bool {
        self.algorithm.method.written.is_none() && self.algorithm.explicit().next().is_none()
    }

    /// The parameters worth measuring: the first, and those that the user chose.
    pub(super) fn parameters(&self) -> Vec<usize> {
        let is_written = self.algorithm.method.written.is_some();
        (0..self.landscapes.len())
            .filter(|&index| {
                index == 0 || is_written || self.algorithm.values[index] != Value::Auto
            })
            .collect()
    }

    /// The most iterations that a run at `rate` should take, with room for its transient.
    pub(super) fn allowance(&self, rate: f64) -> u64 {
        (3.0 * iterations_for(self.lab.settings.tolerance, rate) + 100.0) as u64
    }

    /// Whether a trial went as `rate` predicts, as far as it has gone.
    pub(super) fn agrees(&self, observation: Observation, rate: f64) -> bool {
        match observation.ending {
            Ending::Converged => rate < 1.0 && observation.iterations <= self.allowance(rate),
            Ending::Unfinished => observation.iterations < self.allowance(rate),
            Ending::Diverged => is_unstable(rate),
            Ending::AtRest | Ending::Infeasible => false,
        }
    }

    /// Runs a trial to its end or the usual iteration limit, within a quarter of the budget.
    pub(super) fn run_out(&mut self, trial: &mut Trial) -> Result<(), Halt> {
        let limit = DEFAULT_ITERATIONS + trial.run.past_events().last().map_or(0, |last| last.at);
        // A run that is handed over at its limit needs a few steps to show that it is at rest.
        let wanted = limit.max(trial.iterations() + 2 * QUICK);
        let horizon = wanted.min(trial.reach(&self.lab.budget, 0.25));
        trial.advance_to(horizon, &mut self.lab.budget)
    }

    /// Whether `own` takes at least twice as long as a trial that converged, and is not quick.
    pub(super) fn is_beaten(&mut self, own: &mut Trial, by: Observation) -> Result<bool, Halt> {
        if !by.has_converged() {
            return Ok(false);
        }
        let patience = if self.is_automatic() { SLOW } else { QUICK };
        let horizon = patience.max(2 * by.iterations);
        own.advance_to(horizon, &mut self.lab.budget)?;
        Ok(!own.has_converged() || own.iterations() > horizon)
    }

    /// The iteration at which `own` converges: as seen, or else from the rate.
    pub(super) fn forecast(&self, own: &Trial) -> Option<u64> {
        let seen = own.observation();
        if seen.has_converged() {
            return Some(seen.iterations);
        }
        let is_open = seen.ending == Ending::Unfinished && !own.run.configuration().faults.any();
        let rate = self.local_rate.filter(|_| is_open && self.is_resolved)?;
        let left = iterations_for(self.lab.settings.tolerance / seen.residual.min(1.0), rate);
        (left < 1e15).then(|| seen.iterations + left as u64)
    }

    /// What becomes of a run, to follow its subject in a sentence.
    pub(super) fn fate(&self, own: &Trial) -> String {
        let seen = own.observation();
        let residual = scientific(seen.residual);
        match (seen.ending, self.forecast(own)) {
            (Ending::Converged, _) => format!("needs {}", about(seen.iterations)),
            (_, Some(end)) => format!("may need {}", about(end)),
            (Ending::Diverged, _) => "diverges".into(),
            (Ending::AtRest, _) => format!("comes to rest at a residual of {residual}"),
            _ => format!(
                "has not converged after {} iterations",
                grouped(seen.iterations)
            ),
        }
    }
}
