//! Asks the solver in one way after another, until one of its claims checks out.

use super::cone_program::{Answer, Claim, Tuning, Units};
use super::kkt::{Certificate, Checker};
use super::recession::Recession;
use super::refinement::{ROUNDING, Zoom};
use super::solution::{Optimum, Solution};
use super::{constraint_generation, modesty, polish};
use crate::cancel::Cancel;
use crate::error::{Result, refuse};
use crate::problem::{Cost, Problem, Scales};

/// Relative errors: one that ends the search, and one that will do if nothing is better.
const GOOD: f64 = 1e-9;
const ACCEPTABLE: f64 = 1e-7;
const MOST_ZOOMS: usize = 10;
/// How near its limit a zoom leaves a row alone. Dependent rows need the second: magnified, their rounding is a conflict.
const MET: [f64; 2] = [ROUNDING, 0.5 * GOOD];

type Attempt = (fn(Checker<'_>) -> Units, Tuning);

const ATTEMPTS: [Attempt; 6] = [
    (Units::natural, Tuning::USUAL),
    (Units::of_limits, Tuning::USUAL),
    (Units::as_written, Tuning::USUAL),
    (Units::natural, Tuning::CAUTIOUS),
    (Units::of_limits, Tuning::CAUTIOUS),
    (Units::as_written, Tuning::CAUTIOUS),
];

impl Problem {
    /// Solves the problem centrally.
    ///
    /// # Errors
    /// If that would not fit in memory.
    pub fn solve(&self) -> Result<Solution> {
        solve(self, &Cancel::default())
    }
}

/// An error means that the problem does not fit in memory, or that the search was cancelled.
pub(crate) fn solve(problem: &Problem, cancel: &Cancel) -> Result<Solution> {
    let bytes = 1200.0 * problem.variables().len() as f64
        + 160.0 * (problem.entry_count() + problem.coupling.len()) as f64;
    crate::memory::check(
        "the central optimum",
        bytes,
        "`optop run --no-reference` does without it",
    )?;
    let checker = Checker {
        problem,
        scales: &Scales::of(problem),
    };
    if let Some(contradiction) = checker.impossible_row() {
        return Ok(Solution::Infeasible(contradiction));
    }
    // The solver takes a cost that falls ever more slowly for one that has an optimum far out.
    let creeps = problem
        .variables()
        .iter()
        .any(|variable| variable.cost.creeps_down());
    if creeps && let Some(solution) = without_minimum(checker, cancel) {
        return Ok(solution);
    }
    let mut best: Option<Optimum> = None;
    for (turn, (units, tuning)) in ATTEMPTS.into_iter().enumerate() {
        let ray = match constraint_generation::solve(problem, &units(checker), tuning, cancel) {
            _ if cancel.requested() => refuse!("cancelled"),
            Ok(Claim::Optimum(answer)) => {
                let (Answer { x, multipliers }, certificate) = refine(checker, answer, cancel);
                let optimum = Optimum {
                    objective: problem.objective(&x),
                    x,
                    multipliers,
                    certificate,
                };
                if certificate.worst() <= GOOD {
                    return Ok(Solution::Optimal(optimum));
                }
                let ray = optimum.multipliers.clone();
                if certificate.worst()
                    <= best
                        .as_ref()
                        .map_or(ACCEPTABLE, |best| best.certificate.worst())
                {
                    best = Some(optimum);
                }
                Some(ray)
            }
            Ok(Claim::Infeasible(ray)) => Some(ray),
            Ok(Claim::Unbounded) | Err(_) => None,
        };
        if let Some(contradiction) = ray.and_then(|ray| checker.contradiction(&ray)) {
            return Ok(Solution::Infeasible(contradiction));
        }
        if turn == 0
            && !creeps
            && let Some(solution) = without_minimum(checker, cancel)
        {
            return Ok(solution);
        }
    }
    Ok(best
        .map(Solution::Optimal)
        .or_else(|| without_point(problem, cancel))
        .unwrap_or(Solution::Unsolved))
}

/// `Infeasible` if the rows and limits alone prove it. Curved costs can hide that from the solver.
fn without_point(problem: &Problem, cancel: &Cancel) -> Option<Solution> {
    problem
        .variables()
        .iter()
        .find(|variable| variable.cost != Cost::default())?;
    solve(&problem.without_costs(), cancel)
        .ok()
        .filter(|solution| matches!(solution, Solution::Infeasible(_)))
}

/// The best of an answer and its corrections.
fn refine(checker: Checker<'_>, answer: Answer, cancel: &Cancel) -> (Answer, Certificate) {
    let check = |answer: &Answer| checker.check(&answer.x, &answer.multipliers);
    let answer = modesty::shrink(checker, answer);
    if let Some(polished) = polish::refine(checker, &answer)
        && let certificate = check(&polished)
        && certificate.worst() <= GOOD
    {
        return (polished, certificate);
    }
    let certificate = check(&answer);
    MET.into_iter().fold((answer, certificate), |best, met| {
        zoom_in(checker, best, met, cancel)
    })
}

/// Corrects an answer until it is good or stops improving. A correction may pass through worse answers.
fn zoom_in(
    checker: Checker<'_>,
    mut best: (Answer, Certificate),
    met: f64,
    cancel: &Cancel,
) -> (Answer, Certificate) {
    let (mut answer, mut idle) = (best.0.clone(), 0);
    for _ in 0..MOST_ZOOMS {
        if best.1.worst() <= GOOD || idle > 4 {
            break;
        }
        let zoom = Zoom::new(checker, &answer, met);
        let Ok(Claim::Optimum(correction)) =
            constraint_generation::solve(&zoom.problem, &zoom.units, Tuning::USUAL, cancel)
        else {
            break;
        };
        answer = modesty::shrink(checker, zoom.correct(&correction));
        let certificate = checker.check(&answer.x, &answer.multipliers);
        idle += 1;
        if certificate.worst() < best.1.worst() || best.1.worst().is_nan() {
            (best, idle) = ((answer.clone(), certificate), 0);
        }
    }
    best
}

/// `Unbounded` if the cost falls along a ray and a feasible point is found; `Infeasible` if there is none.
fn without_minimum(checker: Checker<'_>, cancel: &Cancel) -> Option<Solution> {
    let straight = (!checker.problem.coupling.is_empty()).then(|| checker.problem.straightened());
    let rays = Checker {
        problem: straight.as_ref().unwrap_or(checker.problem),
        ..checker
    };
    let recession = Recession::of(rays.problem, rays.scales);
    let falls = |program: Problem| {
        let solution = solve(&program, cancel).ok();
        let moves = solution.as_ref().and_then(Solution::optimum);
        moves.is_some_and(|moves| {
            recession
                .rays(&moves.x)
                .iter()
                .any(|ray| rays.is_falling_ray(ray))
        })
    };
    if !recession.programs().any(falls) {
        return None;
    }
    match solve(&checker.problem.without_costs(), cancel).ok()? {
        Solution::Optimal(_) => Some(Solution::Unbounded),
        infeasible @ Solution::Infeasible(_) => Some(infeasible),
        _ => None,
    }
}
