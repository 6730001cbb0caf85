//! Named parts that methods use: restart schedules, adaptation and shared steps.

mod dual_reset;
pub(crate) mod epoch;
pub(crate) mod gains;
pub(crate) mod halpern;
pub(crate) mod penalties;
pub(crate) mod primal_dual;
pub(super) mod subgradient;
pub(crate) mod weights;
