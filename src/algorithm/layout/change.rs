//! How a layout corresponds to the one before an event.

use std::rc::Rc;

use super::Layout;

/// A row on an edge, and where that was before, if it was.
pub(crate) struct Channel {
    pub(crate) node: usize,
    pub(crate) edge: usize,
    pub(crate) lane: usize,
    pub(crate) before: Option<(usize, usize)>,
}

impl Layout {
    /// Each slot, and the one that it was in `old`.
    pub(crate) fn slots_since<'a>(
        &'a self,
        old: &'a Self,
    ) -> impl Iterator<Item = (usize, usize)> + 'a {
        let kept = move |place: usize| {
            let slots = self.slots(place..place + 1).zip(self.rows(place));
            slots.filter_map(move |(slot, row)| {
                old.find(place, row)
                    .map(|(node, lane)| (slot, node * old.width + lane))
            })
        };
        self.all().flat_map(kept)
    }

    /// Each edge's `lanes` values, and the edge and lane that each had in `old`.
    pub(crate) fn channels_since<'a>(
        &'a self,
        old: &'a Self,
        lanes: usize,
    ) -> impl Iterator<Item = Channel> + 'a {
        let nodes = self
            .all()
            .flat_map(move |place| self.nodes(place..place + 1).map(move |node| (place, node)));
        nodes.flat_map(move |(place, node)| {
            let slots: Rc<[_]> = (0..lanes)
                .map(|lane| old.find(place, self.row(node, lane)))
                .collect();
            self.edges(node..node + 1).flat_map(move |edge| {
                let other = self.node_agent(self.neighbours[edge] as usize);
                let slots = slots.clone();
                // The lanes of one node share an edge, so it is looked up once.
                let mut last = (usize::MAX, None);
                (0..lanes).map(move |lane| {
                    let before = slots[lane].and_then(|(node, lane)| {
                        last = if last.0 == node {
                            last
                        } else {
                            (node, old.edge_to(node, other))
                        };
                        Some((last.1?, lane))
                    });
                    Channel {
                        node,
                        edge,
                        lane,
                        before,
                    }
                })
            })
        })
    }
}
