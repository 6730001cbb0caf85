//! The flat arrays that hold state, and how long an agent's part of one is.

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
