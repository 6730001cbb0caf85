//! A node of the echo algorithm: one agent's state in a round, and the messages that it exchanges.

use std::cmp::Reverse;
use std::sync::Arc;

use super::root::{Overshoot, Root};
use crate::network::Faults;

/// Identifies one run of the echo algorithm. A greater one extinguishes a lesser: the latest
/// election, then the root nearest the centre, then the latest sample.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Round {
    /// The iteration at which its root began its first round.
    pub(super) election: u64,
    /// The root's hops from the centre, and its number.
    pub(super) root: Reverse<(u32, usize)>,
    /// The iteration at which each agent samples its x.
    pub(super) sample_at: u64,
}

/// The rows that are awake, ascending, as a root decided at some iteration.
#[derive(Debug, Default)]
pub(super) struct WorkingSet {
    /// The iteration and the root. The greater one is newer.
    pub(super) issued: (u64, usize),
    pub(super) awake: Vec<u32>,
}

impl WorkingSet {
    pub(super) fn contains(&self, row: usize) -> bool {
        self.awake.binary_search(&(row as u32)).is_ok()
    }
}

#[derive(Clone)]
pub(super) enum Content {
    /// The forward wave: join this round.
    Call,
    /// On a faulty network, a request to send again.
    Poll,
    /// An acknowledgement to the parent on a faulty network: the call has arrived.
    Receipt,
    /// The echo: the overshoot of each row, summed over the sender's subtree.
    Report(Arc<Vec<Overshoot>>),
}

#[derive(Clone)]
pub(super) struct Message {
    pub(super) link: (usize, usize),
    pub(super) arrival: u64,
    pub(super) round: Round,
    pub(super) working_set: Arc<WorkingSet>,
    pub(super) content: Content,
}

/// One agent's state in the protocol.
#[derive(Clone, Default)]
pub(super) struct Node {
    pub(super) working_set: Arc<WorkingSet>,
    /// `None` until it has been called.
    pub(super) round: Option<Round>,
    pub(super) parent: Option<usize>,
    /// The neighbours whose call or report it awaits, those that may not have heard its own call,
    /// and those that it owes one.
    pub(super) awaited: Vec<usize>,
    pub(super) silent: Vec<usize>,
    pub(super) owed: Vec<usize>,
    /// Its own x at the round's `sample_at`.
    pub(super) sample: Option<Vec<f64>>,
    /// The reports of its children so far, added up.
    pub(super) sums: Option<Arc<Vec<Overshoot>>>,
    /// When it last called or polled, and when it last reported.
    pub(super) asked_at: u64,
    pub(super) reported_at: Option<u64>,
    /// Whether its parent may still need a receipt, or the report again.
    pub(super) owes_parent: bool,
    /// Used only while it is the root.
    pub(super) root: Root,
}

impl Node {
    /// Joins a round, as its root if there is no `parent`.
    pub(super) fn enter(
        &mut self,
        round: Round,
        parent: Option<usize>,
        neighbours: impl Iterator<Item = usize>,
    ) {
        self.awaited = neighbours.filter(|&other| Some(other) != parent).collect();
        self.owed = self.awaited.clone();
        self.silent = self.awaited.clone();
        self.owes_parent = true;
        self.round = Some(round);
        self.parent = parent;
        self.sample = None;
        self.sums = None;
        self.reported_at = None;
    }

    /// Whether it is time to sample x.
    pub(super) fn is_due(&self, iteration: u64) -> bool {
        self.sample.is_none() && self.round.is_some_and(|round| iteration >= round.sample_at)
    }

    /// The sums are kept only if they may have to be sent again.
    pub(super) fn report(&mut self, now: u64, faults: Faults) -> Option<(usize, Content)> {
        self.reported_at = Some(now);
        let sums = if faults.any() {
            self.sums.clone()
        } else {
            self.sums.take()
        };
        Some((self.parent?, Content::Report(sums?)))
    }

    pub(super) fn receive(&mut self, message: Message, neighbours: impl Iterator<Item = usize>) {
        let from = message.link.0;
        if Some(message.round) > self.round {
            return self.enter(message.round, Some(from), neighbours);
        }
        if Some(message.round) < self.round {
            return;
        }
        self.silent.retain(|&other| other != from);
        if let Content::Receipt = message.content {
            return;
        }
        let was_awaited = self.awaited.extract_if(.., |other| *other == from).count() > 0;
        match (message.content, &mut self.sums) {
            (Content::Poll, _) if self.parent == Some(from) => self.owes_parent = true,
            (Content::Poll, _) if !self.owed.contains(&from) => self.owed.push(from),
            (Content::Report(theirs), Some(sums)) if was_awaited => {
                for (sum, theirs) in Arc::make_mut(sums).iter_mut().zip(theirs.iter()) {
                    *sum = [sum[0] + theirs[0], sum[1] + theirs[1]];
                }
            }
            (Content::Report(theirs), sums) if was_awaited => *sums = Some(theirs),
            _ => {}
        }
    }
}
