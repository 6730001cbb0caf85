//! Where a run stood when a period of its profile ended.

use std::sync::Arc;

use super::{Period, Run};
use crate::problem::Problem;

#[derive(Clone)]
pub(crate) struct PeriodEnd {
    pub(crate) period: Arc<Period>,
    pub(crate) problem: Arc<Problem>,
    pub(crate) x: Arc<[f64]>,
    /// How many of its iterations it took to meet the tolerance.
    pub(crate) needed: Option<u64>,
}

impl Run {
    /// The present period, were it to end now. Under MPI, every rank must call this.
    pub(crate) fn period_so_far(&self) -> Option<PeriodEnd> {
        let period = self.situation().period.clone()?;
        Some(PeriodEnd { period, problem: self.problem().clone(), x: self.gather().0.into(), needed: self.needed() })
    }
}
