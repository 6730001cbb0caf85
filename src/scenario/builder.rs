//! A scenario written in Rust. It becomes the same tree as a file does, and so meets the same
//! checks.

use std::collections::BTreeMap;
use std::ops::RangeBounds;

use super::document::{Options, Source};
use super::text::tree::Node;
use super::{Scenario, build};
use crate::error::Result;
use crate::problem::Interval;

type Keys = Vec<(String, Node)>;

fn key(name: &str, value: Node) -> (String, Node) {
    (name.into(), value)
}

fn numbers<const N: usize>(values: [(&str, f64); N]) -> Keys {
    values
        .map(|(name, value)| key(name, Node::Number(value)))
        .into()
}

fn limits(range: impl RangeBounds<f64>) -> Keys {
    let limits = Interval::of(range);
    numbers([("min", limits.min), ("max", limits.max)])
}

/// A variable for [`ScenarioBuilder`]. Its cost is the sum of the terms that it is given, one of
/// each kind.
#[derive(Debug, Clone)]
#[must_use]
pub struct Decision {
    limits: Keys,
    cost: Keys,
}

impl Decision {
    /// With limits such as `0.0..=80.0`, `0.0..` or `..`, and no cost yet.
    pub fn within(range: impl RangeBounds<f64>) -> Self {
        Self {
            limits: limits(range),
            cost: Vec::new(),
        }
    }

    /// `quadratic · x² + linear · x + constant`.
    pub fn polynomial(mut self, quadratic: f64, linear: f64, constant: f64) -> Self {
        self.cost.extend(numbers([
            ("quadratic", quadratic),
            ("linear", linear),
            ("constant", constant),
        ]));
        self
    }

    /// Straight between these points (x, cost), and continued beyond them.
    pub fn piecewise(self, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let point = |(x, cost)| Node::List(vec![Node::Number(x), Node::Number(cost)]);
        self.term(
            "piecewise",
            Node::List(points.into_iter().map(point).collect()),
        )
    }

    /// `scale · exp(rate · x)`.
    pub fn exp(self, scale: f64, rate: f64) -> Self {
        self.term(
            "exp",
            Node::Map(numbers([("scale", scale), ("rate", rate)])),
        )
    }

    /// `−weight · ln x`.
    pub fn log(self, weight: f64) -> Self {
        self.term("log", Node::Number(weight))
    }

    /// `scale · |x|^exponent`.
    pub fn power(self, scale: f64, exponent: f64) -> Self {
        self.term(
            "power",
            Node::Map(numbers([("scale", scale), ("exponent", exponent)])),
        )
    }

    fn term(mut self, name: &str, term: Node) -> Self {
        self.cost.push(key(name, term));
        self
    }

    fn named(self, name: &str) -> Node {
        Node::Map(
            [
                key("name", Node::Text(name.into())),
                key("cost", Node::Map(self.cost)),
            ]
            .into_iter()
            .chain(self.limits)
            .collect(),
        )
    }
}

/// Collects agents, rows and links. See [`Scenario::builder`].
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct ScenarioBuilder {
    name: String,
    agents: Vec<Node>,
    rows: Vec<Node>,
    links: Vec<Node>,
}

impl Scenario {
    /// Begins a scenario without a file.
    pub fn builder(name: &str) -> ScenarioBuilder {
        ScenarioBuilder {
            name: name.into(),
            ..ScenarioBuilder::default()
        }
    }
}

impl ScenarioBuilder {
    /// Adds an agent with one variable.
    pub fn agent(mut self, name: &str, variable: Decision) -> Self {
        self.agents.push(variable.named(name));
        self
    }

    /// Adds an agent with several. Rows name them `agent.variable`.
    pub fn agent_with(
        mut self,
        name: &str,
        variables: impl IntoIterator<Item = (impl AsRef<str>, Decision)>,
    ) -> Self {
        let variables = variables
            .into_iter()
            .map(|(name, variable)| variable.named(name.as_ref()))
            .collect();
        self.agents.push(Node::Map(vec![
            key("name", Node::Text(name.into())),
            key("variables", Node::List(variables)),
        ]));
        self
    }

    /// Adds ½xᵀHx over the variables of the agent that was added last.
    pub fn hessian(
        mut self,
        rows: impl IntoIterator<Item = impl IntoIterator<Item = f64>>,
    ) -> Self {
        let rows = rows
            .into_iter()
            .map(|row| Node::List(row.into_iter().map(Node::Number).collect()));
        if let Some(Node::Map(keys)) = self.agents.last_mut() {
            keys.push(key("hessian", Node::List(rows.collect())));
        }
        self
    }

    /// Adds a row: the sum of its `terms`, each a variable's name and its coefficient, must lie in
    /// `range`.
    pub fn row(
        mut self,
        name: &str,
        terms: impl IntoIterator<Item = (impl AsRef<str>, f64)>,
        range: impl RangeBounds<f64>,
    ) -> Self {
        let mut sums = BTreeMap::<String, f64>::new();
        terms
            .into_iter()
            .for_each(|(name, value)| *sums.entry(name.as_ref().into()).or_default() += value);
        let coefficients = Node::Map(
            sums.into_iter()
                .map(|(name, value)| (name, Node::Number(value)))
                .collect(),
        );
        let own = [
            key("name", Node::Text(name.into())),
            key("coefficients", coefficients),
        ];
        self.rows
            .push(Node::Map(own.into_iter().chain(limits(range)).collect()));
        self
    }

    /// Links two agents. Without any link, the agents form a ring.
    pub fn link(mut self, a: &str, b: &str, weight: f64) -> Self {
        self.links.push(Node::List(vec![
            Node::Text(a.into()),
            Node::Text(b.into()),
            Node::Number(weight),
        ]));
        self
    }

    /// `options` set everything else, such as the algorithm or the faults.
    ///
    /// # Errors
    /// If a cost is not convex, a name is unknown, and so on, as for a file.
    pub fn build(self, options: &Options) -> Result<Scenario> {
        let mut keys = vec![
            key("name", Node::Text(self.name.clone())),
            key("agents", Node::List(self.agents)),
            key("constraints", Node::List(self.rows)),
        ];
        keys.extend((!self.links.is_empty()).then(|| {
            key(
                "graph",
                Node::Map(vec![key("edges", Node::List(self.links))]),
            )
        }));
        build::scenario(Source::from_tree(self.name, Node::Map(keys)), options)
    }
}
