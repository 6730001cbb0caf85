//! The minimisation within one agent.

mod cholesky;
mod descent;
mod sparse;

pub use descent::Solver;
pub(super) use descent::{Descent, add_row};
pub(super) use sparse::{Penalty, minimise_sparse};
