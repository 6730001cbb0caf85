//! Runs one phase on the agents that are awake. They are independent, so any split gives the same
//! result.

use std::ops::Range;

use super::spin;
use crate::algorithm::{Block, Field, Inbox, Kernel, Layout, MOST_FIELDS, Parts};
use crate::network::Network;

#[derive(Clone, Copy)]
pub(super) struct Phase<'a> {
    pub(super) layout: &'a Layout,
    pub(super) kernel: &'a Kernel,
    pub(super) network: &'a Network,
    pub(super) iteration: u64,
    pub(super) number: usize,
}

impl<'a> Phase<'a> {
    /// The phase that comes `steps` after this one.
    pub(super) fn later(self, steps: usize) -> Self {
        let total = self.number + steps;
        let phases = self.kernel.phases;
        Self {
            iteration: self.iteration + (total / phases) as u64,
            number: total % phases,
            ..self
        }
    }

    /// Updates consecutive `blocks`. `state` begins at `first_agent`, and holds their neighbours
    /// too.
    pub(super) fn run(
        self,
        blocks: &[Range<usize>],
        state: &mut Parts<'_>,
        first_agent: usize,
        threads: usize,
    ) {
        let ([first, ..], [.., last]) = (blocks, blocks) else {
            return;
        };
        let (inboxes, mut parts) = self.open(first.start..last.end, state, first_agent);
        // More pieces than threads even out cores that differ in speed.
        self.divide(
            blocks,
            &mut parts,
            &inboxes,
            if threads > 1 { 4 * threads } else { 1 },
        );
    }

    /// The messages that can be read in this phase, and the parts of the other fields that belong
    /// to `agents`.
    pub(super) fn open<'s>(
        self,
        agents: Range<usize>,
        state: &'s mut Parts<'_>,
        first_agent: usize,
    ) -> ([Option<Inbox<'s>>; MOST_FIELDS], Parts<'s>)
    where
        'a: 's,
    {
        let mut inboxes = [None; MOST_FIELDS];
        let mut parts = Parts::default();
        for (index, (field, values)) in self.kernel.fields.iter().zip(state).enumerate() {
            let offset = self.layout.part(field.extent, 0..first_agent).end;
            if field.is_writable(self.number) {
                let own = self.layout.part(field.extent, agents.clone());
                parts[index] = &mut values[own.start - offset..own.end - offset];
            } else {
                inboxes[index] = Some(Inbox {
                    offset,
                    ..self.network.inbox(self.layout, index, field, values)
                });
            }
        }
        (inboxes, parts)
    }

    fn divide(
        self,
        blocks: &[Range<usize>],
        parts: &mut Parts<'_>,
        inboxes: &[Option<Inbox<'_>>],
        pieces: usize,
    ) {
        let clock = |place: usize| self.network.clock(self.layout, place, self.iteration);
        match (blocks, self.network.awake()) {
            ([block], None) if self.network.is_in_step() => {
                self.update(block.clone(), parts, inboxes)
            }
            ([block], awake) => {
                let mut start = block.start;
                let condition =
                    |place: usize| awake.is_none_or(|awake| awake[place]).then(|| clock(place));
                while start < block.end {
                    let agents = start
                        ..(start..block.end)
                            .find(|&place| condition(place) != condition(start))
                            .unwrap_or(block.end);
                    let mut own = self.split_off(parts, agents.clone());
                    start = agents.end;
                    if condition(agents.start).is_some() {
                        self.update(agents, &mut own, inboxes);
                    }
                }
            }
            _ => {
                let (first, second) = blocks.split_at(blocks.len() / 2);
                let mut first_parts = self.split_off(parts, first[0].start..second[0].start);
                let mut front = || self.divide(first, &mut first_parts, inboxes, pieces / 2);
                let mut back = || self.divide(second, parts, inboxes, pieces / 2);
                if pieces > 1 {
                    spin::join(front, back);
                } else {
                    front();
                    back();
                }
            }
        }
    }

    /// Runs the phase on agents whose clocks agree.
    fn update(self, agents: Range<usize>, parts: &mut Parts<'_>, inboxes: &[Option<Inbox<'_>>]) {
        let block = Block {
            layout: self.layout,
            clock: self
                .network
                .clock(self.layout, agents.start, self.iteration),
            agents,
            inboxes,
        };
        self.kernel.update(self.number, &block, parts);
    }

    pub(super) fn split_off<'s>(self, parts: &mut Parts<'s>, agents: Range<usize>) -> Parts<'s> {
        Field::split_off(&self.kernel.fields, parts, self.layout.lengths(agents))
    }
}
