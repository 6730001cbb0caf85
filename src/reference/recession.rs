//! Whether the cost falls without end.
//!
//! The cone solver proves that only for a cost that falls at a steady rate. A logarithm falls ever more
//! slowly, and the solver then calls some huge x optimal.

use super::Solution;
use super::program::Goal;
use crate::cancel::Cancel;
use crate::error::Result;
use crate::problem::{Agents, Cost, Graph, Interval, Problem, Row, Variable};

/// Whether some ray within all limits and rows lowers the cost for ever. A linear program finds it, in
/// which each unlimited side of a variable moves by 0 to 1.
pub(super) fn has_falling_ray(problem: &Problem, cancel: &Cancel) -> Result<bool> {
    let mut sides = Vec::new();
    for (column, variable) in problem.variables().iter().enumerate() {
        for end in [variable.limits.min, variable.limits.max].into_iter().filter(|end| end.is_infinite()) {
            let rate = variable.cost.final_rate(end);
            sides.extend(rate.is_finite().then_some((column, end.signum(), rate)));
        }
    }
    let creeps = |&(column, sign, _): &(usize, f64, f64)| sign > 0.0 && problem.variables()[column].cost.creeps_down();
    if !sides.iter().any(|side| side.2 < 0.0 || creeps(side)) {
        return Ok(false);
    }
    let steepest = sides.iter().fold(f64::MIN_POSITIVE, |steepest, side| side.2.abs().max(steepest));
    let mut agents = Agents::default();
    for side in &sides {
        let gain = side.2 / steepest - f64::from(creeps(side));
        agents.push("", [("", Variable::new(Cost::polynomial(0.0, gain, 0.0), Interval::new(0.0, 1.0)))]);
    }
    let level = |end: f64| if end.is_finite() { 0.0 } else { end };
    let mut rows = vec![Row::new(
        String::new(),
        Interval::new(f64::NEG_INFINITY, 0.0),
        sides.iter().map(|side| side.2).enumerate(),
    )];
    let sides_of = |column: usize| {
        let first = sides.partition_point(|side| side.0 < column);
        (first..)
            .zip(&sides[first..])
            .take_while(move |(_, side)| side.0 == column)
            .map(|(index, side)| (index, side.1))
    };
    for row in &problem.rows {
        let entries =
            row.entries().flat_map(|(column, value)| sides_of(column).map(move |(index, sign)| (index, sign * value)));
        rows.push(Row::new(String::new(), Interval::new(level(row.limits.min), level(row.limits.max)), entries));
    }
    let all: Vec<usize> = (0..rows.len()).collect();
    let rays = Problem::new(agents, rows, Graph::new(sides.len(), []));
    Ok(
        matches!(super::conic::solve(&rays, &all, Goal::Optimum, cancel)?, Solution::Optimal(ray) if ray.objective < -1e-6),
    )
}
