//! The keys of a scenario, version 1. The doc comments become the JSON Schema's descriptions.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::Deserialize;

use super::schema::{AlgorithmSchema, Name, OrText};
use crate::sparsify::Strategy;

pub(super) const VERSION: u64 = 1;

/// An optop scenario: a problem, a graph, and how to run them.
#[derive(Debug, Deserialize, JsonSchema)]
#[schemars(title = "optop scenario", deny_unknown_fields)]
pub(super) struct Document {
    /// The format's version.
    #[schemars(range(min = 1, max = 1))]
    #[serde(rename = "version")]
    _version: Option<u64>,
    #[schemars(with = "Option<Name>")]
    pub(super) name: Option<String>,
    /// What to watch for.
    pub(super) description: Option<String>,
    /// The unit of the rows, such as MW. Only for display.
    pub(super) unit: Option<String>,
    /// Seeds generated graphs and problems, the random strategy and network faults.
    pub(super) seed: Option<u64>,
    /// Ignored; a place for YAML anchors.
    #[schemars(with = "Option<serde_json::Value>")]
    #[serde(rename = "defaults")]
    _defaults: Option<serde::de::IgnoredAny>,
    /// The agents, or a CSV file that lists them.
    #[schemars(with = "Option<OrText<Vec<AgentSpec>>>")]
    pub(super) agents: Option<Vec<AgentSpec>>,
    /// The rows, or a CSV file that holds the matrix.
    #[schemars(with = "Option<OrText<Vec<RowSpec>>>")]
    pub(super) constraints: Option<Vec<RowSpec>>,
    /// Written by `optop convert`: how many line limits were left out as slack. Load changes then warn.
    pub(super) dropped_lines: Option<u64>,
    /// A MATPOWER case, in place of agents and constraints.
    #[schemars(with = "Option<OrText<GridSpec>>")]
    pub(super) grid: Option<GridSpec>,
    /// An MPS or QPS file, in place of agents and constraints.
    #[schemars(with = "Option<OrText<ProgramSpec>>")]
    pub(super) program: Option<ProgramSpec>,
    /// Reports minus the total cost as the objective. `optop convert` writes it for a program that maximises.
    pub(super) negate_objective: Option<bool>,
    /// A generated problem, in place of agents and constraints.
    pub(super) random: Option<RandomSpec>,
    /// Who talks to whom.
    #[schemars(with = "Option<OrText<GraphSpec>>")]
    pub(super) graph: Option<GraphSpec>,
    /// A name, or a map with `name`, `scope` and the algorithm's parameters.
    #[schemars(with = "Option<AlgorithmSchema>")]
    pub(super) algorithm: Option<BTreeMap<String, String>>,
    pub(super) stop: Option<StopSpec>,
    #[schemars(with = "Option<OrText<SparsifySpec>>")]
    pub(super) sparsify: Option<SparsifySpec>,
    pub(super) network: Option<NetworkSpec>,
    pub(super) events: Option<Vec<EventSpec>>,
}

/// A number, or `.inf` or `-.inf` for no limit.
#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
pub(super) struct Limit(#[schemars(with = "OrText<f64>")] pub(super) f64);

/// An agent, or one of its variables.
#[derive(Debug, Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(super) struct AgentSpec {
    #[schemars(with = "Option<Name>")]
    pub(super) name: Option<String>,
    pub(super) cost: Option<CostSpec>,
    pub(super) min: Option<Limit>,
    pub(super) max: Option<Limit>,
    /// Where x starts; by default 0, clipped to the limits.
    pub(super) start: Option<f64>,
    /// Several variables, in place of cost, min, max and start. Rows name them `agent.variable`.
    pub(super) variables: Option<Vec<AgentSpec>>,
}

/// A sum of convex terms.
#[derive(Debug, Default, Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(super) struct CostSpec {
    /// q in q·x².
    #[schemars(range(min = 0))]
    pub(super) quadratic: Option<f64>,
    /// c in c·x.
    pub(super) linear: Option<f64>,
    pub(super) constant: Option<f64>,
    /// Points [x, cost] with slopes that do not decrease.
    pub(super) piecewise: Option<Vec<(f64, f64)>>,
    /// scale · exp(rate · x).
    pub(super) exp: Option<ExpSpec>,
    /// w in −w·ln x.
    #[schemars(range(min = 0))]
    pub(super) log: Option<f64>,
    /// scale · |x|^exponent.
    pub(super) power: Option<PowerSpec>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(super) struct ExpSpec {
    pub(super) scale: Option<f64>,
    pub(super) rate: f64,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(super) struct PowerSpec {
    pub(super) scale: Option<f64>,
    pub(super) exponent: f64,
}

/// A linear constraint: `equals`, or `min` and/or `max`.
#[derive(Debug, Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(super) struct RowSpec {
    #[schemars(with = "Option<Name>")]
    pub(super) name: Option<String>,
    pub(super) coefficients: CoefficientsSpec,
    pub(super) equals: Option<f64>,
    pub(super) min: Option<Limit>,
    pub(super) max: Option<Limit>,
    /// Sparsification leaves this row alone.
    pub(super) keep: Option<bool>,
    /// The row is a power line: it is shown about the middle of its limits, as a flow within a rating.
    pub(super) line: Option<bool>,
    /// How far the limits move when the load doubles. By default `equals`, or 0 for an inequality.
    pub(super) load: Option<f64>,
}

