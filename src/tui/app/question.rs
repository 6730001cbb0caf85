//! What the footer can ask for.

use std::path::PathBuf;

use super::Setting;

#[derive(Clone)]
pub(super) enum Question {
    Iteration,
    Breakpoint,
    Search,
    Value(Setting),
    File(Export),
    Overwrite(Export, PathBuf),
}

#[derive(Clone, Copy)]
pub(super) enum Export {
    Session,
    Trace,
    Trajectories,
    Charts,
}

impl Export {
    pub(super) fn noun(self) -> &'static str {
        match self {
            Self::Session => "session",
            Self::Trace => "trace",
            Self::Trajectories => "trajectories",
            Self::Charts => "charts",
        }
    }
}
