//! One file for each method.

pub(crate) mod admm;
pub(crate) mod consensus;
pub(crate) mod dual_subgradient;
pub(crate) mod mismatch;
pub(crate) mod mismatch_auto;
pub(crate) mod pieces;
pub(crate) mod primal_decomposition;
pub(crate) mod tracking_admm;
