//! `optop scaling`

use anyhow::Result;
use rayon::prelude::*;
use serde_json::json;

use super::Status;
use super::input::Threads;
use super::output::{self, row};
use crate::problem::Topology;
use crate::run::Outcome;
use crate::scenario::scaling::{ALGORITHMS, Experiment, MOST_ITERATIONS, Measurement, SIZES, STEP};
use crate::text::grouped;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The network sizes
    #[arg(long, value_name = "N,N,…", value_delimiter = ',', default_values_t = SIZES, value_parser = clap::builder::RangedU64ValueParser::<usize>::new().range(2..=500))]
    agents: Vec<usize>,
    /// The communication graph
    #[arg(long, value_enum, ignore_case = true, default_value_t = Graph::Ring)]
    graph: Graph,
    /// The constant step of both algorithms, or `auto`
    #[arg(long, value_name = "H", default_value = STEP)]
    step: String,
    /// Seeds the costs and a random graph
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// The iteration limit of each run
    #[arg(long, value_name = "N", default_value_t = MOST_ITERATIONS)]
    max_iterations: u64,
    #[command(flatten)]
    threads: Threads,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Graph {
    Ring,
    Path,
    Star,
    Complete,
    Random,
}

impl Arguments {
    pub(super) fn execute(&self) -> Result<Status> {
        self.threads.start()?;
        let topology = match self.graph {
            Graph::Ring => Topology::Ring,
            Graph::Path => Topology::Path,
            Graph::Star => Topology::Star,
            Graph::Complete => Topology::Complete,
            Graph::Random => Topology::Random { degree: 4.0 },
        };
        let experiment =
            Experiment { topology, seed: self.seed, step: &self.step, most_iterations: self.max_iterations };
        let cases: Vec<_> = self.agents.iter().flat_map(|&agents| ALGORITHMS.map(|name| (agents, name))).collect();
        let runs: Vec<Measurement> =
            cases.into_par_iter().map(|(agents, name)| experiment.measure(agents, name)).collect::<Result<_, _>>()?;
        if self.json {
            output::json(&json!({"runs": runs}))?;
        } else {
            let line = |run: &Measurement| {
                let iterations =
                    if run.outcome == Outcome::Converged { grouped(run.iterations) } else { run.outcome.to_string() };
                row![run.algorithm, run.agents, iterations, grouped(run.reals_per_iteration), grouped(run.reals_sent)]
            };
            let heading = row!["algorithm", "agents", "iterations", "reals/iteration", "reals sent"];
            let table = output::table(&std::iter::once(heading).chain(runs.iter().map(line)).collect::<Vec<_>>(), 1);
            output::text(&format!(
                "Example 4.4 with step {}, to 0.1% of the first distance from the optimum\n\n{table}",
                self.step
            ))?;
        }
        Ok(Status::optimal_if(runs.iter().all(|run| run.outcome == Outcome::Converged)))
    }
}
