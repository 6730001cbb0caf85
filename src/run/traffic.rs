//! What an iteration costs in messages, for problems that are not being run.

use std::sync::Arc;

use super::{Run, Settings};
use crate::algorithm::Selection;
use crate::error::Result;
use crate::problem::{Agents, Cost, Graph, Interval, Problem, Variable};

/// The messages that an algorithm declares.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Traffic {
    /// Reals for each row on each directed link that carries it.
    pub(super) per_channel: u64,
    /// Copies of all of x on each directed link.
    pub(super) estimates: u64,
}

impl Traffic {
    /// Builds the algorithm on a lone agent to read its declaration, which costs nothing at any size.
    pub(crate) fn declared(algorithm: &Selection) -> Result<Self> {
        let mut agents = Agents::default();
        agents.push("probe", [("", Variable::new(Cost::polynomial(1.0, 0.0, 0.0), Interval::new(0.0, 1.0)))]);
        Ok(Run::start(Arc::new(Problem::new(agents, Vec::new(), Graph::new(1, []))), Settings::new(algorithm.clone()))?
            .traffic())
    }

    /// The reals that one iteration sends.
    pub(crate) fn of(self, problem: &Problem, channels: u64) -> u64 {
        self.per_channel * channels
            + self.estimates * (2 * problem.graph.link_count() * problem.variables().len()) as u64
    }
}
