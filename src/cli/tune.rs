//! `optop tune`: searches the algorithm's parameters, and prints the best as YAML.

use anyhow::{Context, Result, bail};
use serde_json::{Map, Value, json};

use super::input::Input;
use super::output::{self, row};
use super::{Status, report};
use crate::cancel::Cancel;
use crate::reference::Solution;
use crate::run::{Outcome, Trial, final_problem, tune};
use crate::text::{grouped, scientific};

const SHOWN_TRIALS: usize = 8;

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    input: Input,
    /// Print every trial as JSON
    #[arg(long)]
    json: bool,
}

impl Arguments {
    pub(super) fn execute(&self) -> Result<Status> {
        let scenario = self.input.load()?;
        if scenario.settings.tolerance == 0.0 && scenario.settings.max_iterations.is_none() {
            bail!(
                "with a tolerance of 0 no trial converges; give --tolerance, or --max-iterations to rank by the residual"
            );
        }
        let problem = scenario.running_problem(&Cancel::default())?;
        let last = final_problem(&problem, &scenario.settings);
        let solution = report::central(&last);
        if let Some(solution) = &solution
            && let Some(outcome) = report::no_optimum(solution)
        {
            if self.json {
                output::json(&json!({"best": null, "trials": [], "iterations_spent": 0}))?;
            }
            output::remark(&outcome.to_string(), report::reason(&last, solution));
            return Ok(Status::NoOptimum);
        }
        let optimum = solution.as_ref().and_then(Solution::optimum);
        let tuning = output::with_spinner("searching", || {
            tune(
                &problem,
                &scenario.settings,
                optimum,
                &Cancel::default(),
                &|_| (),
            )
        })?;
        let trials = &tuning.trials;
        let best = trials.first().context("no trial could be run")?;
        if self.json {
            output::json(&json!({
                "best": to_json(best),
                "trials": trials.iter().map(to_json).collect::<Vec<_>>(),
                "iterations_spent": tuning.iterations_spent,
            }))?;
        } else {
            // The table is a comment, so that the whole output can be pasted.
            let heading = row![
                "#",
                format!("best of {} trials", trials.len()),
                "outcome",
                "iterations",
                "residual"
            ];
            let table = output::table(
                &std::iter::once(heading)
                    .chain(trials.iter().take(SHOWN_TRIALS).map(table_row))
                    .collect::<Vec<_>>(),
                3,
            );
            output::text(&format!("{table}algorithm: {}\n", best.algorithm.to_yaml()))?;
        }
        if best.outcome != Outcome::Converged {
            output::remark(
                "warning",
                "no trial converged; they are ranked by their last residual",
            );
        }
        Ok(Status::optimal_if(best.outcome == Outcome::Converged))
    }
}

fn to_json(trial: &Trial) -> Value {
    let parameters = trial.algorithm.explicit().map(|(name, value)| {
        (
            name.to_owned(),
            value
                .number()
                .map_or_else(|| json!(value.to_string()), |number| json!(number)),
        )
    });
    json!({
        "algorithm": trial.algorithm.method.name,
        "parameters": Map::from_iter(parameters),
        "yaml": format!("algorithm: {}", trial.algorithm.to_yaml()),
        "outcome": trial.outcome,
        "iterations": trial.iterations,
        "residual": trial.residual,
    })
}

fn table_row(trial: &Trial) -> Vec<String> {
    row![
        "#",
        trial.algorithm.to_yaml(),
        trial.outcome,
        grouped(trial.iterations),
        scientific(trial.residual)
    ]
}
