//! Market clearing: where each curved cost comes to rest if one row at a time sets its price.
//!
//! A curved cost has no single slope, and that of exp(40x) at a wrong x is wrong by any factor. So
//! each row is solved alone, by bisection on its multiplier, and each variable follows its dearest.

use crate::problem::{Interval, Problem, Row};

/// A variable hears from this many rows at most, which bounds the work on dense problems.
const MOST_ROWS: u8 = 4;
/// About so many evenly spaced terms stand for a longer row.
const SAMPLE: usize = 1000;
/// These halve the logarithm of the range of prices, until one is known to 0.1%.
const BISECTIONS: usize = 21;
/// Keeps prices and sums of responses finite.
const FAR: f64 = 1e150;

/// For each variable with a curved cost, a value that it is likely to take; otherwise NaN.
pub(super) fn likely_values(problem: &Problem, ranges: &[Interval]) -> Vec<f64> {
    let market = Market { problem, ranges };
    let is_curved = |column: usize| market.is_curved(column);
    // For each variable, two prices that enclose the one that its dearest row puts on it.
    let mut prices = vec![[0.0f64; 2]; ranges.len()];
    let mut rows_heard = vec![0; ranges.len()];
    let equalities = problem.rows.iter().filter(|row| row.limits.is_point());
    let inequalities = problem.rows.iter().filter(|row| !row.limits.is_point());
    for row in equalities.chain(inequalities) {
        if !row
            .entries()
            .any(|(at, _)| rows_heard[at] < MOST_ROWS && is_curved(at))
        {
            continue;
        }
        let multipliers = market.clear(row);
        for (column, value) in row.entries() {
            rows_heard[column] =
                MOST_ROWS.min(rows_heard[column] + u8::from(multipliers.is_some()));
            let own = multipliers
                .unwrap_or_default()
                .map(|multiplier| value * multiplier);
            if own[1].abs() > prices[column][1].abs() {
                prices[column] = own;
            }
        }
    }
    let likely = prices.into_iter().enumerate().map(|(column, [low, high])| {
        if !is_curved(column) {
            return f64::NAN;
        }
        // A cost that is all but straight leaps between the two, and may take any value between.
        let between = Interval::point(market.response(column, low));
        let nearest = between.including(market.response(column, high)).clip(0.0);
        // One row alone may well send a variable to a generous limit, which the others would not.
        let range = ranges[column];
        let is_informative = range.surrounds(nearest) || nearest == range.clip(0.0);
        if is_informative && nearest.abs() < FAR {
            nearest
        } else {
            f64::NAN
        }
    });
    likely.collect()
}

struct Market<'a> {
    problem: &'a Problem,
    ranges: &'a [Interval],
}

impl Market<'_> {
    fn is_curved(&self, column: usize) -> bool {
        self.problem.variables()[column].cost.is_curved() && !self.ranges[column].is_point()
    }

    fn response(&self, column: usize, price: f64) -> f64 {
        let range = self.ranges[column];
        let best = self.problem.variables()[column].best_response(price, range.clip(0.0));
        range.clip(best).clamp(-FAR, FAR)
    }

    /// The multipliers just short of the one that meets the row, and just beyond. `None` if it is
    /// met without one, or by none.
    fn clear(&self, row: &Row) -> Option<[f64; 2]> {
        let stride = (row.columns.len() / SAMPLE) | 1;
        let sample: Vec<(usize, f64)> = row.entries().step_by(stride).collect();
        let limits = row
            .limits
            .scaled(sample.len() as f64 / row.columns.len() as f64);
        let excess = |multiplier: f64| {
            let terms = sample
                .iter()
                .map(|&(at, a)| a * self.response(at, a * multiplier));
            limits.excess(terms.sum())
        };
        let first = excess(0.0);
        if first == 0.0 {
            return None;
        }
        let sign = first.signum();
        let mut bracket = Interval::new(FAR.recip(), FAR);
        for _ in 0..BISECTIONS {
            let middle = (bracket.min * bracket.max).sqrt();
            if sign * excess(sign * middle) > 0.0 {
                bracket.min = middle;
            } else {
                bracket.max = middle;
            }
        }
        let short = if bracket.min > FAR.recip() {
            bracket.min
        } else {
            0.0
        };
        (bracket.max < FAR).then_some([sign * short, sign * bracket.max])
    }
}
