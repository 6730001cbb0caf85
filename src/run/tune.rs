//! A parallel search over an algorithm's declared parameters, one parameter at a time.

use std::sync::Arc;

use rayon::prelude::*;

use super::{Outcome, Run, Settings};
use crate::algorithm::{Kind, Selection, Value};
use crate::cancel::Cancel;
use crate::error::Result;
use crate::problem::Problem;

/// Iterations for a trial until one has converged, unless the scenario sets a limit.
const FIRST_BUDGET: u64 = 20_000;

#[derive(Debug, Clone)]
pub(crate) struct Trial {
    pub(crate) algorithm: Selection,
    pub(crate) outcome: Outcome,
    pub(crate) iterations: u64,
    pub(crate) residual: f64,
}

impl Trial {
    /// Converged runs by their iterations, then the others by how near they came.
    fn score(&self) -> (bool, f64) {
        let converged = self.outcome == Outcome::Converged;
        (
            !converged,
            if converged {
                self.iterations as f64
            } else if self.outcome == Outcome::Diverged {
                f64::INFINITY
            } else {
                self.residual
            },
        )
    }
}

struct Tuner<'a> {
    problem: &'a Arc<Problem>,
    settings: &'a Settings,
    cancel: &'a Cancel,
    progress: &'a (dyn Fn(&Trial) + Sync),
    trials: Vec<Trial>,
}

/// Every trial, best first. The result does not depend on the number of threads.
pub(crate) fn tune(
    problem: &Arc<Problem>,
    settings: &Settings,
    cancel: &Cancel,
    progress: &(dyn Fn(&Trial) + Sync),
) -> Result<Vec<Trial>> {
    let own = &settings.algorithm;
    let automatic = own.with_method(own.method);
    let centres = Run::start(problem.clone(), settings.with_algorithm(automatic.clone()))?
        .engine
        .automatic;
    let mut search = Tuner {
        problem,
        settings,
        cancel,
        progress,
        trials: Vec::new(),
    };
    search.try_all(vec![automatic, own.clone()])?;
    // Half decades over a wide range first, then finer steps around the best.
    for (reach, fineness) in [(6, 2.0), (3, 8.0)] {
        for (index, parameter) in own.method.parameters.iter().enumerate() {
            let best = search.trials[0].algorithm.clone();
            let tried = search
                .trials
                .iter()
                .find_map(|trial| trial.algorithm.values[index].number())
                .filter(|_| reach < 6);
            let centre = tried
                .or(centres[index].number())
                .filter(|centre| *centre != 0.0)
                .unwrap_or(1.0);
            let around = (-reach..=reach)
                .map(|step| rounded(centre * 10f64.powf(f64::from(step) / fineness)));
            let values: Vec<Value> = match parameter.kind {
                Kind::Choice(choices) => choices
                    .iter()
                    .skip(1)
                    .map(|choice| Value::Choice(choice))
                    .collect(),
                Kind::Positive => around.collect(),
                Kind::Within(min, max) => {
                    let across = [0.0, 0.25, 0.5, 0.7, 0.9, 1.0]
                        .map(|share| rounded(min + share * (max - min)));
                    let is_allowed = |value: &Value| {
                        value
                            .number()
                            .is_some_and(|own| own.is_finite() && (min..=max).contains(&own))
                    };
                    around.chain(across).filter(is_allowed).collect()
                }
                Kind::Between(low, high) => [0.25, 0.5, 0.7, 0.9, 1.0]
                    .map(|share| rounded(low + share * (high - low)))
                    .into(),
            };
            let with = |value: Value| {
                let mut candidate = best.clone();
                candidate.values[index] = value;
                candidate
            };
            search.try_all(values.into_iter().chain([Value::Auto]).map(with).collect())?;
        }
    }
    Ok(search.trials)
}

/// Exactly the number that is printed, so that pasting it repeats the trial.
fn rounded(value: f64) -> Value {
    Value::Number(Value::Number(value).to_string().parse().unwrap_or(value))
}

impl Tuner<'_> {
    fn try_all(&mut self, mut candidates: Vec<Selection>) -> Result<()> {
        candidates.dedup_by(|a, b| a.values == b.values);
        candidates.retain(|candidate| {
            self.trials
                .iter()
                .all(|trial| trial.algorithm.values != candidate.values)
        });
        let first = self.settings.max_iterations.unwrap_or(
            self.settings
                .events
                .last()
                .map_or(0, |event| event.at)
                .saturating_add(FIRST_BUDGET),
        );
        let winner = self
            .trials
            .first()
            .filter(|best| best.outcome == Outcome::Converged);
        let budget = winner.map_or(first, |best| first.min(4 * best.iterations));
        let trials: Result<Vec<Trial>> = candidates
            .into_par_iter()
            .map(|candidate| self.run(candidate, budget))
            .collect();
        self.trials.extend(trials?);
        self.trials.sort_by(|a, b| {
            a.score()
                .0
                .cmp(&b.score().0)
                .then(a.score().1.total_cmp(&b.score().1))
        });
        Ok(())
    }

    fn run(&self, algorithm: Selection, budget: u64) -> Result<Trial> {
        let settings = Settings {
            max_iterations: Some(budget),
            ..self.settings.with_algorithm(algorithm.clone())
        };
        let mut run = Run::start(self.problem.clone(), settings)?;
        while run.outcome().is_none() && !self.cancel.requested() {
            run.advance(64)?;
        }
        let outcome = run.outcome().unwrap_or(Outcome::IterationLimit);
        let trial = Trial {
            algorithm,
            outcome,
            iterations: run.iteration(),
            residual: run.measure().residual(),
        };
        (self.progress)(&trial);
        Ok(trial)
    }
}
