//! Running an algorithm: stepping, events, measuring, stopping, rewinding, diagnosing and tuning.

mod advice;
mod breakpoint;
mod concern;
mod diagnosis;
mod engine;
mod event;
mod footprint;
mod history;
mod inspect;
mod monitor;
mod phase;
mod settings;
mod stepper;
mod team;
mod timeline;
mod trace;
mod traffic;
mod tune;
mod wavefront;

pub(crate) use advice::{Remedy, advise};
pub(crate) use breakpoint::{Breakpoint, Transition};
pub(crate) use diagnosis::{Behaviour, Diagnosis};
pub(crate) use event::{Change, Event, Situation, final_problem, split_warnings};
pub(crate) use history::{History, Sample, Series};
pub(crate) use inspect::{Columns, Inspection, Subject, Values};
pub(crate) use monitor::Metrics;
pub(crate) use settings::{DEFAULT_TOLERANCE, Settings};
pub use stepper::{Outcome, Run};
pub(crate) use timeline::Timeline;
pub(crate) use trace::CsvTrace;
pub(crate) use traffic::Traffic;
pub(crate) use tune::{Trial, tune};

#[cfg(test)]
mod tests;
