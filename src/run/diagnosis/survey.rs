//! Predicts a parameter's landscape from the modes alone: a scan by factors of 4, bisection for the
//! stable limit, and a golden-section search for the fastest value, all on a logarithmic scale.

use super::budget::{Budget, Halt, size_of};
use super::jacobian::Jacobian;
use super::landscape::{Landscape, Prediction, is_unstable, rounded};
use super::model::Model;
use super::modes::{self, Modes};
use crate::algorithm::{Selection, Value};
use crate::problem::Interval;

const FACTOR: f64 = 4.0;
const MOST_STRIDES: usize = 16;
const BISECTIONS: usize = 9;
const SECTIONS: usize = 8;
/// About how many rates a survey measures.
const RATES: u64 = 24;
/// The fastest value stays this far below the limit.
const SAFETY: f64 = 0.97;
/// A mode much nearer to 1 than this cannot be told from a conserved sum, and would be missed.
const RESOLUTION: f64 = 1e-5;

/// `algorithm` with one parameter changed.
pub(in crate::run) fn with_value(algorithm: &Selection, index: usize, value: Value) -> Selection {
    let mut changed = algorithm.clone();
    changed.values[index] = value;
    changed
}

/// Where a search begins: at the present value, but within four powers of ten of `auto`'s.
pub(in crate::run) fn starting_point(present: Value, automatic: Value) -> f64 {
    let [present, automatic] =
        [present, automatic].map(|own| own.number().filter(|own| *own > 0.0));
    match (present, automatic) {
        (Some(present), Some(usual)) => present.clamp(usual / 1e4, usual * 1e4),
        _ => present.or(automatic).unwrap_or(0.5),
    }
}

impl Model {
    /// `None` unless the method is linear and does not depend on the time.
    pub(super) fn jacobian(
        &self,
        algorithm: &Selection,
        budget: &mut Budget,
    ) -> Result<Option<Jacobian>, Halt> {
        let Some(mut jacobian) = self.unchecked_jacobian(algorithm, budget)? else {
            return Ok(None);
        };
        Ok(jacobian.is_linear(budget)?.then_some(jacobian))
    }

    fn unchecked_jacobian(
        &self,
        algorithm: &Selection,
        budget: &mut Budget,
    ) -> Result<Option<Jacobian>, Halt> {
        self.start(algorithm)
            .map_or(Ok(None), |run| Jacobian::of(run, budget))
    }

    /// For a method that is known to be linear.
    pub(super) fn modes(
        &self,
        algorithm: &Selection,
        budget: &mut Budget,
    ) -> Result<Option<Modes>, Halt> {
        self.unchecked_jacobian(algorithm, budget)?
            .map_or(Ok(None), |jacobian| Modes::of(jacobian, budget))
    }

    /// `None` unless the method is linear.
    pub(in crate::run) fn rate(
        &self,
        algorithm: &Selection,
        budget: &mut Budget,
    ) -> Result<Option<f64>, Halt> {
        let Some(jacobian) = self.jacobian(algorithm, budget)? else {
            return Ok(None);
        };
        Ok(Modes::of(jacobian, budget)?.map(|modes| modes.rate()))
    }
}

/// Whether two rates take the same number of iterations, within 1%.
fn is_level(a: f64, b: f64) -> bool {
    (a - b).abs() <= 0.01 * (1.0 - a)
}

/// Why a survey ended early.
enum Stop {
    Halt,
    Unaffordable,
    Unmeasurable,
}

/// What came of a survey.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::run) enum Surveyed {
    Done,
    /// The method has no modes, or the parameter no range.
    Inapplicable,
    Unaffordable,
}

pub(in crate::run) struct Survey<'a> {
    pub(in crate::run) model: &'a Model,
    pub(in crate::run) algorithm: &'a Selection,
    pub(in crate::run) landscape: &'a mut Landscape,
    pub(in crate::run) budget: &'a mut Budget,
    /// Hears of each new point.
    pub(in crate::run) report: &'a dyn Fn(&Landscape),
}

