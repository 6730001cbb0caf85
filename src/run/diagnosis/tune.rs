//! Searches an algorithm's parameters, one at a time. The modes predict the fastest value, and a
//! trial run confirms it. Where they cannot, or the trial disagrees, the search is by trials alone.

use std::sync::Arc;

use super::{
    Budget, Ending, Halt, Lab, Landscape, Model, Observation, Survey, iterations_for, rounded,
    starting_point, with_value,
};
use crate::algorithm::{Kind, Selection, Value};
use crate::cancel::Cancel;
use crate::error::Result;
use crate::problem::Problem;
use crate::reference::Optimum;
use crate::run::{Outcome, Run, Settings, final_problem};

/// The most iterations of a trial after the last event, unless the scenario sets a limit.
const HORIZON: u64 = 32_000;
/// The search for each parameter may cost as much as so many trials of full length.
const TRIALS: u64 = 40;
/// Where a search by trials ends: at steps of 10^(1/8).
const REFINEMENTS: i32 = 3;

#[derive(Debug, Clone)]
pub(crate) struct Trial {
    pub(crate) algorithm: Selection,
    pub(crate) outcome: Outcome,
    pub(crate) iterations: u64,
    pub(crate) residual: f64,
}

pub(crate) struct Tuning {
    /// Best first.
    pub(crate) trials: Vec<Trial>,
    pub(crate) iterations_spent: u64,
}

struct Tuner<'a> {
    lab: Lab<'a>,
    model: Option<Model>,
    horizon: u64,
    /// The best of the settings that are searched. `auto` competes only at the end.
    best: Selection,
}

/// `optimum` is that after the last event. `report` hears of each change to a landscape.
pub(crate) fn tune(
    problem: &Arc<Problem>,
    settings: &Settings,
    optimum: Option<&Optimum>,
    cancel: &Cancel,
    report: &dyn Fn(&Landscape),
) -> Result<Tuning> {
    let own = &settings.algorithm;
    let engine = Run::start(problem.clone(), settings.clone())?.engine;
    let last_event = settings.events.last().map_or(0, |event| event.at);
    let end = settings
        .max_iterations
        .unwrap_or(last_event.saturating_add(HORIZON));
    let allowed = end.saturating_mul(TRIALS * (1 + own.values.len() as u64));
    // The modes know nothing of faults, and predict a rate, not a residual at a given iteration.
    let has_modes = settings.tolerance > 0.0 && !settings.faults.any();
    let model = optimum
        .filter(|_| has_modes)
        .map(|optimum| Model::at(optimum, &final_problem(problem, settings), &engine.context));
    let mut tuner = Tuner {
        lab: Lab {
            problem: problem.clone(),
            settings: settings.clone(),
            context: engine.context.clone(),
            optimum,
            budget: Budget::of_iterations(allowed, cancel),
            report,
            log: Vec::new(),
        },
        model,
        horizon: end.saturating_sub(last_event),
        best: own.clone(),
    };
    // After a halt, the trials so far stand.
    let _ = tuner.search(&engine.automatic);
    Ok(tuner.finish())
}

