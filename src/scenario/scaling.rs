//! The paper's Figure 1: both reformulations on Example 4.4 as the network grows.

use std::sync::Arc;

use super::build::generated::example_4_4;
use crate::algorithm::{self, Selection};
use crate::error::{Error, Result};
use crate::problem::{Scope, Topology, distance};
use crate::run::{Outcome, Run, Settings};

pub(crate) const SIZES: [usize; 4] = [5, 15, 25, 35];
pub(crate) const ALGORITHMS: [&str; 2] = ["consensus", "mismatch"];
/// One constant step for both, as in the paper. `consensus` on 35 agents takes little more.
pub(crate) const STEP: &str = "0.04";
pub(crate) const MOST_ITERATIONS: u64 = 2_000_000;
/// A run stops at this share of its first distance from the optimum.
const TARGET: f64 = 1e-3;

pub(crate) struct Experiment<'a> {
    pub(crate) topology: Topology,
    pub(crate) seed: u64,
    pub(crate) step: &'a str,
    pub(crate) most_iterations: u64,
}

#[derive(Debug, Clone, serde::Serialize)]
pub(crate) struct Measurement {
    pub(crate) agents: usize,
    pub(crate) algorithm: &'static str,
    /// `converged` here means that the target distance was reached.
    pub(crate) outcome: Outcome,
    pub(crate) iterations: u64,
    pub(crate) reals_per_iteration: u64,
    pub(crate) reals_sent: u64,
}

impl Experiment<'_> {
    pub(crate) fn measure(&self, agents: usize, name: &'static str) -> Result<Measurement> {
        let problem = Arc::new(example_4_4(agents, self.topology, self.seed));
        let solution = problem.solve()?;
        let optimum = solution.optimum().ok_or_else(|| Error::new("the example has no optimum"))?;
        let mut selection = Selection::new(algorithm::find(name).map_err(Error::new)?, Scope::Network);
        selection.set("step", self.step).map_err(Error::new)?;
        let settings =
            Settings { tolerance: 0.0, max_iterations: Some(self.most_iterations), ..Settings::new(selection) };
        let mut run = Run::start(problem.clone(), settings)?;
        let target = TARGET * distance(run.x(), &optimum.x);
        let outcome = loop {
            if distance(run.x(), &optimum.x) <= target {
                break Outcome::Converged;
            }
            match run.outcome() {
                Some(outcome) => break outcome,
                None => run.advance(1)?,
            }
        };
        let reals_per_iteration = crate::run::Traffic::declared(&run.situation().algorithm, run.situation().faults)?
            .of(&problem, problem.channel_count(Scope::Network));
        Ok(Measurement {
            agents,
            algorithm: name,
            outcome,
            iterations: run.iteration(),
            reals_per_iteration,
            reals_sent: run.reals_sent(),
        })
    }
}
