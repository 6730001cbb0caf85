//! Zeroing entries of the rows, and what that costs in accuracy and saves in messages.

mod bounds;
mod candidates;
mod least_squares;
mod sensitivity;
mod separable;
mod solved;
mod strategy;
mod sweep;

pub(crate) use bounds::Bounds;
pub(crate) use candidates::candidate_count;
pub(crate) use strategy::{Plan, Strategy};
pub use sweep::Point;
pub(crate) use sweep::Sweep;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Recipe {
    pub(crate) strategy: Strategy,
    /// Shift each row's limits so that the original optimum stays feasible.
    pub(crate) anchor: bool,
    /// The point of the sweep that runs; without one, the original problem runs.
    pub(crate) amount: Option<Amount>,
    pub(crate) seed: u64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Amount {
    Count(usize),
    /// As many entries as are smaller than this.
    Threshold(f64),
}

impl Recipe {
    pub(crate) fn needs_optimum(&self) -> bool {
        self.anchor || self.strategy == Strategy::Sensitivity
    }
}

#[cfg(test)]
mod tests;
