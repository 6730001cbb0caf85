//! Gives a generated graph's links a direction. Scenarios depend on these draws, so they must never
//! change.

use super::{Graph, WeightedLink};
use crate::random::keyed;

/// A key of the hash, which makes these draws independent of the network's.
const ORIENTATION: u64 = u64::MAX - 4;

/// Which way the links go.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Orientation {
    /// From each node to the next round the ring, and other links at random.
    Round,
    Random,
}

impl Graph {
    /// Links between parts that could not reach each other are made two-way, until all can.
    pub(crate) fn oriented(&self, orientation: Orientation, seed: u64) -> Self {
        let mut arcs: Vec<WeightedLink> = self
            .links()
            .map(|link| self.arc(link, orientation, seed))
            .collect();
        let mut joined = petgraph::unionfind::UnionFind::<usize>::new(self.nodes());
        for part in Self::of_arcs(self.nodes(), &arcs).strong_parts() {
            part.iter()
                .for_each(|&node| _ = joined.union(part[0], node));
        }
        let back: Vec<WeightedLink> = arcs
            .iter()
            .filter(|arc| joined.union(arc.0, arc.1))
            .map(|&(a, b, weight)| (b, a, weight))
            .collect();
        arcs.extend(back);
        Self::of_arcs(self.nodes(), &arcs)
    }

    /// The link with its sender first.
    fn arc(
        &self,
        (a, b, weight): WeightedLink,
        orientation: Orientation,
        seed: u64,
    ) -> WeightedLink {
        let is_forward = match orientation {
            Orientation::Round if a + 1 == b => true,
            Orientation::Round if (a, b + 1) == (0, self.nodes()) => false,
            _ => keyed(&[seed, ORIENTATION, a as u64, b as u64]) < 0.5,
        };
        if is_forward {
            (a, b, weight)
        } else {
            (b, a, weight)
        }
    }
}
