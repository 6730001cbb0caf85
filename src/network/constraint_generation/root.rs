//! The separation step of constraint generation, which the root takes after each round: the most
//! violated rows join the working set, and rows that stay slack leave it.

use std::collections::BTreeMap;

use crate::problem::tolerance::ROUNDING;

/// A round wakes at most this many rows, or a quarter as many as are awake.
const BATCH: usize = 10;
/// A row wakes only if it is violated this many times more than any that the agents are still
/// working on.
const CLEARLY: f64 = 3.0;
/// A row is slack with this share of its size or width to spare.
const SLACK: f64 = 0.02;
/// In how many rounds running a row must be slack to sleep. It doubles each time, so no row cycles
/// for long.
const PATIENCE: u32 = 3;

/// How far a row is above its upper limit and below its lower one. Both are negative inside.
pub(super) type Overshoot = [f64; 2];

/// A row at the sampled x.
pub(super) struct Reading {
    pub(super) row: u32,
    pub(super) overshoot: Overshoot,
    /// The row's natural size, which violations are measured against.
    pub(super) size: f64,
    pub(super) can_sleep: bool,
}

#[derive(Clone, Default)]
struct Record {
    /// In how many consecutive rounds the row has been slack.
    slack_rounds: u32,
    /// How often it has gone back to sleep.
    sleeps: u32,
}

impl Record {
    /// Notes an awake row's reading, and returns whether the row goes back to sleep.
    fn should_sleep(&mut self, reading: &Reading) -> bool {
        let [above, below] = reading.overshoot;
        let width = -above - below;
        let is_slack = -above.max(below) > SLACK * reading.size.min(width);
        self.slack_rounds = if is_slack { self.slack_rounds + 1 } else { 0 };
        if self.slack_rounds < PATIENCE << self.sleeps.min(24) {
            return false;
        }
        self.slack_rounds = 0;
        self.sleeps += 1;
        true
    }
}

/// What a root remembers from one round to the next.
#[derive(Clone, Default)]
pub(super) struct Root {
    /// For each row that has been awake.
    records: BTreeMap<u32, Record>,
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
        let mut worst_awake = 0.0f64;
        for reading in readings {
            let Reading { row, size, .. } = reading;
            let [above, below] = reading.overshoot;
            let excess = above.max(below);
            if reading.can_sleep && awake.binary_search(&row).is_err() {
                if excess > ROUNDING * size {
                    violated.push((excess / size, row));
                }
                continue;
            }
            worst_awake = worst_awake.max(excess / size);
            if reading.can_sleep && !self.records.entry(row).or_default().should_sleep(&reading) {
                next.push(row);
            }
        }
        violated.retain(|&(excess, _)| excess > CLEARLY * worst_awake);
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