/// One number for all variables, a list in file order, or a map by name.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[schemars(untagged, rename = "Coefficients")]
pub(super) enum CoefficientsSpec {
    Scalar(f64),
    List(Vec<f64>),
    Map(BTreeMap<String, f64>),
}

#[derive(Debug, Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(super) struct GridSpec {
    /// A MATPOWER .m file, relative to the scenario.
    pub(super) case: String,
    pub(super) model: Option<Model>,
    /// Raises smaller quadratic terms to this, which changes the problem.
    #[schemars(range(min = 0))]
    pub(super) min_quadratic: Option<f64>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(super) struct ProgramSpec {
    /// An MPS or QPS file, relative to the scenario. It may be compressed with gzip.
    pub(super) file: String,
    /// Deals consecutive columns to this many agents; by default each column is an agent.
    #[schemars(range(min = 1))]
    pub(super) agents: Option<usize>,
    /// In place of `agents`: a .dec file, each of whose blocks is an agent.
    pub(super) blocks: Option<String>,
    /// Lets integer columns take any value within their bounds, which changes the problem.
    pub(super) relax: Option<bool>,
}

/// How a grid case becomes a problem.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(super) enum Model {
    /// A balance row for each island.
    Dispatch,
    /// Also a shift-factor row for each limited line.
    Dcopf,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(super) struct RandomSpec {
    pub(super) agents: usize,
    /// The number of equality rows; by default 1.
    pub(super) constraints: Option<usize>,
    /// The share of entries that are not zero; by default 1.
    #[schemars(range(min = 0, max = 1))]
    pub(super) density: Option<f64>,
}

#[derive(Debug, Default, Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(super) struct GraphSpec {
    pub(super) kind: Option<GraphKind>,
    /// Links [a, b] or [a, b, weight], or a CSV file that lists them.
    #[schemars(with = "Option<OrText<Vec<Vec<Name>>>>")]
    pub(super) edges: Option<Vec<Vec<String>>>,
    /// The mean degree of a random, geometric or small-world graph.
    pub(super) degree: Option<f64>,
    /// The chance that a small-world link is rewired.
    pub(super) rewire: Option<f64>,
    /// The width of a lattice; by default it is square.
    pub(super) columns: Option<usize>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum GraphKind {
    Ring,
    Path,
    Star,
    Complete,
    Lattice,
    Random,
    Geometric,
    SmallWorld,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(super) struct StopSpec {
    /// For the relative residuals; 0 runs to the iteration limit.
    #[schemars(range(min = 0))]
    pub(super) tolerance: Option<f64>,
    pub(super) max_iterations: Option<u64>,
}

#[derive(Debug, Default, Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(super) struct SparsifySpec {
    pub(super) strategy: Option<Strategy>,
    /// Shift the rows' limits so that the original optimum stays feasible.
    pub(super) anchor: Option<bool>,
    /// Run with this many entries zeroed.
    pub(super) zeroed: Option<usize>,
    /// Run with as many entries zeroed as are smaller than this.
    pub(super) threshold: Option<f64>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(super) struct NetworkSpec {
    /// The chance that a message is lost.
    #[schemars(range(min = 0, max = 1))]
    pub(super) loss: Option<f64>,
    /// Messages arrive up to this many iterations late.
    pub(super) delay: Option<u64>,
    /// The chance that an agent takes part in an iteration.
    #[schemars(range(min = 0, max = 1))]
    pub(super) activation: Option<f64>,
    /// Messages are rounded to multiples of this.
    pub(super) quantization: Option<f64>,
}

/// One change, once `at` iterations are done.
#[derive(Debug, Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(super) struct EventSpec {
    pub(super) at: u64,
    /// The row whose limits change to `equals`, `min` or `max`.
    #[schemars(with = "Option<Name>")]
    pub(super) constraint: Option<String>,
    pub(super) equals: Option<f64>,
    pub(super) min: Option<Limit>,
    pub(super) max: Option<Limit>,
    /// In place of those: how far the row may lie from the middle of its limits, as a line's rating does.
    pub(super) rating: Option<f64>,
    /// The load as a multiple of the scenario's.
    pub(super) load: Option<f64>,
    #[schemars(with = "Option<Name>")]
    pub(super) leave: Option<String>,
    /// An agent whose first event is this one is absent until then.
    #[schemars(with = "Option<Name>")]
    pub(super) join: Option<String>,
    #[schemars(with = "Option<(Name, Name)>")]
    pub(super) cut: Option<(String, String)>,
    #[schemars(with = "Option<(Name, Name)>")]
    pub(super) restore: Option<(String, String)>,
    /// New values for the algorithm's parameters.
    #[schemars(with = "Option<BTreeMap<String, Name>>")]
    pub(super) algorithm: Option<BTreeMap<String, String>>,
    /// New values for the network's faults.
    pub(super) network: Option<NetworkSpec>,
}
