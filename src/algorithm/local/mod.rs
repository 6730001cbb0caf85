//! The minimisation within one agent.

pub(crate) mod cholesky;
pub(crate) mod descent;
