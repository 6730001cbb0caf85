//! The communication graph, in compressed sparse rows.

use std::ops::Range;
use std::sync::Arc;

use petgraph::Direction;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use petgraph::unionfind::UnionFind;

pub(crate) const UNREACHED: u32 = u32::MAX;

/// A link and its weight.
pub(crate) type WeightedLink = (usize, usize, f64);

/// A weighted graph. Each node's neighbours are sorted, and include those that only hear it or only
/// send to it.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Graph {
    starts: Vec<u32>,
    /// Shared, so that a run of the whole problem need not copy them.
    pub(crate) neighbours: Arc<Vec<u32>>,
    /// The weight with which a node hears each neighbour; 0 if it does not.
    pub(crate) weights: Arc<Vec<f64>>,
    /// Whether the two ways of a link may differ.
    pub(crate) is_directed: bool,
}

impl Graph {
    /// Self-loops are dropped, and of repeated links the first counts.
    pub(crate) fn new(nodes: usize, links: impl IntoIterator<Item = WeightedLink>) -> Self {
        let distinct = links.into_iter().filter(|link| link.0 != link.1);
        let mut links: Vec<_> = distinct
            .map(|(a, b, weight)| (a.min(b) as u32, a.max(b) as u32, weight))
            .collect();
        links.sort_by_key(|link| (link.0, link.1));
        links.dedup_by_key(|link| (link.0, link.1));

        let mut starts = vec![0u32; nodes + 1];
        for &(a, b, _) in &links {
            starts[a as usize + 1] += 1;
            starts[b as usize + 1] += 1;
        }
        for node in 0..nodes {
            starts[node + 1] += starts[node];
        }
        let mut next = starts.clone();
        let mut neighbours = vec![0; 2 * links.len()];
        let mut weights = vec![0.0; 2 * links.len()];
        for &(a, b, weight) in &links {
            for (from, to) in [(a, b), (b, a)] {
                let place = &mut next[from as usize];
                neighbours[*place as usize] = to;
                weights[*place as usize] = weight;
                *place += 1;
            }
        }
        Self {
            starts,
            neighbours: neighbours.into(),
            weights: weights.into(),
            is_directed: false,
        }
    }

    /// From arcs, each (sender, listener, weight). If every arc has its like the other way, the
    /// graph is undirected.
    pub(crate) fn of_arcs(nodes: usize, arcs: &[WeightedLink]) -> Self {
        let graph = Self::new(nodes, arcs.iter().copied());
        let mut weights = vec![0.0; graph.weights.len()];
        arcs.iter()
            .filter_map(|&(from, to, weight)| Some((graph.place(to, from)?, weight)))
            .for_each(|(place, weight)| weights[place] = weight);
        Self {
            is_directed: weights != *graph.weights,
            weights: weights.into(),
            ..graph
        }
    }

    /// With only the links between two nodes that `stays` holds for, lower end first.
    pub(crate) fn retaining(&self, stays: impl Fn(usize, usize) -> bool) -> Self {
        if !self.is_directed {
            return Self::new(
                self.nodes(),
                self.links().filter(|link| stays(link.0, link.1)),
            );
        }
        let arcs: Vec<WeightedLink> = self
            .arcs()
            .filter(|&(a, b, _)| stays(a.min(b), a.max(b)))
            .collect();
        Self {
            is_directed: true,
            ..Self::of_arcs(self.nodes(), &arcs)
        }
    }

    /// With one more link from each connected part to the next.
    pub(crate) fn joined(nodes: usize, mut links: Vec<WeightedLink>) -> Self {
        let parts = Self::new(nodes, links.iter().copied()).parts();
        links.extend(parts.windows(2).map(|pair| (pair[0][0], pair[1][0], 1.0)));
        Self::new(nodes, links)
    }

    pub(crate) fn nodes(&self) -> usize {
        self.starts.len() - 1
    }

    pub(crate) fn link_count(&self) -> usize {
        if self.is_directed {
            self.arc_count()
        } else {
            self.neighbours.len() / 2
        }
    }

    /// A two-way link counts twice.
    pub(crate) fn arc_count(&self) -> usize {
        if self.is_directed {
            self.weights.iter().filter(|&&weight| weight > 0.0).count()
        } else {
            self.neighbours.len()
        }
    }

    fn place(&self, node: usize, other: usize) -> Option<usize> {
        self.neighbours[self.span(node)]
            .binary_search(&(other as u32))
            .ok()
            .map(|offset| self.span(node).start + offset)
    }

    /// The weight with which `to` hears `from`, or 0.
    pub(crate) fn weight(&self, from: usize, to: usize) -> f64 {
        self.place(to, from)
            .map_or(0.0, |place| self.weights[place])
    }

