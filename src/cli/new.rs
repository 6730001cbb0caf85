//! `optop new`: writes a starter scenario, or a bundled method's equations.

use std::path::PathBuf;

use anyhow::{Result, anyhow};

use super::{Status, output};
use crate::scenario::bundled;
use crate::text::suggestion;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Where to write it [default: stdout]
    file: Option<PathBuf>,
    /// Write a bundled method as equations instead, to begin one's own from
    #[arg(long, value_name = "NAME")]
    method: Option<String>,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
}

impl Arguments {
    pub(super) fn execute(&self) -> Result<Status> {
        let text = self
            .method
            .as_deref()
            .map_or(Ok(bundled::STARTER), method_text)?;
        output::document(text, self.file.as_deref(), self.force).map(|()| Status::Success)
    }
}

fn method_text(name: &str) -> Result<&'static str> {
    bundled::method(name).ok_or_else(|| {
        let hint = suggestion(name, bundled::method_names());
        anyhow!("no bundled method is named `{name}`; {hint}")
    })
}
