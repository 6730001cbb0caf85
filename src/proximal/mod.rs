//! The proximal method of multipliers (Rockafellar 1976), with a semismooth Newton method for its
//! subproblems (Li, Sun and Toh 2018).
//!
//! It minimises Σ fⱼ(xⱼ) + ½xᵀQx subject to Ax = s, with x and the slacks s within their limits.
//! One step from (x̄, ν̄) finds the saddle point of
//!
//! ```text
//! L(x, s, ν) + Σ (xⱼ − x̄ⱼ)²/2τⱼ + Σ (sₖ − s̄ₖ)²/2σₖ − Σ δₖ(νₖ − ν̄ₖ)²/2
//! ```
//!
//! Each xⱼ is the exact minimiser of its own part, so it lands on a limit or kink exactly, and a
//! steep cost is never replaced by its Taylor series. The proximal terms keep dependent rows and
//! flat costs from making the system singular.

mod kkt_system;
mod subproblem;

use subproblem::Subproblem;

use crate::cancel::Cancel;
use crate::problem::{Hessian, Row, Variable};

/// The data of a problem, without its agents and graph.
#[derive(Clone, Copy)]
pub(crate) struct Model<'a> {
    pub(crate) variables: &'a [Variable],
    pub(crate) hessian: &'a Hessian,
    pub(crate) rows: &'a [Row],
}

/// A value for each variable and a multiplier for each row.
#[derive(Debug, Clone)]
pub(crate) struct PrimalDual {
    pub(crate) x: Vec<f64>,
    pub(crate) multipliers: Vec<f64>,
}

/// The proximal terms. Long steps converge in few outer iterations, and make each one harder.
pub(crate) struct StepSizes {
    pub(crate) variables: Vec<VariableStep>,
    /// For each row in the working set. The other rows are left out, with multipliers of 0.
    pub(crate) rows: Vec<RowStep>,
}

#[derive(Clone, Copy)]
pub(crate) struct VariableStep {
    /// A floor on the denominator of its relative error.
    pub(crate) size: f64,
    /// τ.
    pub(crate) length: f64,
}

#[derive(Clone, Copy)]
pub(crate) struct RowStep {
    pub(crate) row: usize,
    /// A floor on the denominator of its relative residual.
    pub(crate) size: f64,
    /// σ.
    pub(crate) slack: f64,
    /// δ: the violation that a change of 1 in the multiplier allows.
    pub(crate) regularisation: f64,
}

/// The result of one outer iteration.
pub(crate) struct Step {
    pub(crate) point: PrimalDual,
    pub(crate) newton_steps: usize,
    /// Whether the subproblem was solved as well as rounding allows.
    pub(crate) is_exact: bool,
}

impl Model<'_> {
    /// One outer iteration from `centre`, with at most `most_steps` Newton steps.
    pub(crate) fn step(
        self,
        centre: &PrimalDual,
        sizes: &StepSizes,
        most_steps: usize,
        cancel: &Cancel,
    ) -> Step {
        let mut subproblem = Subproblem::new(self, centre, sizes);
        let mut newton_steps = 0;
        let mut is_exact = false;
        while !is_exact && newton_steps < most_steps && !cancel.requested() {
            let Some(is_solved) = subproblem.newton_step() else {
                break;
            };
            is_exact = is_solved;
            newton_steps += 1;
        }
        Step {
            point: subproblem.into_point(),
            newton_steps,
            is_exact,
        }
    }

    /// Adds the rows that `x` violates to a working set, which stays sorted.
    pub(crate) fn add_violated_rows(self, working_set: &mut Vec<usize>, x: &[f64]) {
        let violated: Vec<usize> = (0..self.rows.len())
            .filter(|row| working_set.binary_search(row).is_err())
            .filter(|&row| self.rows[row].violation(x) > 0.0)
            .collect();
        working_set.extend(violated);
        working_set.sort_unstable();
    }
}
