//! Typical sizes of a problem's numbers. Every tolerance and automatic parameter is relative to
//! these, which is what makes runs independent of the units.

use super::{Problem, Row, Variable};

/// Medians are taken over at most this many evenly spaced variables.
const SAMPLE: usize = 4096;
/// Limits this many times smaller than the typical size give a variable a size of its own.
const NARROW: f64 = 10.0;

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
        let sample =
            || variables.iter().step_by(variables.len().div_ceil(SAMPLE).max(1)).filter(|v| !v.limits.is_point());
        let weight = |row: &Row| row.coefficients.iter().map(|value| value.abs()).sum::<f64>();
        // Rows come first: limits are often a huge number that stands for "none".
        let per_row = |equality: bool| {
            let rows = problem.rows.iter().filter(move |row| row.limits.is_point() == equality);
            median(rows.map(|row| row.limits.magnitude() / weight(row)))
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
        let forced = median(problem.rows.iter().map(|row| row.limits.clip(0.0).abs() / weight(row))).unwrap_or(0.0);
        let steepest = |variable: &Variable| {
            // An exponential cost goes no further up its wall than the rows force it.
            let rate = variable.cost.extra.as_deref().and_then(|extra| extra.exp).map_or(0.0, |(_, rate)| rate.abs());
            let x = x.min(forced.max(3.0 / rate));
            let sides = [(variable.limits.min < 0.0).then_some(-x), (variable.limits.max > 0.0).then_some(x)];
            let slopes = sides.into_iter().flatten().map(|at| variable.cost.slope(variable.limits.clip(at)).abs());
            slopes.filter(|slope| slope.is_finite()).fold(0.0, f64::max)
        };
        Self { x, price: median(sample().map(steepest)).unwrap_or(1.0) }
    }

    /// The typical size, or less for a variable whose limits are far narrower.
    pub(crate) fn size_of(self, variable: &Variable) -> f64 {
        let room = variable.limits.farthest();
        if room > 0.0 { self.x.min(NARROW * room) } else { self.x }
    }

    /// The same for the variables of a row.
    pub(crate) fn size_in(self, row: &Row, variables: &[Variable]) -> f64 {
        let mut sizes = row
            .entries()
            .map(|(column, _)| &variables[column])
            .filter(|variable| !variable.limits.is_point())
            .map(|variable| self.size_of(variable));
        // Nearly always the first variable settles it.
        sizes
            .try_fold(0.0, |most, size| (size < self.x).then(|| size.max(most)))
            .filter(|most| *most > 0.0)
            .unwrap_or(self.x)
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
