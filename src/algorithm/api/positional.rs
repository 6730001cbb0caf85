//! The interface of release 1, in which fields go by their positions: a [`Rule`] like any other.

use super::misuse::no_messages;
use super::values::Access;
use super::{Agent, Field, Fields, Mixing, Parts, Rule};
use crate::algorithm::layout::Inbox;
use crate::problem::Interval;

/// A rule whose fields go by their positions. [`Rule`] reaches them by name, and has state for each
/// link.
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

    /// Makes the state consistent before the first iteration, and after every event that affects
    /// this agent. All fields can be written. At first x is at its start and the rest is zero.
    fn prepare(&self, agent: &Agent<'_>, state: &mut [&mut [f64]]) {
        let _ = (agent, state);
    }
}

pub(super) struct Positional {
    pub(super) fields: Vec<Field>,
    pub(super) algorithm: Box<dyn Algorithm>,
}

impl Rule for Positional {
    type State<'a> = Parts<'a>;

    fn state<'a>(&'a self, fields: &mut Fields<'a>) -> Parts<'a> {
        let mut parts = Parts::default();
        for (index, field) in self.fields.iter().enumerate() {
            let access = fields
                .sent_after(field.sent_after)
                .take(field.name, field.extent);
            if let (Some(part), Access::Own(values)) = (parts.get_mut(index), access) {
                *part = values;
            }
        }
        parts
    }

    fn phases(&self) -> usize {
        self.algorithm.phases()
    }

    fn update(&self, phase: usize, agent: &Agent<'_>, mut state: Parts<'_>) {
        self.algorithm
            .update(phase, agent, &mut state[..self.fields.len()]);
    }

    fn prepare(&self, agent: &Agent<'_>, mut state: Parts<'_>) {
        self.algorithm
            .prepare(agent, &mut state[..self.fields.len()]);
    }
}

/// For an [`Algorithm`], whose rows and fields go by their positions.
impl Agent<'_> {
    /// For each row that the agent carries, its number in the problem.
    pub fn rows(&self) -> impl Iterator<Item = usize> {
        self.block.layout.rows(self.block.agents.start)
    }

    /// The agent's equal share of the limits of its `slot`th row, or 0 if it only relays that row.
    pub fn share(&self, slot: usize) -> Interval {
        self.slot(slot).share
    }

    /// What the agent itself last sent in message field number `field`. Empty in the phase that
    /// sends it.
    pub fn sent(&self, field: usize) -> &[f64] {
        if let Some(None) = self.block.inboxes.get(field) {
            &[]
        } else {
            self.inbox(field).sent_by(self.block.nodes())
        }
    }

    /// Writes `Σⱼ wᵢⱼ (own − neighbour's)` of a message field, from the latest messages received.
    pub fn laplacian(&self, field: usize, out: &mut [f64]) {
        self.spread(self.inbox(field), out);
    }

    /// Writes the average of a message field over the agent and its neighbours, by
    /// [`Self::averaging_weight`].
    pub fn average(&self, field: usize, out: &mut [f64]) {
        self.mix(Mixing::Average, self.inbox(field), out);
    }

    fn inbox(&self, field: usize) -> &Inbox<'_> {
        self.block
            .inboxes
            .get(field)
            .and_then(Option::as_ref)
            .unwrap_or_else(|| no_messages(format_args!("field {field}")))
    }
}