impl Tuner<'_> {
    fn search(&mut self, automatic: &[Value]) -> Result<(), Halt> {
        let own = self.best.clone();
        let all_automatic = own.with_method(own.method);
        // Where `auto` is good, it keeps all other trials short.
        if own.method.written.is_none() {
            self.lab.try_algorithm(&all_automatic, self.horizon)?;
        }
        for (index, parameter) in own.method.parameters.iter().enumerate() {
            let start = match own.values[index] {
                Value::Auto => automatic[index],
                value => value,
            };
            match parameter.kind {
                Kind::Choice(choices) => self.search_choices(index, choices, start)?,
                _ => self.search_numbers(index, start, automatic[index])?,
            }
        }
        for candidate in [own, all_automatic] {
            self.lab.try_algorithm(&candidate, self.needed(1.0))?;
        }
        Ok(())
    }

    /// `factor` times the iterations of the best trial, or the horizon while none has converged.
    fn needed(&self, factor: f64) -> u64 {
        let converged = self.lab.log.iter().filter(|own| own.1.has_converged());
        let least = converged.map(|own| own.1.iterations).min();
        least.map_or(self.horizon, |least| {
            let after = least.saturating_sub(self.lab.last_event());
            self.horizon.min((factor * after as f64) as u64)
        })
    }

    /// Takes `candidate` as the base of the next search, if its trial was better.
    fn consider(&mut self, candidate: Selection, observation: Observation) {
        let log = &self.lab.log;
        let known = log.iter().find(|own| own.0.values == self.best.values);
        let is_automatic = self.best.explicit().next().is_none();
        let is_better = known.is_none_or(|known| observation.compare(&known.1).is_lt());
        // A number may lose to `auto` at first, and win once the other parameters are set too.
        if is_better || is_automatic && observation.has_converged() {
            self.best = candidate;
        }
    }

    /// The rate that the modes predict for `algorithm`.
    fn rate(&mut self, algorithm: &Selection) -> Result<Option<f64>, Halt> {
        let budget = &mut self.lab.budget;
        self.model
            .as_ref()
            .map_or(Ok(None), |model| model.rate(algorithm, budget))
    }

    fn search_choices(
        &mut self,
        index: usize,
        choices: &[&'static str],
        start: Value,
    ) -> Result<(), Halt> {
        let values = choices.iter().map(|choice| Value::Choice(choice));
        for value in values.filter(|value| *value != start) {
            let candidate = with_value(&self.best, index, value);
            if self.rate(&candidate)?.is_none_or(|rate| rate < 1.0) {
                let observation = self.lab.try_algorithm(&candidate, self.needed(2.0))?;
                self.consider(candidate, observation);
            }
        }
        Ok(())
    }

    fn search_numbers(&mut self, index: usize, start: Value, automatic: Value) -> Result<(), Halt> {
        let base = self.best.clone();
        let parameter = base.method.parameters[index];
        let mut landscape = Landscape::new(index, parameter, self.lab.settings.tolerance);
        let centre = starting_point(Value::Auto, automatic);
        if let Some(model) = &self.model {
            let survey = Survey {
                model,
                algorithm: &base,
                landscape: &mut landscape,
                budget: &mut self.lab.budget,
                report: self.lab.report,
            };
            survey.run(starting_point(start, automatic), 0.5)?;
        }
        if !self.confirm(&base, &mut landscape)? {
            let most = self.needed(4.0);
            self.lab
                .search(&base, &mut landscape, centre, most, REFINEMENTS)?;
        }
        if let Some((value, observation)) = landscape.leader() {
            self.consider(with_value(&base, index, Value::Number(value)), observation);
        }
        // A logarithmic search never reaches 0 or less.
        if let Kind::Within(min, max) = parameter.kind
            && min <= 0.0
        {
            for value in [0.0, -centre]
                .into_iter()
                .filter(|own| (min..=max).contains(own))
            {
                let candidate = with_value(&self.best, index, Value::Number(value));
                let observation = self.lab.try_algorithm(&candidate, self.needed(1.0))?;
                self.consider(candidate, observation);
            }
        }
        Ok(())
    }

    /// Whether the value that the modes predict to be fastest does as well as they say.
    fn confirm(&mut self, base: &Selection, landscape: &mut Landscape) -> Result<bool, Halt> {
        let Some((best, rate)) = landscape
            .best
            .and_then(|own| Some((own, landscape.rate_at(own)?)))
        else {
            return Ok(false);
        };
        let predicted = iterations_for(landscape.tolerance, rate);
        // A value that is predicted to lose by far gets one short trial, and stands for all.
        let has_winner = self.lab.log.iter().any(|own| own.1.has_converged());
        let is_outclassed = has_winner && predicted > self.needed(2.0) as f64;
        let horizon = if is_outclassed {
            self.needed(1.0)
        } else {
            self.horizon.min((1.5 * predicted + 20.0) as u64)
        };
        let observation = self.lab.try_value(base, landscape, best, horizon)?;
        if !observation.has_converged() {
            return Ok(is_outclassed);
        }
        // In a short run the transient counts as much as the rate, so a neighbour may win.
        let needed = observation.iterations.saturating_sub(self.lab.last_event());
        if let Some(range) = landscape.range().filter(|_| needed < 300) {
            for factor in [0.8, 1.25] {
                self.lab.try_value(
                    base,
                    landscape,
                    range.clip(rounded(best * factor, 2)),
                    needed,
                )?;
            }
        }
        Ok(true)
    }

    fn finish(self) -> Tuning {
        let mut log = self.lab.log;
        log.sort_by(|a, b| a.1.compare(&b.1));
        let trials = log.into_iter().map(|(algorithm, observation)| Trial {
            algorithm,
            outcome: match observation.ending {
                Ending::Converged => Outcome::Converged,
                Ending::Diverged => Outcome::Diverged,
                Ending::Infeasible => Outcome::Infeasible,
                Ending::Unfinished | Ending::AtRest => Outcome::IterationLimit,
            },
            iterations: observation.iterations,
            residual: observation.residual,
        });
        Tuning {
            trials: trials.collect(),
            iterations_spent: self.lab.budget.spent(),
        }
    }
}
