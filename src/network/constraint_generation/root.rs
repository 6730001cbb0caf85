//! The root's decision at the end of a round: which rows wake, and which go back to sleep.

use std::collections::BTreeMap;

/// A round wakes at most this many rows, or a quarter as many as are awake.
const BATCH: usize = 10;
/// A row wakes only if it is violated this many times more than any that the agents are still working on.
const CLEARLY: f64 = 3.0;
/// A row is slack with this share of its size or width to spare.
const SLACK: f64 = 0.02;
/// In how many rounds running a row must be slack to sleep. It doubles each time, so no row cycles for long.
const PATIENCE: u32 = 3;

/// How far a row is above its upper limit and below its lower one. Both are negative inside.
pub(super) type Overshoot = [f64; 2];

pub(super) struct Reading {
    pub(super) row: u32,
    pub(super) overshoot: Overshoot,
    pub(super) size: f64,
    pub(super) can_sleep: bool,
}

#[derive(Clone, Default)]
pub(super) struct Root {
    /// For each row that has been awake: the rounds that it has been slack, and how often it has slept.
    records: BTreeMap<u32, (u32, u32)>,
}

impl Root {
    /// The rows that should be awake, ascending.
    pub(super) fn decide(
        &mut self,
        awake: &[u32],
        readings: impl Iterator<Item = Reading>,
    ) -> Vec<u32> {
        let mut next = Vec::new();
        let mut violated = Vec::new();
        let mut unsettled = 0.0f64;
        for Reading {
            row,
            overshoot: [above, below],
            size,
            can_sleep,
        } in readings
        {
            let excess = above.max(below);
            if can_sleep && awake.binary_search(&row).is_err() {
                violated.extend((excess > 1e-13 * size).then_some((excess / size, row)));
                continue;
            }
            unsettled = unsettled.max(excess / size);
            if !can_sleep {
                continue;
            }
            let (slack_rounds, sleeps) = self.records.entry(row).or_default();
            *slack_rounds = if -excess > SLACK * size.min(-above - below) {
                *slack_rounds + 1
            } else {
                0
            };
            if *slack_rounds >= PATIENCE << (*sleeps).min(24) {
                *slack_rounds = 0;
                *sleeps = *sleeps + 1;
            } else {
                next.push(row);
            }
        }
        violated.retain(|&(excess, _)| excess > CLEARLY * unsettled);
        violated.sort_by(|a, b| b.0.total_cmp(&a.0));
        next.extend(
            violated
                .iter()
                .take(BATCH.max(awake.len() / 4))
                .map(|&(_, row)| row),
        );
        next.sort_unstable();
        next
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_that_is_violated_whenever_it_sleeps_sleeps_ever_more_rarely() {
        let mut root = Root::default();
        let mut awake = vec![0];
        let mut sleeps = 0;
        for _ in 0..1000 {
            let overshoot = if awake.is_empty() {
                [1.0, -3.0]
            } else {
                [-1.0, -1.0]
            };
            awake = root.decide(
                &awake,
                [Reading {
                    row: 0,
                    overshoot,
                    size: 1.0,
                    can_sleep: true,
                }]
                .into_iter(),
            );
            sleeps += usize::from(awake.is_empty());
        }
        assert_eq!(sleeps, 8);
    }
}
