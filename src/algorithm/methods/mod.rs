//! One file for each method. They import only what the crate exports, and a test compiles them from outside.

pub(crate) mod admm;
mod consensus;
mod dual_subgradient;
pub(crate) mod mismatch;
pub(crate) mod mismatch_auto;
pub(crate) mod pieces;
mod primal_decomposition;
mod tracking_admm;

/// The first is the default.
pub(crate) static BUILT_IN: [&crate::Method; 6] = [
    &admm::METHOD,
    &mismatch::METHOD,
    &consensus::METHOD,
    &tracking_admm::METHOD,
    &dual_subgradient::METHOD,
    &primal_decomposition::METHOD,
];
