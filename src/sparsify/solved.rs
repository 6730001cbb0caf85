//! A problem with its optimum. The bounds compare two of these.

use crate::problem::{Problem, Variable};
use crate::reference::Optimum;

/// A problem and its optimum.
#[derive(Clone, Copy)]
pub(super) struct Solved<'a> {
    pub(super) problem: &'a Problem,
    pub(super) optimum: &'a Optimum,
}

/// The variables that can differ between the two optima, with their columns.
pub(super) fn movable(problem: &Problem) -> impl Iterator<Item = (usize, &Variable)> + Clone {
    problem
        .variables()
        .iter()
        .enumerate()
        .filter(|(_, variable)| !variable.limits.is_point())
}
