//! `optop tune`

use anyhow::{Result, bail};
use serde_json::{Map, Value, json};

use super::input::Input;
use super::output::{self, row};
use super::{Status, report};
use crate::cancel::Cancel;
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
        if let Some((outcome, reason)) = report::central(&last).and_then(|solution| {
            Some((
                report::hopeless(&solution)?,
                report::reason(&last, &solution),
            ))
        }) {
            if self.json {
                output::json(&json!({"best": null, "trials": []}))?;
            }
            output::remark(&outcome.to_string(), reason);
            return Ok(Status::NoOptimum);
        }
        let bar = output::progress(None, "trials");
        let trials = tune(&problem, &scenario.settings, &Cancel::default(), &|_| {
            bar.inc(1)
        })?;
        bar.finish_and_clear();
        let best = &trials[0];
        if self.json {
            output::json(
                &json!({"best": to_json(best), "trials": trials.iter().map(to_json).collect::<Vec<_>>()}),
            )?;
        } else {
            // The table is a comment, so that the whole output can be pasted.
            let line = |trial: &Trial| {
                row![
                    "#",
                    trial.algorithm.to_yaml(),
                    trial.outcome,
                    grouped(trial.iterations),
                    scientific(trial.residual)
                ]
            };
            let heading = row![
                "#",
                format!("best of {} trials", trials.len()),
                "outcome",
                "iterations",
                "residual"
            ];
            let table = output::table(
                &std::iter::once(heading)
                    .chain(trials.iter().take(SHOWN_TRIALS).map(line))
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
