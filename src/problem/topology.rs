//! Graph generators: ring, path, star, complete, lattice, random, random geometric and
//! Watts–Strogatz. All are connected, and the same for the same seed.

use super::{Graph, WeightedLink};
use crate::random::{Purpose, Random};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Topology {
    Ring,
    Path,
    Star,
    Complete,
    Lattice { columns: usize },
    Random { degree: f64 },
    Geometric { degree: f64 },
    SmallWorld { degree: f64, rewire: f64 },
}

impl Topology {
    /// About how many links [`Self::generate`] makes, to check limits beforehand.
    pub(crate) fn link_estimate(self, nodes: usize) -> f64 {
        let nodes = nodes as f64;
        match self {
            Self::Ring | Self::Path | Self::Star => nodes,
            Self::Complete => nodes * (nodes - 1.0) / 2.0,
            Self::Lattice { .. } => 2.0 * nodes,
            Self::Random { degree }
            | Self::Geometric { degree }
            | Self::SmallWorld { degree, .. } => nodes * degree.min(nodes) / 2.0,
        }
    }

    pub(crate) fn generate(self, nodes: usize, seed: u64) -> Graph {
        let mut random = Random::new(seed, Purpose::Graph);
        let most = nodes.saturating_sub(1) as f64;
        let pairs: Vec<(usize, usize)> = match self {
            Self::Ring => (0..nodes).map(|node| (node, (node + 1) % nodes)).collect(),
            Self::Path => (1..nodes).map(|node| (node - 1, node)).collect(),
            Self::Star => (1..nodes).map(|node| (0, node)).collect(),
            Self::Complete => (0..nodes)
                .flat_map(|a| (0..a).map(move |b| (b, a)))
                .collect(),
            Self::Lattice { columns } => {
                let across = (1..nodes)
                    .filter(|node| node % columns != 0)
                    .map(|node| (node - 1, node));
                across
                    .chain((columns..nodes).map(|node| (node - columns, node)))
                    .collect()
            }
            Self::Random { degree } => random_pairs(nodes, degree.min(most), &mut random),
            Self::Geometric { degree } => return geometric(nodes, degree.min(most), &mut random),
            Self::SmallWorld { degree, rewire } => {
                small_world(nodes, degree.min(most), rewire, &mut random)
            }
        };
        Graph::new(nodes, pairs.into_iter().map(|(a, b)| (a, b, 1.0)))
    }
}

/// A random tree, which connects the graph, and then random links up to the mean degree.
fn random_pairs(nodes: usize, degree: f64, random: &mut Random) -> Vec<(usize, usize)> {
    let mut order: Vec<usize> = (0..nodes).collect();
    random.shuffle(&mut order);
    let mut pairs: Vec<_> = (1..nodes)
        .map(|place| (order[place], order[random.below(place)]))
        .collect();
    while (pairs.len() as f64) < nodes as f64 * degree / 2.0 {
        pairs.push((random.below(nodes), random.below(nodes)));
    }
    pairs
}

/// Watts and Strogatz, except that the ring itself is never rewired.
fn small_world(nodes: usize, degree: f64, rewire: f64, random: &mut Random) -> Vec<(usize, usize)> {
    let mut pairs = Vec::new();
    for node in 0..nodes {
        for offset in 1..=((degree / 2.0).round() as usize).max(1) {
            let rewired = offset > 1 && random.unit() < rewire;
            pairs.push((
                node,
                if rewired {
                    random.below(nodes)
                } else {
                    (node + offset) % nodes
                },
            ));
        }
    }
    pairs
}

/// Points in the unit square, linked within a radius; stray parts are tied to a nearby point.
fn geometric(nodes: usize, degree: f64, random: &mut Random) -> Graph {
    let radius = (degree.max(1.0) / (std::f64::consts::PI * nodes as f64)).sqrt();
    let side = ((1.0 / radius) as usize).max(1);
    let cell = |&(x, y): &(f64, f64)| ((y * side as f64) as usize, (x * side as f64) as usize);
    let mut points: Vec<(f64, f64)> = (0..nodes).map(|_| (random.unit(), random.unit())).collect();
    // Numbering along a snaking path through the cells keeps consecutive nodes close together.
    points.sort_by_key(|point| snake(side, cell(point)));
    let mut cells = vec![Vec::new(); side * side];
    let mut links: Vec<WeightedLink> = Vec::new();
    for (node, point) in points.iter().enumerate() {
        let (row, column) = cell(point);
        for near_row in row.saturating_sub(1)..(row + 2).min(side) {
            for near_column in column.saturating_sub(1)..(column + 2).min(side) {
                for &other in &cells[near_row * side + near_column] {
                    let (x, y): (f64, f64) = points[other];
                    if (x - point.0) * (x - point.0) + (y - point.1) * (y - point.1)
                        <= radius * radius
                    {
                        links.push((other, node, 1.0));
                    }
                }
            }
        }
        cells[row * side + column].push(node);
    }
    let parts = Graph::new(nodes, links.iter().copied()).parts();
    links.extend(parts.iter().skip(1).map(|part| (part[0] - 1, part[0], 1.0)));
    Graph::new(nodes, links)
}

/// A cell's number along a path that runs through the rows of a square in alternate directions.
fn snake(side: usize, (row, column): (usize, usize)) -> usize {
    row * side
        + if row % 2 == 0 {
            column
        } else {
            side - 1 - column
        }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_topology_is_connected_and_repeatable() {
        let topologies = [
            Topology::Ring,
            Topology::Path,
            Topology::Star,
            Topology::Complete,
            Topology::Lattice { columns: 4 },
            Topology::Random { degree: 1.0 },
            Topology::Geometric { degree: 2.0 },
            Topology::SmallWorld {
                degree: 6.0,
                rewire: 1.0,
            },
        ];
        for topology in topologies {
            for nodes in [1, 2, 3, 10, 61] {
                let graph = topology.generate(nodes, 7);
                assert_eq!(graph.parts().len(), 1, "{topology:?} on {nodes}");
                assert_eq!(graph, topology.generate(nodes, 7));
            }
        }
    }
}
