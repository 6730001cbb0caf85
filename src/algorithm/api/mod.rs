//! What a method sees and declares.

pub(crate) mod agent;
pub(crate) mod facts;
pub(crate) mod field;
pub(crate) mod method;
pub(crate) mod parameter;
pub(crate) mod setup;
