//! The stage that finds a fix. Each is tried from a fresh start, and then as it would be used:
//! through the scenario's events, or on the run as it stands.

use super::budget::{Halt, size_of};
use super::examination::{Examination, QUICK, Rival, SLOW};
use super::finding::{Cause, Fix, about};
use super::trial::Trial;
use crate::algorithm::{Selection, Value, default_for};
use crate::network::Faults;
use crate::run::{Change, Outcome, Settings};

impl Fix {
    /// The changes that lead from one set of parameters to another.
    fn of_parameters(from: &Selection, to: &Selection) -> Self {
        let mut fix = Self::default();
        for (index, &value) in to.values.iter().enumerate() {
            if value != from.values[index] {
                let name = to.method.parameters[index].name;
                fix.changes.push(Change::Parameter { index, value });
                fix.assignments.push(format!("algorithm.{name}={value}"));
            }
        }
        fix
    }

    /// Removes the faults with these keys.
    fn of_faults(mut faults: Faults, keys: &[&str]) -> Self {
        let mut assignments = Vec::new();
        for &key in keys {
            match key {
                "loss" => faults.loss = 0.0,
                "delay" => faults.delay = 0,
                "quantization" => faults.quantization = 0.0,
                "activation" => faults.activation = 1.0,
                _ => faults.uptime = 1.0,
            }
            let ideal = u8::from(matches!(key, "activation" | "uptime"));
            assignments.push(format!("network.{key}={ideal}"));
        }
        Self {
            changes: vec![Change::Network(faults)],
            assignments,
            ..Self::default()
        }
    }

    /// `settings` with this fix from the first iteration on.
    pub(crate) fn applied_to(&self, settings: &Settings) -> Settings {
        let mut settings = match self.method {
            Some(method) => settings.with_algorithm(settings.algorithm.with_method(method)),
            None => settings.clone(),
        };
        for change in &self.changes {
            settings.adopt(change);
        }
        settings
    }
}

/// The keys of the faults that are set.
fn keys_of(faults: Faults) -> Vec<&'static str> {
    let keys = [
        ("loss", faults.loss > 0.0),
        ("delay", faults.delay > 0),
        ("quantization", faults.quantization > 0.0),
        ("activation", faults.activation < 1.0),
        ("uptime", faults.uptime < 1.0),
    ];
    keys.into_iter()
        .filter_map(|(key, is_set)| is_set.then_some(key))
        .collect()
}

