//! One size and one price for a whole problem, where [`Scales`](super::Scales) has one for each
//! variable.
//!
//! Saved scenarios and others' methods depend on these two numbers, so they must not change.

use super::{Problem, Row, Variable};

/// Medians are taken over at most this many evenly spaced variables.
const SAMPLE: usize = 4096;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Typical {
    /// A typical size of a variable.
    pub(crate) x: f64,
    /// A typical marginal cost.
    pub(crate) price: f64,
}

impl Typical {
    pub(crate) fn of(problem: &Problem) -> Self {
        let variables = problem.variables();
        let sample = || {
            variables
                .iter()
                .step_by(variables.len().div_ceil(SAMPLE).max(1))
                .filter(|v| !v.limits.is_point())
        };
        // Rows come first: limits are often a huge number that stands for "none".
        let by_limits = median(sample().map(|variable| variable.limits.magnitude()));
        let by_costs = median(sample().filter_map(|variable| variable.cost.natural_size()));
        let by_rows = size_by_rows(problem, true).or_else(|| {
            size_by_rows(problem, false).map(|size| size.min(by_limits.unwrap_or(size)))
        });
        let own = [by_limits, by_costs].into_iter().flatten().reduce(f64::min);
        // A right-hand side that is nearly zero says nothing about the size of x.
        let x = match (by_rows, by_limits.and(own).or(by_costs)) {
            (Some(rows), Some(own)) if by_costs.is_some() => rows.max(own * 1e-3),
            (rows, own) => rows.or(own).unwrap_or(1.0),
        };
        let forced = median(
            problem
                .rows
                .iter()
                .map(|row| row.limits.clip(0.0).abs() / l1_norm(row)),
        )
        .unwrap_or(0.0);
        Self {
            x,
            price: median(sample().map(|variable| steepest(variable, x, forced))).unwrap_or(1.0),
        }
    }
}

/// The median size of x that the equalities, or else the inequalities, suggest.
fn size_by_rows(problem: &Problem, equality: bool) -> Option<f64> {
    let rows = problem
        .rows
        .iter()
        .filter(move |row| row.limits.is_point() == equality);
    median(rows.map(|row| row.limits.magnitude() / l1_norm(row)))
}

fn l1_norm(row: &Row) -> f64 {
    row.coefficients
        .iter()
        .map(|value| value.abs())
        .sum::<f64>()
}

/// The cost's largest slope at ±`x`. The rows force a size of `forced`.
fn steepest(variable: &Variable, x: f64, forced: f64) -> f64 {
    // An exponential cost is sampled no further than 3 / rate, unless the rows force that.
    let rate = variable
        .cost
        .extra
        .as_deref()
        .and_then(|extra| extra.exp)
        .map_or(0.0, |(_, rate)| rate.abs());
    let x = x.min(forced.max(3.0 / rate));
    let sides = [
        (variable.limits.min < 0.0).then_some(-x),
        (variable.limits.max > 0.0).then_some(x),
    ];
    let slopes = sides
        .into_iter()
        .flatten()
        .map(|at| variable.cost.slope(variable.limits.clip(at)).abs());
    slopes.filter(|slope| slope.is_finite()).fold(0.0, f64::max)
}

/// The median of the positive finite values.
pub(crate) fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values
        .filter(|value| value.is_finite() && *value > 0.0)
        .collect();
    let middle = values.len() / 2;
    (!values.is_empty()).then(|| *values.select_nth_unstable_by(middle, f64::total_cmp).1)
}
