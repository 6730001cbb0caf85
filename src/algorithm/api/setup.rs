//! The one moment at which an algorithm may use global facts: choosing its parameters.

use std::sync::OnceLock;

use crate::algorithm::{Facts, Kind, Layout, Selection, Value};
use crate::problem::{Problem, Row, Typical, Variable, median};

/// The user's parameter values, and the facts from which `auto` values may be chosen.
pub struct Setup<'a> {
    pub(crate) layout: &'a Layout,
    pub(crate) facts: &'a Facts,
    /// Whether messages may be lost, late or rounded.
    pub(crate) faulty: bool,
    selection: &'a Selection,
    typical: OnceLock<Typical>,
    /// Kept, since each row's size may take a search of the graph.
    row_sizes: OnceLock<Vec<f64>>,
    /// What `auto` chose, or would have, for each parameter.
    pub(crate) automatic: Vec<Value>,
    pub(crate) warnings: Vec<String>,
}

impl<'a> Setup<'a> {
    pub(crate) fn new(layout: &'a Layout, selection: &'a Selection, facts: &'a Facts, faulty: bool) -> Self {
        let default = |kind| if let Kind::Choice([first, ..]) = kind { Value::Choice(first) } else { Value::Auto };
        let automatic = selection.method.parameters.iter().map(|parameter| default(parameter.kind)).collect();
        let (typical, row_sizes) = Default::default();
        Self { layout, facts, faulty, selection, typical, row_sizes, automatic, warnings: Vec::new() }
    }

    /// The problem as it stands after the events so far.
    pub fn problem(&self) -> &'a Problem {
        &self.layout.problem
    }

    /// A typical marginal cost divided by a typical size of x. Steps on multipliers scale with it.
    pub fn price_per_unit(&self) -> f64 {
        let typical = self.typical.get_or_init(|| Typical::of(&self.facts.problem));
        typical.price / typical.x
    }

    /// For each row, the root mean square of its coefficients over the agents that carry it, or 1.
    pub fn row_sizes(&self) -> Vec<f64> {
        let problem = &self.facts.problem;
        let size = |row: &Row| row.norm() / (problem.carrier_count(row, self.selection.scope) as f64).sqrt();
        let sizes = || problem.rows.iter().map(|row| if row.columns.is_empty() { 1.0 } else { size(row) }).collect();
        self.row_sizes.get_or_init(sizes).clone()
    }

    /// The user's value for a numeric parameter, or `automatic`.
    pub fn number(&mut self, name: &str, automatic: f64) -> f64 {
        self.explicit(name, automatic).unwrap_or(automatic)
    }

    /// The user's value, if any. `automatic` is recorded for display.
    pub(crate) fn explicit(&mut self, name: &str, automatic: f64) -> Option<f64> {
        let index = self.selection.method.parameter_index(name).ok()?;
        self.automatic[index] = Value::Number(automatic);
        self.selection.values[index].number()
    }

    /// The user's value for a choice, or its default. Empty if no such choice was declared.
    pub fn choice(&self, name: &str) -> &'static str {
        let index = self.selection.method.parameter_index(name);
        match index.map(|index| (self.selection.values[index], self.automatic[index])) {
            Ok((Value::Choice(choice), _) | (_, Value::Choice(choice))) => choice,
            _ => "",
        }
    }

    /// Tells the user that the problem breaks one of the method's assumptions.
    pub fn warn(&mut self, message: impl std::fmt::Display) {
        self.warnings.push(format!("{} {message}", self.selection.method.name));
    }

    /// The name of the first variable that is `such`.
    pub(crate) fn first_variable(&self, such: impl Fn(&Variable) -> bool) -> Option<String> {
        self.problem().variables().iter().position(such).map(|column| self.problem().agents.label(column))
    }

    pub(crate) fn expect_finite_limits(&mut self) {
        if let Some(name) = self.first_variable(|variable| !variable.limits.is_finite()) {
            self.warn(format!("assumes a finite min and max for every variable, which `{name}` lacks"));
        }
    }

    /// For each row the user's number, or `automatic(facts, row)`, which follows the row's units.
    pub(crate) fn per_row(&mut self, name: &str, automatic: impl Fn(&Facts, usize) -> f64) -> Vec<f64> {
        let scaled: Vec<f64> = (0..self.problem().rows.len()).map(|row| automatic(self.facts, row)).collect();
        match self.explicit(name, median(scaled.iter().copied()).unwrap_or(1.0)) {
            Some(number) => vec![number; scaled.len()],
            None => scaled,
        }
    }
}
