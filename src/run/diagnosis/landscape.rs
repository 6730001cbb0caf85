//! How the speed of a method depends on one parameter: what the modes predict, and what trial
//! runs took.

use crate::algorithm::{Kind, Parameter};
use crate::problem::Interval;

/// Beyond 1 by less than this, a rate is 1 but for rounding.
const MARGIN: f64 = 1e-9;

pub(crate) fn is_unstable(rate: f64) -> bool {
    rate > 1.0 + MARGIN
}

/// The iterations in which an error shrinks by `factor`; infinite if it does not shrink.
pub(crate) fn iterations_for(factor: f64, rate: f64) -> f64 {
    if rate < 1.0 {
        (factor.ln() / rate.ln()).max(1.0)
    } else {
        f64::INFINITY
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Prediction {
    pub(crate) value: f64,
    pub(crate) rate: f64,
}

/// How a trial run stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ending {
    Unfinished,
    Converged,
    Diverged,
    /// Nothing moves any more, and this is not the optimum.
    AtRest,
    Infeasible,
}

/// What a trial run has shown.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Observation {
    pub(crate) ending: Ending,
    pub(crate) iterations: u64,
    pub(crate) residual: f64,
    /// Fitted to the run, if that was steady.
    pub(crate) rate: Option<f64>,
}

impl Observation {
    pub(crate) fn has_converged(&self) -> bool {
        self.ending == Ending::Converged
    }

    /// Converged runs by their iterations, then the others by how near they came.
    pub(in crate::run) fn compare(&self, other: &Self) -> std::cmp::Ordering {
        let by_ending = other.has_converged().cmp(&self.has_converged());
        by_ending.then(self.score().total_cmp(&other.score()))
    }

    fn score(&self) -> f64 {
        match self.ending {
            Ending::Converged => self.iterations as f64,
            Ending::Diverged => f64::INFINITY,
            _ => self.residual.abs(),
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Landscape {
    /// The parameter's place among the method's.
    pub(crate) index: usize,
    pub(crate) parameter: Parameter,
    pub(crate) tolerance: f64,
    /// In order of value, as are the trials.
    pub(crate) predicted: Vec<Prediction>,
    pub(crate) tried: Vec<(f64, Observation)>,
    /// The largest stable value.
    pub(crate) limit: Option<f64>,
    pub(crate) best: Option<f64>,
}

impl Landscape {
    pub(in crate::run) fn new(index: usize, parameter: Parameter, tolerance: f64) -> Self {
        Self {
            index,
            parameter,
            tolerance,
            predicted: Vec::new(),
            tried: Vec::new(),
            limit: None,
            best: None,
        }
    }

    /// The positive values that the parameter can take. `None` for a choice.
    pub(in crate::run) fn range(&self) -> Option<Interval> {
        let (min, max) = match self.parameter.kind {
            Kind::Positive => (0.0, f64::INFINITY),
            Kind::Between(low, high) => (low * 1.02, high),
            Kind::Within(min, max) => (min, max),
            Kind::Choice(_) => return None,
        };
        let range = Interval::new(min.max(1e-100), max.min(1e100));
        (range.min <= range.max).then_some(range)
    }

    pub(in crate::run) fn rate_at(&self, value: f64) -> Option<f64> {
        let point = self.predicted.iter().find(|point| point.value == value)?;
        Some(point.rate)
    }

    pub(super) fn predict(&mut self, value: f64, rate: f64) {
        let place = self.predicted.partition_point(|point| point.value < value);
        self.predicted.insert(place, Prediction { value, rate });
    }

    /// Notes a trial, in place of a shorter one. One that contradicts the limit removes that.
    pub(in crate::run) fn observe(&mut self, value: f64, observation: Observation) {
        self.tried.retain(|own| own.0 != value);
        let place = self.tried.partition_point(|own| own.0 < value);
        self.tried.insert(place, (value, observation));
        self.limit.take_if(|limit| match observation.ending {
            Ending::Converged => value > 1.01 * *limit,
            Ending::Diverged => value < 0.99 * *limit,
            _ => false,
        });
    }

    /// The value whose trial did best.
    pub(in crate::run) fn leader(&self) -> Option<(f64, Observation)> {
        self.tried.iter().copied().min_by(|a, b| a.1.compare(&b.1))
    }
}

/// `value` to so many significant digits, exactly as it will be printed.
pub(in crate::run) fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}
