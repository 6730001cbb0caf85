//! The stage that looks for an agent, a row or a link that makes a run slow.

use std::sync::Arc;

use super::budget::Halt;
use super::culprit::Suspect;
use super::examination::{Examination, SLOW};
use super::finding::{Cause, roughly};
use super::landscape::{Landscape, is_unstable};
use super::survey::{Survey, Surveyed, with_value};
use super::trial::Trial;
use crate::algorithm::{Selection, Value};
use crate::run::Run;
use crate::text::listed;

const SLOW_RATE: f64 = 0.997;
/// A repair must speed the method up by this factor.
const GAIN: f64 = 3.0;
const MOST_MODES: usize = 6;
const MOST_SUSPECTS: usize = 3;

impl Examination<'_> {
    /// `own` is the trial on an ideal network.
    pub(super) fn find_culprit(&mut self, own: &Trial) -> Result<(), Halt> {
        let is_slow = match self.local_rate {
            Some(rate) => rate > SLOW_RATE && !(own.has_converged() && own.iterations() < SLOW / 4),
            None => self.is_automatic() && own.iterations() > SLOW,
        };
        if !is_slow {
            return Ok(());
        }
        for suspect in self.suspects()? {
            let is_guilty = match self.local_rate {
                Some(_) => self.repair_helps_model(&suspect)?,
                None => self.repair_helps_run(&suspect, own)?,
            };
            if is_guilty {
                self.accuse(&suspect, own);
                break;
            }
        }
        Ok(())
    }

    /// From the mode that sets the stable limit, and the slowest at the best and present values.
    fn suspects(&mut self) -> Result<Vec<Suspect>, Halt> {
        let limit = self.landscapes.get(self.focus).and_then(|own| own.limit);
        let beyond =
            limit.map(|limit| with_value(&self.algorithm, self.focus, Value::Number(1.02 * limit)));
        let is_stable = self.local_rate.is_some_and(|rate| !is_unstable(rate));
        let present = is_stable.then(|| self.algorithm.clone());
        let settings: Vec<Selection> = [beyond, self.tuned(), present]
            .into_iter()
            .flatten()
            .collect();
        let Some(model) = &self.model else {
            return Ok(Vec::new());
        };
        let mut suspects: Vec<Suspect> = Vec::new();
        for algorithm in &settings {
            let Some(modes) = model.modes(algorithm, &mut self.lab.budget)? else {
                continue;
            };
            let rate = modes.rate();
            let slow = modes.slowest_first().take(MOST_MODES);
            for mode in slow.take_while(|mode| mode.rate >= rate.min(2.0 * rate - 1.0)) {
                let Some(suspect) = Suspect::in_mode(&mode, model) else {
                    continue;
                };
                let names = suspect.names(&model.problem);
                let is_new = suspects
                    .iter()
                    .all(|other| other.names(&model.problem) != names);
                // A mode that grows at a limit says nothing of what is slow, except by its agent.
                let is_apt = !is_unstable(rate) || matches!(suspect, Suspect::Curvature { .. });
                suspects.extend((is_new && is_apt).then_some(suspect));
            }
        }
        suspects.truncate(MOST_SUSPECTS);
        Ok(suspects)
    }

    /// Compares the rates with and without the fault, each at its own best parameter.
    fn repair_helps_model(&mut self, suspect: &Suspect) -> Result<bool, Halt> {
        let (Some(model), Some(present)) = (&self.model, self.local_rate) else {
            return Ok(false);
        };
        let repaired = model.with(suspect.repaired(&model.problem));
        let surveyed = self.landscapes.get(self.focus);
        let Some((faulty, best)) = surveyed.and_then(|own| Some((own, own.best?))) else {
            let rate = repaired.rate(&self.algorithm, &mut self.lab.budget)?;
            return Ok(
                present < 1.0 && rate.is_some_and(|rate| 1.0 - rate > GAIN * (1.0 - present))
            );
        };
        let mut landscape = Landscape::new(faulty.index, faulty.parameter, faulty.tolerance);
        let survey = Survey {
            model: &repaired,
            algorithm: &self.algorithm,
            landscape: &mut landscape,
            budget: &mut self.lab.budget,
            report: &|_| (),
        };
        self.result.is_cut_short |= survey.run(best, 0.9)? == Surveyed::Unaffordable;
        // A fault may cost no speed at the best value, and yet be why the present one is unstable.
        let raises_limit = match (self.present(self.focus), faulty.limit, landscape.limit) {
            (Some(value), Some(before), Some(after)) => {
                before < value && after > value.max(GAIN * before)
            }
            _ => false,
        };
        Ok(raises_limit || widest_gap(&landscape) > GAIN * widest_gap(faulty).max(1.0 - present))
    }

    /// `auto` scales agents and rows itself, so only the graph can be at fault. A trial decides.
    fn repair_helps_run(&mut self, suspect: &Suspect, own: &Trial) -> Result<bool, Halt> {
        if !matches!(suspect, Suspect::Bottleneck { .. }) {
            return Ok(false);
        }
        let repaired = Arc::new(suspect.repaired(&self.lab.problem));
        let Ok(run) = Run::start(repaired, own.run.settings().as_ref().clone()) else {
            return Ok(false);
        };
        let mut trial = Trial::new(run);
        trial.advance_to(own.iterations() / GAIN as u64, &mut self.lab.budget)?;
        Ok(trial.has_converged())
    }

    fn accuse(&mut self, suspect: &Suspect, own: &Trial) {
        let problem = &self.lab.problem;
        let names = suspect.names(problem);
        let (cause, accusation) = match *suspect {
            Suspect::Curvature { ratio, .. } => {
                let (cause, word, factor) = if ratio > 1.0 {
                    (Cause::StiffAgent, "stiffer", ratio)
                } else {
                    (Cause::FlatAgent, "flatter", 1.0 / ratio)
                };
                let factor = roughly(factor);
                (
                    cause,
                    format!(
                        "{}'s cost is {factor} times {word} than the others'",
                        names[0]
                    ),
                )
            }
            Suspect::ScaledRow { ratio, .. } => {
                let factor = roughly(1.0 / ratio);
                let text = format!(
                    "row {} is scaled {factor} times smaller than the others",
                    names[0]
                );
                (Cause::ScaledRow, text)
            }
            Suspect::DependentRows(_) => {
                let text = format!("rows {} are nearly dependent", listed(&names, 4));
                (Cause::DependentRows, text)
            }
            Suspect::Bottleneck { .. } => {
                let text = format!("link {} is a bottleneck", names.join("–"));
                (Cause::Bottleneck, text)
            }
        };
        if matches!(self.result.cause, Cause::Healthy | Cause::Unknown) {
            self.result.finding = Some(format!("the run {}", self.fate(own)));
        }
        self.result.culprit_agents = suspect.agents(problem);
        self.result.culprits = names;
        self.result.cause = cause;
        self.result.accusation = Some(accusation);
    }
}

/// The largest 1 − rate.
fn widest_gap(landscape: &Landscape) -> f64 {
    let gaps = landscape.predicted.iter().map(|point| 1.0 - point.rate);
    gaps.fold(0.0, f64::max)
}
