//! A convex cost of one variable: a sum of terms.

use super::{Interval, Piecewise};

/// A convex function of one variable.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Cost {
    pub(crate) quadratic: f64,
    pub(crate) linear: f64,
    pub(crate) constant: f64,
    /// Boxed because nearly all costs of a large problem are plain quadratics.
    pub(crate) extra: Option<Box<ExtraTerms>>,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct ExtraTerms {
    pub(crate) piecewise: Option<Piecewise>,
    /// `scale · exp(rate · x)` as (scale, rate).
    pub(crate) exp: Option<(f64, f64)>,
    /// `−weight · ln x`.
    pub(crate) log: Option<f64>,
    /// `scale · |x|^exponent` as (scale, exponent). Exponents below 1 need x ≥ 0.
    pub(crate) power: Option<(f64, f64)>,
}

impl ExtraTerms {
    fn values(&self, x: f64) -> [f64; 4] {
        [
            self.piecewise.as_ref().map_or(0.0, |curve| curve.value(x)),
            self.exp
                .map_or(0.0, |(scale, rate)| scale * (rate * x).exp()),
            self.log.map_or(0.0, |weight| -weight * x.ln()),
            self.power
                .map_or(0.0, |(scale, exponent)| scale * x.abs().powf(exponent)),
        ]
    }
}

impl Cost {
    pub(crate) fn polynomial(quadratic: f64, linear: f64, constant: f64) -> Self {
        Self {
            quadratic,
            linear,
            constant,
            extra: None,
        }
    }

    pub(crate) fn with_terms(mut self, terms: ExtraTerms) -> Self {
        self.extra = (terms != ExtraTerms::default()).then(|| Box::new(terms));
        self
    }

    /// The cost at `x`.
    pub fn value(&self, x: f64) -> f64 {
        let polynomial = (self.quadratic * x + self.linear) * x + self.constant;
        match &self.extra {
            None => polynomial,
            Some(extra) => extra
                .values(x)
                .iter()
                .fold(polynomial, |sum, term| sum + term),
        }
    }

    /// The sum of the magnitudes of the terms of [`Self::value`]. Its rounding is ε times this.
    pub(crate) fn terms(&self, x: f64) -> f64 {
        let polynomial = self.quadratic * x * x + (self.linear * x).abs() + self.constant.abs();
        let Some(extra) = &self.extra else {
            return polynomial;
        };
        polynomial + extra.values(x).iter().map(|term| term.abs()).sum::<f64>()
    }

    /// `value(to) − value(from)`. For a polynomial it keeps its digits however near the two are.
    #[inline]
    pub(crate) fn rise(&self, from: f64, to: f64) -> f64 {
        match self.extra {
            None => (self.quadratic * (to + from) + self.linear) * (to - from),
            Some(_) => self.value(to) - self.value(from),
        }
    }

    /// The marginal cost at `x`; at a kink, the slope to its right.
    #[inline]
    pub fn slope(&self, x: f64) -> f64 {
        match &self.extra {
            None => 2.0 * self.quadratic * x + self.linear,
            Some(_) => self.slopes(x).max,
        }
    }

    /// The slopes to the left and right of `x`.
    #[inline]
    pub(crate) fn slopes(&self, x: f64) -> Interval {
        let polynomial = 2.0 * self.quadratic * x + self.linear;
        let Some(extra) = &self.extra else {
            return Interval::point(polynomial);
        };
        let smooth = polynomial
            + extra
                .exp
                .map_or(0.0, |(scale, rate)| scale * rate * (rate * x).exp())
            - extra.log.map_or(0.0, |weight| weight / x.abs());
        let power = match extra.power {
            Some((scale, 1.0)) if x == 0.0 => Interval::new(-scale, scale),
            Some((scale, exponent)) => {
                let direction = if x < 0.0 { -1.0 } else { 1.0 };
                Interval::point(scale * exponent * x.abs().powf(exponent - 1.0) * direction)
            }
            None => Interval::ZERO,
        };
        extra
            .piecewise
            .as_ref()
            .map_or(Interval::ZERO, |curve| curve.slopes(x))
            .plus(power)
            .shifted(smooth)
    }

    /// The second derivative, away from kinks.
    pub(crate) fn curvature(&self, x: f64) -> f64 {
        2.0 * self.quadratic + self.extra_curvatures(x).iter().sum::<f64>()
    }

    fn extra_curvatures(&self, x: f64) -> [f64; 3] {
        let Some(extra) = &self.extra else {
            return [0.0; 3];
        };
        [
            extra
                .exp
                .map_or(0.0, |(scale, rate)| scale * rate * rate * (rate * x).exp()),
            extra.log.map_or(0.0, |weight| weight / (x * x)),
            match extra.power {
                Some((scale, exponent)) if exponent != 1.0 => {
                    scale * exponent * (exponent - 1.0) * x.abs().powf(exponent - 2.0)
                }
                _ => 0.0,
            },
        ]
    }

