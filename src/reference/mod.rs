//! The central optimum, and the checks that certify a verdict.
//!
//! The optimum is for people and monitors to look at: nothing flows from it to an agent.

mod cancellation;
mod certificate;
mod conflict;
mod lazy;
mod modesty;
mod polish;
mod program;
mod ray;
mod recession;
mod search;
mod solution;
mod zoom;

pub(crate) use certificate::{Checker, Pull, RowCheck, Tally};
pub use ray::Contradiction;
pub(crate) use search::solve;
pub(crate) use solution::UNBOUNDED;
pub use solution::{Optimum, Solution};

#[cfg(test)]
mod tests;
