//! Zero-impedance branches (x = 0), called ties. The buses that they join share one angle.

use super::case::Case;
use crate::problem::Graph;

pub(super) struct Ties {
    /// For each bus, the one that stands for all that it is tied to.
    pub(super) hub: Vec<usize>,
    /// The ties of a spanning forest, from the leaves inwards: each one's branch, and its outer and
    /// inner bus.
    pub(super) inwards: Vec<(usize, usize, usize)>,
    /// The ties among buses that ties join in a loop, where nothing decides how the power splits.
    pub(super) looped: Vec<usize>,
}

impl Ties {
    pub(super) fn of(case: &Case) -> Self {
        let ties = || {
            case.branches
                .iter()
                .enumerate()
                .filter(|(_, branch)| branch.is_tie())
        };
        let graph = Graph::new(
            case.buses.len(),
            ties().map(|(_, branch)| (branch.from, branch.to, 1.0)),
        );
        let hubs = graph.parts().into_iter().map(|part| {
            part.iter()
                .copied()
                .find(|&bus| case.buses[bus].is_reference)
                .unwrap_or(part[0])
        });
        let search = graph.search(hubs);
        let hub: Vec<usize> = search.source.iter().map(|&hub| hub as usize).collect();
        let mut branch_of = vec![None; hub.len()];
        let mut has_loop = vec![false; hub.len()];
        for (index, branch) in ties() {
            let outer = [(branch.from, branch.to), (branch.to, branch.from)]
                .into_iter()
                .find(|&(bus, other)| search.parent[bus] as usize == other);
            has_loop[hub[branch.from]] |=
                outer.is_none_or(|(bus, _)| branch_of[bus].replace(index).is_some());
        }
        let inward = |&bus: &u32| {
            Some((
                branch_of[bus as usize]?,
                bus as usize,
                search.parent[bus as usize] as usize,
            ))
        };
        let looped = ties()
            .filter(|(_, branch)| has_loop[hub[branch.from]])
            .map(|(index, _)| index)
            .collect();
        Self {
            inwards: search.order.iter().rev().filter_map(inward).collect(),
            looped,
            hub,
        }
    }
}
