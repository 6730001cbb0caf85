//! Constraint screening: the rows that were left out because they cannot bind, and the ranges that
//! this test assumed. A row comes back when an event leaves those ranges.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Interval, Problem, Row};

/// The ranges of the load and of the variables within which screened rows cannot bind.
#[derive(Debug, Clone)]
pub(crate) struct AssumedRanges {
    /// How far the load may move, as a share of itself.
    pub(crate) load_changes: Interval,
    /// For each zone, how much it may take beyond its part of that load.
    pub(crate) surpluses: Vec<Interval>,
    pub(crate) agents_may_leave: bool,
    /// For the variables whose limits change, all that those come to allow.
    pub(crate) limits: BTreeMap<usize, Interval>,
}

impl Default for AssumedRanges {
    fn default() -> Self {
        Self {
            load_changes: Interval::ZERO,
            surpluses: Vec::new(),
            agents_may_leave: false,
            limits: BTreeMap::new(),
        }
    }
}

impl AssumedRanges {
    pub(crate) fn allow(&mut self, column: usize, limits: Interval) {
        self.limits.insert(column, self.hull(column, limits));
    }

    pub(crate) fn allow_surpluses(&mut self, surpluses: &[f64]) {
        self.surpluses.resize(surpluses.len(), Interval::ZERO);
        for (range, &surplus) in self.surpluses.iter_mut().zip(surpluses) {
            *range = range.including(surplus);
        }
    }

    /// Every value that a variable may take, if it starts with `limits`.
    pub(crate) fn range(&self, column: usize, limits: Interval) -> Interval {
        let all = self.hull(column, limits);
        if self.agents_may_leave {
            all.including(0.0)
        } else {
            all
        }
    }

    fn hull(&self, column: usize, limits: Interval) -> Interval {
        self.limits.get(&column).map_or(limits, |other| {
            limits.including(other.min).including(other.max)
        })
    }
}

/// Each row comes with its factors for the zones.
type Rescreen =
    dyn Fn(&[Row], &AssumedRanges) -> Result<Vec<(Row, Vec<f64>)>, String> + Send + Sync;

/// Gives the rows beyond the present ones that can bind within the given ranges, if the source
/// still holds them.
#[derive(Clone, Default)]
pub(crate) struct ScreenedRows(pub(crate) Option<Arc<Rescreen>>);

/// Always equal, since screened rows are no part of the problem as it stands.
impl PartialEq for ScreenedRows {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl std::fmt::Debug for ScreenedRows {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str("ScreenedRows")
    }
}

impl Problem {
    /// With the rows that can bind within `ranges` added at the end; `None` if there are no more.
    pub(crate) fn widened(&self, ranges: &AssumedRanges) -> Result<Option<Self>, String> {
        let Some(rescreen) = &self.screened.0 else {
            return Ok(None);
        };
        let rows = rescreen(&self.rows, ranges)?;
        Ok((!rows.is_empty()).then(|| {
            let mut problem = self.clone();
            let (rows, factors): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
            problem.rows.extend(rows);
            if !problem.zones.list.is_empty() {
                Arc::make_mut(&mut problem.zones).factors.extend(factors);
            }
            problem
        }))
    }
}
