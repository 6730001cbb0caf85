//! Named parts that methods use: timetables, restarts, adaptation and shared steps.

pub(crate) mod epoch;
pub(crate) mod gains;
pub(crate) mod halpern;
pub(crate) mod penalties;
pub(crate) mod primal_dual;
mod runaway;
pub(super) mod subgradient;
pub(crate) mod weights;
