//! The restart schedule: epochs of geometrically growing length. Agents need no messages to follow
//! it, only a count of iterations.
//!
//! Epochs last 10 iterations or an eighth of the time so far, whichever is more. Slow modes need
//! long epochs, and growing ones reach any length without knowing the problem.

use crate::Agent;

const SHORTEST: u64 = 10;

const STARTS: [u64; 340] = {
    let mut starts = [0; 340];
    let mut epoch = 1;
    while epoch < starts.len() {
        let before = starts[epoch - 1];
        starts[epoch] = before
            + if before / 8 > SHORTEST {
                before / 8
            } else {
                SHORTEST
            };
        epoch += 1;
    }
    starts
};

/// How many iterations of the present epoch came before `iteration`.
pub(crate) fn age(iteration: u64) -> u64 {
    if iteration < 8 * SHORTEST {
        return iteration % SHORTEST;
    }
    iteration - STARTS[STARTS.partition_point(|&start| start <= iteration) - 1]
}

pub(crate) fn is_last(iteration: u64) -> bool {
    age(iteration + 1) == 0
}

/// Hearing of an event begins an epoch too.
pub(crate) fn begins(agent: &Agent<'_>) -> bool {
    agent.has_news() || age(agent.iteration()) == 0
}

/// How the ratio of two movements changes a weight: by its eighth root, within a factor of `most`.
pub(crate) fn rebalance(grow: f64, shrink: f64, most: f64) -> f64 {
    let factor = (grow / shrink).sqrt().sqrt().sqrt();
    if factor.is_nan() {
        1.0
    } else {
        factor.clamp(1.0 / most, most)
    }
}
