//! One agent's view of the world, for algorithms that are written agent by agent.

use crate::algorithm::{Algorithm, Block, Field, Kernel, MOST_FIELDS};
use crate::problem::{Interval, Variable};

/// All that an agent may know: its own variables, its share of the rows, and its neighbours' messages.
///
/// Slices passed to these methods have one value for each of the agent's variables, or one for each
/// row that it carries, like the parts of a [`Field`].
pub struct Agent<'a>(pub(crate) Block<'a>);

#[derive(Clone, Copy)]
pub(crate) struct Weights {
    pub(crate) link: f64,
    pub(crate) average: f64,
}

impl Agent<'_> {
    /// How many iterations have been completed since the start, or since the last event that the agent has heard of.
    pub fn iteration(&self) -> u64 {
        self.0.time.age
    }

    /// The agent's own variables.
    pub fn variables(&self) -> &[Variable] {
        self.0.layout.own_variables(self.0.agents.start)
    }

    /// For each row that the agent carries, its number in the problem.
    pub fn rows(&self) -> impl Iterator<Item = usize> {
        self.0.layout.rows(self.0.agents.start)
    }

    /// The agent's equal share of the limits of its `slot`th row, or 0 if it only relays that row.
    pub fn share(&self, slot: usize) -> Interval {
        self.0.share(slot)
    }

    /// Writes the agent's contribution `aᵢxᵢ` to each row.
    pub fn activity(&self, x: &[f64], out: &mut [f64]) {
        self.0.activity(x, out);
    }

    /// Writes the price `aᵢᵀλ` that `multipliers` put on each variable.
    pub fn pull(&self, multipliers: &[f64], out: &mut [f64]) {
        self.0.pull(multipliers, out);
    }

    /// What the agent itself last sent in message field number `field`.
    pub fn sent(&self, field: usize) -> &[f64] {
        self.0.sent(field)
    }

    /// Writes `Σⱼ wᵢⱼ (own − neighbour's)` of a message field, from the latest messages received.
    pub fn laplacian(&self, field: usize, out: &mut [f64]) {
        self.0.laplacian(field, out);
    }

    /// Writes the average of a message field over the agent and its neighbours. The lazy Metropolis
    /// weights are doubly stochastic and positive semidefinite.
    pub fn average(&self, field: usize, out: &mut [f64]) {
        out.copy_from_slice(self.sent(field));
        self.for_each_difference(field, |slot, _, weights, difference| out[slot] += weights.average * difference);
    }

    /// Calls `visit(slot, channel, weights, received − own)` for each row on each link.
    pub(crate) fn for_each_difference(&self, field: usize, mut visit: impl FnMut(usize, usize, Weights, f64)) {
        let (layout, inbox, own) = (self.0.layout, &self.0.inboxes[field], self.sent(field));
        let degree = |node: usize| layout.problem.graph.degree(layout.node_agent(node));
        let mut channel = 0;
        for (offset, node) in self.0.nodes().enumerate() {
            for edge in layout.edges(node..node + 1) {
                let average = 0.5 / degree(node).max(degree(layout.neighbours[edge] as usize)) as f64;
                for (slot, received) in (offset * layout.width..).zip(inbox.on(edge, layout.width)) {
                    visit(slot, channel, Weights { link: layout.weights[edge], average }, received - own[slot]);
                    channel += 1;
                }
            }
        }
    }

    /// Adds up a field with a value for each link, row by row.
    pub(crate) fn add_links(&self, values: &[f64], sums: &mut [f64]) {
        self.0.for_each_channel(|slot, _, channel| sums[slot] += values[channel]);
    }

    /// Minimises the agent's costs plus `Σₖ φₖ(levels[k] + aₖx)` within its limits, starting from `x`.
    ///
    /// `price(k, t)` returns the slope and curvature of the smooth convex φₖ at t. On return,
    /// `levels` holds `levels + a·x`.
    pub fn minimise(&self, x: &mut [f64], levels: &mut [f64], price: impl Fn(usize, f64) -> (f64, f64)) {
        self.0.minimise(x, levels, crate::algorithm::local::descent::Solver::Iterative, price);
    }
}

/// The slope and curvature at `level` of `stiffness / 2` times the squared distance from `share`.
#[inline(always)]
pub(crate) fn spring(share: Interval, stiffness: f64, level: f64) -> (f64, f64) {
    let slack = share.min < level && level < share.max;
    (stiffness * share.excess(level), if slack { 0.0 } else { stiffness })
}

/// Runs an [`Algorithm`] on each agent of a block in turn.
pub(crate) struct AgentByAgent {
    pub(crate) fields: Vec<Field>,
    pub(crate) algorithm: Box<dyn Algorithm>,
    pub(crate) keeps_time: bool,
}

impl AgentByAgent {
    fn each(&self, block: &Block<'_>, state: &mut [&mut [f64]], work: impl Fn(&Agent<'_>, &mut [&mut [f64]])) {
        for place in block.agents.clone() {
            let mut parts: [&mut [f64]; MOST_FIELDS] = Default::default();
            for ((part, rest), field) in parts.iter_mut().zip(&mut *state).zip(&self.fields) {
                let length = block.layout.part(field.extent, place..place + 1).len();
                *part = rest.split_off_mut(..length).unwrap_or_default();
            }
            work(&Agent(block.only(place)), &mut parts[..self.fields.len()]);
        }
    }
}

impl Kernel for AgentByAgent {
    fn fields(&self) -> &[Field] {
        &self.fields
    }

    fn phases(&self) -> usize {
        self.algorithm.phases()
    }

    fn keeps_time(&self) -> bool {
        self.keeps_time
    }

    fn update(&self, phase: usize, block: &Block<'_>, state: &mut [&mut [f64]]) {
        self.each(block, state, |agent, state| self.algorithm.update(phase, agent, state));
    }

    fn prepare(&self, block: &Block<'_>, state: &mut [&mut [f64]]) {
        self.each(block, state, |agent, state| self.algorithm.prepare(agent, state));
    }
}
