//! The variables' sizes. A row's magnitude is its typical term.

use super::equilibration::{Equilibration, Rule, weighted_median};
use crate::problem::tolerance::ROUNDED_ZERO;
use crate::problem::{Cost, Interval, Problem, Row, Transpose};

/// The best evidence goes first, and is spread before the next is asked. What the costs and rows
/// call for comes before what the limits allow, since a limit may be generous by any factor.
pub(super) fn estimate(
    problem: &Problem,
    columns: &Transpose,
    ranges: &[Interval],
    likely: &[f64],
) -> Vec<f64> {
    let rows = &problem.rows;
    let rule = Sizes {
        problem,
        columns,
        ranges,
    };
    let mut sizes = Equilibration::new(problem, columns, rule);

    // Where curved costs come to rest, and the demands that rows must meet.
    let mut known = sizes.seed_variables(|at| {
        usable_magnitude(likely[at]).filter(|_| ranges[at].surrounds(likely[at]))
    });
    known.extend(sizes.seed_rows(|row| share(&rows[row], rows[row].limits.clip(0.0))));
    sizes.spread(known);

    // The capacities of rows.
    let known = sizes.seed_rows(|row| share(&rows[row], nearest_end(rows[row].limits)?));
    sizes.spread(known);

    // Each variable's own least value, or the scale of its curvature.
    let known = sizes.seed_variables(|at| own_size(&problem.variables()[at].cost, ranges[at]));
    sizes.spread(known);

    // The tightest of the variables' limits in each row.
    let known = sizes.seed_rows(|row| least_reach(&rows[row], ranges));
    sizes.spread(known);

    // Any limit of a variable.
    let known = sizes.seed_variables(|column| nearest_end(ranges[column]));
    sizes.spread(known);

    // No number has a unit in what is left, so each connected part takes any.
    for column in 0..ranges.len() {
        if sizes.variables[column].is_nan() {
            sizes.variables[column] = 1.0;
            sizes.spread(vec![column]);
        }
    }
    sizes.variables
}

struct Sizes<'a> {
    problem: &'a Problem,
    columns: &'a Transpose,
    ranges: &'a [Interval],
}

impl Rule for Sizes<'_> {
    fn of_variable(&self, column: usize, terms: &[f64]) -> Option<f64> {
        let entries = self.columns.column(column);
        let size = weighted_median(entries.map(|(row, a)| (terms[row] / a.abs(), 1.0)))?;
        let range = self.ranges[column];
        let most = usable_magnitude(range.farthest()).unwrap_or(f64::INFINITY);
        Some(size.max(range.clip(0.0).abs()).min(most))
    }

    fn of_row(&self, row: usize, sizes: &[f64]) -> Option<f64> {
        let entries = self.problem.rows[row].entries();
        weighted_median(entries.map(|(column, a)| (a.abs() * sizes[column], 1.0)))
    }
}

/// A value's magnitude, if it says anything about sizes.
fn usable_magnitude(value: f64) -> Option<f64> {
    Some(value.abs()).filter(|magnitude| magnitude.is_finite() && *magnitude > ROUNDED_ZERO)
}

/// One term's equal share of a row's `limit`.
fn share(row: &Row, limit: f64) -> Option<f64> {
    Some(usable_magnitude(limit)? / row.columns.len() as f64)
}

fn nearest_end(limits: Interval) -> Option<f64> {
    let ends = [limits.min, limits.max];
    ends.into_iter()
        .filter_map(usable_magnitude)
        .reduce(f64::min)
}

/// The least value that the limits allow, or else the distance over which the slope doubles.
fn own_size(cost: &Cost, range: Interval) -> Option<f64> {
    let least = range.clip(0.0);
    let doubling = usable_magnitude(cost.slope(least) / cost.curvature(least));
    usable_magnitude(least).or_else(|| usable_magnitude(doubling?.min(range.farthest())))
}

/// The least that a term of the row is at its variable's farthest limit.
fn least_reach(row: &Row, ranges: &[Interval]) -> Option<f64> {
    let reaches = row.entries().filter_map(|(column, value)| {
        Some(value.abs() * usable_magnitude(ranges[column].farthest())?)
    });
    reaches.reduce(f64::min)
}
