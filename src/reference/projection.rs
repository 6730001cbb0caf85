//! Makes sums vanish exactly that a solver left only nearly zero.

use clarabel::algebra::CscMatrix;
use clarabel::qdldl::{QDLDLFactorisation, QDLDLSettingsBuilder};

/// A sum as (index, coefficient) pairs.
pub(super) type Sum = Vec<(usize, f64)>;

/// Lets the factorisation pass dependent sums; refinement removes its effect.
const LIFT: f64 = 1e-11;
/// A value that shrinks to less than this share was noise.
const NOISE: f64 = 1e-5;

/// Scales each of `values` by a factor as near 1 as lets all `sums` vanish. None changes its sign.
///
/// Factors, unlike offsets, do not depend on units.
pub(super) fn cancel(values: &mut [f64], sums: &[Sum]) -> Option<()> {
    let (count, size) = (values.len(), values.len() + sums.len());
    let shares: Vec<Sum> = sums.iter().map(|sum| shares(sum, values)).collect();
    // The upper triangle of [1 Bᵀ; B −lift], whose solution is the least change of the factors.
    let mut entries: Vec<_> = (0..size)
        .map(|place| (place, place, if place < count { 1.0 } else { -LIFT }))
        .collect();
    for (sum, place) in shares.iter().zip(count..) {
        entries.extend(sum.iter().map(|&(index, share)| (index, place, share)));
    }
    let (rows, columns, entries) = entries.into_iter().collect();
    let settings = QDLDLSettingsBuilder::default()
        .regularize_enable(false)
        .build()
        .ok()?;
    let upper = CscMatrix::new_from_triplets(size, size, rows, columns, entries);
    let (mut system, mut factors) = (
        QDLDLFactorisation::new(&upper, Some(settings)).ok()?,
        vec![1.0; count],
    );
    for _ in 0..12 {
        let left = shares.iter().map(|sum| {
            -sum.iter()
                .map(|&(index, share)| share * factors[index])
                .sum::<f64>()
        });
        let mut step: Vec<f64> = std::iter::repeat_n(0.0, count).chain(left).collect();
        system.solve(&mut step);
        factors
            .iter_mut()
            .zip(step)
            .for_each(|(factor, step)| *factor += step);
    }
    values
        .iter_mut()
        .zip(factors)
        .for_each(|(value, factor)| *value *= if factor > NOISE { factor } else { 0.0 });
    Some(())
}

/// Each term as a share of the sum of their magnitudes.
fn shares(sum: &Sum, values: &[f64]) -> Sum {
    let terms = || {
        sum.iter()
            .map(|&(index, coefficient)| (index, coefficient * values[index]))
            .filter(|term| term.1 != 0.0)
    };
    let total: f64 = terms().map(|term| term.1.abs()).sum();
    terms().map(|(index, term)| (index, term / total)).collect()
}