    /// Bounds on the second derivative over `limits`. A kink inside makes the upper bound infinite.
    pub fn curvature_range(&self, limits: Interval) -> Interval {
        // Each term's curvature is monotone on either side of 0, so its extremes are at these
        // points.
        let samples = [limits.min, limits.clip(0.0), limits.max].map(|x| self.extra_curvatures(x));
        let mut range = Interval::point(2.0 * self.quadratic);
        for term in 0..3 {
            let [first, rest @ ..] = samples.map(|sample| sample[term]);
            range = range.plus(
                rest.into_iter()
                    .fold(Interval::point(first), Interval::including),
            );
        }
        if self
            .kinks()
            .any(|kink| limits.min < kink && kink < limits.max)
        {
            range.max = f64::INFINITY;
        }
        range
    }

    pub(crate) fn kinks(&self) -> impl Iterator<Item = f64> {
        let extra = self.extra.as_deref();
        let corners = extra
            .and_then(|extra| extra.piecewise.as_ref())
            .into_iter()
            .flat_map(Piecewise::kinks);
        corners.chain(matches!(extra.and_then(|extra| extra.power), Some((_, 1.0))).then_some(0.0))
    }

    /// Whether a gradient step is sound on `limits`: no kinks, and no point of infinite curvature.
    pub fn is_smooth(&self, limits: Interval) -> bool {
        self.kinks().next().is_none() && self.curvature(limits.clip(0.0)).is_finite()
    }

    /// How fast the cost rises in the end, on the way to the infinite `end`.
    pub(crate) fn final_rate(&self, end: f64) -> f64 {
        let none = ExtraTerms::default();
        let extra = self.extra.as_deref().unwrap_or(&none);
        let power = extra.power.unwrap_or_default();
        if self.quadratic > 0.0
            || power.1 > 1.0
            || extra.exp.is_some_and(|(_, rate)| rate * end > 0.0)
        {
            return f64::INFINITY;
        }
        let straight = self.linear
            + extra
                .piecewise
                .as_ref()
                .map_or(0.0, |curve| curve.slopes(end).max);
        straight * end.signum() + if power.1 == 1.0 { power.0 } else { 0.0 }
    }

    /// Whether a term keeps falling on the way to the infinite `end`, though ever more slowly.
    pub(crate) fn falls_sublinearly(&self, end: f64) -> bool {
        let exp = self.extra.as_deref().and_then(|extra| extra.exp);
        end > 0.0 && self.has_pole() || exp.is_some_and(|(_, rate)| rate * end < 0.0)
    }

    /// Whether, with `price · x` added, it falls however large x gets, if only towards a floor as
    /// 1/x does.
    pub(crate) fn keeps_falling(&self, price: f64) -> bool {
        self.has_pole() && self.final_rate(f64::INFINITY) + price <= 0.0
    }

    /// The distance over which the cost changes character.
    pub(crate) fn natural_size(&self) -> Option<f64> {
        let rate = self
            .extra
            .as_deref()
            .and_then(|extra| extra.exp)
            .map(|(_, rate)| rate);
        Some(
            rate.map_or(self.linear / (2.0 * self.quadratic), f64::recip)
                .abs(),
        )
        .filter(|size| size.is_normal())
    }

    /// Whether it has more than a linear term and a constant.
    #[inline]
    pub(crate) fn is_curved(&self) -> bool {
        self.extra.is_some() || self.quadratic > 0.0
    }

    pub(crate) fn is_constant(&self) -> bool {
        self.linear == 0.0 && !self.is_curved()
    }

    /// Whether its slope is infinite at 0, and it has no value below.
    pub(crate) fn has_pole(&self) -> bool {
        let extra = self.extra.as_deref();
        extra.is_some_and(|extra| {
            extra.log.is_some() || extra.power.is_some_and(|(_, exponent)| exponent < 1.0)
        })
    }

    /// Where the cost is defined.
    pub(crate) fn domain(&self) -> Interval {
        if self.has_pole() {
            Interval::new(0.0, f64::INFINITY)
        } else {
            Interval::FREE
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slope_and_curvature_match_finite_differences() {
        let cost = Cost::polynomial(0.3, -1.0, 2.0).with_terms(ExtraTerms {
            piecewise: Piecewise::new(vec![(0.0, 0.0), (1.0, 1.0), (3.0, 7.0)]).ok(),
            exp: Some((0.5, -0.7)),
            log: Some(2.0),
            power: Some((1.5, 2.5)),
        });
        for x in [0.4, 1.7, 4.0] {
            let difference = |f: &dyn Fn(f64) -> f64| (f(x + 1e-6) - f(x - 1e-6)) / 2e-6;
            assert!((difference(&|x| cost.value(x)) - cost.slope(x)).abs() < 1e-6);
            assert!((difference(&|x| cost.slope(x)) - cost.curvature(x)).abs() < 1e-6);
        }
        assert_eq!(cost.slopes(1.0).width(), 2.0);
    }

    #[test]
    fn curvature_range_sees_the_flat_point_of_a_power() {
        let cost = Cost::default().with_terms(ExtraTerms {
            power: Some((1.0, 4.0)),
            ..ExtraTerms::default()
        });
        assert_eq!(
            cost.curvature_range(Interval::new(-1.0, 2.0)),
            Interval::new(0.0, 48.0)
        );
    }
}
