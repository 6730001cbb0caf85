//! Proposition 5.2 and the sharp bound, for problems that reduce to min ‖z − z₀‖² with Az = b.

use nalgebra::{DMatrix, DVector};

use super::solved::{Solved, movable};
use crate::problem::{Problem, Typical, norm};

/// Rows times rows times variables, which bounds the time of the dense decompositions.
const MOST_WORK: usize = 200_000_000;
const RANK_TOLERANCE: f64 = 1e-8;

/// The corrected bound, the printed one and the sharp one.
pub(super) fn bounds(original: Solved<'_>, sparse: Solved<'_>) -> Result<[f64; 3], String> {
    let problem = original.problem;
    check_assumptions(original, sparse)?;
    // Substituting z = √q · x turns each cost into (z − z₀)² and a constant.
    let roots: Vec<f64> = movable(problem)
        .map(|(_, variable)| variable.cost.quadratic.sqrt())
        .collect();
    let centre = in_z(problem, &roots, |column| {
        -problem.variables()[column].cost.linear
            / (2.0 * problem.variables()[column].cost.quadratic)
    });
    let (a1, b1) = substituted(problem, &roots);
    let (a2, b2) = substituted(sparse.problem, &roots);
    let (unit1, norms1) = unit_rows(&a1).ok_or("the rows do not have full rank")?;
    let (unit2, norms2) = unit_rows(&a2).ok_or("the sparsified rows do not have full rank")?;

    let change = &a2 - &a1;
    let (smallest1, largest1) = singular_range(&a1);
    let (smallest2, largest2) = singular_range(&a2);
    let change_norm = singular_range(&change).1;
    let moved = (&b1 - &b2).norm();
    let beta = 1.0 / smallest1;
    let gamma = beta * beta * (1.0 + largest2 * (largest1 + largest2) / (smallest2 * smallest2));
    let alpha = beta + largest2 * gamma;
    let corrected = (centre.norm() * alpha + b2.norm() * gamma) * change_norm + beta * moved;
    let printed = (centre.norm() + b2.norm()) * alpha * change_norm + beta * moved;

    // Scaling a row changes neither problem, so the sharp bound may use rows of unit length.
    let residual = (&a1 * in_z(problem, &roots, |column| sparse.optimum.x[column]) - &b1)
        .component_div(&norms1);
    let right = (&b2 - &a2 * &centre).component_div(&norms2);
    let triangle = unit2.transpose().qr().r();
    let solved = triangle
        .tr_solve_upper_triangular(&right)
        .and_then(|half| triangle.solve_upper_triangular(&half));
    let w = solved
        .ok_or("the sparsified rows do not have full rank")?
        .component_div(&norms2);
    let sharp = norm([
        residual.norm() / singular_range(&unit1).0,
        change.tr_mul(&w).norm(),
    ]);

    let back_to_x = roots.iter().copied().fold(f64::INFINITY, f64::min);
    Ok([corrected, printed, sharp].map(|bound| bound / back_to_x))
}

/// z = √q · x for the movable variables, where `value` gives x by column.
fn in_z(problem: &Problem, roots: &[f64], value: impl Fn(usize) -> f64) -> DVector<f64> {
    DVector::from_iterator(
        roots.len(),
        movable(problem)
            .zip(roots)
            .map(|((column, _), root)| root * value(column)),
    )
}

fn check_assumptions(original: Solved<'_>, sparse: Solved<'_>) -> Result<(), String> {
    let problem = original.problem;
    let curved = movable(problem)
        .find(|(_, variable)| variable.cost.extra.is_some() || variable.cost.quadratic <= 0.0);
    if let Some((column, _)) = curved {
        return Err(format!(
            "the cost of {} is not strictly quadratic",
            problem.agents.label(column)
        ));
    }
    if let Some(row) = problem.rows.iter().find(|row| !row.limits.is_point()) {
        return Err(format!("row {} is an inequality", row.name));
    }
    let margin = 1e-9 * Typical::of(problem).x;
    for (which, x) in [
        ("original", &original.optimum.x),
        ("sparsified", &sparse.optimum.x),
    ] {
        let pinned = movable(problem).find(|&(column, variable)| {
            (x[column] - variable.limits.min).min(variable.limits.max - x[column]) <= margin
        });
        if let Some((column, _)) = pinned {
            return Err(format!(
                "{} is at a limit in the {which} optimum",
                problem.agents.label(column)
            ));
        }
    }
    let rows = problem.rows.len();
    let columns = movable(problem).count();
    match rows {
        0 => Err("there are no rows".into()),
        _ if rows > columns => Err("the rows do not have full rank".into()),
        _ if rows * rows * columns > MOST_WORK => {
            Err("the matrix is too large for a dense decomposition".into())
        }
        _ => Ok(()),
    }
}

/// A and b in terms of z, with fixed variables moved to the right-hand side.
fn substituted(problem: &Problem, roots: &[f64]) -> (DMatrix<f64>, DVector<f64>) {
    let columns: Vec<usize> = movable(problem).map(|(column, _)| column).collect();
    let mut a = DMatrix::zeros(problem.rows.len(), columns.len());
    let mut b = DVector::from_iterator(
        problem.rows.len(),
        problem.rows.iter().map(|row| row.limits.min),
    );
    for (index, row) in problem.rows.iter().enumerate() {
        for (column, value) in row.entries() {
            match columns.binary_search(&column) {
                Ok(place) => a[(index, place)] = value / roots[place],
                Err(_) => b[index] -= value * problem.variables()[column].limits.min,
            }
        }
    }
    (a, b)
}

/// The rows scaled to unit length, and their lengths, if they are independent.
fn unit_rows(a: &DMatrix<f64>) -> Option<(DMatrix<f64>, DVector<f64>)> {
    let norms = DVector::from_iterator(a.nrows(), a.row_iter().map(|row| row.norm()));
    let unit = DMatrix::from_fn(a.nrows(), a.ncols(), |row, column| {
        a[(row, column)] / norms[row]
    });
    (norms.min() > 0.0 && singular_range(&unit).0 > RANK_TOLERANCE).then_some((unit, norms))
}

/// The smallest and largest singular values of a matrix that is no taller than wide.
fn singular_range(a: &DMatrix<f64>) -> (f64, f64) {
    let values = a
        .transpose()
        .qr()
        .r()
        .try_svd(false, false, f64::EPSILON, 10_000)
        .map(|svd| svd.singular_values);
    values.map_or((f64::NAN, f64::NAN), |values| (values.min(), values.max()))
}
