//! `optop compare`

use anyhow::Result;
use serde::Serialize;
use serde_json::json;

use super::Status;
use super::input::{Input, introduce};
use super::output::{self, number, row};
use super::report::{self, Report};
use crate::cancel::Cancel;
use crate::reference::Solution;
use crate::run::{Run, final_problem, split_warnings};
use crate::text::{MISSING, cell, grouped, inert, scientific};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    input: Input,
    /// Files of equations, to run beside the built-in algorithms
    #[arg(value_name = "METHOD.yaml")]
    methods: Vec<String>,
    /// Print the result as JSON
    #[arg(long, conflicts_with = "csv")]
    json: bool,
    /// Print the result as CSV
    #[arg(long)]
    csv: bool,
    /// Do not solve the problem centrally; errors are then unknown
    #[arg(long)]
    no_reference: bool,
}

#[derive(Default, Serialize)]
struct Entry {
    algorithm: String,
    /// A run's outcome, or `refused` if the algorithm cannot take the problem.
    outcome: String,
    iterations: Option<u64>,
    reals_sent: Option<u64>,
    seconds: Option<f64>,
    objective: Option<f64>,
    /// Of the cost, relative to the optimal one.
    error: Option<f64>,
    distance: Option<f64>,
    max_violation: Option<f64>,
    message: Option<String>,
}

impl From<Report> for Entry {
    fn from(report: Report) -> Self {
        Self {
            algorithm: report.algorithm.into(),
            outcome: report.outcome.to_string(),
            iterations: Some(report.iterations),
            reals_sent: Some(report.reals_sent),
            seconds: Some(report.seconds),
            objective: Some(report.objective),
            error: report.cost_error(),
            distance: report.reference.map(|reference| reference.distance),
            max_violation: Some(report.max_violation),
            message: report.message,
        }
    }
}

impl Arguments {
    pub(super) fn execute(&self) -> Result<Status> {
        let scenario = self
            .input
            .overrides
            .load_with(&self.input.input, &self.methods)
            .inspect(introduce)?;
        let problem = scenario.running_problem(&Cancel::default())?;
        split_warnings(&problem, &scenario.settings)
            .iter()
            .for_each(|warning| output::remark("warning", warning));
        let last = final_problem(&problem, &scenario.settings);
        let solution = (!self.no_reference)
            .then(|| report::central(&last))
            .flatten();
        let hopeless = solution.as_ref().and_then(|solution| {
            Some((report::hopeless(solution)?, report::reason(&last, solution)))
        });

        // One at a time, so that the times can be compared.
        let bar = output::progress(Some(scenario.entrants().len() as u64), "algorithms");
        let mut entries = Vec::new();
        for (name, method) in scenario.entrants() {
            bar.set_message(format!("· {name}"));
            let unrun = |outcome: String, message: String| Entry {
                outcome,
                message: Some(message),
                ..Entry::default()
            };
            let attempt = || {
                let mut run = Run::start(problem.clone(), scenario.settings_for(method))?;
                bar.suspend(|| {
                    run.warnings()
                        .iter()
                        .for_each(|warning| output::remark("warning", warning))
                });
                run.finish().map(|outcome| {
                    Report::new(&run, outcome, solution.as_ref().and_then(Solution::optimum))
                })
            };
            let entry = match &hopeless {
                Some((outcome, reason)) => unrun(outcome.to_string(), reason.clone()),
                None => attempt().map_or_else(
                    |error| unrun("refused".into(), error.to_string()),
                    Entry::from,
                ),
            };
            entries.push(Entry {
                algorithm: name,
                ..entry
            });
            bar.inc(1);
        }
        bar.finish_and_clear();
        self.print(&entries)?;
        entries
            .iter()
            .filter(|entry| entry.outcome == "refused")
            .filter_map(|entry| entry.message.as_ref())
            .for_each(|message| output::remark("note", message));
        hopeless
            .iter()
            .for_each(|(outcome, reason)| output::remark(&outcome.to_string(), reason));
        Ok(Status::optimal_if(
            entries.iter().any(|entry| entry.outcome == "converged"),
        ))
    }

    fn print(&self, entries: &[Entry]) -> Result<()> {
        if self.json {
            return output::json(&json!({"runs": entries}));
        }
        if self.csv {
            let count =
                |count: Option<u64>| count.map(|count| count.to_string()).unwrap_or_default();
            let line = |entry: &Entry| {
                let [seconds, objective, error, distance, violation] = [
                    entry.seconds,
                    entry.objective,
                    entry.error,
                    entry.distance,
                    entry.max_violation,
                ]
                .map(|value| cell(value.unwrap_or(f64::NAN)));
                row![
                    inert(&entry.algorithm),
                    entry.outcome,
                    count(entry.iterations),
                    count(entry.reals_sent),
                    seconds,
                    objective,
                    error,
                    distance,
                    violation
                ]
            };
            let heading = row![
                "algorithm",
                "outcome",
                "iterations",
                "reals_sent",
                "seconds",
                "objective",
                "error",
                "distance",
                "max_violation"
            ];
            return output::csv(
                &std::iter::once(heading)
                    .chain(entries.iter().map(line))
                    .collect::<Vec<_>>(),
            );
        }
        let line = |entry: &Entry| {
            let [iterations, reals] = [entry.iterations, entry.reals_sent]
                .map(|count| count.map_or(MISSING.into(), grouped));
            let [error, violation] = [entry.error, entry.max_violation]
                .map(|value| scientific(value.unwrap_or(f64::NAN)));
            row![
                entry.algorithm,
                entry.outcome,
                iterations,
                reals,
                number(entry.seconds, 2),
                error,
                violation
            ]
        };
        let heading = row![
            "algorithm",
            "outcome",
            "iterations",
            "reals sent",
            "seconds",
            "cost error",
            "violation"
        ];
        output::text(&output::table(
            &std::iter::once(heading)
                .chain(entries.iter().map(line))
                .collect::<Vec<_>>(),
            2,
        ))
    }
}
