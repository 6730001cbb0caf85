//! Conditions that pause a run.

use crate::run::observe::is_diverging;
use crate::run::{History, Run, Sample, Series};
use crate::text::{grouped, same_keyword, scientific};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Breakpoint {
    Iteration(u64),
    /// The series passes this value, in either direction.
    Crossing(Series, f64),
    Limit,
    Event,
    Divergence,
}

/// One iteration, before and after.
pub(crate) struct Transition<'a> {
    pub(crate) run: &'a Run,
    pub(crate) history: &'a History,
    pub(crate) samples: [&'a Sample; 2],
    pub(crate) previous_x: &'a [f64],
}

impl Breakpoint {
    pub(crate) const SYNTAX: &'static str =
        "iter N | residual V | violation V | disagreement V | distance V | limit | event | diverge";

    pub(crate) fn parse(text: &str) -> Result<Self, String> {
        let text = text.replace(['<', '>', '='], " ").replace(',', "");
        let words: Vec<&str> = text.split_whitespace().collect();
        let iteration = |word: &str| {
            word.parse()
                .map(Self::Iteration)
                .map_err(|_| format!("`{word}` is no iteration"))
        };
        let begins = |word: &str, start: &str| word.to_lowercase().starts_with(start);
        match words[..] {
            [word] if begins(word, "limit") => Ok(Self::Limit),
            [word] if begins(word, "event") => Ok(Self::Event),
            [word] if begins(word, "diverg") => Ok(Self::Divergence),
            [word] if word.bytes().all(|byte| byte.is_ascii_digit()) => iteration(word),
            [word, number] if begins(word, "iter") => iteration(number),
            [word, number] => {
                let series = Series::SHOWN
                    .into_iter()
                    .chain([Series::Residual])
                    .find(|series| same_keyword(word, series.name()));
                let value = number
                    .parse::<f64>()
                    .ok()
                    .filter(|value| value.is_finite() && *value > 0.0);
                series
                    .zip(value)
                    .map(|(series, value)| Self::Crossing(series, value))
                    .ok_or_else(|| format!("expected {}", Self::SYNTAX))
            }
            _ => Err(format!("expected {}", Self::SYNTAX)),
        }
    }

    /// What happened, if this breakpoint is hit.
    pub(crate) fn check(&self, step: &Transition<'_>) -> Option<String> {
        let run = step.run;
        let [before, after] = step.samples;
        match *self {
            Self::Iteration(iteration) => (after.iteration == iteration).then(|| self.to_string()),
            Self::Crossing(series, value) => {
                let was = before.value(series);
                let is = after.value(series);
                ((was > value && is <= value) || (was <= value && is > value))
                    .then(|| format!("{} passed {}", series.name(), scientific(value)))
            }
            Self::Limit => {
                run.problem()
                    .variables()
                    .iter()
                    .enumerate()
                    .find_map(|(column, variable)| {
                        let x = run.x()[column];
                        let limits = variable.limits;
                        let hit = x != step.previous_x[column]
                            && (x == limits.min || x == limits.max)
                            && !limits.is_point();
                        hit.then(|| {
                            format!(
                                "{} hit its {}",
                                run.problem().agents.label(column),
                                if x == limits.min { "min" } else { "max" }
                            )
                        })
                    })
            }
            Self::Event => {
                let event = run
                    .past_events()
                    .last()
                    .filter(|event| event.at == after.iteration)?;
                Some(
                    event
                        .change
                        .describe(run.problem(), &run.configuration().algorithm),
                )
            }
            Self::Divergence => {
                let diverging = |sample: &Sample| {
                    is_diverging(
                        step.history,
                        0,
                        sample.iteration,
                        sample.value(Series::Size),
                    )
                };
                (diverging(after) && !diverging(before)).then(|| "divergence begins".into())
            }
        }
    }
}

impl std::fmt::Display for Breakpoint {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Iteration(iteration) => write!(out, "iteration {}", grouped(*iteration)),
            Self::Crossing(series, value) => {
                write!(out, "{} {}", series.name(), scientific(*value))
            }
            Self::Limit => out.write_str("limit"),
            Self::Event => out.write_str("event"),
            Self::Divergence => out.write_str("diverge"),
        }
    }
}
