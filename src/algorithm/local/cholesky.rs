//! Solves a small symmetric positive definite system in place. nalgebra's would allocate in every
//! step.

/// With a unit diagonal, a smaller pivot belongs to a row that all but depends on the earlier ones.
const DEPENDENT: f64 = 1e-8;

/// `lower` holds the lower triangle row by row, and `values` the right-hand side and then the
/// solution. A pivot is raised to `least` where rounding has eaten it. A dependent row that is met
/// but for `noise` counts as met: dividing that noise by its pivot would send the solution far
/// along a flat direction.
pub(super) fn solve(lower: &mut [f64], values: &mut [f64], least: f64, noise: f64) {
    let start = |row: usize| row * (row + 1) / 2;
    for row in 0..values.len() {
        let (done, own) = lower.split_at_mut(start(row));
        // The factor has no entry to the left of a row's first.
        let first = own[..row]
            .iter()
            .position(|&value| value != 0.0)
            .unwrap_or(row);
        for column in first..row {
            let other = &done[start(column)..][..=column];
            own[column] =
                (own[column] - dot(&own[first..column], &other[first..column])) / other[column];
        }
        let pivot = own[row] - dot(&own[first..row], &own[first..row]);
        let left = values[row] - dot(&own[first..row], &values[first..row]);
        own[row] = pivot.max(least).sqrt();
        values[row] = if pivot < DEPENDENT && left.abs() <= noise {
            0.0
        } else {
            left / own[row]
        };
    }
    for row in (0..values.len()).rev() {
        let own = &lower[start(row)..][..=row];
        let solved = values[row] / own[row];
        values[row] = solved;
        values[..row]
            .iter_mut()
            .zip(own)
            .for_each(|(value, factor)| *value -= factor * solved);
    }
}

/// Four running sums, which vectorise, in an order that is the same on every processor.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let (fours, rest) = a.as_chunks::<4>();
    let (others, other_rest) = b.as_chunks::<4>();
    let sums = fours.iter().zip(others).fold([0.0; 4], |sums, (a, b)| {
        std::array::from_fn(|at| sums[at] + a[at] * b[at])
    });
    rest.iter()
        .zip(other_rest)
        .fold((sums[0] + sums[1]) + (sums[2] + sums[3]), |sum, (a, b)| {
            sum + a * b
        })
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_banded_system_is_solved() {
        let mut values = [0.0, 0.0, 4.0];
        super::solve(&mut [2.0, -1.0, 2.0, 0.0, -1.0, 2.0], &mut values, 0.0, 0.0);
        assert!(crate::problem::distance(&values, &[1.0, 2.0, 3.0]) < 1e-14);
    }
}
