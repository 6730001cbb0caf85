//! The stage that measures the method's parameters, on an ideal network. The modes propose a
//! value and trial runs decide. Where the two disagree, the search goes on by trials alone.

use super::budget::{Halt, size_of};
use super::examination::{Examination, QUICK, Rival, SLOW};
use super::finding::{Cause, Eigenvalues};
use super::landscape::{Ending, is_unstable};
use super::modes::Modes;
use super::survey::{Survey, Surveyed, starting_point, with_value};
use super::trial::Trial;
use crate::algorithm::{Kind, Selection, Value};
use crate::text::short;

const MOST_EIGENVALUES: usize = 200;

/// A value that the modes predict to be at least twice as fast.
struct Proposal {
    index: usize,
    value: Value,
    rate: f64,
}

impl Examination<'_> {
    /// The best other value of a parameter, if a trial shows it to be twice as fast as `own`.
    pub(super) fn challenge(&mut self, own: &mut Trial) -> Result<Option<Rival>, Halt> {
        self.measure_rate()?;
        own.advance_to(QUICK, &mut self.lab.budget)?;
        let adapts = self.is_automatic() && self.local_rate.is_none();
        if adapts {
            self.run_out(own)?;
        }
        let patience = if self.is_automatic() { SLOW } else { QUICK };
        let is_settled = own.has_converged() && (adapts || own.iterations() <= patience);
        let proposal = self.survey(if is_settled { 0.1 } else { 0.7 })?;
        if is_settled {
            self.check_best()?;
            self.result.is_cut_short = false;
            self.note(own);
            return Ok(None);
        }
        self.grows_steadily = self.find_steady_growth()?;
        if own.ending() == Ending::Diverged && !self.grows_steadily {
            self.blame_instability();
        }
        if let Some(proposal) = &proposal
            && !(self.grows_steadily && self.allowance(proposal.rate) > self.horizon)
            && let Some(rival) = self.try_proposal(proposal)?
        {
            let is_beaten = self.is_beaten(own, rival.observation)?;
            self.note(own);
            return Ok(is_beaten.then_some(rival));
        }
        self.run_out(own)?;
        self.note(own);
        self.check_active_set(own);
        let is_surveyed = self.landscapes.is_empty() || self.tuned().is_some();
        let is_explained = proposal.is_none()
            && is_surveyed
            && !self.result.is_cut_short
            && self.local_rate.is_some_and(|rate| !is_unstable(rate));
        if is_explained && own.has_converged() {
            self.check_best()?;
        }
        if is_explained || self.grows_steadily && !own.has_converged() {
            return Ok(None);
        }
        self.search_by_trials(own)
    }

    fn measure_rate(&mut self) -> Result<(), Halt> {
        let Some(model) = &self.model else {
            return Ok(());
        };
        // On the model, `auto` may stand for another number than on the problem.
        let on_model = model.start(&self.algorithm).map(|run| run.engine.automatic);
        let differs = |index: usize| {
            self.algorithm.values[index] == Value::Auto
                && on_model.as_ref().map(|values| values[index]) != Some(self.automatic[index])
        };
        if (0..self.automatic.len()).any(differs) {
            return Ok(());
        }
        let Some(jacobian) = model.jacobian(&self.algorithm, &mut self.lab.budget)? else {
            return Ok(());
        };
        let Some(modes) = Modes::of(jacobian, &mut self.lab.budget)? else {
            return Ok(());
        };
        let slowest = modes.slowest_first().next();
        self.local_rate = Some(slowest.as_ref().map_or(0.0, |mode| mode.rate));
        self.is_resolved = slowest.is_none_or(|mode| mode.is_resolved);
        self.result.rate = self.local_rate.filter(|_| self.is_resolved);
        self.keep_picture(modes, None)
    }

    fn keep_picture(&mut self, mut modes: Modes, stand_in: Option<String>) -> Result<(), Halt> {
        let Some(model) = self.model.as_ref().filter(|_| self.wants_pictures) else {
            return Ok(());
        };
        let first = modes.slowest_first().next();
        self.result.eigenvalues = Some(Eigenvalues {
            values: modes.eigenvalues(MOST_EIGENVALUES, &mut self.lab.budget)?,
            profile: first.map(|mode| mode.profile(model)).unwrap_or_default(),
            stand_in,
        });
        Ok(())
    }

    /// Predicts each parameter's landscape, within `share` of the budget.
    fn survey(&mut self, share: f64) -> Result<Option<Proposal>, Halt> {
        let mut best: Option<Proposal> = None;
        for index in self.parameters() {
            let Some(proposal) = self.survey_one(index, share)? else {
                continue;
            };
            let to_beat = best.as_ref().map(|best| best.rate).or(self.local_rate);
            if proposal.rate < 1.0
                && to_beat.is_none_or(|rate| 1.0 - proposal.rate > 2.0 - 2.0 * rate)
            {
                best = Some(proposal);
            }
        }
        self.focus = best.as_ref().map_or(0, |best| best.index);
        self.picture_stand_in()?;
        Ok(best)
    }

    /// The value of a parameter that has the lowest rate.
    fn survey_one(&mut self, index: usize, share: f64) -> Result<Option<Proposal>, Halt> {
        let present = self.value(index);
        let Some(model) = &self.model else {
            return Ok(None);
        };
        let landscape = &mut self.landscapes[index];
        let budget = &mut self.lab.budget;
        if let Kind::Choice(choices) = landscape.parameter.kind {
            let mut proposals = Vec::new();
            let values = choices.iter().map(|choice| Value::Choice(choice));
            for value in values.filter(|value| *value != present) {
                let rate = model.rate(&with_value(&self.algorithm, index, value), budget)?;
                proposals.extend(rate.map(|rate| Proposal { index, value, rate }));
            }
            return Ok(proposals
                .into_iter()
                .min_by(|a, b| a.rate.total_cmp(&b.rate)));
        }
        let survey = Survey {
            model,
            algorithm: &self.algorithm,
            landscape,
            budget,
            report: self.lab.report,
        };
        let surveyed = survey.run(starting_point(present, self.automatic[index]), share)?;
        self.result.is_cut_short |= surveyed == Surveyed::Unaffordable;
        let landscape = &self.landscapes[index];
        Ok(landscape.best.and_then(|best| {
            Some(Proposal {
                index,
                value: Value::Number(best),
                rate: landscape.rate_at(best)?,
            })
        }))
    }

    /// The method with the reported parameter at its fastest value.
    pub(super) fn tuned(&self) -> Option<Selection> {
        let best = self.landscapes.get(self.focus)?.best?;
        Some(with_value(&self.algorithm, self.focus, Value::Number(best)))
    }

    /// A method that adapts has no modes, so those of its fastest fixed setting are shown.
    fn picture_stand_in(&mut self) -> Result<(), Halt> {
        let is_wanted = self.wants_pictures && self.result.eigenvalues.is_none();
        let (Some(model), Some(tuned), true) = (&self.model, self.tuned(), is_wanted) else {
            return Ok(());
        };
        let name = self.landscapes[self.focus].parameter.name;
        let label = format!("{name} {}", tuned.values[self.focus]);
        match model.modes(&tuned, &mut self.lab.budget)? {
            Some(modes) => self.keep_picture(modes, Some(label)),
            None => Ok(()),
        }
    }

    /// Tries the fastest value of a run that needs none, so that it is not reported on trust.
    fn check_best(&mut self) -> Result<(), Halt> {
        let Some(landscape) = self.landscapes.get(self.focus) else {
            return Ok(());
        };
        let best = landscape
            .best
            .and_then(|best| Some((best, landscape.rate_at(best)?)));
        let affordable = self.lab.budget.affords(size_of(self.given)) / 4;
        if let Some((best, rate)) = best.filter(|best| self.allowance(best.1) < affordable) {
            self.try_proposal(&Proposal {
                index: self.focus,
                value: Value::Number(best),
                rate,
            })?;
        }
        Ok(())
    }

    /// Its trial, if that converges as predicted.
    fn try_proposal(&mut self, proposal: &Proposal) -> Result<Option<Rival>, Halt> {
        let algorithm = with_value(&self.algorithm, proposal.index, proposal.value);
        let mut horizon = self.allowance(proposal.rate).min(self.horizon);
        let affordable = self.lab.budget.affords(size_of(self.given));
        if horizon > affordable {
            self.result.is_cut_short = true;
            horizon = affordable;
        }
        let observation = self.lab.try_algorithm(&algorithm, horizon)?;
        let landscape = &mut self.landscapes[proposal.index];
        if let Value::Number(value) = proposal.value {
            landscape.observe(value, observation);
        }
        if !observation.has_converged() {
            // Only a value that is too slow for any trial is still taken to be the best.
            let is_untested = observation.ending == Ending::Unfinished
                && observation.iterations < self.allowance(proposal.rate);
            self.landscapes[proposal.index]
                .best
                .take_if(|_| !is_untested);
            return Ok(None);
        }
        self.result.is_cut_short = false;
        Ok(Some(Rival {
            index: proposal.index,
            algorithm,
            observation,
        }))
    }

    /// Enters the run's own trial, and drops the local rate if the trial contradicts it.
    fn note(&mut self, own: &Trial) {
        let seen = own.observation();
        self.local_rate = self.local_rate.filter(|&rate| self.agrees(seen, rate));
        self.result.rate = self.local_rate.filter(|_| self.is_resolved).or(seen.rate);
        for index in self.parameters() {
            if let Some(value) = self.present(index) {
                self.landscapes[index].observe(value, seen);
            }
        }
    }

    /// Drops a stable local rate if a long run has still not found the limits that bind. The
    /// modes are then not what holds it up, unless it falls at their very rate.
    fn check_active_set(&mut self, own: &Trial) {
        let (Some(model), Some(rate)) = (&self.model, self.local_rate) else {
            return;
        };
        let seen = own.observation();
        let keeps_pace = seen
            .rate
            .is_some_and(|own| (0.5..2.0).contains(&((1.0 - own) / (1.0 - rate))));
        if seen.has_converged()
            || is_unstable(rate)
            || keeps_pace
            || model.has_active_set_of(&own.run)
        {
            return;
        }
        self.local_rate = None;
        self.result.rate = seen.rate;
    }

    /// A parameter's number, unless `auto` chooses it.
    pub(super) fn present(&self, index: usize) -> Option<f64> {
        match self.algorithm.method.written {
            Some(_) => self.value(index).number(),
            None => self.algorithm.values[index].number(),
        }
    }

    /// Searches each parameter by trials on the lab's network.
    pub(super) fn search_by_trials(&mut self, own: &mut Trial) -> Result<Option<Rival>, Halt> {
        let wanted = match own.ending() {
            Ending::Converged => own.iterations() / 2,
            Ending::AtRest => SLOW.max(own.iterations()),
            _ => self.horizon,
        };
        let parameters = self.parameters();
        let affordable = self.lab.budget.affords(size_of(&own.run));
        let most = wanted.min(affordable / (12 * parameters.len().max(1) as u64));
        self.result.is_cut_short = most < wanted.min(SLOW);
        let mut best: Option<Rival> = None;
        for index in parameters {
            let horizon = best
                .as_ref()
                .map_or(most, |own| own.observation.iterations / 2);
            best = self.search_one(index, horizon)?.or(best);
        }
        let Some(rival) = best else {
            return Ok(None);
        };
        self.result.is_cut_short = false;
        self.focus = rival.index;
        Ok(self.is_beaten(own, rival.observation)?.then_some(rival))
    }

    /// The fastest other value of a parameter, if one converges within `most` iterations.
    fn search_one(&mut self, index: usize, most: u64) -> Result<Option<Rival>, Halt> {
        let present = self.value(index);
        let landscape = &mut self.landscapes[index];
        let values: Vec<Value> = if let Kind::Choice(choices) = landscape.parameter.kind {
            choices.iter().map(|choice| Value::Choice(choice)).collect()
        } else {
            let centre = starting_point(Value::Auto, self.automatic[index]);
            self.lab
                .search(&self.algorithm, landscape, centre, most, 2)?;
            landscape.best.map(Value::Number).into_iter().collect()
        };
        for value in values.into_iter().filter(|value| *value != present) {
            let algorithm = with_value(&self.algorithm, index, value);
            let observation = self.lab.try_algorithm(&algorithm, most)?;
            if observation.has_converged() && observation.iterations <= most {
                return Ok(Some(Rival {
                    index,
                    algorithm,
                    observation,
                }));
            }
        }
        Ok(None)
    }

    /// Blames the reported parameter if it is past its stable limit. False if it is not.
    pub(super) fn blame_instability(&mut self) -> bool {
        let Some(landscape) = self.landscapes.get(self.focus) else {
            return false;
        };
        let pair = self.present(self.focus).zip(landscape.limit);
        let Some((value, limit)) = pair.filter(|(value, limit)| value > limit) else {
            return false;
        };
        self.result.cause = Cause::TooLarge;
        self.result.finding = Some(format!(
            "{} {} is past the stable limit {}",
            landscape.parameter.name,
            short(value),
            short(limit)
        ));
        true
    }

    /// Blames the reported parameter for being on one side of the value `better`.
    pub(super) fn blame_parameter(&mut self, own: &Trial, better: Value) {
        if self.blame_instability() {
            return;
        }
        let name = self.landscapes[self.focus].parameter.name;
        let present = self.value(self.focus);
        let (cause, judgement) = match present.number().zip(better.number()) {
            Some((present, better)) if present > better => (Cause::TooLarge, "is too large, and "),
            Some(_) => (Cause::TooSmall, "is too small, and "),
            None => (Cause::Unknown, ""),
        };
        self.result.cause = cause;
        self.result.finding = Some(format!("{name} {present} {judgement}{}", self.fate(own)));
    }

    /// Whether the mode that makes the run unstable grows without oscillating. Too large a step
    /// overshoots, so such a mode is a step in the wrong direction.
    fn find_steady_growth(&mut self) -> Result<bool, Halt> {
        let is_unstable = self.local_rate.is_some_and(is_unstable) && !self.result.is_cut_short;
        let Some(model) = self.model.as_ref().filter(|_| is_unstable) else {
            return Ok(false);
        };
        // Such a growth fades with the step until it is missed, which looks like a limit.
        let limit = self.landscapes.get(self.focus).and_then(|own| own.limit);
        let (algorithm, count) =
            match limit.and_then(|limit| Some((limit, self.present(self.focus)?))) {
                Some((limit, present)) => {
                    let value = Value::Number(present.min(4.0 * limit));
                    (with_value(&self.algorithm, self.focus, value), 1)
                }
                None => (self.algorithm.clone(), 6),
            };
        let Some(mut modes) = model.modes(&algorithm, &mut self.lab.budget)? else {
            return Ok(false);
        };
        let values = modes.eigenvalues(count, &mut self.lab.budget)?;
        Ok(values.iter().any(|value| value.im < 0.1 * (value.re - 1.0)))
    }
}
