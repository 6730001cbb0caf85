//! A linear or quadratic program as its file states it, whatever the format.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};

use crate::problem::Interval;
use crate::problem::tolerance::{LARGEST_INPUT, PROGRAM_INFINITY};
use crate::scenario::limits::{NAME_BYTES, ROWS};
use crate::scenario::text::LineError;
use crate::text::grouped;

const MOST_WARNINGS: usize = 5;

/// The kinds of warning. They are counted apart, so that one does not crowd out another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum WarningKind {
    NewColumn,
    RepeatedBound,
    NegativeBound,
    IgnoredSet,
    Objective,
}

/// Minimise or maximise cᵀx + ½xᵀPx + a constant, subject to the rows and the columns' bounds.
#[derive(Default)]
pub(super) struct Model<'a> {
    pub(super) maximises: bool,
    pub(super) constant: f64,
    pub(super) columns: Vec<Column<'a>>,
    pub(super) constraints: Vec<Constraint<'a>>,
    /// P's entries off the diagonal. Each pair of columns is listed once.
    pub(super) products: BTreeMap<(usize, usize), f64>,
    pub(super) warnings: Vec<LineError>,
    warning_counts: HashMap<WarningKind, usize>,
    places: HashMap<&'a str, usize>,
}

#[derive(Default)]
pub(super) struct Column<'a> {
    pub(super) name: &'a str,
    /// The last line that declared it or changed its bounds or its curve.
    pub(super) line: usize,
    pub(super) linear: Option<f64>,
    /// P's diagonal entry.
    pub(super) curvature: Option<f64>,
    /// The points of a piecewise-linear cost, which takes the place of the linear one.
    pub(super) points: Vec<(f64, f64)>,
    pub(super) min: Option<f64>,
    pub(super) max: Option<f64>,
    pub(super) is_integer: bool,
}

pub(super) struct Constraint<'a> {
    pub(super) name: Cow<'a, str>,
    pub(super) line: usize,
    pub(super) entries: Vec<(usize, f64)>,
    pub(super) limits: Interval,
}

impl<'a> Model<'a> {
    pub(super) fn find_column(&self, name: &str) -> Option<usize> {
        self.places.get(name).copied()
    }

    /// The number of a column, which is added if it is new.
    pub(super) fn column(&mut self, name: &'a str, line: usize) -> Result<usize, String> {
        let next = self.columns.len();
        let place = *self.places.entry(checked(name)?).or_insert(next);
        if place == next {
            self.columns.push(Column {
                name,
                line,
                ..Column::default()
            });
        }
        Ok(place)
    }

    /// A column that is named after the rows are complete. A new one may be a misspelling, but
    /// writers also list there the columns that are in no row.
    pub(super) fn late_column(&mut self, name: &'a str, line: usize) -> Result<usize, String> {
        if self.find_column(name).is_none() {
            let name = checked(name)?;
            self.warn(
                WarningKind::NewColumn,
                line,
                format!("`{name}` is first named here, so it is a new column that is in no row"),
            );
        }
        let place = self.column(name, line)?;
        self.columns[place].line = line;
        Ok(place)
    }

    /// Sets the bounds that are given, and warns if that changes one that the file gave before.
    pub(super) fn set_bounds(&mut self, place: usize, min: Option<f64>, max: Option<f64>) {
        let column = &mut self.columns[place];
        let ends = [
            ("lower", &mut column.min, min),
            ("upper", &mut column.max, max),
        ];
        let mut changes = Vec::new();
        for (side, bound, given) in ends {
            if let Some(new) = given
                && let Some(old) = bound.replace(new)
                && old != new
            {
                changes.push(format!(
                    "the {side} bound of `{}` is given twice, as {old} and {new}; the last counts here, but solvers differ",
                    column.name
                ));
            }
        }
        let line = column.line;
        changes
            .into_iter()
            .for_each(|change| self.warn(WarningKind::RepeatedBound, line, change));
    }

    pub(super) fn add_constraint(&mut self, constraint: Constraint<'a>) -> Result<(), String> {
        checked(&constraint.name)?;
        if self.constraints.len() == ROWS {
            return Err(format!(
                "there are more than the limit of {} rows",
                grouped(ROWS as u64)
            ));
        }
        self.constraints.push(constraint);
        Ok(())
    }

    /// Keeps the first few warnings of each kind, and each only once.
    pub(super) fn warn(&mut self, kind: WarningKind, line: usize, message: String) {
        let count = self.warning_counts.entry(kind).or_default();
        if *count < MOST_WARNINGS && self.warnings.iter().all(|own| own.message != message) {
            *count += 1;
            self.warnings.push(LineError::at(line, message));
        }
    }
}

pub(super) fn checked(name: &str) -> Result<&str, String> {
    if name.len() <= NAME_BYTES {
        Ok(name)
    } else {
        Err(format!("a name may have at most {NAME_BYTES} bytes"))
    }
}

/// A coefficient, if its size is safe to compute with.
pub(super) fn finite(value: f64) -> Result<f64, String> {
    if value == 0.0 || (1.0 / LARGEST_INPUT..LARGEST_INPUT).contains(&value.abs()) {
        Ok(value)
    } else {
        Err(format!(
            "`{value:e}` is too large or too small to compute with"
        ))
    }
}

/// A bound or a right-hand side, which is infinite if it stands for none.
pub(super) fn limit(value: f64) -> f64 {
    if value.abs() < PROGRAM_INFINITY {
        value
    } else {
        f64::INFINITY.copysign(value)
    }
}

/// The start of a text, for messages.
pub(super) fn excerpt(text: &str) -> String {
    text.chars().take(60).collect()
}
