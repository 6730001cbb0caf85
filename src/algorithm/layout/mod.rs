//! Where each agent's numbers sit in the flat state arrays.
//!
//! State lives on *nodes* joined by directed *edges*, `width` values to each. When every agent
//! carries the same rows, a node is an agent and the width is their number. Otherwise a node is
//! one agent's copy of one row and the width is 1. Either way a *slot* (agent, row) is at
//! `node · width + lane`, and a *channel* (link, row) at `edge · width + lane`.

mod array;
mod block;
mod build;
mod change;
mod inbox;
pub(super) mod lanes;
mod laplacian;
mod mask;
mod per_slot;
mod response;

use std::ops::Range;
use std::sync::Arc;

pub(crate) use array::{Array, Extent, zeros};
pub(crate) use block::{Block, Clock};
pub(crate) use change::Channel;
pub(crate) use inbox::Inbox;
use per_slot::PerSlot;

use crate::problem::{Problem, Variable};

/// The part of a problem that one process runs: all of it, except under MPI.
#[derive(Clone)]
pub(crate) struct Layout {
    pub(crate) problem: Arc<Problem>,
    /// The problem's number for each agent held here, ascending.
    agents: Vec<u32>,
    /// The rows that have slots, ascending.
    pub(crate) carried: Vec<u32>,
    pub(crate) width: usize,
    variable_starts: Vec<u32>,
    node_starts: Vec<u32>,
    /// The agent and row of each node. Other ranks' boundary nodes (ghosts) follow the own ones.
    node_agents: Vec<u32>,
    /// Empty when nodes are whole agents.
    node_rows: Vec<u32>,
    edge_starts: Vec<u32>,
    /// The node at the far end of each edge, in the order of the problem's agents.
    pub(crate) neighbours: Arc<Vec<u32>>,
    pub(super) weights: Arc<Vec<f64>>,
    /// Edges are the links on which a node hears. On a directed graph, this many agents hear each
    /// node.
    listener_counts: Vec<u32>,
    /// The sum of each node's weights.
    pub(super) degrees: Vec<f64>,
    /// For each node, where its run of nodes with the same relative neighbours and weights ends.
    stencil_ends: Vec<u32>,
    coefficients: Coefficients,
    /// Whether no row is an inequality.
    pub(super) only_equalities: bool,
    share_min: PerSlot,
    share_max: PerSlot,
    /// Ranges of agents small enough to stay in the first-level cache.
    pub(crate) blocks: Vec<Range<usize>>,
}

#[derive(Clone)]
enum Coefficients {
    /// One for each slot, when every agent has one variable.
    Dense(Array),
    /// For each variable, its (slot, coefficient) pairs.
    Sparse {
        starts: Vec<u32>,
        entries: Vec<(u32, f64)>,
    },
}

#[inline(always)]
fn span(starts: &[u32], items: Range<usize>) -> Range<usize> {
    starts[items.start] as usize..starts[items.end] as usize
}

#[inline(always)]
fn widened(range: Range<usize>, width: usize) -> Range<usize> {
    range.start * width..range.end * width
}

impl Layout {
    pub(crate) fn agent_count(&self) -> usize {
        self.agents.len()
    }

    pub(crate) fn all(&self) -> Range<usize> {
        0..self.agent_count()
    }

    /// The problem's number for the agent at `place`.
    #[inline(always)]
    pub(crate) fn agent(&self, place: usize) -> usize {
        self.agents[place] as usize
    }

    /// Where one of the problem's agents is, if this process runs it.
    pub(crate) fn place_of(&self, agent: usize) -> Option<usize> {
        self.agents.binary_search(&(agent as u32)).ok()
    }

    #[inline(always)]
    pub(crate) fn own_variables(&self, place: usize) -> &[Variable] {
        &self.problem.variables()[self.problem.agents.columns(self.agent(place))]
    }

    #[inline(always)]
    pub(crate) fn variables(&self, agents: Range<usize>) -> Range<usize> {
        span(&self.variable_starts, agents)
    }

    #[inline(always)]
    pub(crate) fn nodes(&self, agents: Range<usize>) -> Range<usize> {
        span(&self.node_starts, agents)
    }

    #[inline(always)]
    pub(crate) fn slots(&self, agents: Range<usize>) -> Range<usize> {
        widened(self.nodes(agents), self.width)
    }

    #[inline(always)]
    pub(crate) fn edges(&self, nodes: Range<usize>) -> Range<usize> {
        span(&self.edge_starts, nodes)
    }

