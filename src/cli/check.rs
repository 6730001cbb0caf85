//! `optop check`: validates an input, and prints its size, graph and message costs.

use anyhow::{Result, anyhow};
use serde_json::{Map, json};

use super::Status;
use super::input::Input;
use super::output::{self, row};
use crate::algorithm;
use crate::cancel::Cancel;
use crate::problem::{Scope, Spectrum};
use crate::run::{Run, Traffic, split_warnings};
use crate::text::{counted, grouped, listed, short};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    input: Input,
    /// Print the summary as JSON
    #[arg(long)]
    json: bool,
}

impl Arguments {
    pub(super) fn execute(&self) -> Result<Status> {
        let scenario = self.input.load()?;
        let problem = scenario.running_problem(&Cancel::default())?;
        Run::dry_run(&problem, &scenario.settings)?
            .into_iter()
            .chain(split_warnings(&problem, &scenario.settings))
            .for_each(|warning| output::remark("warning", warning));

        let spectrum = Spectrum::of(&problem, &Cancel::default());
        let connectivity = spectrum
            .as_ref()
            .map_or(f64::NAN, |spectrum| spectrum.connectivity);
        let non_local: Vec<&str> = problem
            .rows
            .iter()
            .filter(|row| !problem.is_local(row))
            .map(|row| row.name.as_str())
            .collect();
        let equalities = problem
            .rows
            .iter()
            .filter(|row| row.limits.is_point())
            .count();
        let channels = [Scope::Network, Scope::Support].map(|scope| problem.channel_count(scope));
        let mut costs = Vec::new();
        for name in ["consensus", "mismatch", "admm"].into_iter().chain(
            problem
                .graph
                .is_directed
                .then(|| algorithm::default_for(&problem).name),
        ) {
            let settings =
                scenario.settings_for(algorithm::find(name).map_err(|message| anyhow!(message))?);
            let traffic = Traffic::declared(&settings.algorithm, settings.faults)?;
            costs.push((
                name,
                channels.map(|channels| traffic.of(&problem, channels)),
            ));
        }
        if self.json {
            let costs = costs.iter().map(|(name, [network, support])| {
                (
                    name.to_string(),
                    json!({"network": network, "support": support}),
                )
            });
            output::json(&json!({
                "name": scenario.name,
                "agents": problem.agent_count(),
                "variables": problem.variables().len(),
                "rows": problem.rows.len(),
                "entries": problem.entry_count(),
                "links": problem.graph.link_count(),
                "non_local_rows": non_local,
                "lambda_2": connectivity,
                "reals_per_iteration": Map::from_iter(costs),
            }))?;
            return Ok(Status::Success);
        }
        let bound = if spectrum.as_ref().is_some_and(|spectrum| spectrum.settled) {
            "="
        } else {
            "≤"
        };
        let graph = match spectrum.filter(|_| problem.graph.is_directed) {
            Some(spectrum) => {
                format!(
                    "{}, {}",
                    counted(problem.graph.link_count(), "one-way link"),
                    spectrum.describe()
                )
            }
            None => format!(
                "{}, λ₂ {bound} {}",
                counted(problem.graph.link_count(), "link"),
                short(connectivity)
            ),
        };
        let named = if non_local.is_empty() {
            String::new()
        } else {
            format!(": {}", listed(&non_local, 6))
        };
        let events = scenario
            .settings
            .events
            .iter()
            .filter(|event| event.period().is_none())
            .count();
        let periods = scenario
            .settings
            .events
            .first()
            .and_then(|event| event.period())
            .map_or(String::new(), |own| {
                format!(
                    "; {} of {}",
                    counted(own.count, "period"),
                    counted(own.length as usize, "iteration")
                )
            });
        let summary = [
            row![
                "agents",
                format!(
                    "{}, with {}",
                    grouped(problem.agent_count() as u64),
                    counted(problem.variables().len(), "variable")
                )
            ],
            row![
                "rows",
                format!(
                    "{}, of which {equalities} with `equals`; {} nonzero entries",
                    grouped(problem.rows.len() as u64),
                    grouped(problem.entry_count() as u64)
                )
            ],
            row![
                "non-local rows",
                format!("{}{named}", grouped(non_local.len() as u64))
            ],
            row!["graph", graph],
            row!["algorithm", scenario.settings.algorithm.to_yaml()],
            row![
                "network",
                format!(
                    "{}; {}{periods}",
                    scenario.settings.faults,
                    counted(events, "event")
                )
            ],
        ];
        let mut messages = vec![row![
            "reals an iteration",
            "scope: network",
            "scope: support"
        ]];
        messages.extend(
            costs
                .iter()
                .map(|(name, [network, support])| row![name, grouped(*network), grouped(*support)]),
        );
        output::text(&format!(
            "{}: valid\n\n{}\n{}",
            scenario.name,
            output::table(&summary, 2),
            output::table(&messages, 1)
        ))?;
        Ok(Status::Success)
    }
}
