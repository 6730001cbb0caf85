//! How large a row's terms are if the costs settle that row alone.
//!
//! Where supply meets demand at 0, no number in the row says how much is traded, and the variables' limits may
//! be a million times too generous. Curved costs would magnify that error into the prices.

use super::spread::weighted_median;
use super::{NONE, ZERO, is_zero, stated};
use crate::problem::{Interval, Problem, Row, Variable};

/// Keeps sums of responses finite.
const FAR: f64 = 1e100;
/// How far a steep cost is allowed beyond where single rows take it.
const LEEWAY: f64 = 10.0;
/// About so many evenly spaced terms stand for a longer row.
const SAMPLE: usize = 1000;

type Entry = (usize, f64);

/// A row at the price that meets it.
pub(super) struct Settled<'a> {
    variables: &'a [Variable],
    ranges: &'a [Interval],
    row: &'a Row,
    /// Just below and just above that price, in magnitude.
    prices: [f64; 2],
}

impl<'a> Settled<'a> {
    /// `None` unless a cost in the row is curved.
    pub(super) fn new(problem: &'a Problem, row: &'a Row, ranges: &'a [Interval]) -> Option<Self> {
        let own = Self {
            variables: problem.variables(),
            ranges,
            row,
            prices: [0.0; 2],
        };
        own.curved().next()?;
        let sample: Vec<Entry> = own
            .entries()
            .step_by((row.columns.len() / SAMPLE) | 1)
            .collect();
        let limits = stated(row.limits).scaled(sample.len() as f64 / own.entries().count() as f64);
        let excess =
            |price: f64| limits.excess(sample.iter().map(|&entry| own.term(entry, price)).sum());
        let (first, mut powers) = (excess(0.0), Interval::new(-60.0, 60.0));
        if first == 0.0 {
            return Some(own);
        }
        let price = |power: f64| 10f64.powf(power).copysign(first);
        for _ in 0..20 {
            let is_too_low = excess(price(powers.middle())) * first.signum() > 0.0;
            *(if is_too_low {
                &mut powers.min
            } else {
                &mut powers.max
            }) = powers.middle();
        }
        Some(Self {
            prices: [powers.min, powers.max].map(price),
            ..own
        })
    }

    /// A row that is slack alone may yet carry far more, for the sake of other rows.
    pub(super) fn binds(&self) -> bool {
        self.prices[1] != 0.0
    }

    /// Among the curved costs. If nothing is traded, what they would like to trade.
    pub(super) fn typical_term(&self) -> Option<f64> {
        let typical = |term: &dyn Fn(Entry) -> f64| {
            let terms = self
                .curved()
                .step_by((self.curved().count() / SAMPLE) | 1)
                .map(|entry| (term(entry).abs(), entry.1.abs()));
            let telling = terms.filter(|&(term, value)| (ZERO..NONE).contains(&(term / value)));
            weighted_median(&mut Vec::new(), telling.map(|(term, _)| (term, 1.0)))
        };
        typical(&|entry| self.least_term(entry)).or_else(|| {
            typical(&|(column, value)| value * self.variables[column].best_response(0.0, 0.0))
        })
    }

    /// A cost that is all but straight jumps at the price, and may then take any value between.
    fn least_term(&self, entry: Entry) -> f64 {
        let [below, above] = self.prices.map(|price| self.term(entry, price));
        Interval::point(below).including(above).clip(0.0)
    }

    fn term(&self, (column, value): Entry, price: f64) -> f64 {
        value
            * self.ranges[column]
                .clip(self.variables[column].best_response(value * price, 0.0))
                .clamp(-FAR, FAR)
    }

    fn entries(&self) -> impl Iterator<Item = Entry> {
        self.row.entries().filter(|entry| !is_zero(entry.1))
    }

    fn curved(&self) -> impl Iterator<Item = Entry> {
        self.entries()
            .filter(|entry| self.variables[entry.0].cost.is_curved())
    }
}

/// Narrows the ranges of costs steeper than a square. They carry no equal share of a large row, and at such a
/// share their prices would be astronomic.
pub(super) fn rein_in_steep_costs(problem: &Problem, ranges: &mut [Interval]) {
    let is_steep = |column: usize| {
        let extra = problem.variables()[column].cost.extra.as_deref();
        extra
            .and_then(|extra| extra.power)
            .is_some_and(|(_, exponent)| exponent > 2.0)
    };
    if !(0..ranges.len()).any(is_steep) {
        return;
    }
    let mut reaches = vec![0.0f64; ranges.len()];
    let rows = problem
        .rows
        .iter()
        .filter(|row| row.entries().any(|entry| is_steep(entry.0)));
    for settled in rows.filter_map(|row| Settled::new(problem, row, ranges)) {
        for entry @ (column, value) in settled.entries().filter(|entry| is_steep(entry.0)) {
            // At its minimum a steep cost is flat, so the price counts in both directions.
            let terms = [1.0, -1.0].map(|sign| settled.term(entry, sign * settled.prices[1]));
            reaches[column] = terms
                .into_iter()
                .map(|term| (term / value).abs())
                .fold(reaches[column], f64::max);
        }
    }
    for (range, reach) in ranges.iter_mut().zip(reaches).filter(|pair| pair.1 > 0.0) {
        *range = range.intersect(Interval::new(-LEEWAY * reach, LEEWAY * reach));
    }
}
