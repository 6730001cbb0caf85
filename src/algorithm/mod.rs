//! Distributed algorithms: what an agent computes, and what it sends.
//!
//! An algorithm declares its state as [`Field`]s, some of which are messages, and updates them in
//! phases. It never learns how messages travel, so it runs unchanged on every network.

mod api;
mod layout;
mod local;
mod methods;
mod registry;

pub use api::agent::Agent;
pub(crate) use api::facts::Facts;
pub use api::field::Field;
pub(crate) use api::field::{Array, Extent, MOST_FIELDS, MULTIPLIERS, X, zeros};
pub use api::method::Method;
pub(crate) use api::method::Selection;
pub use api::parameter::Parameter;
pub(crate) use api::parameter::{Kind, Value};
pub use api::setup::Setup;
pub(crate) use layout::block::{Block, Clock};
pub(crate) use layout::inbox::Inbox;
pub(crate) use layout::{Channel, Layout};
pub use registry::register;
pub(crate) use registry::{find, methods};

/// One agent's rule. The same value serves every agent, so it holds parameters and no state.
pub trait Algorithm: Send + Sync {
    /// The state of an agent. The first field is its variables, made with [`Field::per_variable`],
    /// and the second its estimate of the multipliers, made with [`Field::per_row`].
    fn fields(&self) -> Vec<Field>;

    /// How many phases make an iteration. Messages travel after each.
    fn phases(&self) -> usize;

    /// Runs one phase for one agent. `state` holds the agent's part of each field, in order.
    ///
    /// A message field can be written only in the phase that sends it. In other phases its slice is
    /// empty, and it is read through `agent`.
    fn update(&self, phase: usize, agent: &Agent<'_>, state: &mut [&mut [f64]]);

    /// Makes the state consistent before the first iteration, and after every event that concerns this
    /// agent. All fields can be written. At first x is at its start and the rest is zero.
    fn prepare(&self, agent: &Agent<'_>, state: &mut [&mut [f64]]) {
        let _ = (agent, state);
    }
}

/// An [`Algorithm`] that updates a block of agents at once, so that its loops can be vectorised.
pub(crate) trait Kernel: Send + Sync {
    fn fields(&self) -> &[Field];
    fn phases(&self) -> usize;
    fn update(&self, phase: usize, block: &Block<'_>, state: &mut [&mut [f64]]);
    fn prepare(&self, block: &Block<'_>, state: &mut [&mut [f64]]);

    /// Whether agents read their clocks, and so need to hear of events.
    fn keeps_time(&self) -> bool;

    /// A parameter that the agents adapt: its name and typical value now.
    fn adapted(&self, _state: &[Array]) -> Option<(&'static str, f64)> {
        None
    }
}
