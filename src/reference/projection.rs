//! Projection onto a polyhedron, exact but for rounding. It makes a dual bound or a Farkas
//! certificate out of multipliers that nearly are one.
//!
//! It minimises the sum of the squared changes, each in its value's own unit. No value changes its
//! sign, and a 0 stays 0.

use crate::cancel::Cancel;
use crate::problem::tolerance::ROUNDING;
use crate::problem::{Cost, Hessian, Interval, Row, Variable};
use crate::proximal::{Model, PrimalDual, RowStep, StepSizes, VariableStep};

/// The proximal step of each round. All terms are about 1.
const LENGTHS: [f64; 10] = [1e2, 1e4, 1e6, 1e6, 1e6, 1e6, 1e8, 1e8, 1e10, 1e10];
const MOST_NEWTON_STEPS: usize = 50;
/// A condition is met to rounding if its terms are at least this share of their units.
const LEAST_TERMS: f64 = 1e-9;

/// The nearest values that meet the `conditions`, whose columns are indices of `values`. A value's
/// unit is its magnitude, or its `least_unit` if that is larger.
pub(super) fn project(
    values: &[f64],
    least_unit: impl Fn(usize) -> f64,
    conditions: impl Iterator<Item = Row>,
) -> Option<Vec<f64>> {
    let mut units = vec![0.0; values.len()];
    let mut start = vec![0.0; values.len()];
    for (index, &value) in values
        .iter()
        .enumerate()
        .filter(|(_, value)| **value != 0.0)
    {
        let least = Some(least_unit(index)).filter(|unit| unit.is_finite());
        units[index] = value.abs().max(least.unwrap_or(0.0)).copysign(value);
        start[index] = value / units[index];
    }
    let rows: Vec<Row> = conditions
        .filter_map(|row| in_units(&row, &units))
        .collect();
    let nearest = nearest_point(start, &rows)?;
    Some(
        units
            .iter()
            .zip(nearest)
            .map(|(unit, value)| unit * value)
            .collect(),
    )
}

/// The same condition on values in these units, with terms that add up to 1.
fn in_units(row: &Row, units: &[f64]) -> Option<Row> {
    let terms = row.terms(units);
    let entries = row
        .entries()
        .map(|(at, value)| (at, value * units[at] / terms));
    let limits = Interval::new(row.limits.min / terms, row.limits.max / terms);
    (terms > 0.0).then(|| Row::new(String::new(), limits, entries))
}

/// Minimises ½‖x − start‖² subject to the rows and x ≥ 0.
fn nearest_point(start: Vec<f64>, rows: &[Row]) -> Option<Vec<f64>> {
    let variables = start.iter().map(|&start| {
        let cost = Cost::polynomial(0.5, -start, 0.0);
        Variable::new(cost, Interval::new(0.0, f64::INFINITY))
    });
    let model = Model {
        variables: &variables.collect::<Vec<_>>(),
        hessian: &Hessian::default(),
        rows,
    };
    let mut point = PrimalDual {
        x: start,
        multipliers: vec![0.0; rows.len()],
    };
    let mut working_set = Vec::new();
    for length in LENGTHS {
        let is_met = |row: &Row| row.violation(&point.x) <= 0.1 * ROUNDING * row.terms(&point.x);
        if rows.iter().all(is_met) {
            break;
        }
        model.add_violated_rows(&mut working_set, &point.x);
        let sizes = step_sizes(point.x.len(), &working_set, length);
        let step = model.step(&point, &sizes, MOST_NEWTON_STEPS, &Cancel::default());
        if !step.is_exact {
            return None;
        }
        point = step.point;
        for value in point.x.iter_mut().filter(|value| **value < ROUNDING) {
            *value = 0.0;
        }
    }
    Some(point.x)
}

fn step_sizes(count: usize, working_set: &[usize], length: f64) -> StepSizes {
    let rows = working_set.iter().map(|&row| RowStep {
        row,
        size: LEAST_TERMS,
        slack: 1.0,
        regularisation: length.recip(),
    });
    StepSizes {
        variables: vec![VariableStep { size: 1.0, length }; count],
        rows: rows.collect(),
    }
}
