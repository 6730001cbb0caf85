//! A convex piecewise-linear curve, continued beyond its first and last points.

use super::Interval;
use super::tolerance::CURVE_ROUNDING;
use crate::text::significant;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Piecewise {
    points: Vec<(f64, f64)>,
}

impl Piecewise {
    /// Keeps the lower hull of the points, or says why they are no convex curve.
    pub(crate) fn new(mut points: Vec<(f64, f64)>) -> Result<Self, String> {
        points.dedup();
        if points.len() < 2 {
            return Err("a piecewise cost needs at least two different points [x, cost]".into());
        }
        if let Some(pair) = points.windows(2).find(|pair| pair[1].0 <= pair[0].0) {
            return Err(format!(
                "x must increase from point to point, but {} follows {}",
                pair[1].0, pair[0].0
            ));
        }
        let mut hull: Vec<(f64, f64)> = Vec::new();
        for &point in &points {
            while matches!(hull[..], [.., before, last] if slope(before, last) > slope(last, point))
            {
                hull.pop();
            }
            hull.push(point);
        }
        let curve = Self { points: hull };
        let range = points
            .iter()
            .fold(Interval::point(points[0].1), |range, point| {
                range.including(point.1)
            });
        match points
            .iter()
            .find(|&&(x, cost)| cost - curve.value(x) > CURVE_ROUNDING * range.width())
        {
            Some(&(x, _)) => Err(format!(
                "the cost is not convex: its slope falls at x = {}; slopes must not decrease",
                significant(x, 6)
            )),
            None => Ok(curve),
        }
    }

    pub(crate) fn points(&self) -> &[(f64, f64)] {
        &self.points
    }

    pub(crate) fn kinks(&self) -> impl Iterator<Item = f64> {
        self.inner_points().iter().map(|point| point.0)
    }

    /// Each segment as (a point on it, its slope). The curve is their maximum.
    pub(crate) fn segments(&self) -> impl Iterator<Item = ((f64, f64), f64)> {
        self.points
            .windows(2)
            .map(|pair| (pair[0], slope(pair[0], pair[1])))
    }

    pub(super) fn value(&self, x: f64) -> f64 {
        let segment = self.inner_points().partition_point(|point| point.0 <= x);
        // From the nearer end, since a steep penalty at the other one would cancel.
        let start = self.points[segment];
        let end = self.points[segment + 1];
        let near = if x - start.0 <= end.0 - x { start } else { end };
        near.1 + self.segment_slope(segment) * (x - near.0)
    }

    pub(super) fn slopes(&self, x: f64) -> Interval {
        let left = self.inner_points().partition_point(|point| point.0 < x);
        let right = self.inner_points().partition_point(|point| point.0 <= x);
        Interval::new(self.segment_slope(left), self.segment_slope(right))
    }

    fn inner_points(&self) -> &[(f64, f64)] {
        &self.points[1..self.points.len() - 1]
    }

    fn segment_slope(&self, segment: usize) -> f64 {
        slope(self.points[segment], self.points[segment + 1])
    }
}

fn slope(from: (f64, f64), to: (f64, f64)) -> f64 {
    (to.1 - from.1) / (to.0 - from.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_is_tolerated_but_a_real_dent_is_not() {
        let rounded = Piecewise::new(vec![(0.0, 0.0), (1.0, 33.334), (3.0, 100.0)]).unwrap();
        assert_eq!(rounded.points().len(), 2);
        let dented = Piecewise::new(vec![(0.0, 0.0), (1.0, 50.0), (3.0, 100.0)]);
        assert!(dented.unwrap_err().contains("falls at x = 1"));
    }
}