    pub(crate) fn listeners(&self, node: usize) -> impl Iterator<Item = usize> {
        self.neighbours(node)
            .filter(move |&other| self.weight(node, other) > 0.0)
    }

    /// Each (sender, listener, weight).
    pub(crate) fn arcs(&self) -> impl Iterator<Item = WeightedLink> {
        (0..self.nodes()).flat_map(move |to| {
            self.weighted_neighbours(to)
                .map(move |(from, weight)| (from, to, weight))
        })
    }

    fn span(&self, node: usize) -> Range<usize> {
        self.starts[node] as usize..self.starts[node + 1] as usize
    }

    pub(crate) fn degree(&self, node: usize) -> usize {
        self.span(node).len()
    }

    pub(crate) fn weighted_degree(&self, node: usize) -> f64 {
        self.weights[self.span(node)].iter().sum()
    }

    pub(crate) fn neighbours(&self, node: usize) -> impl Iterator<Item = usize> + Clone {
        self.neighbours[self.span(node)]
            .iter()
            .map(|&neighbour| neighbour as usize)
    }

    /// Those that `node` hears.
    pub(crate) fn weighted_neighbours(&self, node: usize) -> impl Iterator<Item = (usize, f64)> {
        self.neighbours(node)
            .zip(self.weights[self.span(node)].iter().copied())
            .filter(|own| own.1 > 0.0)
    }

    pub(crate) fn are_neighbours(&self, a: usize, b: usize) -> bool {
        self.place(a, b).is_some()
    }

    /// Each link once, lower end first, whichever way it goes.
    pub(crate) fn links(&self) -> impl Iterator<Item = WeightedLink> {
        (0..self.nodes()).flat_map(move |a| {
            let own = self
                .neighbours(a)
                .zip(&self.weights[self.span(a)])
                .filter(move |&(b, _)| a < b);
            own.map(move |(b, &weight)| {
                (
                    a,
                    b,
                    if weight > 0.0 {
                        weight
                    } else {
                        self.weight(a, b)
                    },
                )
            })
        })
    }

    /// `out = L · values`.
    pub(crate) fn laplacian_times(&self, values: &[f64], out: &mut [f64]) {
        for (node, out) in out.iter_mut().enumerate() {
            *out = self
                .weighted_neighbours(node)
                .map(|(other, weight)| weight * (values[node] - values[other]))
                .sum();
        }
    }

    /// The connected components, each sorted, in order of their first node.
    pub(crate) fn parts(&self) -> Vec<Vec<usize>> {
        let mut sets = UnionFind::<u32>::new(self.nodes());
        for (a, b, _) in self.links() {
            sets.union(a as u32, b as u32);
        }
        let mut part_of_root = vec![UNREACHED; self.nodes()];
        let mut parts: Vec<Vec<usize>> = Vec::new();
        for (node, root) in sets.into_labeling().into_iter().enumerate() {
            let part = &mut part_of_root[root as usize];
            if *part == UNREACHED {
                *part = parts.len() as u32;
                parts.push(Vec::new());
            }
            parts[*part as usize].push(node);
        }
        parts
    }

    /// The strongly connected components, ordered as [`Self::parts`].
    pub(crate) fn strong_parts(&self) -> Vec<Vec<usize>> {
        let mut graph = DiGraph::<(), ()>::with_capacity(self.nodes(), self.arc_count());
        (0..self.nodes()).for_each(|_| _ = graph.add_node(()));
        graph.extend_with_edges(self.arcs().map(|(from, to, _)| (from as u32, to as u32)));
        let mut parts: Vec<Vec<usize>> = kosaraju_scc(&graph)
            .into_iter()
            .map(|part| part.into_iter().map(|node| node.index()).collect())
            .collect();
        parts.iter_mut().for_each(|part| part.sort_unstable());
        parts.sort_unstable();
        parts
    }

    /// Breadth-first search from `start` along the arcs, or against them.
    pub(crate) fn search_along(&self, start: usize, direction: Direction) -> Search {
        self.breadth_first([start], |node, next| match direction {
            Direction::Outgoing => self.weight(node, next) > 0.0,
            Direction::Incoming => self.weight(next, node) > 0.0,
        })
    }

    /// Breadth-first search from all of `sources` at once, over links in either direction.
    pub(crate) fn search(&self, sources: impl IntoIterator<Item = usize>) -> Search {
        self.breadth_first(sources, |_, _| true)
    }