    #[inline(always)]
    pub(crate) fn nodes_are_agents(&self) -> bool {
        self.node_rows.is_empty() && !self.node_agents.is_empty()
    }

    pub(crate) fn node_agent(&self, node: usize) -> usize {
        self.node_agents[node] as usize
    }

    #[inline(always)]
    pub(crate) fn row(&self, node: usize, lane: usize) -> usize {
        self.node_rows
            .get(node)
            .or(self.carried.get(lane))
            .map_or(lane, |&row| row as usize)
    }

    /// The row of each of an agent's slots.
    #[inline(always)]
    pub(crate) fn rows(&self, place: usize) -> impl Iterator<Item = usize> + Clone {
        let rows = if self.nodes_are_agents() {
            &self.carried
        } else {
            &self.node_rows[self.nodes(place..place + 1)]
        };
        rows.iter().map(|&row| row as usize)
    }

    /// The node and lane at which an agent keeps `row`.
    pub(crate) fn find(&self, place: usize, row: usize) -> Option<(usize, usize)> {
        let nodes = self.nodes(place..place + 1);
        if self.nodes_are_agents() {
            let lane = if self.width == self.problem.rows.len() {
                Ok(row)
            } else {
                self.carried.binary_search(&(row as u32))
            };
            return lane.ok().map(|lane| (nodes.start, lane));
        }
        self.node_rows[nodes.clone()]
            .binary_search(&(row as u32))
            .ok()
            .map(|offset| (nodes.start + offset, 0))
    }

    /// The edge from `node` to the problem's agent `other`.
    pub(crate) fn edge_to(&self, node: usize, other: usize) -> Option<usize> {
        let edges = self.edges(node..node + 1);
        let found = self.neighbours[edges.clone()]
            .binary_search_by_key(&other, |&far| self.node_agent(far as usize));
        found.ok().map(|offset| edges.start + offset)
    }

    /// The agents that hear one of this process's nodes.
    pub(crate) fn listeners(&self, node: usize) -> impl Iterator<Item = usize> {
        let graph = &self.problem.graph;
        let two_way = self
            .edges(node..node + 1)
            .filter(|_| !graph.is_directed)
            .map(|edge| self.node_agent(self.neighbours[edge] as usize));
        let is_heard = self
            .listener_counts
            .get(node)
            .is_some_and(|&count| count > 0);
        two_way.chain(
            is_heard
                .then(|| graph.listeners(self.node_agent(node)))
                .into_iter()
                .flatten(),
        )
    }

    pub(crate) fn listener_count(&self, nodes: Range<usize>) -> usize {
        match self.problem.graph.is_directed {
            true => self.listener_counts[nodes]
                .iter()
                .map(|&count| count as usize)
                .sum(),
            false => self.edges(nodes).len(),
        }
    }

    /// The lazy Metropolis weight of an edge of `node`.
    pub(crate) fn averaging_weight(&self, node: usize, edge: usize) -> f64 {
        let degree = |node: usize| self.problem.graph.degree(self.node_agent(node));
        0.5 / degree(node).max(degree(self.neighbours[edge] as usize)) as f64
    }

    /// The values in one message of a field.
    pub(crate) fn message_width(&self, extent: Extent) -> usize {
        match extent {
            Extent::Variable => self.problem.agents.columns(0).len(),
            Extent::Estimate => self.problem.variables().len(),
            Extent::Slot | Extent::Channel => self.width,
        }
    }

    /// How many values `agents` have in a field of each extent, in the order of their declaration.
    #[inline(always)]
    pub(crate) fn lengths(&self, agents: Range<usize>) -> [usize; 4] {
        let nodes = self.nodes(agents.clone());
        let channels = self.edges(nodes.clone()).len() * self.width;
        [
            self.variables(agents).len(),
            nodes.len() * self.width,
            channels,
            nodes.len() * self.problem.variables().len(),
        ]
    }

    /// The part of a field that belongs to `agents`.
    #[inline(always)]
    pub(crate) fn part(&self, extent: Extent, agents: Range<usize>) -> Range<usize> {
        match extent {
            Extent::Variable => self.variables(agents),
            Extent::Slot | Extent::Estimate => {
                widened(self.nodes(agents), self.message_width(extent))
            }
            Extent::Channel => widened(self.edges(self.nodes(agents)), self.width),
        }
    }
}
