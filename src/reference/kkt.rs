//! The check behind `optimal` and `converged`: rows, stationarity and the duality gap, in the user's data.
//!
//! Everything is relative to the terms at hand, so neither units nor a dearer market elsewhere can
//! excuse an error. The problem's scales enter only as floors, where those terms vanish.

use crate::problem::{Interval, Problem, Scales, worst};

/// Floors are this share of a natural scale.
pub(super) const FLOOR: f64 = 1e-3;
/// A limit this many sizes away counts as none: rounding in a price would swamp the dual bound there.
const HORIZON: f64 = 1e3;
/// Terms that cancel, as the multipliers of dependent rows do, can be of any size. As yardsticks they count up to
/// this many times their natural one.
const MOST_EXCUSED: f64 = 1e4;

/// How far a point and its multipliers are from optimal. All are relative, and NaN after overflow.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Certificate {
    pub(crate) feasibility: f64,
    pub(crate) stationarity: f64,
    pub(crate) gap: f64,
}

/// What the rows do to one variable.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Pull {
    /// (Aᵀν)ᵢ.
    pub(crate) price: f64,
    /// Σₖ |aₖᵢνₖ|.
    pub(crate) terms: f64,
    /// The same, each weighted by how slack its row is.
    doubt: f64,
    /// What the Hessian's entries off the diagonal add to its marginal cost. Their magnitudes count among the terms.
    pub(crate) coupling: f64,
}

impl Pull {
    #[inline(always)]
    pub(crate) fn add(&mut self, coefficient: f64, row: &RowCheck) {
        let price = coefficient * row.multiplier;
        *self = Self {
            price: self.price + price,
            terms: self.terms + price.abs(),
            doubt: self.doubt + price.abs() * row.slack,
            ..*self
        };
    }

    /// `x` holds at least the variables of that column's agent, from the column `first` on.
    #[inline]
    pub(crate) fn couple(&mut self, problem: &Problem, column: usize, x: &[f64], first: usize) {
        for &(other, value) in problem.coupling.of(column) {
            self.coupling += value * x[other - first];
            self.terms += (value * x[other - first]).abs();
        }
    }
}

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct RowCheck {
    pub(crate) activity: f64,
    /// As given, or 0 if it pushes against a limit that is nowhere near. Any multipliers give a valid bound.
    pub(crate) multiplier: f64,
    pub(crate) violation: f64,
    /// How far the row is inside the limit that its multiplier pushes against.
    slack: f64,
    /// What `violation` and `slack` are relative to.
    pub(crate) size: f64,
}

/// Sums and maxima that processes can add up, each over its own variables.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Tally {
    /// The cost, the gap, and the sum of |marginal cost · x|.
    pub(crate) sums: [f64; 3],
    /// Stationarity, and its part that no limit bounds.
    pub(crate) maxima: [f64; 2],
}

#[derive(Clone, Copy)]
pub(crate) struct Checker<'a> {
    pub(crate) problem: &'a Problem,
    pub(crate) scales: &'a Scales,
}

impl Certificate {
    pub(crate) fn worst(&self) -> f64 {
        worst(worst(self.feasibility, self.stationarity), self.gap)
    }
}

