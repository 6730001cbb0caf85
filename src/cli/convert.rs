//! `optop convert`: writes any input as a self-contained YAML scenario.

use std::path::PathBuf;

use anyhow::Result;

use super::input::Input;
use super::{Status, output};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    input: Input,
    /// Write to this file instead of stdout
    #[arg(short, long, value_name = "FILE.yaml")]
    output: Option<PathBuf>,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
}

impl Arguments {
    pub(super) fn execute(&self) -> Result<Status> {
        output::document(
            &self.input.load()?.to_yaml()?,
            self.output.as_deref(),
            self.force,
        )
        .map(|()| Status::Success)
    }
}
