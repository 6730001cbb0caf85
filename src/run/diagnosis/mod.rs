//! Finds why a run is slow or fails by measuring it, and offers only fixes that were tried.
//!
//! There are two instruments, and both work through the engine alone. The `modes` are the
//! eigenvalues of one iteration on a quadratic `model` of the problem at its optimum; a `survey` of
//! them predicts each parameter's `landscape`. A `trial` is a run of the real problem, made in the
//! `lab`. The modes propose and the trials decide. `procedure` has the stages in order.

mod arnoldi;
mod budget;
mod culprit;
mod examination;
mod finding;
mod jacobian;
mod lab;
mod landscape;
mod model;
mod modes;
mod parameters;
mod procedure;
mod remedy;
mod shape;
mod structure;
mod survey;
mod trial;
mod tune;
mod verdict;

pub(crate) use budget::Budget;
pub(super) use budget::Halt;
pub(crate) use finding::{Cause, Diagnosis, Eigenvalues, Fix, format_rate, roughly};
pub(super) use lab::Lab;
pub(super) use landscape::Observation;
pub(super) use landscape::rounded;
pub(crate) use landscape::{Ending, Landscape, is_unstable, iterations_for};
pub(super) use model::Model;
pub(crate) use procedure::{Request, diagnose};
pub(super) use survey::{Survey, starting_point, with_value};
pub(crate) use tune::{Trial, tune};
