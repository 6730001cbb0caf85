//! Each agent's status, in a field of its own: whether it has run `start`, and where it first made
//! a NaN.

use super::meaning::MOST_VALUES;
use crate::algorithm::api::MOST_FIELDS;

pub(super) const UNSTARTED: f64 = 0.0;
pub(super) const STARTED: f64 = 1.0;
const MOST_TURNS: u64 = 2 * MOST_FIELDS as u64;

/// When a NaN was made. As a status it is above [`STARTED`], and an earlier one is smaller.
pub(super) struct Blame {
    pub(super) iteration: u64,
    /// Counts the phases of `start`, and then those of `update`.
    pub(super) turn: usize,
    pub(super) value: usize,
}

impl Blame {
    pub(super) fn status(&self) -> f64 {
        (2 + (self.iteration * MOST_TURNS + self.turn as u64) * MOST_VALUES as u64
            + self.value as u64) as f64
    }

    pub(super) fn of(status: f64) -> Option<Self> {
        let code = (status as u64).checked_sub(2)?;
        let time = code / MOST_VALUES as u64;
        let value = code as usize % MOST_VALUES;
        Some(Self {
            iteration: time / MOST_TURNS,
            turn: (time % MOST_TURNS) as usize,
            value,
        })
    }
}
