//! `optop new`

use std::path::PathBuf;

use anyhow::Result;

use super::{Status, output};
use crate::scenario::bundled::STARTER;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Where to write it [default: stdout]
    file: Option<PathBuf>,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
}

impl Arguments {
    pub(super) fn execute(&self) -> Result<Status> {
        output::document(STARTER, self.file.as_deref(), self.force).map(|()| Status::Success)
    }
}
