//! The paper's Figure 1: both reformulations on Example 4.4 as the network grows.

use std::sync::Arc;

use super::build::generated::example_4_4;
use super::build::topology;
pub(crate) use super::document::keys::GraphKind;
use super::document::keys::GraphSpec;
use crate::algorithm::{self, Selection};
use crate::cancel::Cancel;
use crate::error::{Error, Result};
use crate::problem::{Problem, Scope, Spectrum, distance};
use crate::run::{Outcome, Run, Settings};

pub(crate) const SIZES: [usize; 4] = [5, 15, 25, 35];
pub(crate) const ALGORITHMS: [&str; 2] = ["consensus", "mismatch"];
/// The paper's trend needs a well-connected graph, so the figure shows one beside a ring.
pub(crate) const GRAPHS: [GraphKind; 2] = [GraphKind::Ring, GraphKind::Random];
pub(crate) const REASON: &str = "mismatch's slowest mode goes with the square of λ₂, which falls fast as a ring grows, and hardly on a random graph";
/// The largest step, where the graph allows it.
const STEP: f64 = 0.04;
pub(crate) const MOST_ITERATIONS: u64 = 2_000_000;
/// A run stops at this share of its first distance from the optimum.
const TARGET: f64 = 1e-3;

pub(crate) struct Experiment {
    pub(crate) graph: GraphKind,
    pub(crate) seed: u64,
    /// One for both algorithms and all sizes, as in the paper.
    pub(crate) step: String,
    pub(crate) most_iterations: u64,
}

#[derive(Debug, Clone, serde::Serialize)]
pub(crate) struct Measurement {
    pub(crate) graph: GraphKind,
    pub(crate) step: Option<f64>,
    pub(crate) lambda_2: Option<f64>,
    pub(crate) agents: usize,
    pub(crate) algorithm: &'static str,
    /// `converged` here means that the target distance was reached.
    pub(crate) outcome: Outcome,
    pub(crate) iterations: u64,
    pub(crate) reals_per_iteration: u64,
    pub(crate) reals_sent: u64,
}

impl Experiment {
    /// With a step that is stable at all `sizes`.
    pub(crate) fn new(graph: GraphKind, seed: u64, sizes: &[usize]) -> Result<Self> {
        let mut experiment = Self {
            graph,
            seed,
            step: String::new(),
            most_iterations: MOST_ITERATIONS,
        };
        let least = sizes.iter().try_fold(STEP, |least, &agents| {
            experiment
                .problem(agents)
                .map(|problem| least.min(stable_step(&problem)))
        })?;
        experiment.step = format!("{least:.1e}").parse().unwrap_or(least).to_string();
        Ok(experiment)
    }

    fn problem(&self, agents: usize) -> Result<Problem> {
        let topology = topology(
            &GraphSpec {
                kind: Some(self.graph),
                ..GraphSpec::default()
            },
            agents,
        );
        Ok(example_4_4(
            agents,
            topology.map_err(|key_error| Error::new(key_error.message))?,
            self.seed,
        ))
    }

    pub(crate) fn measure(&self, agents: usize, name: &'static str) -> Result<Measurement> {
        let problem = Arc::new(self.problem(agents)?);
        let solution = problem.solve()?;
        let optimum = solution
            .optimum()
            .ok_or_else(|| Error::new("the example has no optimum"))?;
        let mut selection =
            Selection::new(algorithm::find(name).map_err(Error::new)?, Scope::Network);
        selection.set("step", &self.step).map_err(Error::new)?;
        let settings = Settings {
            tolerance: 0.0,
            max_iterations: Some(self.most_iterations),
            ..Settings::new(selection)
        };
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
        let reals_per_iteration = crate::run::Traffic::declared(
            &run.configuration().algorithm,
            run.configuration().faults,
        )?
        .of(&problem, problem.channel_count(Scope::Network));
        Ok(Measurement {
            graph: self.graph,
            step: self.step.parse().ok(),
            lambda_2: Spectrum::of(&problem, &Cancel::default())
                .map(|spectrum| spectrum.connectivity),
            agents,
            algorithm: name,
            outcome,
            iterations: run.iteration(),
            reals_per_iteration,
            reals_sent: run.reals_sent(),
        })
    }
}

/// A little below the largest h with `1/h − h ‖K‖² ≥ f″/2` for `consensus`, the touchier of the
/// two. With λ the largest eigenvalue of L, its f″ is at most 2 + n + λ, and its ‖K‖² at most
/// n + λ².
fn stable_step(problem: &Problem) -> f64 {
    let graph = &problem.graph;
    let agents = problem.agent_count() as f64;
    let largest = graph
        .links()
        .map(|(a, b, _)| graph.weighted_degree(a) + graph.weighted_degree(b))
        .fold(0.0, f64::max);
    let half = (2.0 + agents + largest) / 2.0;
    0.94 * 2.0 / (half + (half * half + 4.0 * (agents + largest * largest)).sqrt())
}
