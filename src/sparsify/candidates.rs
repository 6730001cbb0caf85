//! The entries that may be zeroed.

use crate::problem::{Problem, Row};

/// An entry by its row and its position in that row, and its rank: lower goes first.
pub(super) struct Ranked {
    pub(super) row: u32,
    pub(super) position: u32,
    pub(super) rank: (f64, f64),
}

/// The rows that may lose entries. A row within one agent costs no messages, so nothing is gained.
pub(super) fn candidate_rows(problem: &Problem) -> impl Iterator<Item = (usize, &Row)> {
    problem
        .rows
        .iter()
        .enumerate()
        .filter(|(_, row)| !row.keep && problem.is_shared(row))
}

pub(crate) fn candidate_count(problem: &Problem) -> usize {
    candidate_rows(problem)
        .map(|(_, row)| row.columns.len())
        .sum()
}
