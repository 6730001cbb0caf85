//! A row's part in the KKT conditions: primal feasibility and complementary slackness.

use super::{KktPoint, NEGLIGIBLE, ratio};
use crate::problem::Row;
use crate::problem::tolerance::ROUNDED_ZERO;

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct RowCheck {
    pub(crate) activity: f64,
    /// Σ|aⱼxⱼ|, or the limit that the row violates if that is larger.
    pub(crate) terms: f64,
    /// As given, or 0 if it prices a limit that is nowhere near. Any multipliers give a valid
    /// bound.
    pub(crate) multiplier: f64,
    /// The distance from the limit that the multiplier prices.
    pub(super) distance: f64,
    /// How far the row is outside its limits, relative.
    pub(crate) violation: f64,
    /// How far the row is inside the limit that the multiplier prices, relative.
    pub(super) slack: f64,
    /// The limit that the row violates or is held to, if any.
    pub(super) binding_limit: Option<f64>,
}

impl RowCheck {
    fn new(row: &Row, activity: f64, terms: f64, multiplier: f64) -> Self {
        let nearest = row.limits.clip(activity);
        let terms = terms.max(nearest.abs());
        let mut check = Self {
            activity,
            terms,
            violation: ratio((activity - nearest).abs(), terms),
            binding_limit: (activity != nearest || row.limits.is_point()).then_some(nearest),
            ..Self::default()
        };
        let priced = if multiplier > 0.0 {
            row.limits.max
        } else {
            row.limits.min
        };
        if multiplier != 0.0 && (priced - nearest).abs() <= terms + ROUNDED_ZERO {
            check.multiplier = multiplier;
            check.distance = (priced - activity).abs();
            check.slack = ratio((priced - nearest).abs(), terms).min(1.0);
            check.binding_limit.get_or_insert(priced);
        }
        check
    }

    pub(super) fn at(row: &Row, x: &[f64], multiplier: f64) -> Self {
        let mut activity = 0.0;
        let mut terms = 0.0;
        for (column, value) in row.entries() {
            activity += value * x[column];
            terms += (value * x[column]).abs();
        }
        Self::new(row, activity, terms, multiplier)
    }

    /// Whether a row with this activity and Σ|aⱼxⱼ| surely fails the check, whatever the rest is.
    pub(crate) fn fails(row: &Row, activity: f64, terms: f64, tolerance: f64) -> bool {
        let check = Self::new(row, activity, terms, 0.0);
        check.violation > tolerance && !check.can_vanish()
    }

    /// Only at a limit of 0 can all of a binding row's terms tend to 0.
    pub(super) fn can_vanish(&self) -> bool {
        self.binding_limit
            .is_some_and(|limit| limit.abs() <= ROUNDED_ZERO)
    }
}

impl KktPoint<'_> {
    /// A row at a limit of 0 is also met if its variables and that limit are negligible.
    pub(super) fn excuse_vanishing_rows(&mut self) {
        let rows = self.problem.rows.iter().zip(&mut self.rows);
        for (row, check) in rows.filter(|(_, check)| check.can_vanish()) {
            let shares = row
                .entries()
                .map(|(at, _)| ratio(self.x[at].abs(), self.magnitudes[at]));
            let limit = check.binding_limit.unwrap_or(0.0).abs();
            let limit_share = ratio(limit, row.terms(&self.magnitudes));
            let significance = shares.fold(limit_share, f64::max) / NEGLIGIBLE;
            check.violation = check.violation.min(significance);
            check.slack = check.slack.min(significance);
        }
    }
}
