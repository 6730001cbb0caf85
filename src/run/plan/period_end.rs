//! Where a run stood when a period of its profile ended.

use std::sync::Arc;

use super::Period;
use crate::problem::Problem;

#[derive(Clone)]
pub(crate) struct PeriodEnd {
    pub(crate) period: Arc<Period>,
    pub(crate) problem: Arc<Problem>,
    pub(crate) x: Arc<[f64]>,
    /// How many of its iterations it took to meet the tolerance.
    pub(crate) needed: Option<u64>,
}
