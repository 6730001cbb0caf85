//! Typical sizes of a problem's numbers. Every tolerance and automatic parameter is relative to
//! these, which is what makes runs independent of the units.

use super::{Problem, Variable};

/// Medians are taken over at most this many evenly spaced variables.
const SAMPLE: usize = 4096;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Scales {
    /// A typical size of a variable.
    pub(crate) x: f64,
    /// A typical marginal cost.
    pub(crate) price: f64,
}

impl Scales {
    pub(crate) fn of(problem: &Problem) -> Self {
        let variables = problem.variables();
        let sample =
            || variables.iter().step_by(variables.len().div_ceil(SAMPLE).max(1)).filter(|v| !v.limits.is_point());
        // Rows come first: limits are often a huge number that stands for "none".
        let per_row = |equality: bool| {
            let rows = problem.rows.iter().filter(move |row| row.limits.is_point() == equality);
            median(
                rows.map(|row| row.limits.magnitude() / row.coefficients.iter().map(|value| value.abs()).sum::<f64>()),
            )
        };
        let by_limits = median(sample().map(|variable| variable.limits.magnitude()));
        let by_costs = median(sample().map(natural_size));
        let by_rows = per_row(true).or_else(|| per_row(false).map(|size| size.min(by_limits.unwrap_or(size))));
        let own = [by_limits, by_costs].into_iter().flatten().reduce(f64::min);
        // A right-hand side that is nearly zero says nothing about the size of x.
        let x = match (by_rows, by_limits.and(own).or(by_costs)) {
            (Some(rows), Some(own)) if by_costs.is_some() => rows.max(own * 1e-3),
            (rows, own) => rows.or(own).unwrap_or(1.0),
        };
        let steepest = |variable: &Variable| {
            let sides = [(variable.limits.min < 0.0).then_some(-x), (variable.limits.max > 0.0).then_some(x)];
            let slopes = sides.into_iter().flatten().map(|at| variable.cost.slope(variable.limits.clip(at)).abs());
            slopes.filter(|slope| slope.is_finite()).fold(0.0, f64::max)
        };
        Self { x, price: median(sample().map(steepest)).unwrap_or(1.0) }
    }
}

/// The distance over which a cost changes character.
fn natural_size(variable: &Variable) -> f64 {
    match variable.cost.extra.as_deref().and_then(|extra| extra.exp) {
        Some((_, rate)) => 1.0 / rate.abs(),
        None => (variable.cost.linear / (2.0 * variable.cost.quadratic)).abs(),
    }
}

/// The median of the positive finite values.
pub(crate) fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.filter(|value| value.is_finite() && *value > 0.0).collect();
    let middle = values.len() / 2;
    (!values.is_empty()).then(|| *values.select_nth_unstable_by(middle, f64::total_cmp).1)
}
