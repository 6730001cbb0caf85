//! The central optimum, and the checks that certify a verdict.
//!
//! The optimum is for people and monitors to look at: nothing flows from it to an agent.

mod cone_program;
mod constraint_generation;
mod farkas;
mod infeasible_subsystem;
mod kkt;
mod modesty;
mod polish;
mod projection;
mod recession;
mod refinement;
mod solution;
mod solve;

pub use farkas::Contradiction;
pub(crate) use kkt::{Checker, Pull, RowCheck, Tally};
pub(crate) use solution::UNBOUNDED;
pub use solution::{Optimum, Solution};
pub(crate) use solve::solve;

#[cfg(test)]
mod tests;
