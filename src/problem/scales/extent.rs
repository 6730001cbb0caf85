//! How far each variable can usefully go, judged through the rows.
//!
//! A row stops a variable where the others can no longer make up for it. And no variable goes past
//! both its cost's minimum and the point at which it has met every row that it helps.

use super::{is_zero, stated};
use crate::problem::{Interval, Problem};

/// More rounds gain little, and can shrink a cycle of rows towards 0 for ever.
const MOST_ROUNDS: usize = 4;

/// For each variable, an interval that holds its value at some optimum, but for limits that stand for none.
pub(super) fn useful_ranges(problem: &Problem) -> Vec<Interval> {
    let variables = problem.variables();
    let mut ranges: Vec<Interval> = variables
        .iter()
        .map(|variable| stated(variable.limits))
        .collect();
    for _ in 0..MOST_ROUNDS {
        let mut allowed = ranges.clone();
        let cheapest = |(variable, range): (&crate::problem::Variable, &Interval)| {
            Interval::point(range.clip(variable.best_response(0.0, range.clip(0.0))))
        };
        let mut wanted: Vec<Interval> = variables.iter().zip(&ranges).map(cheapest).collect();
        // Where a coupled variable is cheapest depends on the others.
        (0..ranges.len())
            .filter(|&column| problem.is_coupled(column))
            .for_each(|column| wanted[column] = ranges[column]);
        for row in &problem.rows {
            let limits = stated(row.limits);
            let terms = || {
                row.entries()
                    .filter(|entry| !is_zero(entry.1))
                    .map(|(at, a)| (at, a, ranges[at].scaled(a)))
            };
            let (least, most) = terms().fold(
                (PartialSum::default(), PartialSum::default()),
                |(least, most), (_, _, term)| (least.with(term.min), most.with(term.max)),
            );
            for (column, value, term) in terms() {
                let needed = |limit: f64, sum: PartialSum, own: f64| sum.rest(limit, own) / value;
                let ends = [
                    needed(limits.min, most, term.max),
                    needed(limits.max, least, term.min),
                ];
                let enough = [
                    needed(limits.min, least, term.min),
                    needed(limits.max, most, term.max),
                ];
                let (up, down) = if value > 0.0 { (0, 1) } else { (1, 0) };
                // Where a limit is missing the value is NaN, which `min` and `max` pass over.
                allowed[column] = allowed[column].intersect(Interval::new(ends[up], ends[down]));
                wanted[column] = Interval::new(
                    wanted[column].min.min(enough[down]),
                    wanted[column].max.max(enough[up]),
                );
            }
        }
        let mut shrunk = false;
        for ((range, allowed), wanted) in ranges.iter_mut().zip(allowed).zip(wanted) {
            // Rows that contradict each other say nothing of sizes.
            let allowed = if allowed.min <= allowed.max {
                allowed
            } else {
                *range
            };
            let next = Interval::new(allowed.clip(wanted.min), allowed.clip(wanted.max));
            if next.min < f64::INFINITY && next.max > f64::NEG_INFINITY {
                shrunk |= next.farthest() < 0.5 * range.farthest();
                *range = next;
            }
        }
        if !shrunk {
            break;
        }
    }
    ranges
}

/// A sum from which one term can be taken out again, though some are infinite.
#[derive(Clone, Copy, Default)]
struct PartialSum {
    finite: f64,
    magnitude: f64,
    infinite_terms: usize,
    infinity: f64,
}

impl PartialSum {
    fn with(self, term: f64) -> Self {
        if term.is_finite() {
            Self {
                finite: self.finite + term,
                magnitude: self.magnitude + term.abs(),
                ..self
            }
        } else {
            Self {
                infinite_terms: self.infinite_terms + 1,
                infinity: term,
                ..self
            }
        }
    }

    /// `limit` less the terms other than `own`. NaN if there is no limit.
    fn rest(self, limit: f64, own: f64) -> f64 {
        if limit.is_infinite() {
            return f64::NAN;
        }
        if self.infinite_terms > usize::from(own.is_infinite()) {
            return -self.infinity;
        }
        let rest = limit - (self.finite - if own.is_finite() { own } else { 0.0 });
        if rest.abs() <= 1e-12 * self.magnitude {
            0.0
        } else {
            rest
        }
    }
}
