//! MATLAB's only number type.

#[derive(Debug, Clone, Default)]
pub(in crate::scenario::grid) struct Matrix {
    pub(in crate::scenario::grid) rows: usize,
    pub(in crate::scenario::grid) columns: usize,
    /// Row by row.
    pub(super) values: Vec<f64>,
    /// The line of each row, where the file spells the matrix out.
    pub(super) lines: Vec<usize>,
}

impl Matrix {
    pub(super) fn of(value: f64) -> Self {
        Self::from_row(vec![value])
    }

    pub(super) fn from_row(values: Vec<f64>) -> Self {
        Self { rows: 1, columns: values.len(), values, lines: Vec::new() }
    }

    pub(in crate::scenario::grid) fn row(&self, row: usize) -> &[f64] {
        &self.values[row * self.columns..][..self.columns]
    }

    pub(in crate::scenario::grid) fn line(&self, row: usize) -> Option<usize> {
        self.lines.get(row).copied()
    }

    pub(in crate::scenario::grid) fn scalar(&self) -> Result<f64, String> {
        if let [value] = self.values[..] {
            Ok(value)
        } else {
            Err(format!("expected one number, found a {}×{} matrix", self.rows, self.columns))
        }
    }

    pub(super) fn map(&self, function: impl Fn(f64) -> f64) -> Self {
        Self { values: self.values.iter().map(|&value| function(value)).collect(), lines: self.lines.clone(), ..*self }
    }

    /// Entry by entry; a single number goes with every entry.
    pub(super) fn combine(&self, other: &Self, operation: impl Fn(f64, f64) -> f64) -> Result<Self, String> {
        match (self.scalar(), other.scalar()) {
            (_, Ok(right)) => Ok(self.map(|left| operation(left, right))),
            (Ok(left), _) => Ok(other.map(|right| operation(left, right))),
            _ if (self.rows, self.columns) == (other.rows, other.columns) => Ok(Self {
                values: self.values.iter().zip(&other.values).map(|(&a, &b)| operation(a, b)).collect(),
                lines: Vec::new(),
                ..*self
            }),
            _ => Err("the two matrices differ in size".into()),
        }
    }

    pub(super) fn select(&self, rows: &[usize], columns: &[usize]) -> Self {
        let values = rows.iter().flat_map(|&row| columns.iter().map(move |&column| self.row(row)[column])).collect();
        Self { rows: rows.len(), columns: columns.len(), values, lines: Vec::new() }
    }

    pub(super) fn assign(&mut self, rows: &[usize], columns: &[usize], new: &Self) -> Result<(), String> {
        if new.values.is_empty() && !rows.is_empty() && !columns.is_empty() {
            return Err("rows cannot be deleted; set their status to 0 instead".into());
        }
        let vectors = rows.len().min(columns.len()) == 1
            && new.rows.min(new.columns) == 1
            && new.values.len() == rows.len() * columns.len();
        if new.values.len() != 1 && !vectors && (new.rows, new.columns) != (rows.len(), columns.len()) {
            return Err(format!(
                "a {}×{} matrix cannot fill {}×{} entries",
                new.rows,
                new.columns,
                rows.len(),
                columns.len()
            ));
        }
        let places = rows.iter().flat_map(|row| columns.iter().map(move |column| (row, column)));
        for ((row, column), &value) in places.zip(new.values.iter().cycle()) {
            self.values[row * self.columns + column] = value;
        }
        Ok(())
    }
}
