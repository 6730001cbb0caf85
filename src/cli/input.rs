//! The arguments that say what to load, shared by most commands.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::{Args, ValueHint};

use super::output;
use crate::scenario::{Options, Scenario};

pub(super) const INPUT_HELP: &str =
    "A YAML scenario, a MATPOWER .m case, an MPS or QPS program, or a bundled scenario's name";

#[derive(Args)]
pub(super) struct Input {
    #[arg(help = INPUT_HELP, value_hint = ValueHint::FilePath)]
    pub(super) input: PathBuf,
    #[command(flatten)]
    pub(super) overrides: Overrides,
}

#[derive(Args)]
pub(super) struct Overrides {
    /// How a grid case becomes a problem [default: dispatch]
    #[arg(long, value_parser = ["dispatch", "dcopf"], ignore_case = true)]
    model: Option<String>,
    /// The algorithm; `optop list` shows them
    #[arg(long, value_name = "NAME")]
    algorithm: Option<String>,
    /// Stop when all relative residuals are below this; 0 runs to the iteration limit
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    tolerance: Option<String>,
    /// The iteration limit
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    max_iterations: Option<String>,
    /// Set any scenario key, such as algorithm.rho=2 or agents.coal.max=60
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    #[command(flatten)]
    pub(super) threads: Threads,
}

#[derive(Args)]
pub(super) struct Threads {
    /// The number of threads, on which results never depend [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

impl Threads {
    pub(super) fn start(&self) -> Result<()> {
        let start = |threads: u16| rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global();
        self.threads.map_or(Ok(()), start).context("cannot start the threads")
    }
}

impl Overrides {
    pub(super) fn options(&self) -> Options {
        let flags = [
            ("--model", "grid.model", &self.model),
            ("--algorithm", "algorithm.name", &self.algorithm),
            ("--tolerance", "stop.tolerance", &self.tolerance),
            ("--max-iterations", "stop.max_iterations", &self.max_iterations),
        ];
        let named = flags.into_iter().filter_map(|(flag, key, value)| {
            value.as_ref().map(|value| (format!("{flag} {value}"), format!("{key}={value}")))
        });
        let free = self.set.iter().map(|assignment| (format!("--set {assignment}"), assignment.clone()));
        named.chain(free).fold(Options::default(), |options, (flag, assignment)| options.assign(flag, assignment))
    }

    pub(super) fn load(&self, input: &Path) -> Result<Scenario> {
        self.threads.start()?;
        Ok(output::with_spinner("reading the input", || Scenario::load(input, &self.options()))?)
    }
}

impl Input {
    /// Loads the scenario and shows its notes and warnings.
    pub(super) fn load(&self) -> Result<Scenario> {
        self.overrides.load(&self.input).inspect(introduce)
    }
}

pub(super) fn introduce(scenario: &Scenario) {
    scenario.notes.iter().for_each(|note| output::remark("note", note));
    scenario.changed.iter().for_each(|change| output::remark("note", format!("the problem was changed: {change}")));
    scenario.warnings.iter().for_each(|warning| output::remark("warning", warning));
}
