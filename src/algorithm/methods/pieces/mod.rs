//! Named parts that methods share.

pub(crate) mod epoch;
pub(crate) mod runaway;
