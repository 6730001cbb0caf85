//! Arnoldi's method for the outer eigenvalues of a linear map M that is known only by its action.
//!
//! k steps give an orthonormal basis V of the Krylov space, and a Hessenberg matrix H with
//! M V = V H + β v eₖᵀ. Each eigenpair (μ, y) of H is a Ritz pair (μ, V y) of M, whose residual
//! is β |yₖ|.

use std::ops::Range;

use nalgebra::{Complex, DMatrix, DVector, Schur};

use super::budget::Halt;

pub(super) type Number = Complex<f64>;

/// The relative error of one application of the map.
const NOISE: f64 = 1e-13;
/// A new vector that shrinks to this share lies in the space so far.
const BREAKDOWN: f64 = 1e-12;

pub(super) struct Krylov {
    basis: Vec<DVector<f64>>,
    hessenberg: DMatrix<f64>,
    /// β, which is 0 if the space is invariant.
    remainder: f64,
}

pub(super) struct RitzPair {
    /// y, of norm 1.
    coordinates: DVector<Number>,
    /// The residual times the eigenvalue's condition number: a first-order bound on its error.
    pub(super) error: f64,
    /// The part of that which is rounding.
    pub(super) rounding: f64,
    /// How much of the start vector lies along this Ritz vector.
    pub(super) amplitude: f64,
}

impl Krylov {
    /// Takes up to `steps` steps, with so many `passes` of modified Gram–Schmidt in each.
    /// `None` if the map overflows.
    pub(super) fn build(
        start: DVector<f64>,
        steps: usize,
        passes: usize,
        mut map: impl FnMut(&DVector<f64>) -> Result<DVector<f64>, Halt>,
    ) -> Result<Option<Self>, Halt> {
        let mut hessenberg = DMatrix::zeros(steps + 1, steps);
        let mut basis = Vec::new();
        let mut remainder = start.norm();
        let mut next = start;
        while basis.len() < steps && remainder > 0.0 {
            let step = basis.len();
            next /= remainder;
            basis.push(next);
            next = map(&basis[step])?;
            let length = next.norm();
            if !length.is_finite() {
                return Ok(None);
            }
            for (index, vector) in (0..passes).flat_map(|_| basis.iter().enumerate()) {
                let overlap = vector.dot(&next);
                next.axpy(-overlap, vector, 1.0);
                hessenberg[(index, step)] += overlap;
            }
            remainder = next.norm();
            if remainder <= BREAKDOWN * length {
                remainder = 0.0;
            }
            hessenberg[(step + 1, step)] = remainder;
        }
        let size = basis.len();
        Ok((size > 0).then(|| Self {
            basis,
            hessenberg: hessenberg.resize(size, size, 0.0),
            remainder,
        }))
    }

    /// The Ritz values, largest first, with only the upper one of a conjugate pair.
    pub(super) fn values(&self) -> Option<Vec<Number>> {
        // nalgebra's QR iteration has no exceptional shifts, and can stall on a cluster.
        let most_sweeps = 30 * self.basis.len();
        let schur = [1e-15, 1e-13, 1e-11].into_iter().find_map(|precision| {
            Schur::try_new(self.hessenberg.clone(), precision, most_sweeps)
        })?;
        let mut values: Vec<Number> = schur.complex_eigenvalues().iter().copied().collect();
        for value in values.iter_mut().filter(|value| value.im.is_nan()) {
            // The root of a discriminant that rounding has made negative.
            value.im = 0.0;
        }
        values.retain(|value| value.im >= 0.0);
        values.sort_by(|a, b| b.norm_sqr().total_cmp(&a.norm_sqr()));
        Some(values)
    }

    /// The pair of a Ritz value, by inverse iteration from the right and from the left.
    pub(super) fn pair(&self, value: Number) -> Option<RitzPair> {
        let size = self.basis.len();
        let scale = self.hessenberg.amax().max(f64::MIN_POSITIVE);
        let mut shifted = self.hessenberg.map(Number::from);
        for index in 0..size {
            shifted[(index, index)] -= value + 1e-14 * scale;
        }
        let left = null_vector(shifted.transpose())?;
        let right = null_vector(shifted)?;
        let condition = 1.0 / modulus(left.dot(&right));
        let rounding = NOISE * scale * condition;
        Some(RitzPair {
            error: self.remainder * modulus(right[size - 1]) * condition + rounding,
            rounding,
            amplitude: modulus(left[0]) * condition,
            coordinates: right,
        })
    }

    /// Some entries of the Ritz vector V y.
    pub(super) fn vector(&self, pair: &RitzPair, entries: Range<usize>) -> Vec<Number> {
        let mut sum = vec![Number::default(); entries.len()];
        for (vector, weight) in self.basis.iter().zip(&pair.coordinates) {
            for (sum, entry) in sum.iter_mut().zip(&vector.as_slice()[entries.clone()]) {
                *sum += weight * entry;
            }
        }
        sum
    }
}

pub(super) fn modulus(number: Number) -> f64 {
    number.re.hypot(number.im)
}

/// The unit vector that an all but singular matrix takes nearest to 0.
fn null_vector(matrix: DMatrix<Number>) -> Option<DVector<Number>> {
    let mut vector = DVector::from_fn(matrix.nrows(), |index, _| {
        Number::from((1.0 + index as f64).sin())
    });
    let factors = matrix.lu();
    for _ in 0..2 {
        vector = factors.solve(&vector)?.normalize();
    }
    vector.norm().is_finite().then_some(vector)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rotation_beside_a_decay_gives_its_eigenpairs() {
        let matrix = DMatrix::from_row_slice(3, 3, &[0.6, -0.7, 5.0, 0.7, 0.6, 0.0, 0.0, 0.0, 0.5]);
        let start = DVector::from_element(3, 1.0);
        let krylov = Krylov::build(start, 10, 2, |vector| Ok(&matrix * vector));
        let krylov = krylov.unwrap().unwrap();
        let values = krylov.values().unwrap();
        assert_eq!(values.len(), 2);
        assert!(modulus(values[0] - Number::new(0.6, 0.7)) < 1e-12);
        assert!(modulus(values[1] - 0.5) < 1e-12);
        let pair = krylov.pair(values[0]).unwrap();
        let vector = krylov.vector(&pair, 0..3);
        assert!(pair.error < 1e-10 && modulus(vector[2]) < 1e-10);
        assert!(modulus(vector[0] / vector[1] - Number::i()) < 1e-10);
    }
}
