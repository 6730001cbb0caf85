//! One decision variable, and exact minimisation over it.

use super::{Cost, Interval};

/// A decision variable: its cost and its limits.
#[derive(Debug, Clone, PartialEq)]
pub struct Variable {
    pub(crate) cost: Cost,
    /// Already cut to the cost's domain.
    pub(crate) limits: Interval,
    pub(crate) start: Option<f64>,
}

impl Variable {
    pub(crate) fn new(cost: Cost, limits: Interval) -> Self {
        Self {
            limits: limits.intersect(cost.domain()),
            cost,
            start: None,
        }
    }

    /// The variable's cost.
    pub fn cost(&self) -> &Cost {
        &self.cost
    }

    /// The variable's limits.
    pub fn limits(&self) -> Interval {
        self.limits
    }

    /// Where a run begins: `start`, or 0 clipped to the limits and moved off a pole of the cost.
    pub(crate) fn initial(&self) -> f64 {
        let x = self.limits.clip(self.start.unwrap_or(0.0));
        if self.cost.slope(x).is_finite() {
            x
        } else {
            (self.limits.max / 2.0).min(1.0).max(x)
        }
    }

    /// The x within the limits that minimises `cost(x) + price · x + (x − centre)² / (2 · step)`.
    /// An infinite `step` gives the best response to `price`.
    #[inline]
    pub fn proximal(&self, price: f64, centre: f64, step: f64) -> f64 {
        let stiffness = 1.0 / step;
        let curvature = 2.0 * self.cost.quadratic + stiffness;
        if self.cost.extra.is_none() && curvature > 0.0 {
            return self
                .limits
                .clip((centre * stiffness - self.cost.linear - price) / curvature);
        }
        self.minimise(centre, |x| (price + stiffness * (x - centre), stiffness))
    }

    /// An x within the limits that minimises `cost(x) + price · x`; `near` if that is one. It may
    /// be infinite.
    #[inline]
    pub(crate) fn best_response(&self, price: f64, near: f64) -> f64 {
        if self.cost.is_curved() {
            if self.limits.max == f64::INFINITY && self.cost.keeps_falling(price) {
                return f64::INFINITY;
            }
            return self.proximal(price, near, f64::INFINITY);
        }
        let slope = self.cost.linear + price;
        self.limits.clip(if slope == 0.0 {
            near
        } else {
            -slope * f64::INFINITY
        })
    }

    /// The subdifferential at `x` of the cost restricted to the limits.
    #[inline]
    pub(crate) fn subdifferential(&self, x: f64) -> Interval {
        let mut slopes = self.cost.slopes(x);
        if x <= self.limits.min {
            slopes.min = f64::NEG_INFINITY;
        }
        if x >= self.limits.max {
            slopes.max = f64::INFINITY;
        }
        slopes
    }

    /// Minimises the cost plus a smooth convex term, given as x ↦ (slope, curvature), from `guess`.
    ///
    /// Newton's method inside a shrinking bracket. The result is infinite if there is no minimum.
    #[inline(always)]
    pub(crate) fn minimise(&self, guess: f64, mut term: impl FnMut(f64) -> (f64, f64)) -> f64 {
        let mut bracket = self.limits;
        // An end of the bracket is untried while it is still a limit or kink that may be the
        // answer.
        let mut min_untried = true;
        let mut max_untried = true;
        let mut x = bracket.clip(guess);
        let mut reach = x.abs().max(1e-3);
        let mut last_moves = [f64::INFINITY; 2];
        for _ in 0..300 {
            let (slope, curvature) = term(x);
            let own = self.cost.slopes(x);
            let residual = own.shifted(slope).clip(0.0);
            if residual.is_nan() {
                return f64::NAN;
            }
            if residual.is_finite() && residual.abs() <= 1e-13 * slope.abs() {
                return x;
            }
            if residual > 0.0 {
                bracket.max = x;
                max_untried = false;
            } else {
                bracket.min = x;
                min_untried = false;
            }
            if bracket.is_point() {
                return x;
            }
            let curvature = curvature + self.cost.curvature(x);
            let mut next = x - residual / curvature;
            if curvature.is_finite() && (next - x).abs() <= 1e-14 * x.abs() {
                return self.limits.clip(next);
            }
            let inside = bracket.min < next && next < bracket.max;
            if !inside || (next - x).abs() > 0.5 * last_moves[0] {
                let (end, untried) = if residual > 0.0 {
                    (bracket.min, min_untried)
                } else {
                    (bracket.max, max_untried)
                };
                next = if end.is_infinite() {
                    // A Newton step along a cost that is all but straight may have gone beyond any
                    // reach.
                    reach = if x + (4.0 * reach).copysign(end) == x {
                        x.abs()
                    } else {
                        4.0 * reach
                    };
                    x + reach.copysign(end)
                } else if untried {
                    end
                } else {
                    0.5 * (x + end)
                };
                if next == x || (next == end && !untried) {
                    return x;
                }
            }
            if self.cost.extra.is_some() {
                next = self.kink_between(x, next).unwrap_or(next);
            }
            last_moves = [last_moves[1], (next - x).abs()];
            x = next;
        }
        // Steps that grow have gone astronomically far by now; those that creep towards 0 have not.
        if bracket.is_finite() {
            self.bisect(bracket, term)
        } else if x.abs() < 1e100 {
            x
        } else {
            f64::INFINITY.copysign(x)
        }
    }

