//! Watching a run: its curves, a diagnosis, and any agent's state. Nothing here changes it.

mod advice;
mod behaviour;
mod diagnosis;
mod history;
mod inspect;
mod quantity;
mod reading;
mod trace;
mod trajectories;

pub(crate) use advice::{Remedy, advise};
pub(crate) use behaviour::Behaviour;
pub(crate) use diagnosis::Diagnosis;
pub(super) use diagnosis::is_diverging;
pub(crate) use history::{Bucket, History, Sample, Series};
pub(crate) use inspect::{Columns, Inspection, Subject, Values};
pub(crate) use quantity::Quantity;
pub use reading::Residuals;
pub(crate) use trace::CsvTrace;
pub(crate) use trajectories::{Frame, Trajectories};
