//! The minimisation within one agent.

mod cholesky;
mod descent;

pub use descent::Solver;
pub(super) use descent::{Descent, add_row};
