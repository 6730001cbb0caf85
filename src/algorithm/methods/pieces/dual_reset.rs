//! The dual reset: after an event, an agent discards multipliers that diverged while the problem
//! was infeasible.
//!
//! The threshold is a multiple of the largest marginal cost, so a valid price is kept however
//! scarce the good.

use crate::{Agent, ByRow, PerRow, Setup, Slot};

/// A price this many times the largest marginal cost most likely belongs to a row that could not be
/// met.
const IMPLAUSIBLE: f64 = 100.0;
/// Beyond this many times that, adaptation no longer speeds its growth up.
const DIVERGING: f64 = 100.0;

pub(crate) struct DualReset {
    /// For each row, the largest plausible price.
    ceilings: ByRow,
    /// For how many iterations after an event agents may reset: until all have heard of it, and a
    /// few epochs more.
    window: u64,
}

impl DualReset {
    pub(super) fn new(setup: &Setup<'_>) -> Self {
        let facts = setup.facts();
        let ceilings = (0..facts.problem().row_count())
            .map(|row| IMPLAUSIBLE * facts.premium() * facts.price(row))
            .collect();
        Self {
            ceilings,
            window: ((40 + 3 * facts.hops()) as f64 * setup.wait()) as u64,
        }
    }

    /// Whether a price that moves `from` one value `to` another is diverging.
    pub(super) fn is_growing(&self, row: Slot, from: f64, to: f64) -> bool {
        to.abs() > from.abs().max(DIVERGING * self.ceilings[row])
    }

    /// Whether the last event was so recent that agents may reset.
    pub(crate) fn is_due(&self, iteration: u64) -> bool {
        iteration < self.window
    }

    /// Whether the agent should reset its multipliers.
    pub(super) fn must_reset(&self, agent: &Agent<'_>, price: &PerRow<'_>) -> bool {
        let is_due = agent.follows_event() && self.is_due(agent.iteration());
        is_due
            && agent
                .slots()
                .any(|row| price[row].abs() > self.ceilings[row])
    }
}
