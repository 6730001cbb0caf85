//! The command line: one file for each command.

mod check;
mod compare;
mod convert;
mod dashboard;
mod diagnose;
mod generate;
mod input;
mod list;
mod new;
mod output;
mod periods;
mod report;
mod run;
mod scaling;
mod solve;
mod sparsify;
mod summary;
mod trajectories;
mod tune;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

/// A terminal dashboard and debugger for distributed optimization.
///
/// Without a command, opens the dashboard on INPUT, or a picker of scenarios.
#[derive(Parser)]
#[command(
    name = "optop",
    version,
    args_conflicts_with_subcommands = true,
    max_term_width = 100,
    after_help = "Exit status: 0 success; 1 no optimum was reached; 2 bad input or usage.\nTry: optop dense-constraints"
)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    dashboard: dashboard::Arguments,
}

#[derive(Subcommand)]
enum Command {
    /// Run to the end without a screen
    Run(run::Arguments),
    /// Find the central optimum
    Solve(solve::Arguments),
    /// Show error and bounds as entries are zeroed
    Sparsify(sparsify::Arguments),
    /// Run every algorithm on one problem
    Compare(compare::Arguments),
    /// Measure why a run is slow or fails, and try a fix
    Diagnose(diagnose::Arguments),
    /// Search the algorithm's parameters
    Tune(tune::Arguments),
    /// Repeat the paper's Figure 1
    Scaling(scaling::Arguments),
    /// Validate an input and summarise it
    Check(check::Arguments),
    /// Write any input as a self-contained scenario
    Convert(convert::Arguments),
    /// Write a commented starter scenario, or a method as equations
    New(new::Arguments),
    /// List the bundled scenarios and the algorithms
    List(list::Arguments),
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
    /// Print the manual page
    Man,
    /// Print the JSON Schema of a scenario
    Schema,
}

/// How a command that had good input ended.
#[derive(Clone, Copy, PartialEq)]
enum Status {
    Success,
    NoOptimum,
}

impl Status {
    fn optimal_if(reached: bool) -> Self {
        if reached {
            Self::Success
        } else {
            Self::NoOptimum
        }
    }
}

/// An error that names the nearest command, if the first argument is a misspelt one. clap would
/// take it for the dashboard's input, and reject the second argument.
fn misspelt_command() -> Option<clap::Error> {
    let mut command = Cli::command();
    let first = std::env::args_os().nth(1)?.into_string().ok()?;
    let near =
        |name: &&str| strsim::osa_distance(&first.to_lowercase(), name) <= 1 + name.len() / 5;
    let meant = command
        .get_subcommands()
        .map(clap::Command::get_name)
        .find(near)
        .filter(|&name| name != first)?;
    let message = format!(
        "there is no command `{}`; did you mean `{meant}`?",
        crate::text::printable(&first)
    );
    Some(command.error(clap::error::ErrorKind::InvalidSubcommand, message))
}

/// Runs the `optop` command line with this process's arguments, and every registered algorithm.
#[must_use]
pub fn main() -> ExitCode {
    let cli = Cli::try_parse().unwrap_or_else(|error| misspelt_command().unwrap_or(error).exit());
    let result = match cli.command {
        None => cli.dashboard.execute(),
        Some(Command::Run(arguments)) => arguments.execute(),
        Some(Command::Solve(arguments)) => arguments.execute(),
        Some(Command::Sparsify(arguments)) => arguments.execute(),
        Some(Command::Compare(arguments)) => arguments.execute(),
        Some(Command::Diagnose(arguments)) => arguments.execute(),
        Some(Command::Tune(arguments)) => arguments.execute(),
        Some(Command::Scaling(arguments)) => arguments.execute(),
        Some(Command::Check(arguments)) => arguments.execute(),
        Some(Command::Convert(arguments)) => arguments.execute(),
        Some(Command::New(arguments)) => arguments.execute(),
        Some(Command::List(arguments)) => arguments.execute(),
        Some(Command::Completions { shell }) => generate::completions(shell),
        Some(Command::Man) => generate::manual(),
        Some(Command::Schema) => output::json(&crate::scenario::schema()).map(|()| Status::Success),
    };
    match result {
        Ok(Status::Success) => ExitCode::SUCCESS,
        Ok(Status::NoOptimum) => ExitCode::from(1),
        Err(error) => {
            output::remark("error", format!("{error:#}"));
            ExitCode::from(2)
        }
    }
}
