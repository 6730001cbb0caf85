//! The quasi-definite KKT system of a Newton step, solved by a sparse LDLᵀ factorisation.
//!
//! ```text
//! [ H   Aᵀ ] [Δx]   [ p ]
//! [ A  −E  ] [Δν] = [ q ]
//! ```
//!
//! H is positive definite and E is a positive diagonal. The matrix is equilibrated, so that H and
//! the Schur complement A diag(H)⁻¹ Aᵀ + E have unit diagonals. The regularisation is then relative
//! to each row's own terms, whatever its units.

use clarabel::algebra::CscMatrix;
use clarabel::qdldl::{QDLDLFactorisation, QDLDLSettingsBuilder};

/// Added to the equilibrated diagonal, so that dependent rows have a pivot.
const REGULARISATION: f64 = 1e-11;
/// A pivot that rounding has made smaller than this is replaced by [`REPLACED_PIVOT`].
const LEAST_PIVOT: f64 = 1e-13;
const REPLACED_PIVOT: f64 = 1e-7;

/// The upper triangle in compressed columns: first the variables, then the rows.
pub(super) struct KktSystem {
    starts: Vec<usize>,
    indices: Vec<usize>,
    values: Vec<f64>,
    signs: Vec<i8>,
    /// The factor that equilibrates each unknown.
    factors: Vec<f64>,
}

impl KktSystem {
    pub(super) fn new() -> Self {
        Self {
            starts: vec![0],
            indices: Vec::new(),
            values: Vec::new(),
            signs: Vec::new(),
            factors: Vec::new(),
        }
    }

    /// Adds a column of H, given its entries for earlier variables. Returns its index.
    pub(super) fn add_variable(
        &mut self,
        diagonal: f64,
        above: impl Iterator<Item = (usize, f64)>,
    ) -> usize {
        self.push_entries(above);
        self.close_column(diagonal.sqrt().recip(), 1.0)
    }

    /// Adds a row of A and its entry of E, after all variables.
    pub(super) fn add_row(&mut self, diagonal: f64, entries: impl Iterator<Item = (usize, f64)>) {
        let squares = self.push_entries(entries);
        let schur = diagonal + squares;
        self.close_column(schur.sqrt().recip(), -diagonal / schur - REGULARISATION);
    }

    /// Returns the sum of the squares of the entries, each scaled by its variable's factor.
    fn push_entries(&mut self, entries: impl Iterator<Item = (usize, f64)>) -> f64 {
        let mut squares = 0.0;
        for (index, value) in entries {
            let scaled = value * self.factors[index];
            self.indices.push(index);
            self.values.push(scaled);
            squares += scaled * scaled;
        }
        squares
    }

    fn close_column(&mut self, factor: f64, scaled_diagonal: f64) -> usize {
        let index = self.factors.len();
        for value in &mut self.values[self.starts[index]..] {
            *value *= factor;
        }
        self.indices.push(index);
        self.values.push(scaled_diagonal);
        self.starts.push(self.values.len());
        self.signs.push(if scaled_diagonal > 0.0 { 1 } else { -1 });
        self.factors.push(factor);
        index
    }

    /// `None` if the numbers overflow.
    pub(super) fn solve(self, mut right: Vec<f64>) -> Option<Vec<f64>> {
        let size = self.factors.len();
        if size == 0 {
            return Some(right);
        }
        let matrix = CscMatrix::new(size, size, self.starts, self.indices, self.values);
        let settings = QDLDLSettingsBuilder::default()
            .Dsigns(self.signs)
            .regularize_eps(LEAST_PIVOT)
            .regularize_delta(REPLACED_PIVOT)
            .build()
            .ok()?;
        let mut factorisation = QDLDLFactorisation::new(&matrix, Some(settings)).ok()?;
        scale(&mut right, &self.factors);
        factorisation.solve(&mut right);
        scale(&mut right, &self.factors);
        right.iter().all(|value| value.is_finite()).then_some(right)
    }
}

fn scale(values: &mut [f64], factors: &[f64]) {
    for (value, factor) in values.iter_mut().zip(factors) {
        *value *= factor;
    }
}
