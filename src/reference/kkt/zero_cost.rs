//! The denominator of the relative gap where every term of the optimal cost is 0. The rule is
//! optop's own.
//!
//! The multipliers then tend to 0 without reaching it, so the bound g(0) is tried as well. An
//! iterate that only tends to such an optimum has a relative error of 1 for ever. So if the point
//! with its costly variables at 0 is proved optimal, a millionth of a reference cost stands in for
//! the optimal one. That is the largest cost of the run, or the cost with each variable at its
//! magnitude in its rows, whichever is less: either alone can be huge by accident.

use std::borrow::Cow;

use super::KktPoint;
use crate::problem::{Problem, Row};

/// The tolerance of that proof.
const PROOF: f64 = 1e-9;
const SHARE_OF_REFERENCE: f64 = 1e-6;

impl<'a> KktPoint<'a> {
    /// `largest_cost` is the largest sum of the cost's terms that was measured in the run.
    pub(crate) fn of_run(
        problem: &'a Problem,
        x: &'a [f64],
        multipliers: &[f64],
        largest_cost: f64,
    ) -> Self {
        if problem.objective_terms(x) == 0.0 {
            return Self::with_better_bound(problem, x, multipliers, 0.0);
        }
        let point = Self::evaluate(problem, x, multipliers, Cow::Borrowed(x), 0.0);
        if largest_cost > 0.0
            && point.may_cost_nothing()
            && let Some(reference) = reference_cost(problem, x, multipliers)
        {
            let scale = SHARE_OF_REFERENCE * reference.min(largest_cost);
            return Self::with_better_bound(problem, x, multipliers, scale);
        }
        point
    }

    /// Whether the gap is too wide to tell the optimal cost from 0.
    fn may_cost_nothing(&self) -> bool {
        self.cost_scale == 0.0 || self.certificate.gap * self.cost_scale > 0.5 * self.cost.abs()
    }

    fn with_better_bound(
        problem: &'a Problem,
        x: &'a [f64],
        multipliers: &[f64],
        least_cost_scale: f64,
    ) -> Self {
        let zeros = vec![0.0; multipliers.len()];
        let [priced, unpriced] = [multipliers, &zeros].map(|multipliers| {
            Self::evaluate(problem, x, multipliers, Cow::Borrowed(x), least_cost_scale)
        });
        if unpriced.certificate.gap < priced.certificate.gap {
            unpriced
        } else {
            priced
        }
    }
}

/// `x` with each variable that has a cost set to 0, or as near as its limits allow.
pub(in crate::reference) fn without_cost(problem: &Problem, x: &[f64]) -> Vec<f64> {
    let zeroed = problem.variables().iter().zip(x).map(|(variable, &x)| {
        let has_cost = variable.cost.terms(x) != 0.0;
        if has_cost {
            variable.limits.clip(0.0)
        } else {
            x
        }
    });
    zeroed.collect()
}

/// If `x` is optimal without its costly variables: the cost's terms with each variable at its
/// magnitude there, or at 1 where no row gives it one.
fn reference_cost(problem: &Problem, x: &[f64], multipliers: &[f64]) -> Option<f64> {
    let zeroed = without_cost(problem, x);
    let is_met = |row: &Row| row.violation(&zeroed) <= PROOF * row.terms(&zeroed);
    if !problem.rows.iter().all(is_met) || problem.objective_terms(&zeroed) != 0.0 {
        return None;
    }
    let mut point = KktPoint::with_better_bound(problem, &zeroed, multipliers, 0.0);
    point.certify(PROOF);
    let terms = problem
        .variables()
        .iter()
        .zip(&point.magnitudes)
        .map(|(variable, &magnitude)| {
            let size = if magnitude > 0.0 { magnitude } else { 1.0 };
            variable.cost.terms(size).max(variable.cost.terms(-size))
        });
    (point.certificate.worst() <= PROOF).then(|| terms.sum())
}
