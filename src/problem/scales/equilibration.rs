//! Equilibration by medians: magnitudes pass from rows to their variables and on to further rows,
//! breadth first, so that the terms |aₖⱼ|·sizeⱼ of each row are alike.
//!
//! Curtis and Reid (1972) minimise the squares of the logarithms of those terms. A median minimises
//! their absolute values instead, so one big-M coefficient or generous limit moves nothing. It also
//! takes one pass over the matrix, where least squares take hundreds.

use crate::problem::{Problem, Transpose};

/// How the magnitudes of one kind follow from those of the other. Unknown ones are NaN.
pub(super) trait Rule {
    fn of_variable(&self, column: usize, rows: &[f64]) -> Option<f64>;
    fn of_row(&self, row: usize, variables: &[f64]) -> Option<f64>;
}

pub(super) struct Equilibration<'a, R> {
    problem: &'a Problem,
    columns: &'a Transpose,
    rule: R,
    pub(super) variables: Vec<f64>,
    pub(super) rows: Vec<f64>,
}

impl<'a, R: Rule> Equilibration<'a, R> {
    pub(super) fn new(problem: &'a Problem, columns: &'a Transpose, rule: R) -> Self {
        Self {
            problem,
            columns,
            rule,
            variables: vec![f64::NAN; problem.variables().len()],
            rows: vec![f64::NAN; problem.rows.len()],
        }
    }

    /// Gives the variables that are still unknown their `own` magnitude, if they have one.
    pub(super) fn seed_variables(&mut self, own: impl Fn(usize) -> Option<f64>) -> Vec<usize> {
        seed(&mut self.variables, own)
    }

    /// The same for rows. Returns the variables that they give a magnitude.
    pub(super) fn seed_rows(&mut self, own: impl Fn(usize) -> Option<f64>) -> Vec<usize> {
        let rows = seed(&mut self.rows, own);
        self.reach_variables(&rows)
    }

    /// Fills in all that can be reached from the variables `known`.
    pub(super) fn spread(&mut self, mut known: Vec<usize>) {
        while !known.is_empty() {
            let rows = self.reach_rows(&known);
            known = self.reach_variables(&rows);
        }
    }

    fn reach_rows(&mut self, variables: &[usize]) -> Vec<usize> {
        let mut reached = Vec::new();
        for (row, _) in variables.iter().flat_map(|&at| self.columns.column(at)) {
            if self.rows[row].is_nan()
                && let Some(magnitude) = self.rule.of_row(row, &self.variables)
            {
                self.rows[row] = magnitude;
                reached.push(row);
            }
        }
        reached
    }

    fn reach_variables(&mut self, rows: &[usize]) -> Vec<usize> {
        let mut reached = Vec::new();
        for (column, _) in rows.iter().flat_map(|&at| self.problem.rows[at].entries()) {
            if self.variables[column].is_nan()
                && let Some(magnitude) = self.rule.of_variable(column, &self.rows)
            {
                self.variables[column] = magnitude;
                reached.push(column);
            }
        }
        reached
    }
}

fn seed(magnitudes: &mut [f64], own: impl Fn(usize) -> Option<f64>) -> Vec<usize> {
    let mut seeded = Vec::new();
    for (index, magnitude) in magnitudes.iter_mut().enumerate() {
        if magnitude.is_nan()
            && let Some(own) = own(index).filter(|own| own.is_normal())
        {
            *magnitude = own;
            seeded.push(index);
        }
    }
    seeded
}

/// The lower weighted median of (value, weight) pairs, among the ordinary positive values.
pub(super) fn weighted_median(pairs: impl Iterator<Item = (f64, f64)>) -> Option<f64> {
    let mut pairs: Vec<(f64, f64)> = pairs.filter(|pair| pair.0.is_normal()).collect();
    // The margin settles an exact tie in the same way in any units.
    let mut rest = (0.5 - 1e-9) * pairs.iter().map(|pair| pair.1).sum::<f64>();
    let mut candidates = &mut pairs[..];
    while candidates.len() > 1 {
        let middle = candidates.len() / 2;
        candidates.select_nth_unstable_by(middle, |a, b| a.0.total_cmp(&b.0));
        let (lower, upper) = candidates.split_at_mut(middle);
        let weight: f64 = lower.iter().map(|pair| pair.1).sum();
        if weight >= rest {
            candidates = lower;
        } else {
            candidates = upper;
            rest -= weight;
        }
    }
    candidates.first().map(|pair| pair.0)
}
