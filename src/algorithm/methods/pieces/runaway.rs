//! Prices that run away while a problem is infeasible, and how an agent forgets them afterwards.
//!
//! A valid price, however scarce the good, is left alone: the yardstick is the dearest marginal cost.

use crate::algorithm::layout::PerSlot;
use crate::algorithm::{Block, Extent, Setup};

/// A price this many times the dearest marginal cost most likely belongs to a row that could not be met.
const IMPLAUSIBLE: f64 = 100.0;
/// Beyond this many times that, adaptation no longer speeds its growth up.
const RUNNING_AWAY: f64 = 100.0;

pub(crate) struct Runaway {
    ceilings: PerSlot,
    /// For how many iterations after an event agents forget: until all have heard of it, and a few epochs more.
    window: u64,
}

impl Runaway {
    pub(crate) fn new(setup: &Setup<'_>) -> Self {
        let facts = setup.facts;
        Self {
            ceilings: PerSlot::new(setup.layout, |_, _, row| IMPLAUSIBLE * facts.scales.premium * facts.price(row)),
            window: 40 + 3 * facts.hops,
        }
    }

    pub(crate) fn is_growing(&self, block: &Block<'_>, slot: usize, from: f64, to: f64) -> bool {
        to.abs() > from.abs().max(RUNNING_AWAY * self.ceilings.of(block.slots())[slot])
    }

    /// The agents that should start afresh at the end of this epoch. Their neighbours do so at the same moment.
    pub(crate) fn to_forget(&self, block: &Block<'_>, multipliers: &[f64]) -> Vec<usize> {
        let ceilings = self.ceilings.of(block.slots());
        let is_due = block.time.follows_event && block.time.age < self.window;
        let is_implausible = |slot: usize| multipliers[slot].abs() > ceilings[slot];
        block.agents.clone().filter(|&agent| is_due && block.part_of(Extent::Slot, agent).any(is_implausible)).collect()
    }
}
