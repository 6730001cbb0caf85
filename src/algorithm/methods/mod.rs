//! One file for each method. They import only what the crate exports, and a test compiles them from
//! outside.

pub(crate) mod admm;
mod consensus;
mod dual_gradient_tracking;
mod dual_subgradient;
pub(crate) mod mismatch;
pub(crate) mod mismatch_auto;
pub(crate) mod pieces;
mod primal_decomposition;
mod tracking_admm;

/// The first that suits a graph is the default on it.
pub(crate) static BUILT_IN: [&crate::Method; 7] = [
    &admm::METHOD,
    &mismatch::METHOD,
    &consensus::METHOD,
    &tracking_admm::METHOD,
    &dual_subgradient::METHOD,
    &primal_decomposition::METHOD,
    &dual_gradient_tracking::METHOD,
];
