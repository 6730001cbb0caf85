//! What a diagnosis finds.

use super::arnoldi::Number;
use super::landscape::{Landscape, rounded};
use crate::algorithm::Method;
use crate::run::{Change, Outcome};
use crate::text::{grouped, short, significant};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Cause {
    /// Nothing is to blame, which need not mean fast.
    Healthy,
    TooLarge,
    TooSmall,
    StiffAgent,
    FlatAgent,
    ScaledRow,
    DependentRows,
    Bottleneck,
    WrongSign,
    Biased,
    Infeasible,
    Unbounded,
    Network,
    #[default]
    Unknown,
}

impl Cause {
    /// What a run's outcome alone tells.
    pub(crate) fn of(outcome: Outcome) -> Self {
        match outcome {
            Outcome::Infeasible => Self::Infeasible,
            Outcome::Unbounded => Self::Unbounded,
            _ => Self::Unknown,
        }
    }
}

impl std::fmt::Display for Cause {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.pad(match self {
            Self::Healthy => "healthy",
            Self::TooLarge => "too-large",
            Self::TooSmall => "too-small",
            Self::StiffAgent => "stiff-agent",
            Self::FlatAgent => "flat-agent",
            Self::ScaledRow => "scaled-row",
            Self::DependentRows => "dependent-rows",
            Self::Bottleneck => "bottleneck",
            Self::WrongSign => "wrong-sign",
            Self::Biased => "biased",
            Self::Infeasible => "infeasible",
            Self::Unbounded => "unbounded",
            Self::Network => "network",
            Self::Unknown => "unknown",
        })
    }
}

impl serde::Serialize for Cause {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// A change that was tried, and seen to reach the optimum sooner.
#[derive(Debug, Clone, Default)]
pub(crate) struct Fix {
    /// Another method, with its parameters on `auto`.
    pub(crate) method: Option<&'static Method>,
    pub(crate) changes: Vec<Change>,
    /// The same as `KEY=VALUE`. Empty where that cannot say it.
    pub(crate) assignments: Vec<String>,
    /// Whether the run's state is spoiled, so that it must start again.
    pub(crate) restarts: bool,
}

/// The modes, for drawing.
#[derive(Debug, Clone)]
pub(crate) struct Eigenvalues {
    /// On or above the real axis, largest first.
    pub(crate) values: Vec<Number>,
    /// Each agent's part in the first mode, from −1 to 1.
    pub(crate) profile: Vec<f64>,
    /// Where `auto` adapts, the fixed setting that was measured in its place.
    pub(crate) stand_in: Option<String>,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Diagnosis {
    pub(crate) cause: Cause,
    /// The clauses of the sentence: what the run itself tells, the culprit, the finding, the fix.
    pub(super) fact: Option<String>,
    pub(super) accusation: Option<String>,
    pub(super) finding: Option<String>,
    pub(super) advice: Option<String>,
    pub(super) caveat: Option<String>,
    /// The names of the agents, rows or link ends at fault.
    pub(crate) culprits: Vec<String>,
    pub(crate) culprit_agents: Vec<usize>,
    /// The factor by which the error changes in an iteration.
    pub(crate) rate: Option<f64>,
    /// The iteration at which the run meets its tolerance.
    pub(crate) end: Option<u64>,
    /// The parameter that was measured, with its present value unless `auto` adapts that.
    pub(crate) landscape: Option<Landscape>,
    pub(crate) present: Option<f64>,
    pub(crate) eigenvalues: Option<Eigenvalues>,
    pub(crate) fix: Option<Fix>,
    pub(crate) iterations_spent: u64,
    /// Whether the budget was too small for some measurement.
    pub(crate) is_cut_short: bool,
}

impl Diagnosis {
    pub(crate) fn of_fact(cause: Cause, fact: Option<String>) -> Self {
        Self {
            cause,
            fact,
            ..Self::default()
        }
    }

    /// For a run that could not be measured.
    pub(crate) fn unmeasured() -> Self {
        Self {
            is_cut_short: true,
            ..Self::default()
        }
    }

    fn clauses(&self) -> Vec<&str> {
        let clauses = [
            &self.fact,
            &self.accusation,
            &self.finding,
            &self.advice,
            &self.caveat,
        ];
        clauses.into_iter().filter_map(Option::as_deref).collect()
    }

    /// Whether it was cut short before it had anything to say.
    pub(crate) fn is_silent(&self) -> bool {
        self.clauses().is_empty()
    }
}

impl std::fmt::Display for Diagnosis {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if self.is_silent() {
            return out.write_str("no cause was found");
        }
        out.write_str(&self.clauses().join("; "))
    }
}

/// Two significant digits, since more would claim too much.
pub(crate) fn roughly(count: f64) -> String {
    let count = rounded(count, 2);
    if count < 1e9 {
        grouped(count.max(1.0) as u64)
    } else {
        short(count)
    }
}

/// A rate with three digits of its distance from 1.
pub(crate) fn format_rate(rate: f64) -> String {
    let digits = 3.0 - (1.0 - rate).abs().log10();
    significant(rate, digits.clamp(3.0, 12.0) as usize)
}

/// `about 900 iterations`.
pub(super) fn about(iterations: u64) -> String {
    let ending = if iterations > 1 { "s" } else { "" };
    format!("about {} iteration{ending}", roughly(iterations as f64))
}
