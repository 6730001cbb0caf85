//! Rows that were left out because they could not bind, and that come back once they can.

use std::sync::Arc;

use super::{Interval, Problem, Row};

/// What may happen to a problem.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Outlook {
    /// How far the load may move, as a share of itself.
    pub(crate) load_changes: Interval,
    pub(crate) agents_may_leave: bool,
}

type Recall = dyn Fn(&[Row], Outlook) -> Result<Vec<Row>, String> + Send + Sync;

/// Gives the rows beyond the present ones that can bind under an outlook, if the source still holds them.
#[derive(Clone, Default)]
pub(crate) struct Reserve(pub(crate) Option<Arc<Recall>>);

/// It is no part of the problem as it stands.
impl PartialEq for Reserve {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl std::fmt::Debug for Reserve {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str("Reserve")
    }
}

impl Problem {
    /// With the rows that can bind under `outlook` added at the end; `None` if there are no more.
    pub(crate) fn widened(&self, outlook: Outlook) -> Result<Option<Self>, String> {
        let Some(recall) = &self.reserve.0 else { return Ok(None) };
        let rows = recall(&self.rows, outlook)?;
        Ok((!rows.is_empty()).then(|| {
            let mut problem = self.clone();
            problem.rows.extend(rows);
            problem
        }))
    }
}
