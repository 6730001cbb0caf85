//! Graph partitioning by recursive bisection of breadth-first level orders: parts of equal size,
//! with few links between them.

use crate::problem::{Graph, UNREACHED};

/// The part of each node.
pub(super) fn partition(graph: &Graph, parts: usize) -> Vec<u32> {
    if parts < 2 || graph.nodes() < 2 {
        return vec![0; graph.nodes()];
    }
    let first_parts = parts / 2;
    let in_second = bisect(graph, graph.nodes() * first_parts / parts);
    let mut result = vec![0; graph.nodes()];
    for (side, count, offset) in [
        (false, first_parts, 0),
        (true, parts - first_parts, first_parts as u32),
    ] {
        let members: Vec<usize> = (0..graph.nodes())
            .filter(|&node| in_second[node] == side)
            .collect();
        let renumber = |node: usize| members.binary_search(&node).ok();
        let inner = graph
            .links()
            .filter_map(|(a, b, weight)| Some((renumber(a)?, renumber(b)?, weight)));
        for (&node, part) in members
            .iter()
            .zip(partition(&Graph::new(members.len(), inner), count))
        {
            result[node] = offset + part;
        }
    }
    result
}

/// The best of a few orderings, each cut after `size` nodes.
fn bisect(graph: &Graph, size: usize) -> Vec<bool> {
    let hops_from = |node: usize| graph.search([node]).hops;
    let farthest = |key: &dyn Fn(usize) -> u32| {
        (0..graph.nodes())
            .filter(|&node| key(node) != UNREACHED)
            .max_by_key(|&node| key(node))
    };
    let first = graph.search_from_rim(0).hops;
    let second = hops_from(farthest(&|node| first[node]).unwrap_or(0));
    // On a lattice, hops from a corner cut diagonally; adding those from the next corner cuts
    // straight.
    let middle = hops_from(farthest(&|node| first[node].min(second[node])).unwrap_or(0));
    let third = hops_from(farthest(&|node| middle[node]).unwrap_or(0));
    let difference = |a: &[u32], b: &[u32], node: usize| i64::from(a[node]) - i64::from(b[node]);
    let keys: [&dyn Fn(usize) -> i64; 5] = [
        &|node| node as i64,
        &|node| i64::from(first[node]),
        &|node| difference(&first, &second, node),
        &|node| difference(&first, &third, node),
        &|node| difference(&second, &third, node),
    ];
    keys.into_iter()
        .map(|key| split(graph, size, key))
        .min_by_key(|sides| cut_size(graph, sides))
        .unwrap_or_default()
}

fn cut_size(graph: &Graph, sides: &[bool]) -> usize {
    graph
        .links()
        .filter(|&(a, b, _)| sides[a] != sides[b])
        .count()
}

/// For each node, whether it comes after the first `size` in the order of `key`.
fn split(graph: &Graph, size: usize, key: &dyn Fn(usize) -> i64) -> Vec<bool> {
    let mut order: Vec<usize> = (0..graph.nodes()).collect();
    order.sort_by_key(|&node| key(node));
    let mut in_second = vec![true; graph.nodes()];
    order[..size]
        .iter()
        .for_each(|&node| in_second[node] = false);
    in_second
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::Topology;
    use crate::random::{Purpose, Random};

    #[test]
    fn a_shuffled_lattice_is_cut_evenly_and_nearly_straight() {
        let mut names: Vec<usize> = (0..1600).collect();
        Random::new(3, Purpose::Graph).shuffle(&mut names);
        let lattice = Topology::Lattice { columns: 40 }.generate(1600, 0);
        let graph = Graph::new(
            1600,
            lattice
                .links()
                .map(|(a, b, weight)| (names[a], names[b], weight)),
        );
        let parts = partition(&graph, 4);
        assert!((0..4).all(|part| parts.iter().filter(|&&other| other == part).count() == 400));
        let cut = graph
            .links()
            .filter(|&(a, b, _)| parts[a] != parts[b])
            .count();
        assert!(
            cut <= 120,
            "{cut} links cut; the best is 80 and a blind split cuts 2,340"
        );
    }

    #[test]
    fn more_parts_than_nodes_leaves_some_empty() {
        let parts = partition(&Topology::Path.generate(2, 0), 5);
        assert!(parts[0] != parts[1] && parts.iter().all(|&part| part < 5));
    }
}
