//! Watching a run: its curves, its progress, and any agent's state. Nothing here changes it.

mod automation;
mod history;
mod inspect;
mod progress;
mod quantity;
mod reading;
mod trace;
mod traffic;
mod trajectories;

pub(crate) use automation::Automation;
pub(crate) use history::{Bucket, History, Sample, Series};
pub(crate) use inspect::{Columns, Inspection, Subject, Values};
pub(super) use progress::is_diverging;
pub(crate) use progress::{Behaviour, Progress};
pub(crate) use quantity::Quantity;
pub use reading::Residuals;
pub(crate) use trace::CsvTrace;
pub(crate) use traffic::Traffic;
pub(crate) use trajectories::{Frame, Trajectories};
