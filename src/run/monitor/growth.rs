//! The test behind `diverged`: overflow, or growth that was seen to be exponential.
//!
//! A converging run can grow by any factor too, if it starts far too small. But that takes one
//! leap, or a time that grows with the size, since adaptive steps change only once an epoch.

/// A run has diverged if it grew by this factor in the last three quarters of its iterations,
const FACTOR: f64 = 1e10;
/// and by this one apart from its largest leap between two checks.
const FACTOR_WITHOUT_LEAP: f64 = 1e5;
/// Earlier than this, a run may still be finding its scale.
const EARLIEST: u64 = 16;

#[derive(Clone, Default)]
pub(super) struct Growth {
    /// The iterations at which the size was twice any before, and that size. Only the first is
    /// older than a quarter of the run.
    records: Vec<(u64, f64)>,
    iteration: u64,
    has_overflowed: bool,
}

impl Growth {
    pub(super) fn record(&mut self, iteration: u64, size: f64) {
        self.iteration = iteration;
        self.has_overflowed = !size.is_finite();
        let largest = self.records.last().map_or(0.0, |record| record.1);
        if size > 2.0 * largest {
            self.records.push((iteration, size));
        }
        let old = self
            .records
            .partition_point(|record| record.0 <= iteration / 4);
        self.records.drain(..old.saturating_sub(1));
    }

    pub(super) fn has_diverged(&self) -> bool {
        let factors = || self.records.windows(2).map(|pair| pair[1].1 / pair[0].1);
        let growth: f64 = factors().product();
        let leap = factors().fold(1.0, f64::max);
        let has_grown = growth >= FACTOR && growth >= FACTOR_WITHOUT_LEAP * leap;
        self.has_overflowed || has_grown && self.iteration >= EARLIEST
    }
}

#[cfg(test)]
mod tests {
    use super::Growth;

    fn diverges_at(size: impl Fn(f64) -> f64) -> Option<u64> {
        let mut growth = Growth::default();
        (1..100_000).find(|&iteration| {
            growth.record(iteration, size(iteration as f64));
            growth.has_diverged()
        })
    }

    #[test]
    fn exponential_growth_diverges_in_any_unit() {
        for unit in [1e-30, 1.0, 1e30] {
            let iteration = diverges_at(|time| unit * 1.01f64.powf(time)).unwrap();
            assert!((2314..3300).contains(&iteration), "{iteration}");
        }
    }

    #[test]
    fn a_leap_or_polynomial_growth_does_not() {
        assert_eq!(
            diverges_at(|time| if time < 50.0 { 1e-15 } else { 1e12 }),
            None
        );
        assert_eq!(diverges_at(|time| time.powi(12)), None);
    }

    #[test]
    fn overflow_diverges_at_once() {
        assert_eq!(diverges_at(|_| f64::NAN), Some(1));
    }
}
