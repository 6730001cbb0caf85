//! Newton's method on the optimality conditions, from the interior-point answer.
//!
//! An interior-point x can be off by the square root of its tolerance. That would put a false floor
//! under the distance curve, and a false error above a tight bound.

use nalgebra::{DMatrix, DVector};

use super::Optimum;
use crate::problem::{Problem, Row, Typical, worst};

const MOST_ACTIVE_ROWS: usize = 400;
const TARGET: f64 = 1e-12;

/// `None` where the optimum need not be unique, or Newton's method does not settle.
pub(super) fn refine(problem: &Problem, rough: &Optimum) -> Option<Optimum> {
    if !problem.is_strictly_convex() {
        return None;
    }
    let scales = Typical::of(problem);
    let mut multipliers = rough.multipliers.clone();
    for round in 0..20 {
        let responses = problem.variables().iter().zip(problem.pull(&multipliers)).zip(&rough.x);
        let x: Vec<f64> =
            responses.map(|((variable, pull), &guess)| variable.proximal(pull, guess, f64::INFINITY)).collect();
        let size = x.iter().map(|x| x.abs()).fold(scales.x, worst);

        let (mut active, mut error) = (Vec::new(), 0.0);
        for (index, row) in problem.rows.iter().enumerate().filter(|(_, row)| !row.columns.is_empty()) {
            let (activity, norm) = (row.activity(&x), row.norm());
            let pushed = activity + multipliers[index] * norm * norm * scales.x / scales.price;
            let target = row.limits.clip(pushed);
            error = worst(error, (activity - target).abs() / (norm * size * (row.columns.len() as f64).sqrt()));
            if target == pushed && !row.limits.is_point() {
                multipliers[index] = 0.0;
            } else {
                active.push((index, activity - target));
            }
        }
        if round > 0 && error <= TARGET {
            return Some(Optimum { objective: problem.objective(&x), x, multipliers });
        }
        if !error.is_finite() || active.len() > MOST_ACTIVE_ROWS {
            return None;
        }
        let rows: Vec<&Row> = active.iter().map(|&(index, _)| &problem.rows[index]).collect();
        let residuals = DVector::from_iterator(active.len(), active.iter().map(|entry| entry.1));
        let step = dual_hessian(problem, &rows, &x, scales).cholesky()?.solve(&residuals);
        active.iter().zip(step.iter()).for_each(|(&(index, _), step)| multipliers[index] += step);
    }
    None
}

/// `A · diag(1 / f″) · Aᵀ` over the variables that are free to move, lifted for dependent rows.
fn dual_hessian(problem: &Problem, rows: &[&Row], x: &[f64], scales: Typical) -> DMatrix<f64> {
    let mobility = |column: usize| {
        let (variable, x) = (&problem.variables()[column], x[column]);
        let free = variable.limits.min < x && x < variable.limits.max && variable.cost.slopes(x).is_point();
        if free { 1.0 / variable.cost.curvature(x) } else { 0.0 }
    };
    let mut hessian = DMatrix::zeros(rows.len(), rows.len());
    let mut weighted = vec![0.0; x.len()];
    for (a, row) in rows.iter().enumerate() {
        row.entries().for_each(|(column, value)| weighted[column] = value * mobility(column));
        for (b, other) in rows.iter().enumerate().take(a + 1) {
            hessian[(a, b)] = other.activity(&weighted);
        }
        hessian[(a, a)] += 1e-10 * (hessian[(a, a)] + row.norm().powi(2) * scales.x / scales.price);
        row.entries().for_each(|(column, _)| weighted[column] = 0.0);
    }
    hessian
}
