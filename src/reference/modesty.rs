//! Shrinks multipliers that are larger than they need be.
//!
//! A row that holds its variables at their limits has no largest multiplier, and the solver's grows with each
//! correction, until its rounding swamps the dual bound.

use super::cone_program::Answer;
use super::kkt::Checker;
use crate::problem::Interval;

/// Multipliers up to this many times their row's natural price stay as the solver gave them.
const MODEST: f64 = 100.0;

/// Takes one multiplier after another towards 0, for as long as no variable would move.
pub(super) fn shrink(checker: Checker<'_>, mut answer: Answer) -> Answer {
    let (problem, Answer { x, multipliers }) = (checker.problem, &mut answer);
    let mut pulls = problem.pull(multipliers);
    for ((row, multiplier), scale) in problem
        .rows
        .iter()
        .zip(multipliers)
        .zip(&checker.scales.rows)
    {
        if multiplier.abs() <= MODEST * scale.price {
            continue;
        }
        let harmless = row
            .entries()
            .fold(Interval::FREE, |changes, (column, value)| {
                let (variable, own) = (&problem.variables()[column], x[column]);
                let slopes = variable
                    .cost
                    .slopes(own)
                    .shifted(pulls[column] + problem.coupling.slope(column, x, 0));
                let held = Interval::new(
                    if own == variable.limits.min {
                        f64::NEG_INFINITY
                    } else {
                        slopes.min
                    },
                    if own == variable.limits.max {
                        f64::INFINITY
                    } else {
                        slopes.max
                    },
                );
                changes.intersect(held.including(0.0).scaled(-1.0 / value))
            });
        let change = harmless.clip(-*multiplier);
        *multiplier += change;
        row.entries()
            .for_each(|(column, value)| pulls[column] += value * change);
    }
    answer
}
