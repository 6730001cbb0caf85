//! Upper bounds on ‖x₁ − x₂‖, each only where its assumptions hold. `docs/sparsification.md` derives them.

use super::least_squares;
use super::solved::{Solved, movable};
use crate::cancel::Cancel;
use crate::problem::{Cost, Interval, Problem, Variable, distance, norm};
use crate::reference::{self};

/// A value, or the assumption that fails.
pub(crate) type Bound = Result<f64, String>;

/// Covers rounding where a bound is attained exactly.
const ROUNDING: f64 = 1.0 + 1e-9;

#[derive(Debug, Clone)]
pub(crate) struct Bounds {
    pub(crate) prop_5_1: Bound,
    pub(crate) prop_5_2: Bound,
    pub(crate) prop_5_2_as_printed: Bound,
    pub(crate) sharp: Bound,
    pub(crate) anchored: Bound,
}

impl Bounds {
    pub(super) fn new(original: Solved<'_>, sparse: Solved<'_>, anchored: bool, cancel: &Cancel) -> Self {
        let three = least_squares::bounds(original, sparse);
        let finish = |bound: Bound| {
            bound.and_then(
                |value| if value.is_finite() { Ok(value * ROUNDING) } else { Err("the bound overflows".into()) },
            )
        };
        let pick = |index: usize| finish(three.clone().map(|bounds| bounds[index]));
        Self {
            prop_5_1: finish(prop_5_1(original, sparse, cancel)),
            prop_5_2: pick(0),
            prop_5_2_as_printed: pick(1),
            sharp: pick(2),
            anchored: if anchored {
                finish(anchored_bound(original, sparse.problem))
            } else {
                Err("needs `anchor: true`".into())
            },
        }
    }

    pub(super) fn none(reason: &str) -> Self {
        let none = || Err(reason.to_owned());
        Self { prop_5_1: none(), prop_5_2: none(), prop_5_2_as_printed: none(), sharp: none(), anchored: none() }
    }

    /// Each with its JSON name and its label.
    pub(crate) fn all(&self) -> [(&'static str, &'static str, &Bound); 5] {
        [
            ("prop_5_1", "Prop 5.1", &self.prop_5_1),
            ("prop_5_2", "Prop 5.2", &self.prop_5_2),
            ("prop_5_2_as_printed", "5.2 as printed", &self.prop_5_2_as_printed),
            ("sharp", "sharp", &self.sharp),
            ("anchored", "anchored", &self.anchored),
        ]
    }
}

/// Each movable variable's range of f″, if all are strongly convex.
fn curvatures(problem: &Problem) -> Result<Vec<Interval>, String> {
    let range = |(column, variable): (usize, &Variable)| match variable.cost.curvature_range(variable.limits) {
        range if range.min > 0.0 => Ok(range),
        _ => Err(format!("the cost of {} is not strongly convex", problem.agents.label(column))),
    };
    movable(problem).map(range).collect()
}

fn prop_5_1(original: Solved<'_>, sparse: Solved<'_>, cancel: &Cancel) -> Bound {
    let problem = original.problem;
    let ranges = curvatures(problem)?;
    for ((column, variable), range) in movable(problem).zip(&ranges) {
        if !variable.limits.is_finite() {
            return Err(format!(
                "{} has no finite limits, so the feasible set may not be compact",
                problem.agents.label(column)
            ));
        }
        if !range.max.is_finite() {
            return Err(format!("the cost of {} has a kink or a pole", problem.agents.label(column)));
        }
    }
    let least = ranges.iter().map(|range| range.min).fold(f64::INFINITY, f64::min);
    let most = ranges.iter().map(|range| range.max).fold(0.0, f64::max);
    let steepest = |variable: &Variable| {
        variable.cost.slope(variable.limits.min).abs().max(variable.cost.slope(variable.limits.max).abs())
    };
    let gradient = norm(movable(problem).map(|(_, variable)| steepest(variable)));
    let gap = projection_gap(original, sparse, cancel)?;
    Ok((1.5 / least * (most * gap * gap + 2.0 * gradient * gap)).sqrt() + gap)
}

/// The larger of dist(x₂, F₁) and dist(x₁, F₂): all that the proof needs of the Hausdorff distance.
pub(super) fn projection_gap(original: Solved<'_>, sparse: Solved<'_>, cancel: &Cancel) -> Bound {
    let gap = |x: &[f64], onto: &Problem| -> Bound {
        if onto.max_violation(x) == 0.0 {
            return Ok(0.0);
        }
        let mut projection = onto.clone();
        for (variable, x) in projection.agents.variables.iter_mut().zip(x) {
            variable.cost = Cost::polynomial(1.0, -2.0 * x, 0.0);
        }
        let solution = reference::solve(&projection, cancel).ok();
        let nearest = solution.as_ref().and_then(|solution| solution.optimum());
        nearest.map(|nearest| distance(&nearest.x, x)).ok_or_else(|| "the projection onto a feasible set failed".into())
    };
    Ok(gap(&sparse.optimum.x, original.problem)?.max(gap(&original.optimum.x, sparse.problem)?))
}

/// `Σ μᵢ (x₁ − x₂)ᵢ² ≤ Σ (Eᵀν)ᵢ² / μᵢ`, divided by the smallest μ.
fn anchored_bound(original: Solved<'_>, sparse: &Problem) -> Bound {
    let ranges = curvatures(original.problem)?;
    let multipliers = &original.optimum.multipliers;
    let (before, after) = (original.problem.pull(multipliers), sparse.pull(multipliers));
    let terms =
        movable(sparse).zip(&ranges).map(|((column, _), range)| (after[column] - before[column]) / range.min.sqrt());
    Ok(norm(terms) / ranges.iter().map(|range| range.min).fold(f64::INFINITY, f64::min).sqrt())
}
