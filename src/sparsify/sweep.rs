//! Solves the sparsified problem at many counts of zeroed entries.

use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::solved::Solved;
use super::{Bounds, Plan, Recipe};
use crate::cancel::Cancel;
use crate::error::Result;
use crate::problem::{Interval, Problem, Scope, distance, norm};
use crate::reference::{self, Optimum, Solution};

/// The load is moved this share up and down.
const LOAD_MOVE: f64 = 0.05;
/// Errors below this share of ‖x‖ are the solver's rounding.
const RESOLUTION: f64 = 1e-9;

/// The optimum with some entries zeroed, against the original one.
#[derive(Debug, Clone)]
pub struct Point {
    /// How many entries are zeroed.
    pub zeroed: usize,
    /// `optimal`, `infeasible`, `unbounded`, or `unsolved` if the solver gave no verdict.
    pub outcome: &'static str,
    /// ‖x₁ − x₂‖.
    pub error: Option<f64>,
    /// The sparsified optimum's cost minus the original's.
    pub cost_gap: Option<f64>,
    /// The largest violation of the original rows.
    pub max_violation: Option<f64>,
    /// The error with the load 5% lower and 5% higher, where both problems stay feasible.
    pub(crate) load_errors: [Option<f64>; 2],
    /// Rows times directed links that carry them.
    pub(crate) channels: u64,
    /// How many shared rows are local in the paper's sense.
    pub(crate) local_rows: usize,
    pub(crate) bounds: Bounds,
}

impl Point {
    /// The bounds on the error that apply here, each with its name in the JSON output.
    pub fn bounds(&self) -> Vec<(&'static str, f64)> {
        self.bounds
            .all()
            .into_iter()
            .filter_map(|(name, _, bound)| Some((name, *bound.as_ref().ok()?)))
            .collect()
    }

    /// The interval that holds [`Self::cost_gap`]. An end that is not known is infinite.
    pub fn cost_bounds(&self) -> Interval {
        self.bounds.cost
    }

    /// The larger of the errors after the load has moved.
    pub(crate) fn load_error(&self) -> Option<f64> {
        Some(self.load_errors[0]?.max(self.load_errors[1]?))
    }
}

pub(crate) struct Sweep {
    pub(crate) plan: Arc<Plan>,
    optimum: Optimum,
    scope: Scope,
    /// The original optima under the moved loads.
    moved: OnceLock<[Option<Vec<f64>>; 2]>,
}

impl Sweep {
    /// `scope` is the one that a sparsified run would use.
    pub(crate) fn new(
        problem: Arc<Problem>,
        optimum: Optimum,
        settings: &Recipe,
        scope: Scope,
    ) -> Result<Self> {
        let plan = Arc::new(Plan::new(problem, settings, Some(&optimum))?);
        Ok(Self {
            plan,
            optimum,
            scope,
            moved: OnceLock::new(),
        })
    }

    /// Every count if there are at most `steps`, or else `steps` even steps from none to all.
    pub(crate) fn counts(&self, steps: usize) -> Vec<usize> {
        let total = self.plan.total();
        let steps = steps.clamp(1, self.plan.total().max(1));
        let mut counts: Vec<usize> = (0..=steps)
            .map(|step| (total * step + steps / 2) / steps)
            .collect();
        counts.dedup();
        counts
    }

    pub(crate) fn points(&self, counts: &[usize], solved: impl Fn() + Sync) -> Vec<Point> {
        let cancel = Cancel::default();
        counts
            .par_iter()
            .map(|&zeroed| self.point(zeroed, &cancel))
            .inspect(|_| solved())
            .collect()
    }

    pub(crate) fn point(&self, zeroed: usize, cancel: &Cancel) -> Point {
        let problem = &*self.plan.problem;
        let sparse = self.plan.apply(zeroed);
        let solution = if zeroed == 0 {
            Ok(Solution::Optimal(self.optimum.clone()))
        } else {
            reference::solve(&sparse, cancel)
        };
        let outcome = solution.as_ref().map_or("unsolved", Solution::name);
        let optimum = solution.as_ref().ok().and_then(Solution::optimum);
        let bounds = match optimum {
            Some(optimum) => {
                let original = Solved {
                    problem,
                    optimum: &self.optimum,
                };
                Bounds::new(
                    original,
                    Solved {
                        problem: &sparse,
                        optimum,
                    },
                    self.plan.is_anchored(),
                    cancel,
                )
            }
            None => Bounds::none(&format!("the sparsified problem is {outcome}")),
        };
        let moved = self
            .moved
            .get_or_init(|| [0, 1].map(|side| under_load(problem, side, cancel)));
        let load_error = |side: usize| {
            Some(error(
                moved[side].as_ref()?,
                &under_load(&sparse, side, cancel)?,
            ))
        };
        let away = optimum.map(|optimum| error(&self.optimum.x, &optimum.x));
        Point {
            zeroed,
            outcome,
            error: away,
            cost_gap: optimum.map(|optimum| {
                if away == Some(0.0) {
                    0.0
                } else {
                    optimum.objective - self.optimum.objective
                }
            }),
            max_violation: optimum.map(|optimum| problem.max_violation(&optimum.x)),
            load_errors: [0, 1].map(load_error),
            channels: sparse.channel_count(self.scope),
            local_rows: sparse
                .rows
                .iter()
                .zip(&problem.rows)
                .filter(|(row, original)| problem.is_shared(original) && sparse.is_local(row))
                .count(),
            bounds,
        }
    }
}

/// The optimal x with the load lower (side 0) or higher (side 1).
fn under_load(problem: &Problem, side: usize, cancel: &Cancel) -> Option<Vec<f64>> {
    let mut moved = problem.clone();
    moved.move_load([-LOAD_MOVE, LOAD_MOVE][side]);
    Some(reference::solve(&moved, cancel).ok()?.optimum()?.x.clone())
}

fn error(original: &[f64], sparse: &[f64]) -> f64 {
    let error = distance(original, sparse);
    if error <= RESOLUTION * norm(original.iter().copied()) {
        0.0
    } else {
        error
    }
}
