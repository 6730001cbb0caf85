//! What a run is told to do: its settings, its events, and the configuration that they lead to.

mod configuration;
mod event;
mod period_end;
mod settings;

pub(crate) use configuration::{Configuration, final_problem, split_warnings};
pub(crate) use event::{Change, Event, Period};
pub(crate) use period_end::PeriodEnd;
pub(super) use settings::DEFAULT_ITERATIONS;
pub(crate) use settings::{DEFAULT_TOLERANCE, Settings};
