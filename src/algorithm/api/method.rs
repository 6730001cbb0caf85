//! An algorithm as users meet it: a name, parameters and assumptions.

use super::agent::AgentByAgent;
use crate::algorithm::{Algorithm, Extent, Kernel, MOST_FIELDS, Parameter, Setup, Value};
use crate::error::{Error, Result, refuse};
use crate::problem::Scope;
use crate::text::{same_keyword, suggestion};

/// The entry of an algorithm in the registry. See [`register`](crate::register).
#[derive(Debug)]
pub struct Method {
    pub(crate) name: &'static str,
    pub(crate) summary: &'static str,
    pub(crate) parameters: &'static [Parameter],
    pub(crate) assumptions: &'static str,
    /// Whether it is known to reach the optimum despite loss, delay and sleeping agents.
    pub(crate) survives_faults: bool,
    /// Whether agents exchange estimates of all of x instead of values per row.
    pub(crate) estimates_x: bool,
    /// Whether its agents read their clocks.
    pub(crate) keeps_time: bool,
    /// Reals of state for each slot and for each channel, to estimate memory before allocating.
    pub(crate) footprint: (usize, usize),
    pub(crate) build: Builder,
}

type BuildAlgorithm = fn(&mut Setup<'_>) -> Result<Box<dyn Algorithm>, Error>;

#[derive(Debug)]
pub(crate) enum Builder {
    Agents(BuildAlgorithm),
    Blocks(fn(&mut Setup<'_>) -> Box<dyn Kernel>),
}

impl Method {
    /// `build` chooses the parameters and makes the algorithm. It runs before the first iteration and
    /// again after every event.
    pub const fn new(name: &'static str, summary: &'static str, build: BuildAlgorithm) -> Self {
        Self::built_by(name, summary, Builder::Agents(build))
    }

    pub(crate) const fn built_by(name: &'static str, summary: &'static str, build: Builder) -> Self {
        Self {
            name,
            summary,
            parameters: &[],
            assumptions: "",
            survives_faults: false,
            estimates_x: false,
            keeps_time: true,
            footprint: (6, 0),
            build,
        }
    }

    /// Declares the parameters.
    pub const fn with_parameters(mut self, parameters: &'static [Parameter]) -> Self {
        self.parameters = parameters;
        self
    }

    /// States what the method needs of a problem, for `optop list`.
    pub const fn assuming(mut self, assumptions: &'static str) -> Self {
        self.assumptions = assumptions;
        self
    }

    pub(crate) fn parameter_index(&self, name: &str) -> Result<usize, String> {
        self.parameters.iter().position(|parameter| same_keyword(name, parameter.name)).ok_or_else(|| {
            let known = self.parameters.iter().map(|parameter| parameter.name).chain(["name", "scope"]);
            format!("`{}` has no parameter `{name}`; {}", self.name, suggestion(name, known))
        })
    }

    pub(crate) fn kernel(&self, setup: &mut Setup<'_>) -> Result<Box<dyn Kernel>> {
        let algorithm = match self.build {
            Builder::Blocks(build) => return Ok(build(setup)),
            Builder::Agents(build) => build(setup)?,
        };
        let fields = algorithm.fields();
        if !matches!(fields[..], [x, multipliers, ..] if x.extent == Extent::Variable && multipliers.extent == Extent::Slot)
        {
            refuse!(
                "`{}` must declare x (per variable) and then its multipliers (per row) as its first fields",
                self.name
            );
        }
        if fields.len() > MOST_FIELDS {
            refuse!("`{}` declares more than {MOST_FIELDS} fields", self.name);
        }
        for field in &fields {
            if field.sent_after.is_some_and(|phase| phase >= algorithm.phases() || field.extent == Extent::Variable) {
                refuse!(
                    "`{}` cannot send `{}`: messages are per-row fields, sent after one of its phases",
                    self.name,
                    field.name
                );
            }
        }
        Ok(Box::new(AgentByAgent { fields, algorithm, keeps_time: self.keeps_time }))
    }
}

/// A method and the user's value for each of its parameters.
#[derive(Debug, Clone)]
pub(crate) struct Selection {
    pub(crate) method: &'static Method,
    pub(crate) values: Vec<Value>,
    pub(crate) scope: Scope,
}

impl Selection {
    /// Every parameter on `auto`.
    pub(crate) fn new(method: &'static Method, scope: Scope) -> Self {
        Self { method, values: vec![Value::Auto; method.parameters.len()], scope }
    }

    pub(crate) fn set(&mut self, name: &str, text: &str) -> Result<(), String> {
        let index = self.method.parameter_index(name)?;
        self.values[index] = self.method.parameters[index].parse(text)?;
        Ok(())
    }

    /// The parameters that are not on `auto`.
    pub(crate) fn explicit(&self) -> impl Iterator<Item = (&'static str, Value)> {
        let named = self.method.parameters.iter().zip(&self.values).map(|(parameter, &value)| (parameter.name, value));
        named.filter(|(_, value)| *value != Value::Auto)
    }

    /// One line of YAML for a scenario's `algorithm` key.
    pub(crate) fn to_yaml(&self) -> String {
        let parameters: String = self.explicit().map(|(name, value)| format!(", {name}: {value}")).collect();
        let scope = if self.scope == Scope::Support { ", scope: support" } else { "" };
        format!("{{name: {}{parameters}{scope}}}", self.method.name)
    }
}
