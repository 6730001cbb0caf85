//! The central optimum. It is for people and monitors to look at: nothing flows from it to an agent.

mod conflict;
mod conic;
mod polish;
mod program;
mod quality;
mod recession;

use program::Goal;

use crate::cancel::Cancel;
use crate::error::Result;
use crate::problem::Problem;

pub(crate) use conflict::explain_infeasibility;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Optimum {
    pub(crate) objective: f64,
    pub(crate) x: Vec<f64>,
    /// One for each row, signed as in the paper: `f′(x) + Aᵀν = 0` away from the limits.
    pub(crate) multipliers: Vec<f64>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Solution {
    Optimal(Optimum),
    Infeasible,
    Unbounded,
}

/// Below this many entries in inequality rows, one solve with all of them is quicker.
const LAZY_ENTRIES: usize = 30_000;

pub(crate) const UNBOUNDED: &str = "the cost falls without end; give the variables with falling costs a min and a max";

impl Solution {
    pub(crate) fn optimum(&self) -> Option<&Optimum> {
        match self {
            Self::Optimal(optimum) => Some(optimum),
            _ => None,
        }
    }

    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::Optimal(_) => "optimal",
            Self::Infeasible => "infeasible",
            Self::Unbounded => "unbounded",
        }
    }
}

/// An error means that the solver gave no verdict, or was cancelled.
pub(crate) fn solve(problem: &Problem, cancel: &Cancel) -> Result<Solution> {
    let bytes = 1200.0 * problem.variables().len() as f64 + 160.0 * problem.entry_count() as f64;
    crate::memory::check("the central optimum", bytes, "`optop run --no-reference` does without it")?;
    let rows: Vec<usize> = (0..problem.rows.len()).collect();
    let falls = problem.variables().iter().any(|variable| variable.cost.extra.is_some())
        && recession::has_falling_ray(problem, cancel)?;
    Ok(match if falls { Solution::Unbounded } else { solve_lazily(problem, &rows, Goal::Optimum, cancel)? } {
        Solution::Optimal(rough) => Solution::Optimal(polish::refine(problem, &rough).unwrap_or(rough)),
        // An infeasible problem can have a falling ray too.
        Solution::Unbounded if !conflict::feasible(problem, &rows, cancel) => Solution::Infeasible,
        other => other,
    })
}

/// Of many inequality rows few bind, so they join only once an answer violates them.
fn solve_lazily(problem: &Problem, rows: &[usize], goal: Goal, cancel: &Cancel) -> Result<Solution> {
    let (mut active, mut waiting): (Vec<usize>, Vec<usize>) =
        rows.iter().partition(|&&index| problem.rows[index].limits.is_point());
    if waiting.iter().map(|&index| problem.rows[index].columns.len()).sum::<usize>() < LAZY_ENTRIES {
        return conic::solve(problem, rows, goal, cancel);
    }
    loop {
        let optimum = match conic::solve(problem, &active, goal, cancel) {
            Ok(Solution::Optimal(optimum)) => optimum,
            Ok(Solution::Infeasible) => return Ok(Solution::Infeasible),
            // Only all rows together can show that a problem is unbounded.
            _ => return conic::solve(problem, rows, goal, cancel),
        };
        let depth = |&index: &usize| (problem.rows[index].violation(&optimum.x) / problem.rows[index].norm(), index);
        let mut violated: Vec<(f64, usize)> = waiting.iter().map(depth).filter(|(depth, _)| *depth > 0.0).collect();
        if violated.is_empty() {
            return Ok(Solution::Optimal(optimum));
        }
        violated.sort_by(|a, b| b.0.total_cmp(&a.0));
        active.extend(violated.iter().take(active.len().max(50)).map(|&(_, index)| index));
        active.sort_unstable();
        waiting.retain(|index| active.binary_search(index).is_err());
    }
}

#[cfg(test)]
mod tests;
