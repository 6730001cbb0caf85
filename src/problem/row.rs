//! One linear constraint.

use super::{Interval, Variable};

/// `limits.min ≤ Σ coefficient · x ≤ limits.max`, with only nonzero entries, in variable order.
#[derive(Debug, Clone, PartialEq)]
pub struct Row {
    pub(crate) name: String,
    pub(crate) limits: Interval,
    /// How far both limits move when the load grows by 100%.
    pub(crate) load: f64,
    /// Sparsification leaves this row alone.
    pub(crate) keep: bool,
    /// It is the generators' part of the flow on a power line.
    pub(crate) is_line: bool,
    pub(crate) columns: Vec<u32>,
    pub(crate) coefficients: Vec<f64>,
}

impl Row {
    pub(crate) fn new(
        name: String,
        limits: Interval,
        entries: impl IntoIterator<Item = (usize, f64)>,
    ) -> Self {
        let nonzero = entries.into_iter().filter(|entry| entry.1 != 0.0);
        let (mut columns, mut coefficients): (Vec<_>, Vec<_>) = nonzero
            .map(|(column, value)| (column as u32, value))
            .unzip();
        debug_assert!(columns.is_sorted());
        columns.shrink_to_fit();
        coefficients.shrink_to_fit();
        Self {
            name,
            limits,
            load: Self::default_load(limits),
            keep: false,
            is_line: false,
            columns,
            coefficients,
        }
    }

    /// An equality's right-hand side is taken for a load; an inequality's limits for capacities.
    pub(crate) fn default_load(limits: Interval) -> f64 {
        if limits.is_point() { limits.min } else { 0.0 }
    }

    /// The row's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What its activity must lie within.
    pub fn limits(&self) -> Interval {
        self.limits
    }

    /// Each variable in the row, by its number, with its coefficient.
    pub fn entries(&self) -> impl Iterator<Item = (usize, f64)> + Clone {
        self.columns
            .iter()
            .zip(&self.coefficients)
            .map(|(&column, &value)| (column as usize, value))
    }

    pub(crate) fn coefficient(&self, column: usize) -> f64 {
        self.columns
            .binary_search(&(column as u32))
            .map_or(0.0, |place| self.coefficients[place])
    }

    /// Keeps the entries for which `wanted(position, column)` holds.
    pub(crate) fn retain(&mut self, wanted: impl Fn(usize, usize) -> bool) {
        let kept = self
            .entries()
            .enumerate()
            .filter(|&(position, (column, _))| wanted(position, column));
        (self.columns, self.coefficients) = kept
            .map(|(_, (column, value))| (column as u32, value))
            .unzip();
    }

    /// `Σ coefficient · x`, where `x` has a value for each variable of the problem.
    pub fn activity(&self, x: &[f64]) -> f64 {
        self.entries()
            .fold(0.0, |sum, (column, value)| sum + value * x[column])
    }

    /// `Σ |coefficient · x|`.
    pub(crate) fn terms(&self, x: &[f64]) -> f64 {
        self.entries()
            .fold(0.0, |sum, (column, value)| sum + (value * x[column]).abs())
    }

    /// The row's value and limits as people read them. A line's limits have the load's own flow
    /// taken off, so it is shown about their middle: as its real flow, within its rating.
    pub(crate) fn reading(&self, activity: f64) -> (f64, Interval) {
        let is_line = self.is_line && self.limits.is_finite() && !self.limits.is_point();
        let middle = if is_line { self.limits.middle() } else { 0.0 };
        (activity - middle, self.limits.shifted(-middle))
    }

    pub(crate) fn violation(&self, x: &[f64]) -> f64 {
        self.limits.excess(self.activity(x)).abs()
    }

    /// The values the row can take within the variables' limits.
    pub(crate) fn reach(&self, variables: &[Variable]) -> Interval {
        self.entries().fold(Interval::ZERO, |sum, (column, value)| {
            sum.plus(variables[column].limits.scaled(value))
        })
    }

    pub(crate) fn norm(&self) -> f64 {
        super::norm(self.coefficients.iter().copied())
    }

    pub(crate) fn largest_coefficient(&self) -> f64 {
        self.coefficients
            .iter()
            .fold(0.0, |largest, value| value.abs().max(largest))
    }
}
