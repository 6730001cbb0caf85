//! Farkas certificates: the check behind `infeasible`.
//!
//! If min νᵀAx over the variables' limits exceeds the most that the rows' limits allow νᵀAx to be,
//! no point is feasible. That is verified in the user's data. The scales only guide the search.

use super::projection::project;
use crate::problem::tolerance::{PROOF_MARGIN, ROUNDING};
use crate::problem::{Interval, Problem, Row, Scales, Transpose};

/// A limit this many sizes out spoils a proof that gives it even a tiny weight.
const DISTANT: f64 = 1e4;

/// Multipliers ν with which νᵀAx exceeds what the rows allow, for every x within the limits.
#[derive(Debug, Clone, PartialEq)]
pub struct FarkasCertificate(pub(super) Vec<f64>);

/// The earlier name of [`FarkasCertificate`].
pub type Contradiction = FarkasCertificate;

impl FarkasCertificate {
    /// One for each row.
    pub fn multipliers(&self) -> &[f64] {
        &self.0
    }

    /// Verifies `claim`, or the nearest multipliers that use no missing or distant limit.
    pub(crate) fn near(claim: &[f64], problem: &Problem, scales: &Scales) -> Option<Self> {
        let worths = claim.iter().zip(&scales.rows);
        let largest = worths.fold(0.0, |largest, (value, scale)| {
            (value.abs() * scale.size).max(largest)
        });
        if !largest.is_normal() {
            return None;
        }
        let claim: Vec<f64> = claim.iter().map(|value| value / largest).collect();
        if let Some(certificate) = Self::verified(claim.clone(), problem) {
            return Some(certificate);
        }
        let without_infinite = within_reach(&claim, problem, scales, f64::MAX)?;
        if let Some(certificate) = Self::verified(without_infinite.clone(), problem) {
            return Some(certificate);
        }
        Self::verified(
            within_reach(&without_infinite, problem, scales, DISTANT)?,
            problem,
        )
    }

    /// The certificate of a row that cannot be met even alone.
    pub(crate) fn of_single_row(problem: &Problem) -> Option<Self> {
        problem.rows.iter().enumerate().find_map(|(index, row)| {
            let reach = row.reach(problem.variables());
            let limits = row.limits.including_rounded_zero();
            let nearest = reach.clip(limits.clip(0.0));
            let excess = limits.excess(nearest);
            if excess.abs() <= PROOF_MARGIN * nearest.abs() {
                return None;
            }
            let mut multipliers = vec![0.0; problem.rows.len()];
            multipliers[index] = excess.signum();
            Self::verified(multipliers, problem)
        })
    }

    fn verified(multipliers: Vec<f64>, problem: &Problem) -> Option<Self> {
        let mut excess = 0.0;
        let mut size = 0.0;
        let mut price_terms = vec![0.0; problem.variables().len()];
        let rows = problem.rows.iter().zip(&multipliers);
        for (row, &multiplier) in rows.filter(|(_, multiplier)| **multiplier != 0.0) {
            let allowed = row.limits.including_rounded_zero().scaled(multiplier).max;
            excess -= allowed;
            size += allowed.abs();
            for (column, value) in row.entries() {
                price_terms[column] += (value * multiplier).abs();
            }
        }
        let prices = problem
            .transpose_times(&multipliers)
            .into_iter()
            .zip(price_terms);
        for (variable, (price, terms)) in problem.variables().iter().zip(prices) {
            let limits = variable.limits.including_rounded_zero();
            let least_at = if price.abs() <= ROUNDING * terms {
                limits.clip(0.0)
            } else {
                limits.clip(-price * f64::INFINITY)
            };
            excess += price * least_at;
            size += terms * least_at.abs();
        }
        (excess > PROOF_MARGIN * size).then_some(Self(multipliers))
    }
}

/// The nearest multipliers whose proof uses only limits within `reach` sizes of 0.
fn within_reach(claim: &[f64], problem: &Problem, scales: &Scales, reach: f64) -> Option<Vec<f64>> {
    let mut multipliers = claim.to_vec();
    for (index, (row, multiplier)) in problem.rows.iter().zip(&mut multipliers).enumerate() {
        let allowed = row.limits.scaled(multiplier.signum()).max;
        if *multiplier == 0.0 || allowed / reach > scales.rows[index].size {
            *multiplier = 0.0;
        }
    }
    let columns = Transpose::of(problem, |row, _| multipliers[row] != 0.0);
    let conditions = (0..problem.variables().len()).filter_map(|column| {
        let limits = problem.variables()[column].limits;
        let size = scales.variables[column].size;
        // A positive price uses the lower limit, and a negative one the upper.
        let mut allowed = Interval::FREE;
        if limits.min / reach < -size {
            allowed.max = 0.0;
        }
        if limits.max / reach > size {
            allowed.min = 0.0;
        }
        (allowed != Interval::FREE)
            .then(|| Row::new(String::new(), allowed, columns.column(column)))
    });
    project(
        &multipliers,
        |row| scales.rows[row].size.recip(),
        conditions,
    )
}