    /// The minimiser within a bracket of any width. Each step halves the count of floats in it.
    #[cold]
    fn bisect(&self, mut bracket: Interval, mut term: impl FnMut(f64) -> (f64, f64)) -> f64 {
        loop {
            let middle = bracket.median_float();
            if !bracket.surrounds(middle) {
                return bracket.max;
            }
            let residual = self.cost.slopes(middle).shifted(term(middle).0).clip(0.0);
            if residual == 0.0 {
                return middle;
            } else if residual > 0.0 {
                bracket.max = middle;
            } else {
                bracket.min = middle;
            }
        }
    }

    /// The stretch around `x` without a limit or kink; just `x` if it lies on one.
    pub(crate) fn smooth_piece(&self, x: f64) -> Interval {
        let piece = self.cost.kinks().fold(self.limits, |piece, kink| {
            if kink <= x {
                Interval::new(piece.min.max(kink), piece.max)
            } else {
                Interval::new(piece.min, piece.max.min(kink))
            }
        });
        if piece.min < x && x < piece.max {
            piece
        } else {
            Interval::point(x)
        }
    }

    /// The middle kink on the way, so that many kinks are searched by halving.
    fn kink_between(&self, from: f64, to: f64) -> Option<f64> {
        let between = || {
            self.cost
                .kinks()
                .filter(move |&kink| from.min(to) < kink && kink < from.max(to))
        };
        between().nth(between().count() / 2)
    }
}

#[cfg(test)]
mod tests {
    use super::super::{ExtraTerms, Piecewise};
    use super::*;
    use crate::random::{Purpose, Random};

    fn with(terms: ExtraTerms, limits: Interval) -> Variable {
        Variable::new(Cost::default().with_terms(terms), limits)
    }

    #[test]
    fn a_kink_is_hit_exactly() {
        let piecewise = Piecewise::new(vec![(0.0, 0.0), (20.0, 30.0), (40.0, 110.0)]).ok();
        let hydro = with(
            ExtraTerms {
                piecewise,
                ..ExtraTerms::default()
            },
            Interval::new(0.0, 40.0),
        );
        assert_eq!(hydro.proximal(-2.0, 3.0, f64::INFINITY), 20.0);
        assert_eq!(hydro.proximal(-5.0, 3.0, f64::INFINITY), 40.0);
        assert_eq!(hydro.proximal(0.0, 30.0, 1.0), 26.0);
    }

    #[test]
    fn a_log_cost_starts_and_stays_inside_its_domain() {
        let flow = with(
            ExtraTerms {
                log: Some(2.0),
                ..ExtraTerms::default()
            },
            Interval::FREE,
        );
        assert_eq!(flow.initial(), 1.0);
        assert!((flow.proximal(4.0, 0.0, f64::INFINITY) - 0.5).abs() < 1e-12);
        assert_eq!(flow.proximal(-1.0, 1.0, f64::INFINITY), f64::INFINITY);
    }

    #[test]
    fn a_cost_that_falls_for_ever_has_no_best_point() {
        let pole = with(
            ExtraTerms {
                power: Some((1.0, -1.0)),
                ..ExtraTerms::default()
            },
            Interval::FREE,
        );
        let decay = with(
            ExtraTerms {
                exp: Some((2.0, -0.4)),
                ..ExtraTerms::default()
            },
            Interval::FREE,
        );
        assert_eq!(
            [
                pole.best_response(0.0, 0.0),
                decay.best_response(-42.0, 0.0)
            ],
            [f64::INFINITY; 2]
        );
    }

    #[test]
    fn proximal_points_beat_their_surroundings() {
        let mut random = Random::new(1, Purpose::Problem);
        for _ in 0..2000 {
            let mut maybe =
                |chance: f64| (random.unit() < chance).then(|| random.between(0.1, 3.0));
            let terms = ExtraTerms {
                piecewise: maybe(0.4)
                    .and_then(|k| Piecewise::new(vec![(0.0, 0.0), (k, 0.0), (4.0, 9.0)]).ok()),
                exp: maybe(0.4).map(|rate| (0.5, 3.0 * (rate - 1.5))),
                log: maybe(0.3),
                power: maybe(0.5).map(|exponent| {
                    if exponent < 1.0 {
                        (-1.0, exponent)
                    } else {
                        (1.0, exponent)
                    }
                }),
            };
            let limits = Interval::new(
                maybe(0.5).map_or(f64::NEG_INFINITY, |low| -low),
                maybe(0.5).unwrap_or(f64::INFINITY),
            );
            let variable = with(terms, limits);
            let price = random.between(-20.0, 20.0);
            let centre = random.between(-50.0, 50.0);
            let step = 10f64.powf(random.between(-3.0, 3.0));
            let total =
                |x: f64| variable.cost.value(x) + price * x + (x - centre).powi(2) / (2.0 * step);
            let best = variable.proximal(price, centre, step);
            for offset in [-1e-4, 1e-4] {
                let other = variable.limits.clip(best + offset);
                assert!(
                    total(best) <= total(other) + 1e-9 * total(best).abs(),
                    "{variable:?} at {best}"
                );
            }
        }
    }
}
