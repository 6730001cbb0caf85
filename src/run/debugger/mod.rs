//! Stopping a run and going back in it: breakpoints, checkpoints and exact replay.

mod breakpoint;
mod timeline;

pub(crate) use breakpoint::{Breakpoint, Transition};
pub(crate) use timeline::Timeline;
