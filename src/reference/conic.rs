//! Gets a verdict from the cone solver, and checks it.

use clarabel::solver::SolverStatus;

use super::Solution;
use super::program::{Attempt, DISTANT, Goal, Program};
use crate::cancel::Cancel;
use crate::error::{Error, Result, refuse};
use crate::problem::{Problem, Scales};

const ATTEMPTS: [Attempt; 5] =
    [(1e-10, true, 0.99), (1e-8, false, 0.99), (1e-10, true, 0.8), (1e-10, false, 0.6), (1e-7, true, 0.99)];
const GOOD_GAP: f64 = 1e-8;
const ACCEPTABLE_GAP: f64 = 1e-6;

/// Solves with the rows numbered `rows` only.
pub(super) fn solve(problem: &Problem, rows: &[usize], goal: Goal, cancel: &Cancel) -> Result<Solution> {
    let scales = Scales::of(problem);
    let mut binding = Vec::new();
    for &index in rows {
        let row = &problem.rows[index];
        let reach = row.reach(problem.variables());
        if !reach.is_point() {
            binding.extend((!row.limits.contains(reach)).then_some(index));
        } else if row.limits.excess(reach.min).abs() > 1e-9 * row.limits.magnitude().max(row.norm() * scales.x) {
            return Ok(Solution::Infeasible);
        }
    }
    let attempt = |horizon: f64| {
        let program = Program::new(problem, &binding, goal, scales, horizon);
        verdict(&program, problem, &binding, cancel)
    };
    let near = DISTANT * scales.x;
    if problem.variables().iter().any(|variable| variable.limits.magnitude() > near)
        && let Ok(Solution::Optimal(optimum)) = attempt(near)
        && optimum.x.iter().all(|x| x.abs() < near)
    {
        return Ok(Solution::Optimal(optimum));
    }
    attempt(f64::INFINITY)
}

/// Tries the solver's settings in turn. With curved cones it can claim any status wrongly, so each is checked.
fn verdict(program: &Program, problem: &Problem, rows: &[usize], cancel: &Cancel) -> Result<Solution> {
    use SolverStatus::{
        AlmostDualInfeasible, AlmostPrimalInfeasible, AlmostSolved, DualInfeasible, PrimalInfeasible, Solved,
    };
    if program.linear.is_empty() {
        return Ok(Solution::Optimal(program.optimum(problem, &[], &[])));
    }
    let (trusted, mut status, mut best) = (!program.curved, SolverStatus::Unsolved, (ACCEPTABLE_GAP, None));
    for attempt in ATTEMPTS {
        let answer = program.solve(attempt, cancel)?;
        status = answer.status;
        match status {
            _ if cancel.requested() => refuse!("cancelled"),
            PrimalInfeasible | AlmostPrimalInfeasible => {
                if trusted || solve(problem, rows, Goal::AnyFeasiblePoint, cancel)? == Solution::Infeasible {
                    return Ok(Solution::Infeasible);
                }
            }
            DualInfeasible | AlmostDualInfeasible if trusted => return Ok(Solution::Unbounded),
            DualInfeasible | AlmostDualInfeasible => {}
            _ => {
                let optimum = program.optimum(problem, &answer.x, &answer.z);
                let gap =
                    if trusted && matches!(status, Solved | AlmostSolved) { 0.0 } else { optimum.gap(problem, rows) };
                if gap < best.0 {
                    best = (gap, Some(optimum));
                }
                if gap <= GOOD_GAP {
                    break;
                }
            }
        }
    }
    best.1.map(Solution::Optimal).ok_or_else(|| {
        Error::new(format!(
            "the central solver found no answer that checks out ({status:?}); the problem may be barely feasible, have no minimum, or mix very different scales"
        ))
    })
}
