//! The prices of the variables and the rows. A row's is what its larger terms cost, and a variable
//! without a cost takes its rows'.

use super::equilibration::{Equilibration, Rule, weighted_median};
use crate::problem::{Problem, Transpose, Variable, median};

/// The variables' prices, and the rows'. That of a row without terms is NaN.
pub(super) fn estimate(
    problem: &Problem,
    columns: &Transpose,
    sizes: &[f64],
    likely: &[f64],
) -> (Vec<f64>, Vec<f64>) {
    let rule = Prices {
        problem,
        columns,
        sizes,
    };
    let mut prices = Equilibration::new(problem, columns, rule);
    let known =
        prices.seed_variables(|at| own_price(&problem.variables()[at], sizes[at], likely[at]));
    prices.spread(known);

    // A part without any cost takes the typical one.
    let costs = prices
        .variables
        .iter()
        .zip(sizes)
        .map(|(price, size)| price * size);
    let typical = median(costs).unwrap_or(1.0);
    let known = prices.seed_variables(|column| Some(typical / sizes[column]));
    prices.spread(known);
    (prices.variables, prices.rows)
}

struct Prices<'a> {
    problem: &'a Problem,
    columns: &'a Transpose,
    sizes: &'a [f64],
}

impl Rule for Prices<'_> {
    fn of_variable(&self, column: usize, prices: &[f64]) -> Option<f64> {
        let entries = self.columns.column(column);
        weighted_median(entries.map(|(row, a)| (a.abs() * prices[row], 1.0)))
    }

    fn of_row(&self, row: usize, prices: &[f64]) -> Option<f64> {
        let entries = self.problem.rows[row].entries();
        weighted_median(entries.map(|(at, a)| (prices[at] / a.abs(), a.abs() * self.sizes[at])))
    }
}

/// |f′| + f″·size at the `likely` value, or at the size if that is NaN. At a kink the gentler side
/// counts, since the other may be a penalty.
fn own_price(variable: &Variable, size: f64, likely: f64) -> Option<f64> {
    if variable.limits.is_point() {
        return None;
    }
    let x = if likely.is_finite() {
        likely
    } else {
        variable.limits.clip(size)
    };
    let slopes = variable.cost.slopes(x);
    let sides = [slopes.min.abs(), slopes.max.abs()].into_iter();
    let slope = sides.filter(|slope| slope.is_normal()).reduce(f64::min);
    let bend = Some(variable.cost.curvature(x) * size).filter(|bend| bend.is_finite());
    Some(slope.unwrap_or(0.0) + bend.unwrap_or(0.0))
}
