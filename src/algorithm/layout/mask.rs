//! Hides from an agent the rows that it does not know to be awake.

use super::{Coefficients, Layout};
use crate::problem::Interval;

impl Layout {
    /// Makes the agent at `place` see the rows that it `knows` as they are in `whole`, of which
    /// this is a copy. In the others it has no coefficients and no limits.
    pub(crate) fn mask(&mut self, whole: &Self, place: usize, knows: impl Fn(usize) -> bool) {
        let slots = whole.slots(place..place + 1);
        let length = whole.slots(whole.all()).len();
        let known: Vec<bool> = whole.rows(place).map(knows).collect();
        let min = whole.share_min.of(slots.clone());
        let max = whole.share_max.of(slots.clone());
        for (index, slot) in slots.clone().enumerate() {
            let share = if known[index] {
                Interval::new(min[index], max[index])
            } else {
                Interval::FREE
            };
            self.share_min.set(slot, share.min, whole.width, length);
            self.share_max.set(slot, share.max, whole.width, length);
        }
        let shown = |slot: usize, value: f64| {
            if known[slot - slots.start] {
                value
            } else {
                0.0
            }
        };
        match (&mut self.coefficients, &whole.coefficients) {
            (Coefficients::Dense(own), Coefficients::Dense(values)) => slots
                .clone()
                .for_each(|slot| own[slot] = shown(slot, values[slot])),
            (
                Coefficients::Sparse { entries: own, .. },
                Coefficients::Sparse { starts, entries },
            ) => {
                let variables = whole.variables(place..place + 1);
                for entry in starts[variables.start] as usize..starts[variables.end] as usize {
                    own[entry].1 = shown(entries[entry].0 as usize, entries[entry].1);
                }
            }
            _ => unreachable!("a copy has the same form"),
        }
    }
}
