//! Error bounds by Lagrangian duality, which need only separable convex costs.
//!
//! If Σ φᵢ(x₂ᵢ) ≤ B, then ‖x₂ − x₁‖² ≤ tB + Σ max (Δ² − t φᵢ) for every t ≥ 0. Here φᵢ is the rise
//! of the Lagrangian in variable i, Δ the move from x₁ᵢ, and B a duality gap.

use super::solved::{Solved, movable};
use crate::problem::{Cost, Interval, Problem, Variable};

/// Slopes are known only to this share of their terms, and costs to the second of theirs.
const SLOPE_ERROR: f64 = 1e-8;
const COST_ERROR: f64 = 1e-8;
/// A curved cost is cut at distances from x₁ that shrink by this factor, so many times.
const CUTS: (f64, i32) = (0.7, 40);

/// The sparsified rows at the original optimum and its multipliers.
pub(super) struct Lagrangian<'a> {
    original: Solved<'a>,
    /// A₂ᵀν, and the magnitudes of its terms.
    pulls: Vec<f64>,
    terms: Vec<f64>,
    /// σ₂(ν) − νᵀA₂x₁.
    slack: f64,
}

/// Below φ for moves of a length in `range`: `height + slope · s + curvature/2 · s²`, where s is
/// the length beyond `range.min`.
struct Parabola {
    range: Interval,
    height: f64,
    slope: f64,
    curvature: f64,
}

/// Makes a parabola's height, slope and curvature from the Lagrangian's rise, the move, its slope
/// and its least curvature.
type Shape = fn(f64, f64, f64, f64) -> (f64, f64, f64);

impl<'a> Lagrangian<'a> {
    pub(super) fn new(original: Solved<'a>, sparse: &Problem) -> Self {
        let count = original.optimum.x.len();
        let mut own = Self {
            original,
            pulls: vec![0.0; count],
            terms: vec![0.0; count],
            slack: 0.0,
        };
        for (row, &multiplier) in sparse.rows.iter().zip(&original.optimum.multipliers) {
            let slack = row
                .limits
                .shifted(-row.activity(&original.optimum.x))
                .scaled(multiplier)
                .max;
            // Any multipliers will do, so one that rounding has left against a missing limit counts
            // as 0.
            if slack.is_finite() {
                own.slack += slack;
                for (column, value) in row.entries() {
                    own.pulls[column] += value * multiplier;
                    own.terms[column] += (value * multiplier).abs();
                }
            }
        }
        own
    }

    /// f(y) − f(x₁).
    fn rise(&self, y: &[f64]) -> f64 {
        movable(self.original.problem)
            .map(|(column, variable)| {
                variable
                    .cost
                    .rise(self.original.optimum.x[column], y[column])
            })
            .sum()
    }

    /// The interval that holds the cost gap, where `y` meets the sparsified rows. Its lower end may
    /// be infinite.
    pub(super) fn cost_bounds(&self, y: &[f64]) -> Interval {
        let mut least = -self.slack;
        let mut size = self.original.optimum.objective.abs();
        for (column, variable) in movable(self.original.problem) {
            let x = self.original.optimum.x[column];
            let pull = self.pulls[column];
            let best = variable.best_response(pull, x);
            least += if best.is_finite() {
                variable.cost.rise(x, best) + pull * (best - x)
            } else {
                f64::NEG_INFINITY
            };
            size += self.terms[column] * x.abs();
        }
        Interval::new(least - COST_ERROR * size, self.rise(y) + COST_ERROR * size)
    }

    /// φ is the rise of the Lagrangian from x₁, and `y` meets the sparsified rows.
    pub(super) fn dual_bound(&self, y: &[f64]) -> f64 {
        // Rounding may leave a budget that not even y keeps, and any bound at all would follow from
        // that.
        let paid = self
            .pulls
            .iter()
            .zip(y)
            .zip(&self.original.optimum.x)
            .map(|((pull, y), x)| pull * (y - x))
            .sum();
        self.bound(
            self.rise(y) + self.slack.max(paid),
            |rise, _, slope, curvature| (rise, slope, curvature),
        )
    }

    /// φ is the Lagrangian's slope times the move, for rows that x₁ meets.
    pub(super) fn anchored_bound(&self) -> f64 {
        self.bound(self.slack.max(0.0), |_, near, slope, curvature| {
            (slope * near, slope + curvature * near, 2.0 * curvature)
        })
    }

