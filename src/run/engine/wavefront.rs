//! Wavefront temporal blocking: several iterations in one pass over memory, for large problems on
//! an ideal network.
//!
//! A block may run its next phase as soon as the blocks that it hears from have caught up with it.
//! Where neighbours lie close together in memory, a wave of phases can therefore trail through the
//! blocks while they are still in cache. Each thread sends one through its own stretch of blocks;
//! what is left at the seams is done afterwards. Every agent computes exactly what it otherwise
//! would.

use std::ops::Range;

use super::phase::Phase;
use super::spin;
use crate::algorithm::{Layout, Parts};

/// A state smaller than this stays in cache anyway.
const CACHED_BYTES: usize = 2 << 20;
/// How much of the state a wave may span.
const WAVE_BYTES: usize = 4 << 20;
const MOST_ITERATIONS: usize = 8;

pub(in crate::run) struct Wavefront {
    /// For each block, the others that hold its neighbours.
    sources: Vec<Vec<usize>>,
    /// How many blocks each phase trails the one before it.
    lag: usize,
    pub(super) iterations: u64,
}

/// Consecutive phases, run as one wave.
#[derive(Clone, Copy)]
pub(super) struct Wave<'a> {
    pub(super) plan: &'a Wavefront,
    pub(super) first: Phase<'a>,
    pub(super) stages: usize,
}

impl Wavefront {
    /// `None` if waves would not pay.
    pub(super) fn plan(
        layout: &Layout,
        phases: usize,
        state_bytes: usize,
        threads: usize,
    ) -> Option<Self> {
        let blocks = &layout.blocks;
        if state_bytes < CACHED_BYTES {
            return None;
        }
        let ends: Vec<usize> = blocks
            .iter()
            .map(|block| layout.nodes(block.clone()).end)
            .collect();
        let mut sources = Vec::new();
        for (index, block) in blocks.iter().enumerate() {
            let nodes = layout.nodes(block.clone());
            let outside = layout.neighbours[layout.edges(nodes.clone())]
                .iter()
                .map(|&far| far as usize)
                .filter(|far| !nodes.contains(far));
            let mut own: Vec<usize> = outside
                .map(|far| ends.partition_point(|&end| end <= far))
                .collect();
            own.sort_unstable();
            own.dedup();
            // Gives up at the first block with scattered neighbours. Only block 0 may be a hub.
            if index > 0 && own.len() > 64 {
                return None;
            }
            sources.push(own);
        }
        // The odd long link, such as the one that closes a ring, only leaves more for the seams.
        let mut reaches: Vec<usize> = sources
            .iter()
            .zip(0..)
            .map(|(own, index)| own.last().map_or(0, |last| last.saturating_sub(index)))
            .collect();
        reaches.sort_unstable();
        let lag = reaches[reaches.len() * 9 / 10].max(1);
        // The seams gain nothing, so they must stay a small part of each thread's stretch.
        let most_blocks =
            (WAVE_BYTES * blocks.len() / state_bytes).min(blocks.len() / (3 * threads));
        let iterations = (most_blocks / (lag * phases.max(1))).min(MOST_ITERATIONS) as u64;
        (iterations > 1).then_some(Self {
            sources,
            lag,
            iterations,
        })
    }
}

impl Wave<'_> {
    /// `done` is room to count the phases that each block has done.
    pub(super) fn run(self, mut state: Parts<'_>, threads: usize, done: &mut [usize]) {
        done.fill(0);
        self.share(
            0..done.len(),
            state.each_mut().map(|values| &mut **values),
            done,
            threads,
        );
        for stage in 0..self.stages {
            let mut start = 0;
            for alike in done.chunk_by(|&a, &b| (a <= stage) == (b <= stage)) {
                if alike[0] <= stage {
                    self.first.later(stage).run(
                        &self.first.layout.blocks[start..][..alike.len()],
                        &mut state,
                        0,
                        threads,
                    );
                }
                start += alike.len();
            }
        }
    }

    /// `state` and `done` hold the part for `blocks`.
    fn share(self, blocks: Range<usize>, mut state: Parts<'_>, done: &mut [usize], threads: usize) {
        if threads < 2 {
            return self.sweep(blocks, state, done);
        }
        let all = &self.first.layout.blocks;
        let middle = blocks.start + blocks.len() * (threads / 2) / threads;
        let first = self
            .first
            .split_off(&mut state, all[blocks.start].start..all[middle].start);
        let (first_done, second_done) = done.split_at_mut(middle - blocks.start);
        spin::join(
            || self.share(blocks.start..middle, first, first_done, threads / 2),
            || {
                self.share(
                    middle..blocks.end,
                    state,
                    second_done,
                    threads - threads / 2,
                )
            },
        );
    }

    fn sweep(self, blocks: Range<usize>, mut state: Parts<'_>, done: &mut [usize]) {
        let all = &self.first.layout.blocks;
        let lag = self.plan.lag;
        for front in blocks.start..blocks.end + self.stages * lag {
            for stage in 0..self.stages {
                let Some(block) = front
                    .checked_sub(stage * lag)
                    .filter(|block| blocks.contains(block))
                else {
                    continue;
                };
                let caught_up =
                    |&other: &usize| blocks.contains(&other) && done[other - blocks.start] >= stage;
                if done[block - blocks.start] == stage
                    && self.plan.sources[block].iter().all(caught_up)
                {
                    self.first.later(stage).run(
                        &all[block..=block],
                        &mut state,
                        all[blocks.start].start,
                        1,
                    );
                    done[block - blocks.start] += 1;
                }
            }
        }
    }
}
