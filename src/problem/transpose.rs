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
        let each = |visit: &mut dyn FnMut(usize, &super::Row)| {
            problem
                .rows
                .iter()
                .enumerate()
                .for_each(|(index, row)| visit(index, row))
        };
        let mut starts = vec![0; problem.variables().len() + 2];
        each(&mut |index, row| {
            row.entries()
                .for_each(|(column, value)| starts[column + 2] += usize::from(wanted(index, value)))
        });
        (2..starts.len()).for_each(|place| starts[place] += starts[place - 1]);
        let mut rows = vec![0; starts[starts.len() - 1]];
        let mut values = vec![0.0; starts[starts.len() - 1]];
        each(&mut |index, row| {
            for (column, value) in row.entries().filter(|entry| wanted(index, entry.1)) {
                let place = &mut starts[column + 1];
                rows[*place] = index as u32;
                values[*place] = value;
                *place = *place + 1;
            }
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
