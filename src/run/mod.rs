//! Running an algorithm. The `engine` steps it, the `monitor` measures it, and the `stepper` adds
//! events and a verdict. What only watches a run is in `observe`, and `diagnosis` experiments on
//! clones.

mod breakpoint;
mod configuration;
mod diagnosis;
mod engine;
mod event;
mod monitor;
mod observe;
mod period_end;
mod settings;
mod steer;
mod stepper;
mod timeline;
mod traffic;
mod tune;

pub(crate) use breakpoint::{Breakpoint, Transition};
pub(crate) use configuration::{Configuration, final_problem, split_warnings};
pub(crate) use diagnosis::{
    Budget, Cause, Diagnosis, Eigenvalues, Ending, Fix, Landscape, Request, diagnose, format_rate,
    is_unstable, iterations_for, roughly,
};
pub(crate) use event::{Change, Event, Period};
pub(crate) use monitor::Metrics;
pub use observe::Residuals;
pub(crate) use observe::{
    Automation, Behaviour, Bucket, Columns, CsvTrace, Frame, History, Inspection, Progress,
    Quantity, Sample, Series, Subject, Trajectories, Values,
};
pub(crate) use period_end::PeriodEnd;
pub(crate) use settings::{DEFAULT_TOLERANCE, Settings};
pub use stepper::{Outcome, Run};
pub(crate) use timeline::Timeline;
pub(crate) use traffic::Traffic;
pub(crate) use tune::{Trial, tune};

#[cfg(test)]
mod tests;
