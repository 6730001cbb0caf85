//! `optop [INPUT]`: reads the terminal's flags and opens the dashboard.

use std::path::PathBuf;

use anyhow::Result;

use super::Status;
use super::input::{INPUT_HELP, Overrides};
use crate::tui::{self, Colours, Glyphs, Launch, Look};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[arg(help = INPUT_HELP, value_hint = clap::ValueHint::FilePath)]
    input: Option<PathBuf>,
    #[command(flatten)]
    overrides: Overrides,
    /// Start paused at iteration 0
    #[arg(long)]
    paused: bool,
    /// Tour the bundled scenarios, with captions
    #[arg(long, conflicts_with = "input")]
    demo: bool,
    /// Write only ASCII; short for --glyphs ascii
    #[arg(long, conflicts_with = "glyphs")]
    ascii: bool,
    /// Which characters the terminal can show [default: from the locale and TERM]
    #[arg(long, value_enum, ignore_case = true)]
    glyphs: Option<Glyphs>,
    /// The terminal's background
    #[arg(long, value_parser = ["dark", "light"], default_value = "dark", ignore_case = true)]
    theme: String,
    /// How many colours the terminal has [default: from COLORTERM, TERM and NO_COLOR]
    #[arg(long, value_parser = ["none", "16", "256", "true"], ignore_case = true)]
    colors: Option<String>,
    /// Frames a second while running [default: 10, fewer if that takes over 16 kB/s]
    #[arg(long, value_parser = clap::value_parser!(u32).range(1..=120))]
    fps: Option<u32>,
}

impl Arguments {
    pub(super) fn execute(&self) -> Result<Status> {
        let scenario = match &self.input {
            Some(input) => Some(self.overrides.load_with(input, &[])?),
            None => self.overrides.threads.start().map(|()| None)?,
        };
        let colours = match self.colors.as_deref().map(str::to_lowercase).as_deref() {
            None => Colours::detect(),
            Some("none") => Colours::None,
            Some("16") => Colours::Basic,
            Some("256") => Colours::Indexed,
            Some(_) => Colours::True,
        };
        let glyphs = self
            .glyphs
            .or(self.ascii.then_some(Glyphs::Ascii))
            .map_or_else(Glyphs::detect, Ok)?;
        let look = Look {
            light: self.theme.eq_ignore_ascii_case("light"),
            colours,
            glyphs,
        };
        tui::launch(Launch {
            scenario,
            input: self.input.clone(),
            options: self.overrides.options(),
            look,
            paused: self.paused,
            demo: self.demo,
            fps: self.fps,
        })?;
        Ok(Status::Success)
    }
}