impl Survey<'_> {
    /// Fills in the landscape around `start`, if that takes at most `share` of the budget.
    pub(in crate::run) fn run(mut self, start: f64, share: f64) -> Result<Surveyed, Halt> {
        let Some(range) = self.landscape.range() else {
            return Ok(Surveyed::Inapplicable);
        };
        let start = range.clip(start);
        let Some(jacobian) = self.model.jacobian(&self.at(start), self.budget)? else {
            return Ok(Surveyed::Inapplicable);
        };
        let affordable = share * self.budget.affords(size_of(&jacobian.run)) as f64;
        // A Krylov space is often much smaller than the state, which only a first rate will show.
        if (RATES * modes::cost(&jacobian) / 3) as f64 > affordable {
            return Ok(Surveyed::Unaffordable);
        }
        drop(jacobian);
        match self.search(start, range, affordable) {
            Ok(()) => Ok(Surveyed::Done),
            Err(Stop::Unaffordable) => Ok(Surveyed::Unaffordable),
            Err(Stop::Halt) => Err(Halt),
            Err(Stop::Unmeasurable) => {
                self.landscape.predicted.clear();
                self.landscape.limit = None;
                Ok(Surveyed::Inapplicable)
            }
        }
    }

    fn at(&self, value: f64) -> Selection {
        with_value(self.algorithm, self.landscape.index, Value::Number(value))
    }

    fn rate(&mut self, value: f64) -> Result<f64, Stop> {
        if let Some(known) = self.landscape.rate_at(value) {
            return Ok(known);
        }
        let modes = self.model.modes(&self.at(value), self.budget);
        let modes = modes.map_err(|Halt| Stop::Halt)?;
        let rate = modes.ok_or(Stop::Unmeasurable)?.rate();
        self.landscape.predict(value, rate);
        (self.report)(self.landscape);
        Ok(rate)
    }

    fn search(&mut self, start: f64, range: Interval, affordable: f64) -> Result<(), Stop> {
        let before = self.budget.spent();
        self.rate(start)?;
        if (RATES * (self.budget.spent() - before)) as f64 > affordable {
            return Err(Stop::Unaffordable);
        }
        self.scan(start, 1.0 / FACTOR, range, 10.0)?;
        // The limit may lie far above the fastest value, so this scan goes on for longer.
        self.scan(start, FACTOR, range, 100.0)?;
        let fastest = self.fastest().rate;
        let mut points = self.landscape.predicted.iter();
        // With linear costs the rate may not depend on the parameter, and then no value is best.
        if is_unstable(fastest) || points.all(|point| is_level(point.rate, fastest)) {
            return Ok(());
        }
        self.landscape.limit = self.find_limit()?;
        let ceiling = self.landscape.limit.map_or(range.max, |own| SAFETY * own);
        let mut best = self.find_best(ceiling)?;
        if start <= ceiling && is_level(self.rate(start)?, self.rate(best)?) {
            best = start;
        }
        let mut short = rounded(best, 2);
        if short > ceiling || short < range.min {
            short = rounded(best * 0.995, 3).max(range.min);
        }
        self.rate(short)?;
        self.landscape.best = Some(short);
        (self.report)(self.landscape);
        Ok(())
    }

    fn fastest(&self) -> Prediction {
        let points = self.landscape.predicted.iter().copied();
        points
            .min_by(|a, b| a.rate.total_cmp(&b.rate))
            .expect("the start has been measured")
    }

    /// Goes on by `factor` until a value is `slower` times slower than the fastest or unstable, or
    /// the rate is flat. While none is stable, it goes on as long as that may change.
    fn scan(&mut self, start: f64, factor: f64, range: Interval, slower: f64) -> Result<(), Stop> {
        let mut value = start;
        let mut earlier = [f64::NAN; 2];
        for stride in 0..MOST_STRIDES {
            let rate = self.rate(value)?;
            let fastest = self.fastest();
            let is_done = if !is_unstable(fastest.rate) {
                let is_beyond = (value / fastest.value).ln() * factor.ln() > 0.0;
                let is_flat = earlier.iter().all(|&other| is_level(rate, other));
                let least_gap = RESOLUTION.max((1.0 - fastest.rate) / slower);
                is_flat || is_beyond && 1.0 - rate < least_gap
            } else if factor > 1.0 {
                stride > 4
            } else {
                rate < 1.0 + RESOLUTION
            };
            let next = range.clip(value * factor);
            if is_done || next == value {
                break;
            }
            value = next;
            earlier = [earlier[1], rate];
        }
        Ok(())
    }

    /// The largest stable value above the fastest, if the scan met an unstable one.
    fn find_limit(&mut self) -> Result<Option<f64>, Stop> {
        let fastest = self.fastest().value;
        let mut pairs = self.landscape.predicted.windows(2);
        let Some(pair) = pairs.find(|pair| pair[0].value >= fastest && is_unstable(pair[1].rate))
        else {
            return Ok(None);
        };
        let mut bracket = Interval::new(pair[0].value, pair[1].value);
        for _ in 0..BISECTIONS {
            let middle = (bracket.min * bracket.max).sqrt();
            if is_unstable(self.rate(middle)?) {
                bracket.max = middle;
            } else {
                bracket.min = middle;
            }
        }
        Ok(Some((bracket.min * bracket.max).sqrt()))
    }

    /// Puts each new point into the wider side of the fastest so far.
    fn find_best(&mut self, ceiling: f64) -> Result<f64, Stop> {
        const GOLDEN: f64 = 0.382;
        if self.landscape.limit.is_some() {
            self.rate(ceiling)?;
        }
        let mut best = ceiling;
        for _ in 0..SECTIONS {
            let points = &self.landscape.predicted;
            let points = &points[..points.partition_point(|point| point.value <= ceiling)];
            let by_rate = |a: &usize, b: &usize| points[*a].rate.total_cmp(&points[*b].rate);
            let Some(place) = (0..points.len()).min_by(by_rate) else {
                break;
            };
            best = points[place].value;
            let below = best / points[place.saturating_sub(1)].value;
            let above = points.get(place + 1).map_or(1.0, |next| next.value / best);
            if below.max(above) < 1.08 {
                break;
            }
            let ratio = if above > below { above } else { 1.0 / below };
            self.rate(best * ratio.powf(GOLDEN))?;
        }
        Ok(best)
    }
}
