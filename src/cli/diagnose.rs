//! `optop diagnose`, and the diagnosis that `optop run` gives of a failed run.

use std::path::PathBuf;

use anyhow::Result;

use super::input::{Input, refuse_overwriting_input};
use super::output;
use super::summary::Summary;
use super::{Status, report};
use crate::cancel::Cancel;
use crate::files::{IfExists, save};
use crate::problem::Problem;
use crate::reference::Solution;
use crate::run::{Budget, Cause, Diagnosis, Outcome, Request, Run, diagnose, final_problem};
use crate::tui::diagnosis_svg;

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    input: Input,
    /// Print the diagnosis as JSON
    #[arg(long)]
    json: bool,
    /// Draw the iterations against the parameter, and the eigenvalues against the unit circle
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
}

impl Arguments {
    pub(super) fn execute(&self) -> Result<Status> {
        if let Some(path) = &self.plot {
            output::expect_format(path, "--plot", "svg", "--json gives the numbers")?;
        }
        let scenario = self.input.load()?;
        refuse_overwriting_input(&scenario, "plot", self.plot.as_deref())?;
        let problem = scenario.running_problem(&Cancel::default())?;
        let run = Run::start(problem.clone(), scenario.settings.clone())?;
        for warning in run.warnings() {
            output::remark("warning", warning);
        }
        let last = final_problem(&problem, &scenario.settings);
        let solution = report::central(&last);
        let diagnosis = without_optimum(&last, solution.as_ref()).unwrap_or_else(|| {
            output::with_spinner("measuring", || {
                let request = Request {
                    optimum: solution.as_ref().and_then(Solution::optimum),
                    budget: Budget::ample(&run, &Cancel::default()),
                    is_live: false,
                    wants_pictures: self.plot.is_some(),
                    report: &|_| (),
                };
                diagnose(&run, request)
            })
        });
        let summary = Summary::new(&diagnosis, 0, "more would take too long to measure");
        if self.json {
            output::json(&summary)?;
        } else {
            output::text(&summary.describe())?;
        }
        if let Some(path) = &self.plot {
            let picture = diagnosis_svg(&scenario.name, &diagnosis);
            save(path, IfExists::Replace, |out| {
                out.write_all(picture.as_bytes())
            })?;
        }
        Ok(Status::Success)
    }
}

/// The diagnosis of a problem that is infeasible or unbounded.
fn without_optimum(problem: &Problem, solution: Option<&Solution>) -> Option<Diagnosis> {
    let outcome = report::no_optimum(solution?)?;
    let reason = report::reason(problem, solution?);
    Some(Diagnosis::of_fact(Cause::of(outcome), Some(reason)))
}

/// Diagnoses a run that has failed, within a small share of its own work.
pub(super) fn after_failure(run: &Run, solution: Option<&Solution>) -> Diagnosis {
    // `solution` is that after the last event, which a run that diverged may not have seen.
    let mut ahead = run.settings().events[run.past_events().len()..].iter();
    let is_early =
        run.outcome() == Some(Outcome::Diverged) && ahead.any(|event| event.change.moves_optimum());
    let earlier = solution
        .filter(|_| is_early)
        .and_then(|_| run.problem().solve().ok());
    let solution = if is_early { earlier.as_ref() } else { solution };
    let request = Request {
        optimum: solution.and_then(Solution::optimum),
        budget: Budget::after(run),
        is_live: false,
        wants_pictures: false,
        report: &|_| (),
    };
    diagnose(run, request)
}
