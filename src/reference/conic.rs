//! Gets a verdict from the cone solver, and checks it where the solver is known to err.

use clarabel::solver::SolverStatus::{
    self, AlmostDualInfeasible, AlmostPrimalInfeasible, AlmostSolved, DualInfeasible, PrimalInfeasible, Solved,
};

use super::program::{Attempt, Goal, Program, Scaling};
use super::quality::Quality;
use super::{Optimum, Solution};
use crate::cancel::Cancel;
use crate::error::{Error, Result};
use crate::problem::{Problem, Variable};

const ATTEMPTS: [Attempt; 5] =
    [(1e-10, true, 0.99), (1e-8, false, 0.99), (1e-10, true, 0.8), (1e-10, false, 0.6), (1e-7, true, 0.99)];
/// Relative gaps and violations: one that ends the search, and one that will do if none is better.
const GOOD: f64 = 1e-8;
const ACCEPTABLE: f64 = 1e-6;

/// Solves with the rows numbered `rows` only.
pub(super) fn solve(problem: &Problem, rows: &[usize], goal: Goal, cancel: &Cancel) -> Result<Solution> {
    let (scaling, mut binding) = (Scaling::of(problem), Vec::new());
    for &index in rows {
        let row = &problem.rows[index];
        let reach = row.reach(problem.variables());
        let size: f64 = row.entries().map(|(column, value)| value.abs() * scaling.sizes[column]).sum();
        if reach.intersect(row.limits).width() < -1e-9 * row.limits.magnitude().max(size) {
            return Ok(Solution::Infeasible);
        }
        binding.extend((!reach.is_point() && !row.limits.contains(reach)).then_some(index));
    }
    let task = Task { problem, rows: &binding, goal, cancel };
    if problem.variables().iter().all(|variable| variable.limits.is_point()) {
        return Ok(Solution::Optimal(task.program(&scaling, false).optimum(problem, &[], &[])));
    }
    if goal == Goal::Optimum && problem.variables().iter().any(needs_curved_cones) {
        return task.solve_and_check(&scaling);
    }
    if scaling.has_distant_limits(problem)
        && let Ok(Solution::Optimal(optimum)) = task.solve_on_trust(&scaling, true)
        && scaling.is_near(&optimum.x)
    {
        return Ok(Solution::Optimal(optimum));
    }
    task.solve_on_trust(&scaling, false)
}

fn needs_curved_cones(variable: &Variable) -> bool {
    let extra = variable.cost.extra.as_deref().filter(|_| !variable.limits.is_point());
    extra.is_some_and(|extra| extra.exp.is_some() || extra.log.is_some() || extra.power.is_some())
}

struct Task<'a> {
    problem: &'a Problem,
    rows: &'a [usize],
    goal: Goal,
    cancel: &'a Cancel,
}

impl Task<'_> {
    fn program(&self, scaling: &Scaling, only_near: bool) -> Program {
        Program::new(self.problem, self.rows, self.goal, scaling, only_near)
    }

    /// For linear and quadratic programs.
    fn solve_on_trust(&self, scaling: &Scaling, only_near: bool) -> Result<Solution> {
        let (program, mut status) = (self.program(scaling, only_near), SolverStatus::Unsolved);
        for attempt in ATTEMPTS {
            let answer = program.solve(attempt, self.cancel)?;
            return Ok(match answer.status {
                Solved | AlmostSolved => Solution::Optimal(program.optimum(self.problem, &answer.x, &answer.z)),
                PrimalInfeasible | AlmostPrimalInfeasible => Solution::Infeasible,
                DualInfeasible | AlmostDualInfeasible => Solution::Unbounded,
                other => {
                    status = other;
                    continue;
                }
            });
        }
        Err(no_answer(status))
    }

    /// With exponential and power cones any status may be wrong, most often because the scaling was.
    /// So each answer is judged by its duality gap, and the best one scales the next attempt.
    fn solve_and_check(&self, first: &Scaling) -> Result<Solution> {
        let (mut best, mut status) = (None::<(Optimum, Quality, Scaling)>, SolverStatus::Unsolved);
        for (turn, attempt) in ATTEMPTS.into_iter().cycle().take(3 * ATTEMPTS.len()).enumerate() {
            let scaling = best.as_ref().filter(|_| turn % 3 > 0).map_or(first, |best| &best.2);
            let program = self.program(scaling, turn % 2 == 0);
            let answer = match program.solve(attempt, self.cancel) {
                Err(_) if !self.cancel.requested() => continue,
                answer => answer?,
            };
            status = answer.status;
            let optimum = program.optimum(self.problem, &answer.x, &answer.z);
            let quality = Quality::of(&optimum, self.problem, self.rows, &first.sizes);
            if quality.violation <= ACCEPTABLE && quality.gap < best.as_ref().map_or(f64::INFINITY, |best| best.1.gap) {
                if quality.violation <= GOOD && quality.gap <= GOOD * quality.turnover {
                    return Ok(Solution::Optimal(optimum));
                }
                let next = first.around(&optimum.x, quality.turnover + quality.gap);
                best = Some((optimum, quality, next));
            } else if turn == 0
                && matches!(
                    solve(self.problem, self.rows, Goal::AnyFeasiblePoint, self.cancel),
                    Ok(Solution::Infeasible)
                )
            {
                return Ok(Solution::Infeasible);
            }
        }
        // At an optimum where every price is 0, the turnover is no yardstick.
        let best = best.filter(|(_, quality, _)| quality.gap <= ACCEPTABLE * quality.turnover.max(1e-3 * first.cost));
        best.map(|best| Solution::Optimal(best.0)).ok_or_else(|| no_answer(status))
    }
}

fn no_answer(status: SolverStatus) -> Error {
    Error::new(format!(
        "the central solver found no answer that checks out ({status:?}); the problem may be barely feasible, or mix very different scales"
    ))
}