    /// The least bound over t.
    fn bound(&self, budget: f64, shape: Shape) -> f64 {
        let variables: Vec<Vec<Parabola>> = movable(self.original.problem)
            .map(|(column, variable)| self.parabolas(column, variable, shape))
            .collect();
        // The sum is convex in t, so the sign of its slope says on which side the best t lies.
        let mut powers = Interval::new(-60.0, 60.0);
        let mut least = f64::INFINITY;
        for _ in 0..40 {
            let t = 10f64.powf(powers.middle());
            let farthest = |own: &Vec<Parabola>| {
                own.iter()
                    .map(|piece| piece.peak(t))
                    .fold((0.0, 0.0), |a, b| if b.0 > a.0 { b } else { a })
            };
            let (value, spent) = variables
                .iter()
                .map(farthest)
                .fold((t * budget, 0.0), |sum, own| (sum.0 + own.0, sum.1 + own.1));
            least = least.min(value);
            if spent > budget {
                powers.min = powers.middle();
            } else {
                powers.max = powers.middle();
            }
        }
        least.max(0.0).sqrt()
    }

    /// Parabolas below φ that together cover a variable's limits.
    fn parabolas(&self, column: usize, variable: &Variable, shape: Shape) -> Vec<Parabola> {
        let x = self.original.optimum.x[column];

        [variable.limits.min, variable.limits.max]
            .into_iter()
            .flat_map(|end| pieces(variable, x, end))
            .map(|piece| self.parabola(column, &variable.cost, piece, shape))
            .collect()
    }

    /// A parabola below φ on one piece, which runs away from x₁.
    fn parabola(
        &self,
        column: usize,
        cost: &Cost,
        (from, to): (f64, f64),
        shape: Shape,
    ) -> Parabola {
        let x = self.original.optimum.x[column];
        let pull = self.pulls[column];
        let sign = (to - from).signum();
        let near = (from - x).abs();
        let slopes = cost.slopes(from);
        let own = if to > from { slopes.max } else { slopes.min };
        let slope_error = SLOPE_ERROR * (own.abs() + self.terms[column]);
        let curvature = cost
            .curvature_range(Interval::point(from).including(to))
            .min;
        let rise = cost.rise(x, from) + pull * (from - x) - slope_error * near;
        let (height, slope, curvature) =
            shape(rise, near, sign * (own + pull) - slope_error, curvature);
        Parabola {
            range: Interval::new(near, (to - x).abs()),
            height,
            slope,
            curvature,
        }
    }
}

/// Stretches without a kink that lead from `x` to `end`.
fn pieces(variable: &Variable, x: f64, end: f64) -> Vec<(f64, f64)> {
    let way = Interval::point(x).including(end);
    let mut cuts: Vec<f64> = variable
        .cost
        .kinks()
        .chain([x, end])
        .filter(|&cut| way.clip(cut) == cut)
        .collect();
    if variable
        .cost
        .extra
        .as_deref()
        .is_some_and(|extra| extra.exp.is_some() || extra.log.is_some() || extra.power.is_some())
    {
        let reach = if end.is_finite() {
            end - x
        } else {
            (1e3 * x.abs().max(1.0)).copysign(end)
        };
        cuts.extend((1..=CUTS.1).map(|cut| x + reach * CUTS.0.powi(cut)));
    }
    cuts.sort_by(|a, b| (a - x).abs().total_cmp(&(b - x).abs()));
    cuts.dedup();
    cuts.windows(2).map(|pair| (pair[0], pair[1])).collect()
}

impl Parabola {
    /// The largest Δ² − tφ, and φ there. Both are infinite if there is no largest.
    fn peak(&self, t: f64) -> (f64, f64) {
        let near = self.range.min;
        let length = self.range.width();
        let at = |s: f64| {
            let phi = self.height + (self.slope + 0.5 * self.curvature * s) * s;
            ((near + s).powi(2) - t * phi, phi)
        };
        let bend = t * self.curvature - 2.0;
        let peak = match bend > 0.0 {
            true => at(((2.0 * near - t * self.slope) / bend).clamp(0.0, length)),
            false if at(length).0 <= at(0.0).0 => at(0.0),
            false => at(length),
        };
        if peak.0.is_nan() || peak.0 == f64::INFINITY {
            (f64::INFINITY, f64::INFINITY)
        } else {
            peak
        }
    }
}
