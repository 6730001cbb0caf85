//! Running an algorithm. The `engine` steps it, the `monitor` measures it, and the `stepper` adds
//! events and a verdict. What only watches a run is in `observe`.

mod breakpoint;
mod engine;
mod event;
mod monitor;
mod observe;
mod period_end;
mod settings;
mod situation;
mod steer;
mod stepper;
mod timeline;
mod traffic;
mod tune;

pub(crate) use breakpoint::{Breakpoint, Transition};
pub(crate) use event::{Change, Event, Period};
pub(crate) use monitor::Metrics;
pub use observe::Residuals;
pub(crate) use observe::{
    Behaviour, Bucket, Columns, CsvTrace, Diagnosis, Frame, History, Inspection, Quantity, Remedy,
    Sample, Series, Subject, Trajectories, Values, advise,
};
pub(crate) use period_end::PeriodEnd;
pub(crate) use settings::{DEFAULT_TOLERANCE, Settings};
pub(crate) use situation::{Situation, final_problem, split_warnings};
pub use stepper::{Outcome, Run};
pub(crate) use timeline::Timeline;
pub(crate) use traffic::Traffic;
pub(crate) use tune::{Trial, tune};

#[cfg(test)]
mod tests;
