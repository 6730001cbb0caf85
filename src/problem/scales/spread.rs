//! Carries magnitudes from rows to their variables and on to further rows, breadth first.

use crate::problem::{Problem, Row, Transpose};

/// A magnitude for each variable and row. Those not yet known are NaN.
pub(super) struct Spread<'a, OfVariable, OfRow> {
    pub(super) problem: &'a Problem,
    pub(super) columns: &'a Transpose,
    pub(super) variables: Vec<f64>,
    pub(super) rows: Vec<f64>,
    /// Each estimates one magnitude from those of the other kind.
    pub(super) of_variable: OfVariable,
    pub(super) of_row: OfRow,
}

impl<
    'a,
    OfVariable: FnMut(usize, &[f64]) -> Option<f64>,
    OfRow: FnMut(usize, &[f64]) -> Option<f64>,
> Spread<'a, OfVariable, OfRow>
{
    /// Fills in the variables of `rows`, which are known, and returns those that were new.
    fn reach_variables(&mut self, rows: &[usize]) -> Vec<usize> {
        let mut reached = Vec::new();
        for column in rows
            .iter()
            .flat_map(|&row| &self.problem.rows[row].columns)
            .map(|&column| column as usize)
        {
            if self.variables[column].is_nan()
                && let Some(value) = (self.of_variable)(column, &self.rows)
            {
                self.variables[column] = value;
                reached.push(column);
            }
        }
        reached
    }

    /// Fills in all that can be reached from the variables `known`.
    pub(super) fn flood(&mut self, mut known: Vec<usize>) {
        while !known.is_empty() {
            let mut reached = Vec::new();
            for (row, _) in known
                .iter()
                .flat_map(|&column| self.columns.magnitudes(column))
            {
                if self.rows[row].is_nan()
                    && let Some(value) = (self.of_row)(row, &self.variables)
                {
                    self.rows[row] = value;
                    reached.push(row);
                }
            }
            known = self.reach_variables(&reached);
        }
    }

    /// Gives the rows that are still unknown their `own` value, if they have one. Returns the variables that this reaches.
    pub(super) fn seed_rows(&mut self, own: impl Fn(&'a Row) -> Option<f64>) -> Vec<usize> {
        let mut seeds = Vec::new();
        for (index, place) in self
            .rows
            .iter_mut()
            .enumerate()
            .filter(|(_, place)| place.is_nan())
        {
            if let Some(value) = own(&self.problem.rows[index]) {
                *place = value;
                seeds.push(index);
            }
        }
        self.reach_variables(&seeds)
    }

    /// Gives the variables that are still unknown their `own` value, if they have one, and floods from them.
    pub(super) fn seed(&mut self, own: impl Fn(usize) -> Option<f64>) {
        let mut known = Vec::new();
        for (column, place) in self
            .variables
            .iter_mut()
            .enumerate()
            .filter(|(_, place)| place.is_nan())
        {
            if let Some(value) = own(column).filter(|value| value.is_normal()) {
                *place = value;
                known.push(column);
            }
        }
        self.flood(known);
    }
}

/// The lower weighted median of (value, weight) pairs, among the values that are ordinary positive numbers.
pub(super) fn weighted_median(
    room: &mut Vec<(f64, f64)>,
    pairs: impl Iterator<Item = (f64, f64)>,
) -> Option<f64> {
    room.clear();
    room.extend(pairs.filter(|pair| pair.0.is_normal()));
    // The margin settles an exact tie in the same way in any units.
    let mut rest = (0.5 - 1e-9) * room.iter().map(|pair| pair.1).sum::<f64>();
    let mut candidates = &mut room[..];
    while candidates.len() > 1 {
        let middle = candidates.len() / 2;
        candidates.select_nth_unstable_by(middle, |a, b| a.0.total_cmp(&b.0));
        let (lower, upper) = candidates.split_at_mut(middle);
        let weight: f64 = lower.iter().map(|pair| pair.1).sum();
        (candidates, rest) = if weight >= rest {
            (lower, rest)
        } else {
            (upper, rest - weight)
        };
    }
    candidates.first().map(|pair| pair.0)
}
