//! A constant for each slot.

use std::ops::Range;

use super::{Array, Layout, zeros};

/// Constants that are the same for every node are stored once, repeated to the length of a block,
/// so that the hot loops read them from cache.
#[derive(Clone)]
pub(super) struct PerSlot {
    values: Array,
    repeating: bool,
}

impl Default for PerSlot {
    fn default() -> Self {
        Self {
            values: zeros(0),
            repeating: false,
        }
    }
}

impl PerSlot {
    /// Takes each value from `value(slot, row)`.
    pub(super) fn new(layout: &Layout, value: impl Fn(usize, usize) -> f64) -> Self {
        let mut values = Vec::with_capacity(layout.slots(layout.all()).len());
        for node in layout.nodes(layout.all()) {
            values.extend(
                (0..layout.width)
                    .map(|lane| value(node * layout.width + lane, layout.row(node, lane))),
            );
        }
        let repeating = values
            .iter()
            .zip(values.iter().skip(layout.width))
            .all(|(a, b)| a == b);
        if repeating {
            values.truncate(
                layout
                    .blocks
                    .iter()
                    .map(|block| layout.slots(block.clone()).len())
                    .max()
                    .unwrap_or(0),
            );
        }
        Self {
            values: Array::from_slice(64, &values),
            repeating,
        }
    }

    /// `length` is the number of slots.
    pub(super) fn set(&mut self, slot: usize, value: f64, width: usize, length: usize) {
        if std::mem::take(&mut self.repeating) {
            self.values = Array::from_iter(64, (0..length).map(|slot| self.values[slot % width]));
        }
        self.values[slot] = value;
    }

    /// `slots` must be whole nodes within one block.
    #[inline(always)]
    pub(super) fn of(&self, slots: Range<usize>) -> &[f64] {
        if self.repeating {
            &self.values[..slots.len()]
        } else {
            &self.values[slots]
        }
    }
}
