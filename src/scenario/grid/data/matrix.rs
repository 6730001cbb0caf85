//! MATLAB's numbers and truth values, which always come as a matrix.

#[derive(Debug, Clone, Default)]
pub(crate) struct Matrix {
    pub(crate) rows: usize,
    pub(crate) columns: usize,
    /// Row by row.
    pub(crate) values: Vec<f64>,
    /// The line of each row, where the file spells the matrix out.
    pub(crate) lines: Vec<usize>,
    /// As a subscript, it is a mask and not a list of numbers.
    pub(crate) is_logical: bool,
}

impl Matrix {
    pub(crate) fn new(rows: usize, columns: usize, values: Vec<f64>) -> Self {
        Self {
            rows,
            columns,
            values,
            ..Self::default()
        }
    }

    pub(crate) fn of(value: f64) -> Self {
        Self::from_row(vec![value])
    }

    pub(crate) fn truth(holds: bool) -> Self {
        Self::of(holds.into()).logical()
    }

    pub(crate) fn from_row(values: Vec<f64>) -> Self {
        Self::new(1, values.len(), values)
    }

    pub(crate) fn logical(self) -> Self {
        Self {
            is_logical: true,
            ..self
        }
    }

    pub(crate) fn row(&self, row: usize) -> &[f64] {
        &self.values[row * self.columns..][..self.columns]
    }

    pub(crate) fn line(&self, row: usize) -> Option<usize> {
        self.lines.get(row).copied()
    }

    pub(crate) fn size(&self) -> String {
        format!("{}×{}", self.rows, self.columns)
    }

    pub(crate) fn scalar(&self) -> Result<f64, String> {
        if let [value] = self.values[..] {
            Ok(value)
        } else {
            Err(format!(
                "expected one number, found a {} matrix",
                self.size()
            ))
        }
    }

    /// Where MATLAB's `index`th entry is in `values`: it counts down the columns.
    pub(crate) fn place(&self, index: usize) -> usize {
        index % self.rows * self.columns + index / self.rows
    }

    pub(crate) fn by_columns(&self) -> impl Iterator<Item = f64> + Clone {
        (0..self.values.len()).map(|index| self.values[self.place(index)])
    }

    pub(crate) fn transposed(&self) -> Self {
        Self {
            is_logical: self.is_logical,
            ..Self::new(self.columns, self.rows, self.by_columns().collect())
        }
    }

    pub(crate) fn map(&self, function: impl Fn(f64) -> f64) -> Self {
        Self::new(
            self.rows,
            self.columns,
            self.values.iter().map(|&value| function(value)).collect(),
        )
    }

    /// Entry by entry; a single number goes with every entry.
    pub(crate) fn combine(
        &self,
        other: &Self,
        operation: impl Fn(f64, f64) -> f64,
    ) -> Result<Self, String> {
        match (&self.values[..], &other.values[..]) {
            (_, &[right]) => Ok(self.map(|left| operation(left, right))),
            (&[left], _) => Ok(other.map(|right| operation(left, right))),
            _ if (self.rows, self.columns) == (other.rows, other.columns) => {
                let values = self
                    .values
                    .iter()
                    .zip(&other.values)
                    .map(|(&a, &b)| operation(a, b));
                Ok(Self::new(self.rows, self.columns, values.collect()))
            }
            _ => Err(format!(
                "the two matrices differ in size, {} and {}",
                self.size(),
                other.size()
            )),
        }
    }
}
