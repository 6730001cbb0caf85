//! The local minimisation of an agent with very many variables, by the proximal method.
//!
//! An active-set method changes one limit for each factorisation, so its work grows with the square
//! of the variables. Semismooth Newton steps change any number at once, on a sparse factorisation.
//!
//! The cost Σ fⱼ(xⱼ) + Σₖ stiffnessₖ/2 · dist²(levelₖ + aₖx, shareₖ) is a proximal subproblem whose
//! rows have the regularisation 1/stiffness.

use crate::cancel::Cancel;
use crate::problem::{Hessian, Interval, Row, Variable};
use crate::proximal::{Model, PrimalDual, RowStep, StepSizes, VariableStep};

/// Each proximal step, relative to the variable's own curvature. The last is nearly the minimiser.
const LENGTHS: [f64; 7] = [1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7];
const MOST_NEWTON_STEPS: usize = 50;
/// After a step that took more than these, the rest is left to the next iteration.
const HARD_NEWTON_STEPS: usize = 12;

/// One row's term of the cost.
pub(crate) struct Penalty {
    /// The agent's own entries, by the index of its variable.
    pub(crate) entries: Vec<(usize, f64)>,
    /// The share, less the level.
    pub(crate) limits: Interval,
    pub(crate) stiffness: f64,
}

/// Minimises from `x`. `hessian` is in the agent's own columns.
pub(crate) fn minimise_sparse(
    variables: &[Variable],
    hessian: &Hessian,
    mut penalties: Vec<Penalty>,
    x: &mut [f64],
) {
    penalties.retain(|penalty| !penalty.entries.is_empty());
    let mut curvatures: Vec<f64> = variables
        .iter()
        .map(|own| 2.0 * own.cost.quadratic)
        .collect();
    let mut rows = Vec::new();
    let mut multipliers = Vec::new();
    for penalty in &penalties {
        let row = Row::new(
            String::new(),
            penalty.limits,
            penalty.entries.iter().copied(),
        );
        multipliers.push(penalty.stiffness * row.limits.excess(row.activity(x)));
        for (column, value) in row.entries() {
            curvatures[column] += penalty.stiffness * value * value;
        }
        rows.push(row);
    }
    let mut point = PrimalDual {
        x: x.to_vec(),
        multipliers,
    };
    for length in LENGTHS {
        // The regularisation is about the present multipliers, and the penalty about 0.
        for (index, penalty) in penalties.iter().enumerate() {
            let offset = point.multipliers[index] / penalty.stiffness;
            rows[index].limits = penalty.limits.shifted(offset);
        }
        let sizes = step_sizes(&penalties, &rows, &curvatures, &point.x, length);
        let model = Model {
            variables,
            hessian,
            rows: &rows,
        };
        let step = model.step(&point, &sizes, MOST_NEWTON_STEPS, &Cancel::default());
        if step.is_exact {
            point = step.point;
        }
        if !step.is_exact || step.newton_steps > HARD_NEWTON_STEPS {
            break;
        }
    }
    x.copy_from_slice(&point.x);
}

fn step_sizes(
    penalties: &[Penalty],
    rows: &[Row],
    curvatures: &[f64],
    x: &[f64],
    length: f64,
) -> StepSizes {
    let row_steps = penalties.iter().enumerate().map(|(row, penalty)| RowStep {
        row,
        size: rows[row].terms(x) + rows[row].limits.clip(0.0).abs(),
        slack: length / penalty.stiffness,
        regularisation: penalty.stiffness.recip(),
    });
    // A variable in no row gets an infinite step, which is its best response.
    let variable_steps = curvatures.iter().zip(x).map(|(curvature, x)| VariableStep {
        size: x.abs(),
        length: length / curvature,
    });
    StepSizes {
        variables: variable_steps.collect(),
        rows: row_steps.collect(),
    }
}