impl Examination<'_> {
    pub(super) fn offer_rival(&mut self, rival: &Rival) -> Result<(), Halt> {
        let name = self.landscapes[rival.index].parameter.name;
        let value = rival.algorithm.values[rival.index];
        let needed = about(rival.observation.iterations);
        let advice = match (self.result.cause, value) {
            (Cause::TooLarge | Cause::TooSmall, Value::Number(_)) => {
                format!("{value} is fastest, {needed}")
            }
            _ => format!("{name} {value} needs {needed}"),
        };
        let fix = Fix::of_parameters(&self.algorithm, &rival.algorithm);
        self.offer(fix, advice, rival.observation.iterations)
    }

    /// Tries `auto`, then the default method, then a better network, until one beats `own`.
    pub(super) fn find_remedy(&mut self, own: &mut Trial) -> Result<(), Halt> {
        for (fix, subject) in self.remedies(own) {
            if self.result.fix.is_some() {
                break;
            }
            let settings = fix.applied_to(&self.lab.settings);
            let Some(fresh) = self.lab.start(settings.clone()) else {
                continue;
            };
            let wanted = if own.has_converged() {
                own.iterations() / 2
            } else {
                self.horizon
            };
            let horizon = wanted.min(fresh.reach(&self.lab.budget, 0.3));
            drop(fresh);
            let seen = self.lab.try_settings(settings, horizon)?;
            self.result.is_cut_short |= !seen.has_converged() && horizon < wanted.min(SLOW);
            if self.is_beaten(own, seen)? {
                let advice = format!("{subject} needs {}", about(seen.iterations));
                self.offer(fix, advice, seen.iterations)?;
            }
        }
        Ok(())
    }

    /// Each with the words for it, in the order of preference.
    fn remedies(&self, own: &Trial) -> Vec<(Fix, String)> {
        let method = self.algorithm.method;
        let mut remedies = Vec::new();
        if method.written.is_none() && !self.is_automatic() {
            let automatic = self.algorithm.with_method(method);
            remedies.push((
                Fix::of_parameters(&self.algorithm, &automatic),
                "auto".into(),
            ));
        }
        // Whoever writes a biased method wants to mend it, not to hear of another.
        let is_being_written = method.written.is_some()
            && self.result.cause == Cause::Biased
            && own.run.past_events().is_empty();
        let is_unmeasured = self.result.is_cut_short && self.result.cause == Cause::Unknown;
        let default = default_for(&self.lab.problem);
        if !method.is(default) && !own.has_converged() && !is_being_written && !is_unmeasured {
            let fix = Fix {
                method: Some(default),
                assignments: vec![format!("algorithm.name={}", default.name)],
                ..Fix::default()
            };
            remedies.push((fix, default.name.into()));
        }
        if self.result.cause == Cause::Network {
            let faults = self.lab.settings.faults;
            let keys = keys_of(faults);
            for key in &keys {
                let words = match *key {
                    "activation" | "uptime" => format!("with {key} 1 it"),
                    _ => format!("without {key} it"),
                };
                remedies.push((Fix::of_faults(faults, &[key]), words));
            }
            if keys.len() > 1 {
                remedies.push((Fix::of_faults(faults, &keys), "an ideal network".into()));
            }
        }
        remedies
    }

    /// Offers a fix that took `needed` iterations from a fresh start, if it works in use too.
    fn offer(&mut self, mut fix: Fix, advice: String, needed: u64) -> Result<(), Halt> {
        if self.is_live {
            fix.restarts = fix.method.is_some() || !self.carries_on(&fix, QUICK + 2 * needed)?;
        } else if !self.survives_events(&fix, needed)? {
            return Ok(());
        }
        self.result.fix = Some(fix);
        self.result.advice = Some(advice);
        Ok(())
    }

    /// Whether the given run, changed now, converges within `horizon` more iterations.
    fn carries_on(&mut self, fix: &Fix, horizon: u64) -> Result<bool, Halt> {
        if self.given.outcome() == Some(Outcome::Diverged) {
            return Ok(false);
        }
        Ok(self.after(&fix.changes, horizon)?.is_some())
    }

    /// The iterations that the given run needs after `changes`, if at most `horizon`.
    pub(super) fn after(&mut self, changes: &[Change], horizon: u64) -> Result<Option<u64>, Halt> {
        let mut run = self.given.continued(self.with_events());
        if changes
            .iter()
            .any(|change| run.apply(change.clone()).is_err())
        {
            return Ok(None);
        }
        let mut trial = Trial::new(run);
        let start = trial.iterations();
        trial.advance_to(start + horizon, &mut self.lab.budget)?;
        Ok(trial.has_converged().then(|| trial.iterations() - start))
    }

    /// The given run's settings, without its iteration limit and the events beyond that.
    pub(super) fn with_events(&self) -> Settings {
        let mut settings = Settings::clone(self.given.settings());
        settings.events.retain(|event| event.at <= self.limit);
        settings.tolerance = self.lab.settings.tolerance;
        settings.max_iterations = self.lab.settings.max_iterations;
        settings
    }

    /// Whether the whole scenario converges with `fix`. If it is too long to repeat, the fresh
    /// start stands for it, unless an event could undo the fix.
    fn survives_events(&mut self, fix: &Fix, needed: u64) -> Result<bool, Halt> {
        let settings = fix.applied_to(&self.with_events());
        let Some(last) = self.with_events().events.last().map(|event| event.at) else {
            return Ok(true);
        };
        let end = last + QUICK + 4 * needed;
        if end > self.lab.budget.affords(size_of(self.given)) {
            let mut changes = settings.events.iter().flat_map(|own| own.change.parts());
            let may_undo =
                changes.any(|own| matches!(own, Change::Parameter { .. } | Change::Network(_)));
            self.result.is_cut_short |= may_undo;
            return Ok(!may_undo);
        }
        let Ok(run) = self.given.restarted(settings) else {
            return Ok(false);
        };
        let mut trial = Trial::new(run);
        trial.advance_to(end, &mut self.lab.budget)?;
        Ok(trial.has_converged())
    }

    /// For a split graph: restores links and agents until it is whole, and tries that.
    pub(super) fn reconnect(&mut self) -> Result<(), Halt> {
        let mut configuration = self.given.configuration().clone();
        let mut parts = self.lab.problem.parts().len();
        let links = configuration
            .cut
            .iter()
            .map(|&(a, b)| Change::Restore(a, b));
        let agents = self
            .lab
            .problem
            .absent
            .iter()
            .map(|&agent| Change::Join(agent));
        let candidates: Vec<Change> = links.chain(agents).collect();
        let mut changes = Vec::new();
        for change in &candidates {
            let mut next = configuration.clone();
            next.apply(change);
            let count = next
                .problem(&self.given.engine.context.facts.problem)
                .parts()
                .len();
            if count < parts {
                configuration = next;
                parts = count;
                changes.push(change.clone());
            }
        }
        if parts > 1 {
            changes = candidates;
        }
        let horizon = self.lab.budget.affords(size_of(self.given));
        if let Some(needed) = self.after(&changes, horizon)? {
            self.result.advice = Some(format!("reconnected, it needs {}", about(needed)));
            self.result.fix = Some(Fix {
                changes,
                ..Fix::default()
            });
        }
        Ok(())
    }
}
