//! How messages travel. Algorithms see only an [`Inbox`], whatever lies behind it.
//!
//! Three layers, each optional: neighbours in one process read each other's fields in place; ranks
//! copy their boundary to each other; faults filter what the receiver gets to see.

mod cluster;
mod faults;
mod mailboxes;
#[cfg(feature = "mpi")]
mod mpi;
mod partition;
mod routes;

use std::sync::Arc;

pub(crate) use cluster::Cluster;
pub(crate) use faults::{Faults, MOST_DELAY};
use mailboxes::Mailboxes;
#[cfg(feature = "mpi")]
pub(crate) use mpi::Mpi;
use partition::partition;
use routes::Routes;

use crate::algorithm::{Array, Field, Inbox, Layout};

#[derive(Clone)]
pub(crate) struct Network {
    cluster: Cluster,
    routes: Arc<Routes>,
    /// `None` on an ideal network.
    mailboxes: Option<Mailboxes>,
    /// Outgoing and incoming values for each neighbouring rank.
    buffers: Vec<(Vec<f64>, Vec<f64>)>,
}

impl Network {
    pub(crate) fn new(layout: &Layout, fields: &[Field], cluster: &Cluster) -> Self {
        let routes = Routes::new(layout, fields, cluster);
        Self {
            cluster: cluster.clone(),
            buffers: vec![Default::default(); routes.peer_count()],
            routes: Arc::new(routes),
            mailboxes: None,
        }
    }

    /// The length of a field's array, with room for what other ranks send.
    pub(crate) fn length(&self, layout: &Layout, field: &Field) -> usize {
        let ghosts = if field.sent_after.is_some() { self.routes.ghost_count(field) } else { 0 };
        layout.part(field.extent, layout.all()).len() + ghosts * layout.message_width(field.extent)
    }

    /// Starts from the messages that stand in `state`, as if all had just arrived.
    pub(crate) fn open(&mut self, layout: &Layout, fields: &[Field], state: &mut [Array], faults: Faults, seed: u64) {
        for (field, values) in fields.iter().zip(&mut *state).filter(|(field, _)| field.sent_after.is_some()) {
            self.cross_ranks(layout, field, values);
        }
        self.mailboxes = faults.any().then(|| Mailboxes::new(layout, &self.routes, fields, state, faults, seed));
    }

    /// Draws which agents take part in `iteration`.
    pub(crate) fn wake(&mut self, layout: &Layout, iteration: u64) {
        if let Some(mailboxes) = &mut self.mailboxes {
            mailboxes.wake(layout, iteration);
        }
    }

    /// Which agents take part in this iteration; `None` if all do.
    pub(crate) fn awake(&self) -> Option<&[bool]> {
        self.mailboxes.as_ref().and_then(Mailboxes::awake)
    }

    pub(crate) fn inbox<'a>(&'a self, layout: &'a Layout, index: usize, field: &Field, sent: &'a [f64]) -> Inbox<'a> {
        let direct = self.routes.inbox(layout, field, sent);
        self.mailboxes.as_ref().map_or(direct, |mailboxes| mailboxes.inbox(index, direct))
    }

    /// The reals that this rank's agents send after a phase, lost or not.
    pub(crate) fn volume(&self, layout: &Layout, fields: &[Field], phase: usize, age: u64) -> u64 {
        let edges = self.mailboxes.as_ref().map_or(layout.neighbours.len(), Mailboxes::sending_edges);
        let sent = fields.iter().filter(|field| field.is_sent(phase, age));
        sent.map(|field| (edges * layout.message_width(field.extent)) as u64).sum()
    }

    /// Carries what was sent in the phase that has just ended.
    pub(crate) fn exchange(&mut self, layout: &Layout, fields: &[Field], state: &mut [Array], clock: Clock) {
        for (index, (field, values)) in fields.iter().zip(state).enumerate() {
            if field.is_sent(clock.phase, clock.age) {
                self.cross_ranks(layout, field, values);
            }
            if let Some(mailboxes) = &mut self.mailboxes {
                mailboxes.deliver(layout, index, field, self.routes.inbox(layout, field, values), clock);
            }
        }
    }

    fn cross_ranks(&mut self, layout: &Layout, field: &Field, values: &mut [f64]) {
        let (width, borders) = (layout.message_width(field.extent), self.routes.borders(field));
        if borders.is_empty() {
            return;
        }
        for (border, (outgoing, incoming)) in borders.iter().zip(&mut self.buffers) {
            outgoing.clear();
            border.sent.iter().for_each(|&place| outgoing.extend_from_slice(&values[place * width..][..width]));
            incoming.resize(border.received.len() * width, 0.0);
        }
        self.cluster.swap(borders.iter().map(|border| border.rank), &mut self.buffers);
        for (border, (_, incoming)) in borders.iter().zip(&self.buffers) {
            for (message, &place) in border.received.iter().enumerate() {
                values[place * width..][..width].copy_from_slice(&incoming[message * width..][..width]);
            }
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        self.mailboxes.as_ref().map_or(0, Mailboxes::bytes)
    }
}

/// The phase that has just ended.
#[derive(Clone, Copy)]
pub(crate) struct Clock {
    pub(crate) iteration: u64,
    /// Iterations since the last event, which is the time that algorithms keep.
    pub(crate) age: u64,
    pub(crate) phase: usize,
    pub(crate) phases: usize,
}
