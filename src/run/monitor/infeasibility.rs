//! Looks for a Farkas certificate in the agents' multipliers.
//!
//! On an infeasible problem the multipliers drift along a certificate (Banjac, Goulart, Stellato
//! and Boyd 2019). If it is barely infeasible they drift slowly, and the prices of the costs hide
//! the drift for a long time. Their change since the last search shows it at once.

use std::sync::Arc;

use crate::problem::{Problem, Scales};
use crate::reference::FarkasCertificate;
use crate::run::engine::Engine;

#[derive(Clone, Default)]
pub(super) struct CertificateSearch {
    /// The iteration of the last event, and that of the last search.
    start: u64,
    last: u64,
    last_multipliers: Arc<[f64]>,
    pub(super) has_succeeded: bool,
}

impl CertificateSearch {
    pub(super) fn starting_at(iteration: u64) -> Self {
        Self {
            start: iteration,
            last: iteration,
            ..Self::default()
        }
    }

    /// Searches thin out: each waits for an eighth of the time since the last event.
    pub(super) fn is_due(&self, iteration: u64) -> bool {
        iteration - self.last > (self.last - self.start) / 8
    }

    /// Under MPI, every rank must call this.
    pub(super) fn run(&mut self, engine: &Engine, multipliers: &[f64], iteration: u64) {
        if self.has_succeeded {
            return;
        }
        let problem = &*engine.layout.problem;
        let scales = &engine.context.facts.scales;
        let x = engine.gather();
        let pairs = multipliers.iter().zip(&*self.last_multipliers);
        let drift: Vec<f64> = pairs.map(|(now, then)| now - then).collect();
        let is_first = self.last == self.start;
        self.has_succeeded = is_first && FarkasCertificate::of_single_row(problem).is_some()
            || [multipliers, &drift].into_iter().any(|claim| {
                excludes_nearby_points(claim, problem, scales, &x)
                    && FarkasCertificate::near(claim, problem, scales).is_some()
            });
        self.last = iteration;
        self.last_multipliers = multipliers.into();
    }
}

/// A proof takes time, so one is sought only once `claim` rules out every point near `x`.
fn excludes_nearby_points(claim: &[f64], problem: &Problem, scales: &Scales, x: &[f64]) -> bool {
    let mut usable = claim.to_vec();
    let mut excess = 0.0;
    for (row, multiplier) in problem.rows.iter().zip(&mut usable) {
        let allowed = row.limits.scaled(*multiplier).max;
        if allowed.is_finite() {
            excess -= allowed;
        } else {
            *multiplier = 0.0;
        }
    }
    for (column, price) in problem.transpose_times(&usable).into_iter().enumerate() {
        let reach = scales.variables[column].size.max(x[column].abs());
        let limits = problem.variables()[column].limits;
        excess += price * limits.clip(x[column] - reach.copysign(price));
    }
    excess > 0.0
}