impl Checker<'_> {
    pub(crate) fn check(self, x: &[f64], multipliers: &[f64]) -> Certificate {
        let (rows, pulls) = self.rows_and_pulls(x, multipliers);
        let mut tally = Tally::default();
        pulls
            .into_iter()
            .enumerate()
            .for_each(|(column, pull)| _ = self.variable(column, x[column], pull, &mut tally));
        self.conclude(&rows, tally)
    }

    pub(super) fn rows_and_pulls(
        self,
        x: &[f64],
        multipliers: &[f64],
    ) -> (Vec<RowCheck>, Vec<Pull>) {
        let (mut rows, mut pulls) = (
            Vec::with_capacity(multipliers.len()),
            vec![Pull::default(); x.len()],
        );
        for (index, (row, &multiplier)) in self.problem.rows.iter().zip(multipliers).enumerate() {
            let terms = row
                .entries()
                .map(|(column, value)| (value * x[column]).abs())
                .sum();
            let check = self.row(index, row.activity(x), terms, multiplier);
            if check.multiplier != 0.0 {
                row.entries()
                    .for_each(|(column, value)| pulls[column].add(value, &check));
            }
            rows.push(check);
        }
        pulls
            .iter_mut()
            .enumerate()
            .for_each(|(column, pull)| pull.couple(self.problem, column, x, 0));
        (rows, pulls)
    }

    /// `terms` is Σᵢ |aₖᵢxᵢ|.
    pub(crate) fn row(self, index: usize, activity: f64, terms: f64, multiplier: f64) -> RowCheck {
        let limits = self.problem.rows[index].limits;
        let size = terms
            .max(limits.clip(activity).abs())
            .max(FLOOR * self.scales.cautious().rows[index].size);
        let violation = limits.excess(activity).abs() / size;
        let slack = if multiplier > 0.0 {
            limits.max - activity
        } else {
            activity - limits.min
        } / size;
        match slack {
            _ if multiplier == 0.0 || slack > 1.0 => RowCheck {
                activity,
                multiplier: 0.0,
                violation,
                slack: 0.0,
                size,
            },
            _ if limits.is_point() => RowCheck {
                activity,
                multiplier,
                violation,
                slack: 0.0,
                size,
            },
            _ => RowCheck {
                activity,
                multiplier,
                violation,
                slack: slack.max(0.0),
                size,
            },
        }
    }

    /// The size and price that a variable's errors are relative to.
    #[inline]
    pub(super) fn yardsticks(self, column: usize, x: f64, pull: Pull) -> (f64, f64) {
        let (variable, scale) = (
            &self.problem.variables()[column],
            self.scales.cautious().variables[column],
        );
        let slope = Some(variable.cost.slope(x).abs())
            .filter(|slope| slope.is_finite())
            .unwrap_or(scale.price);
        let terms = pull
            .terms
            .min(MOST_EXCUSED * slope.max(scale.price).max(pull.price.abs()));
        (
            x.abs().min(variable.limits.width()).max(FLOOR * scale.size),
            (slope + terms).max(FLOOR * scale.price),
        )
    }

    /// Adds a variable to the tally, and returns its stationarity.
    #[inline]
    pub(crate) fn variable(self, column: usize, x: f64, pull: Pull, tally: &mut Tally) -> f64 {
        let variable = &self.problem.variables()[column];
        tally.sums[0] += variable.cost.value(x)
            + if pull.coupling == 0.0 {
                0.0
            } else {
                0.5 * x * pull.coupling
            };
        if variable.limits.is_point() && x == variable.limits.min {
            return 0.0;
        }
        // A convex quadratic lies above its tangent plane, which is separable, so the dual bound still holds.
        let tangent = self
            .problem
            .is_coupled(column)
            .then(|| variable.tangent(x, pull.coupling));
        let variable = tangent.as_ref().unwrap_or(variable);
        let cost = &variable.cost;
        let (size, price) = self.yardsticks(column, x, pull);
        // Small if the reduced cost is, or if x is next to the limit or kink that the reduced cost pushes it to.
        let moved = (x - variable.proximal(pull.price, x, size / price)).abs();
        let stationarity = worst(moved / size.max(moved), pull.doubt / price);

        let reach = x.abs().max(self.scales.variables[column].size);
        let mut best = variable.best_response(pull.price, x);
        if (best - x).abs() > HORIZON * reach {
            best = Interval::new(x - reach, x + reach).clip(best);
            tally.maxima[1] = worst(tally.maxima[1], stationarity);
        }
        tally.sums[1] += (cost.rise(best, x) + pull.price * (x - best)).abs();
        tally.sums[2] += if x == 0.0 {
            0.0
        } else {
            (cost.slope(x) * x).abs()
        };
        tally.maxima[0] = worst(tally.maxima[0], stationarity);
        stationarity
    }

    /// The gap adds up its terms' magnitudes, so that a violated row cannot cancel a bad variable.
    pub(crate) fn conclude(self, rows: &[RowCheck], tally: Tally) -> Certificate {
        let ([cost, mut gap, turnover], stationarity) = (tally.sums, tally.maxima[0]);
        let (mut feasibility, mut traded) = (0.0, 0.0);
        for row in rows {
            feasibility = worst(feasibility, row.violation);
            gap += row.multiplier.abs() * row.size * (row.violation + row.slack);
            traded += row.multiplier.abs() * row.size;
        }
        // An optimal cost of about 0 is no yardstick.
        let scales = self.scales.cautious();
        let excused = |terms: f64| terms.min(MOST_EXCUSED * scales.turnover);
        let size = cost
            .abs()
            .max(FLOOR * excused(turnover))
            .max(FLOOR * FLOOR * (excused(traded) + scales.cost));
        // Neither the cost nor its bound is better than the rounding of its terms.
        Certificate {
            feasibility,
            stationarity,
            gap: (gap + f64::EPSILON * (turnover + traded)) / size,
        }
    }
}
