//! Routing and halo exchange: where the message on each edge is stored, and which cross to other
//! MPI ranks.

use std::collections::BTreeMap;

use super::Cluster;
use crate::algorithm::{Extent, Field, Inbox, Layout};

/// The places of the messages exchanged with one other rank, in an order that both ends agree on.
#[derive(Default)]
pub(super) struct Border {
    pub(super) rank: usize,
    pub(super) sent: Vec<usize>,
    pub(super) received: Vec<usize>,
}

#[derive(Default)]
pub(super) struct Routes {
    /// The opposite of each edge. Those on other ranks have places after the own edges.
    opposites: Vec<u32>,
    node_borders: Vec<Border>,
    edge_borders: Vec<Border>,
}

impl Routes {
    pub(super) fn new(layout: &Layout, fields: &[Field], cluster: &Cluster) -> Self {
        let own_nodes = layout.nodes(layout.all()).len();
        let per_link = fields
            .iter()
            .any(|field| field.extent == Extent::Channel && field.sent_after.is_some());
        let mut routes = Self::default();
        // For each rank: (own node, edge, ghost node, place of the opposite edge).
        let mut crossings: BTreeMap<usize, Vec<[usize; 4]>> = BTreeMap::new();
        let mut next_place = layout.neighbours.len();
        for node in 0..own_nodes {
            for edge in layout.edges(node..node + 1) {
                let far = layout.neighbours[edge] as usize;
                if far >= own_nodes {
                    crossings
                        .entry(cluster.rank_of(layout.node_agent(far)))
                        .or_default()
                        .push([node, edge, far, next_place]);
                    next_place += 1;
                }
                if per_link {
                    let opposite = if far < own_nodes {
                        layout.edge_to(far, layout.node_agent(node))
                    } else {
                        None
                    };
                    routes
                        .opposites
                        .push(opposite.unwrap_or(next_place - 1) as u32);
                }
            }
        }
        // Over one-way links, a rank may listen to nodes that hear nothing from it.
        let mut heard: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for node in (0..own_nodes).filter(|_| !cluster.is_alone()) {
            for rank in layout
                .listeners(node)
                .map(|other| cluster.rank_of(other))
                .filter(|&rank| rank != cluster.rank())
            {
                heard.entry(rank).or_default().push(node);
                crossings.entry(rank).or_default();
            }
        }
        // Own nodes and ghosts are both numbered by (agent, row), so sorting by them matches up.
        for (rank, mut crossings) in crossings {
            let column = |crossings: &[[usize; 4]], index: usize| {
                let mut places: Vec<usize> =
                    crossings.iter().map(|crossing| crossing[index]).collect();
                places.dedup();
                places
            };
            let mut sent_nodes = heard.remove(&rank).unwrap_or_default();
            let sent_edges = column(&crossings, 1);
            sent_nodes.dedup();
            crossings.sort_by_key(|&[node, _, far, _]| (far, node));
            routes.node_borders.push(Border {
                rank,
                sent: sent_nodes,
                received: column(&crossings, 2),
            });
            routes.edge_borders.push(Border {
                rank,
                sent: sent_edges,
                received: column(&crossings, 3),
            });
        }
        routes
    }

    pub(super) fn peer_count(&self) -> usize {
        self.node_borders.len()
    }

    /// What an ideal network shows of a field.
    pub(super) fn inbox<'a>(
        &'a self,
        layout: &'a Layout,
        field: &Field,
        sent: &'a [f64],
    ) -> Inbox<'a> {
        let sources = if field.extent == Extent::Channel {
            &self.opposites
        } else {
            &*layout.neighbours
        };
        Inbox {
            sent,
            values: sent,
            sources,
            fresh: None,
            up: &[],
            idle: &[],
            width: layout.message_width(field.extent),
            offset: 0,
        }
    }

    pub(super) fn borders(&self, field: &Field) -> &[Border] {
        if field.extent == Extent::Channel {
            &self.edge_borders
        } else {
            &self.node_borders
        }
    }

    pub(super) fn ghost_count(&self, field: &Field) -> usize {
        self.borders(field)
            .iter()
            .map(|border| border.received.len())
            .sum()
    }
}
