//! Halpern's iteration, restarted in each epoch.
//!
//! Linear costs make iterates circle the optimum. Pulling the kth iterate of an epoch back towards
//! the first, its anchor, with the weight 1/(k + 1) cancels the circling.

use super::epoch;

/// How far past the plain update an iterate goes, and how strongly it is then pulled to its anchor.
#[derive(Clone, Copy)]
pub(crate) struct Halpern {
    reflection: f64,
    pull: f64,
}

impl Halpern {
    /// Leaves the update as it is.
    pub(crate) const PLAIN: Self = Self {
        reflection: 1.0,
        pull: 0.0,
    };

    /// For an update that already reflects, as ADMM's does with α = 1.
    pub(crate) fn at(iteration: u64) -> Self {
        Self {
            reflection: 1.0,
            pull: 1.0 / (epoch::age(iteration) + 1) as f64,
        }
    }

    /// For an update that must be reflected first. An epoch ends on the plain one, which has shed
    /// the fastest oscillation.
    pub(crate) fn reflected(iteration: u64) -> Self {
        if epoch::is_last(iteration) {
            Self::PLAIN
        } else {
            Self {
                reflection: 2.0,
                pull: 1.0 / (epoch::age(iteration) + 2) as f64,
            }
        }
    }

    #[inline(always)]
    pub(crate) fn pulled(self, value: f64, anchor: f64) -> f64 {
        value + self.pull * (anchor - value)
    }

    #[inline(always)]
    pub(crate) fn step(self, old: f64, new: f64, anchor: f64) -> f64 {
        self.pulled(old + self.reflection * (new - old), anchor)
    }
}

/// The relaxation with which an epoch begins: the averaged point has shed the fastest oscillation.
pub(crate) fn restarting(alpha: f64) -> f64 {
    alpha.min(0.5)
}
