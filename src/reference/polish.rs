//! Newton's method on the optimality conditions, from the interior-point answer.
//!
//! An interior-point x can be off by the square root of its tolerance. That would put a false floor
//! under the distance curve, and a false error above a tight bound.

use nalgebra::{DMatrix, DVector};

use super::cone_program::Answer;
use super::kkt::Checker;
use crate::problem::worst;

const MOST_ACTIVE_ROWS: usize = 400;
const TARGET: f64 = 1e-12;

/// `None` where the optimum need not be unique, or Newton's method does not settle.
pub(super) fn refine(checker: Checker<'_>, rough: &Answer) -> Option<Answer> {
    let (problem, scales) = (checker.problem, checker.scales);
    if !problem.is_strictly_convex() {
        return None;
    }
    let mut multipliers = rough.multipliers.clone();
    for round in 0..20 {
        let responses = problem
            .variables()
            .iter()
            .zip(problem.pull(&multipliers))
            .zip(&rough.x);
        let x: Vec<f64> = responses
            .map(|((variable, pull), &guess)| variable.proximal(pull, guess, f64::INFINITY))
            .collect();
        let (mut active, mut error) = (Vec::new(), 0.0);
        for (index, row) in problem
            .rows
            .iter()
            .enumerate()
            .filter(|(_, row)| !row.columns.is_empty())
        {
            let (activity, scale) = (row.activity(&x), scales.rows[index]);
            let pushed = activity + multipliers[index] * scale.size / scale.price;
            let target = row.limits.clip(pushed);
            let terms: f64 = row
                .entries()
                .map(|(column, value)| (value * x[column]).abs())
                .sum();
            error = worst(error, (activity - target).abs() / terms.max(scale.size));
            if target == pushed && !row.limits.is_point() {
                multipliers[index] = 0.0;
            } else {
                active.push((index, activity - target));
            }
        }
        if round > 0 && error <= TARGET {
            return Some(Answer { x, multipliers });
        }
        if !error.is_finite() || active.len() > MOST_ACTIVE_ROWS {
            return None;
        }
        let rows: Vec<usize> = active.iter().map(|&(index, _)| index).collect();
        let residuals = DVector::from_iterator(active.len(), active.iter().map(|entry| entry.1));
        let step = dual_hessian(checker, &rows, &x)
            .cholesky()?
            .solve(&residuals);
        active
            .iter()
            .zip(step.iter())
            .for_each(|(&(index, _), step)| multipliers[index] += step);
    }
    None
}

/// `A · diag(1 / f″) · Aᵀ` over the variables that are free to move, lifted for dependent rows.
fn dual_hessian(checker: Checker<'_>, rows: &[usize], x: &[f64]) -> DMatrix<f64> {
    let problem = checker.problem;
    let mobility = |column: usize| {
        let (variable, x) = (&problem.variables()[column], x[column]);
        let free = variable.limits.min < x
            && x < variable.limits.max
            && variable.cost.slopes(x).is_point();
        if free {
            1.0 / variable.cost.curvature(x)
        } else {
            0.0
        }
    };
    let mut hessian = DMatrix::zeros(rows.len(), rows.len());
    let mut weighted = vec![0.0; x.len()];
    for (a, &index) in rows.iter().enumerate() {
        let (row, scale) = (&problem.rows[index], checker.scales.rows[index]);
        row.entries()
            .for_each(|(column, value)| weighted[column] = value * mobility(column));
        for (b, &other) in rows.iter().enumerate().take(a + 1) {
            hessian[(a, b)] = problem.rows[other].activity(&weighted);
        }
        hessian[(a, a)] += 1e-10 * (hessian[(a, a)] + scale.size / scale.price);
        row.entries().for_each(|(column, _)| weighted[column] = 0.0);
    }
    hessian
}
