//! The agents, and the consecutive range of variables that each owns.

use std::ops::Range;

use super::names::Names;
use super::{Row, Variable};

/// The agents in file order. Each owns a range of the variables.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Agents {
    names: Names,
    ends: Vec<u32>,
    owners: Vec<u32>,
    /// Empty for the only, unnamed variable of an agent.
    variable_names: Names,
    pub(crate) variables: Vec<Variable>,
    /// The variable for each column of a program whose blocks are not consecutive; otherwise empty.
    file_order: Vec<usize>,
}

impl Agents {
    pub(crate) fn push<'a>(
        &mut self,
        name: &str,
        variables: impl IntoIterator<Item = (&'a str, Variable)>,
    ) {
        for (variable_name, variable) in variables {
            self.variable_names.push(variable_name);
            self.owners.push(self.names.len() as u32);
            self.variables.push(variable);
        }
        self.names.push(name);
        self.ends.push(self.variables.len() as u32);
    }

    pub(crate) fn len(&self) -> usize {
        self.names.len()
    }

    pub(crate) fn name(&self, agent: usize) -> &str {
        self.names.get(agent)
    }

    pub(crate) fn columns(&self, agent: usize) -> Range<usize> {
        agent
            .checked_sub(1)
            .map_or(0, |before| self.ends[before] as usize)..self.ends[agent] as usize
    }

    pub(crate) fn owner(&self, column: usize) -> usize {
        self.owners[column] as usize
    }

    /// The agents that appear in `row`, sorted.
    pub(crate) fn owners_of(&self, row: &Row) -> Vec<usize> {
        let mut owners: Vec<usize> = row
            .columns
            .iter()
            .map(|&column| self.owner(column as usize))
            .collect();
        owners.dedup();
        owners
    }

    pub(crate) fn set_file_order(&mut self, variables: Vec<usize>) {
        self.file_order = if variables.is_sorted() {
            Vec::new()
        } else {
            variables
        };
    }

    /// One value for each variable, in the order of the file that they came from.
    pub(crate) fn in_file_order(&self, values: &[f64]) -> Vec<f64> {
        if self.file_order.is_empty() {
            values.to_vec()
        } else {
            self.file_order.iter().map(|&at| values[at]).collect()
        }
    }

    pub(crate) fn all_scalar(&self) -> bool {
        self.variables.len() == self.len()
    }

    pub(crate) fn variable_name(&self, column: usize) -> &str {
        self.variable_names.get(column)
    }

    /// How rows name a variable: `coal`, or `car.h1`.
    pub(crate) fn label(&self, column: usize) -> String {
        match (self.name(self.owner(column)), self.variable_name(column)) {
            (agent, "") => agent.to_owned(),
            (agent, variable) => format!("{agent}.{variable}"),
        }
    }
}
