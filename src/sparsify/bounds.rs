//! Upper bounds on ‖x₁ − x₂‖, each only where its assumptions hold. `docs/sparsification.md`
//! derives them.

use super::least_squares;
use super::separable::Lagrangian;
use super::solved::{Solved, movable};
use crate::cancel::Cancel;
use crate::problem::tolerance::BOUND_MARGIN;
use crate::problem::{Cost, Interval, Problem, Variable, distance, norm};
use crate::reference::{self};

/// A value, or the assumption that fails.
pub(crate) type Bound = Result<f64, String>;

#[derive(Debug, Clone)]
pub(crate) struct Bounds {
    pub(crate) prop_5_1: Bound,
    pub(crate) prop_5_2: Bound,
    pub(crate) prop_5_2_as_printed: Bound,
    pub(crate) sharp: Bound,
    pub(crate) anchored: Bound,
    pub(crate) dual: Bound,
    /// Holds the cost gap. An end that is not known is infinite.
    pub(crate) cost: Interval,
}

impl Bounds {
    pub(super) fn new(
        original: Solved<'_>,
        sparse: Solved<'_>,
        anchored: bool,
        cancel: &Cancel,
    ) -> Self {
        if let Some(agent) = original.problem.agent_with_hessian() {
            return Self::none(&format!("needs separable costs, and {agent} has a hessian"));
        }
        let three = least_squares::bounds(original, sparse);
        let pick = |index: usize| finish(three.clone().map(|bounds| bounds[index]));
        let lagrangian = Lagrangian::new(original, sparse.problem);
        let nearest = if anchored {
            Ok(original.optimum.x.clone())
        } else {
            projection(&original.optimum.x, sparse.problem, cancel)
        };
        // Any point that meets the sparsified rows will do.
        let feasible = nearest.as_ref().unwrap_or(&sparse.optimum.x);
        let anchored = if anchored {
            limited(original.problem, lagrangian.anchored_bound())
        } else {
            Err("needs `anchor: true`".into())
        };
        Self {
            prop_5_1: finish(prop_5_1(original, sparse, &nearest, cancel)),
            prop_5_2: pick(0),
            prop_5_2_as_printed: pick(1),
            sharp: pick(2),
            anchored: finish(anchored),
            dual: finish(limited(original.problem, lagrangian.dual_bound(feasible))),
            cost: lagrangian.cost_bounds(feasible),
        }
    }

    pub(super) fn none(reason: &str) -> Self {
        let none = || Err(reason.to_owned());
        Self {
            prop_5_1: none(),
            prop_5_2: none(),
            prop_5_2_as_printed: none(),
            sharp: none(),
            anchored: none(),
            dual: none(),
            cost: Interval::FREE,
        }
    }

    /// Each with its JSON name and its label.
    pub(crate) fn all(&self) -> [(&'static str, &'static str, &Bound); 6] {
        [
            ("prop_5_1", "Prop 5.1", &self.prop_5_1),
            ("prop_5_2", "Prop 5.2", &self.prop_5_2),
            (
                "prop_5_2_as_printed",
                "5.2 as printed",
                &self.prop_5_2_as_printed,
            ),
            ("sharp", "sharp", &self.sharp),
            ("anchored", "anchored", &self.anchored),
            ("dual", "dual", &self.dual),
        ]
    }
}

/// If the bound is infinite because of one variable, names that variable.
fn limited(problem: &Problem, bound: f64) -> Bound {
    let open = movable(problem)
        .find(|(_, own)| !own.limits.is_finite() && own.cost.curvature_range(own.limits).min <= 0.0)
        .filter(|_| bound.is_infinite());
    open.map_or(Ok(bound), |(column, _)| {
        Err(format!(
            "{} has neither finite limits nor a strongly convex cost",
            problem.agents.label(column)
        ))
    })
}

/// Allows for rounding, and refuses a bound that is not finite.
fn finish(bound: Bound) -> Bound {
    bound.and_then(|value| {
        if value.is_finite() {
            Ok(value * (1.0 + BOUND_MARGIN))
        } else {
            Err("the bound overflows".into())
        }
    })
}

/// Each movable variable's range of f″, if all are strongly convex.
fn curvatures(problem: &Problem) -> Result<Vec<Interval>, String> {
    let mut ranges = Vec::new();
    for (column, variable) in movable(problem) {
        let range = variable.cost.curvature_range(variable.limits);
        if range.min > 0.0 {
            ranges.push(range);
        } else {
            let name = problem.agents.label(column);
            return Err(format!("the cost of {name} is not strongly convex"));
        }
    }
    Ok(ranges)
}

fn prop_5_1(
    original: Solved<'_>,
    sparse: Solved<'_>,
    nearest: &Projection,
    cancel: &Cancel,
) -> Bound {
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
            return Err(format!(
                "the cost of {} has a kink or a pole",
                problem.agents.label(column)
            ));
        }
    }
    let least = ranges
        .iter()
        .map(|range| range.min)
        .fold(f64::INFINITY, f64::min);
    let most = ranges.iter().map(|range| range.max).fold(0.0, f64::max);
    let gradient = norm(movable(problem).map(|(_, variable)| steepest(variable)));
    // The two projections are all that the proof needs of the Hausdorff distance.
    let back = distance(
        &projection(&sparse.optimum.x, problem, cancel)?,
        &sparse.optimum.x,
    );
    let gap = back.max(distance(nearest.as_ref()?, &original.optimum.x));
    Ok((1.5 / least * (most * gap * gap + 2.0 * gradient * gap)).sqrt() + gap)
}

/// The largest |f′| within a variable's limits.
fn steepest(variable: &Variable) -> f64 {
    variable
        .cost
        .slope(variable.limits.min)
        .abs()
        .max(variable.cost.slope(variable.limits.max).abs())
}

type Projection = Result<Vec<f64>, String>;

/// The feasible point nearest to `x`.
pub(super) fn projection(x: &[f64], onto: &Problem, cancel: &Cancel) -> Projection {
    if onto.max_violation(x) == 0.0 {
        return Ok(x.to_vec());
    }
    let mut projection = onto.clone();
    for (variable, x) in projection.agents.variables.iter_mut().zip(x) {
        variable.cost = Cost::polynomial(1.0, -2.0 * x, 0.0);
    }
    let nearest = reference::solve(&projection, cancel)
        .ok()
        .and_then(|solution| Some(solution.optimum()?.x.clone()));
    nearest.ok_or_else(|| "the projection onto a feasible set failed".into())
}
