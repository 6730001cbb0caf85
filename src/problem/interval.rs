//! Closed intervals, which may be infinite or a single point.

use std::ops::{Bound, RangeBounds};

use super::tolerance::ROUNDED_ZERO;
use crate::text::significant;

/// The limits of a variable or a row. An equality has `min == max`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Interval {
    /// The lower end; `-∞` when there is none.
    pub min: f64,
    /// The upper end; `∞` when there is none.
    pub max: f64,
}

impl Interval {
    pub(crate) const FREE: Self = Self {
        min: f64::NEG_INFINITY,
        max: f64::INFINITY,
    };
    pub(crate) const ZERO: Self = Self::point(0.0);

    /// From `min` to `max`.
    pub const fn new(min: f64, max: f64) -> Self {
        Self { min, max }
    }

    /// Rust's ranges stand for closed ones here, whichever way they are written.
    pub(crate) fn of(range: impl RangeBounds<f64>) -> Self {
        let end = |bound: Bound<&f64>, none: f64| {
            if let Bound::Included(&end) | Bound::Excluded(&end) = bound {
                end
            } else {
                none
            }
        };
        Self::new(
            end(range.start_bound(), f64::NEG_INFINITY),
            end(range.end_bound(), f64::INFINITY),
        )
    }

    pub(crate) const fn point(value: f64) -> Self {
        Self {
            min: value,
            max: value,
        }
    }

    /// The nearest point of the interval. NaN stays NaN, so that divergence is not hidden.
    #[inline(always)]
    pub fn clip(self, value: f64) -> f64 {
        let raised = if value < self.min { self.min } else { value };
        if raised > self.max { self.max } else { raised }
    }

    /// How far `value` lies above the interval (positive) or below it (negative).
    #[inline(always)]
    pub fn excess(self, value: f64) -> f64 {
        value - self.clip(value)
    }

    /// The slope and curvature at `value` of `stiffness / 2` times the squared distance from the
    /// interval.
    #[inline(always)]
    pub fn spring(self, stiffness: f64, value: f64) -> (f64, f64) {
        (
            stiffness * self.excess(value),
            if self.min < value && value < self.max {
                0.0
            } else {
                stiffness
            },
        )
    }

    pub(crate) fn is_point(self) -> bool {
        self.min == self.max
    }

    /// Whether it has both ends.
    pub fn is_finite(self) -> bool {
        self.min.is_finite() && self.max.is_finite()
    }

    pub(crate) fn width(self) -> f64 {
        self.max - self.min
    }

    pub(crate) fn contains(self, other: Self) -> bool {
        self.min <= other.min && other.max <= self.max
    }

    /// Whether `value` is strictly inside.
    pub(crate) fn surrounds(self, value: f64) -> bool {
        self.min < value && value < self.max
    }

    pub(crate) fn intersect(self, other: Self) -> Self {
        Self::new(self.min.max(other.min), self.max.min(other.max))
    }

    pub(crate) fn including(self, value: f64) -> Self {
        Self::new(self.min.min(value), self.max.max(value))
    }

    /// Widened to include 0, if it misses 0 by what may be rounding.
    pub(crate) fn including_rounded_zero(self) -> Self {
        if self.clip(0.0).abs() <= ROUNDED_ZERO {
            self.including(0.0)
        } else {
            self
        }
    }

    pub(crate) fn shifted(self, offset: f64) -> Self {
        Self::new(self.min + offset, self.max + offset)
    }

    pub(crate) fn scaled(self, factor: f64) -> Self {
        match factor {
            0.0 => Self::ZERO,
            _ if factor > 0.0 => Self::new(self.min * factor, self.max * factor),
            _ => Self::new(self.max * factor, self.min * factor),
        }
    }

    pub(crate) fn plus(self, other: Self) -> Self {
        Self::new(self.min + other.min, self.max + other.max)
    }

    pub(crate) fn middle(self) -> f64 {
        self.min.midpoint(self.max)
    }

    /// The float that has as many floats of the interval below it as above, or 0 if that is inside.
    pub(crate) fn median_float(self) -> f64 {
        if self.surrounds(0.0) {
            return 0.0;
        }
        let bits = u64::midpoint(self.min.abs().to_bits(), self.max.abs().to_bits());
        let magnitude = f64::from_bits(bits);
        if self.max > 0.0 {
            magnitude
        } else {
            -magnitude
        }
    }

    /// The larger magnitude of the ends, which may be infinite.
    pub(crate) fn farthest(self) -> f64 {
        self.min.abs().max(self.max.abs())
    }

    /// The larger magnitude of the finite ends, or 0.
    pub(crate) fn magnitude(self) -> f64 {
        let size = |end: f64| if end.is_finite() { end.abs() } else { 0.0 };
        size(self.min).max(size(self.max))
    }
}

impl std::fmt::Display for Interval {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let min = significant(self.min, 5);
        let max = significant(self.max, 5);
        match (self.min.is_finite(), self.max.is_finite()) {
            _ if self.is_point() => write!(out, "= {min}"),
            (true, true) => write!(out, "{min} to {max}"),
            (true, false) => write!(out, ">= {min}"),
            (false, true) => write!(out, "<= {max}"),
            (false, false) => write!(out, "free"),
        }
    }
}
