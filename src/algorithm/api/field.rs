//! One named array of an algorithm's state.

/// Every algorithm keeps its variables and its multipliers at these places.
pub(crate) const X: usize = 0;
pub(crate) const MULTIPLIERS: usize = 1;
/// Lets the engine hand out state without allocating.
pub(crate) const MOST_FIELDS: usize = 12;

/// Aligned to cache lines, because a vector load that straddles two takes twice as long.
pub(crate) type Array = aligned_vec::AVec<f64, aligned_vec::ConstAlign<64>>;

pub(crate) fn zeros(length: usize) -> Array {
    let mut array = Array::with_capacity(64, length);
    array.resize(length, 0.0);
    array
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Extent {
    Variable,
    /// One value for each row that the agent carries.
    Slot,
    /// One value for each row on each of the agent's links.
    Channel,
    /// One value for each variable of the whole problem.
    Estimate,
}

/// A named part of an agent's state. The dashboard's inspector shows it under this name.
#[derive(Debug, Clone, Copy)]
pub struct Field {
    pub(crate) name: &'static str,
    pub(crate) extent: Extent,
    pub(crate) sent_after: Option<usize>,
    /// For a message that is not sent every time: whether it goes out in a given iteration.
    pub(crate) cadence: Option<fn(u64) -> bool>,
}

impl Field {
    pub(crate) const fn new(name: &'static str, extent: Extent) -> Self {
        Self { name, extent, sent_after: None, cadence: None }
    }

    /// One value for each of the agent's variables.
    pub const fn per_variable(name: &'static str) -> Self {
        Self::new(name, Extent::Variable)
    }

    /// One value for each row that the agent carries.
    pub const fn per_row(name: &'static str) -> Self {
        Self::new(name, Extent::Slot)
    }

    /// Makes a per-row field a message: it goes to every neighbour after `phase`.
    pub const fn sent_after(mut self, phase: usize) -> Self {
        self.sent_after = Some(phase);
        self
    }

    pub(crate) const fn only_when(mut self, cadence: fn(u64) -> bool) -> Self {
        self.cadence = Some(cadence);
        self
    }

    /// Whether it holds the same thing, so that its values carry over an event.
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        self.name == other.name && self.extent == other.extent
    }

    /// Outside the phase that sends it, a message is being read by the neighbours.
    pub(crate) fn is_writable(&self, phase: usize) -> bool {
        self.sent_after.is_none_or(|sent| sent == phase)
    }

    pub(crate) fn is_sent(&self, phase: usize, iteration: u64) -> bool {
        self.sent_after == Some(phase) && self.cadence.is_none_or(|cadence| cadence(iteration))
    }
}
