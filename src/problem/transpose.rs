//! The matrix by columns.

use super::Problem;

pub(crate) struct Transpose {
    starts: Vec<usize>,
    rows: Vec<u32>,
    values: Vec<f64>,
}

impl Transpose {
    /// With the entries for which `wanted(row, coefficient)` holds.
    pub(crate) fn of(problem: &Problem, wanted: impl Fn(usize, f64) -> bool) -> Self {
        let rows = problem.rows.iter().enumerate();
        let entries = rows
            .flat_map(|(index, row)| {
                row.entries()
                    .map(move |(column, value)| (index, column, value))
            })
            .filter(|&(index, _, value)| wanted(index, value));
        // A counting sort. `starts[column + 1]` is the next free place, and at last the column's end.
        let mut starts = vec![0; problem.variables().len() + 2];
        entries
            .clone()
            .for_each(|(_, column, _)| starts[column + 2] += 1);
        for place in 2..starts.len() {
            starts[place] += starts[place - 1];
        }
        let count = starts[starts.len() - 1];
        let mut rows = vec![0; count];
        let mut values = vec![0.0; count];
        entries.for_each(|(index, column, value)| {
            let place = starts[column + 1];
            rows[place] = index as u32;
            values[place] = value;
            starts[column + 1] += 1;
        });
        Self {
            starts,
            rows,
            values,
        }
    }

    /// A column's (row, coefficient) pairs.
    pub(crate) fn column(&self, column: usize) -> impl Iterator<Item = (usize, f64)> {
        let own = self.starts[column]..self.starts[column + 1];
        self.rows[own.clone()]
            .iter()
            .zip(&self.values[own])
            .map(|(&row, &value)| (row as usize, value))
    }
}
