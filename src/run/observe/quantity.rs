//! A field of the agents' state, or the price, as chosen for a plot.

/// x, the price that each variable sees, or a field of the agents' state.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Quantity {
    /// Its place in `Run::quantities`.
    pub(crate) index: usize,
    /// Which row a field is read for.
    pub(crate) row: usize,
}