    /// petgraph's `Bfs` has one source, and gives no depths, parents or nearest sources. The order
    /// of visits also decides the neighbours in a grid and the relays of a row, which saved
    /// scenarios depend on.
    fn breadth_first(
        &self,
        sources: impl IntoIterator<Item = usize>,
        can_step: impl Fn(usize, usize) -> bool,
    ) -> Search {
        let unreached = vec![UNREACHED; self.nodes()];
        let mut search = Search {
            order: Vec::new(),
            hops: unreached.clone(),
            parent: unreached.clone(),
            source: unreached,
        };
        for source in sources {
            if search.hops[source] == UNREACHED {
                search.hops[source] = 0;
                search.source[source] = source as u32;
                search.order.push(source as u32);
            }
        }
        let mut visited = 0;
        while let Some(&node) = search.order.get(visited) {
            visited += 1;
            for next in self.neighbours(node as usize) {
                if search.hops[next] == UNREACHED && can_step(node as usize, next) {
                    search.hops[next] = search.hops[node as usize] + 1;
                    search.parent[next] = node;
                    search.source[next] = search.source[node as usize];
                    search.order.push(next as u32);
                }
            }
        }
        search
    }

    /// A search from a pseudo-peripheral node of the part that holds `node`.
    pub(crate) fn search_from_rim(&self, node: usize) -> Search {
        self.search(self.search([node]).order.last().map(|&far| far as usize))
    }

    /// A node halfway along a longest shortest path, as two searches find it.
    pub(crate) fn centre(&self) -> usize {
        let search = self.search_from_rim(0);
        let far = search.order.last().map_or(0, |&far| far as usize);
        (0..search.depth() / 2).fold(far, |node, _| search.parent[node] as usize)
    }

    /// Whether the links among `members`, which are sorted, connect them.
    fn connects(&self, members: &[usize]) -> bool {
        let mut sets = UnionFind::<usize>::new(members.len());
        let mut parts = members.len();
        for (place, &member) in members.iter().enumerate() {
            let fellows = self
                .neighbours(member)
                .filter_map(|other| members.binary_search(&other).ok());
            parts -= fellows.filter(|&other| sets.union(place, other)).count();
        }
        parts == 1
    }

    /// `members` and the relays that connect them, sorted (Mehlhorn's Steiner-tree heuristic).
    pub(crate) fn cover(&self, members: &[usize]) -> Vec<usize> {
        if members.len() < 2 || members.len() == self.nodes() || self.connects(members) {
            return members.to_vec();
        }
        let search = self.search(members.iter().copied());
        let mut bridges: Vec<_> = self
            .links()
            .filter(|&(a, b, _)| search.source[a] != search.source[b])
            .map(|(a, b, _)| (search.hops[a] + search.hops[b], a, b))
            .collect();
        bridges.sort_unstable();
        let mut joined = UnionFind::<u32>::new(self.nodes());
        let mut covered: Vec<bool> = search.hops.iter().map(|&hops| hops == 0).collect();
        for (_, a, b) in bridges {
            if joined.union(search.source[a], search.source[b]) {
                for mut node in [a, b] {
                    while !covered[node] {
                        covered[node] = true;
                        node = search.parent[node] as usize;
                    }
                }
            }
        }
        (0..self.nodes()).filter(|&node| covered[node]).collect()
    }
}

/// The result of [`Graph::search`]. Nodes that were not reached hold [`UNREACHED`].
pub(crate) struct Search {
    pub(crate) order: Vec<u32>,
    pub(crate) hops: Vec<u32>,
    pub(crate) parent: Vec<u32>,
    /// The nearest source.
    pub(crate) source: Vec<u32>,
}

impl Search {
    pub(crate) fn depth(&self) -> usize {
        self.order
            .last()
            .map_or(0, |&last| self.hops[last as usize] as usize)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ring(nodes: usize) -> Graph {
        Graph::new(
            nodes,
            (0..nodes).map(|node| (node, (node + 1) % nodes, 1.0)),
        )
    }

    #[test]
    fn the_laplacian_uses_weights() {
        let graph = Graph::new(3, [(1, 0, 1.0), (1, 2, 0.5), (0, 1, 9.0)]);
        let mut out = [0.0; 3];
        graph.laplacian_times(&[1.0, 2.0, 6.0], &mut out);
        assert_eq!(out, [-1.0, -1.0, 2.0]);
    }

    #[test]
    fn a_cover_takes_the_short_way_round() {
        assert_eq!(ring(10).cover(&[1, 8]), [0, 1, 8, 9]);
        assert_eq!(ring(10).cover(&[2, 3, 6]), [2, 3, 4, 5, 6]);
    }

    #[test]
    fn parts_are_found() {
        assert_eq!(
            Graph::new(4, [(0, 2, 1.0)]).parts(),
            [vec![0, 2], vec![1], vec![3]]
        );
    }
}
