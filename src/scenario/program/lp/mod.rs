//! The CPLEX LP format, as HiGHS, Gurobi, PuLP, Pyomo and people write it.
//!
//! The crate `lp_parser_rs` has no quadratic terms, so the grammar is this project's own.

mod grammar;

use std::collections::{BTreeMap, HashSet};

use grammar::{Dialect, Expression, Heading, Relation, Side, Term, lp};

use super::model::{Constraint, Model, WarningKind, excerpt, finite, limit};
use crate::problem::Interval;
use crate::scenario::text::LineError;
use crate::text::listed;

type SyntaxError = peg::error::ParseError<peg::str::LineCol>;

/// Whether the text begins as an LP file does, with the sense of its objective.
pub(super) fn begins(text: &str) -> bool {
    lp::first_heading(text, Dialect::Standard).is_ok()
}

/// The columns are numbered in the order of their first appearance.
pub(super) fn parse(text: &str) -> Result<Model<'_>, LineError> {
    let mut reader = Reader {
        text,
        rest: text,
        line: 1,
        ..Reader::default()
    };
    if text.starts_with("\\ File written by HiGHS") {
        reader.dialect = Dialect::Highs;
    }
    reader.objective()?;
    let mut section = Heading::Constraints;
    while section != Heading::End {
        reader.skip_gap();
        if reader.rest.is_empty() {
            return Err(LineError::whole(
                "the file ends before `End`; it may be cut short",
            ));
        }
        match reader.heading(section) {
            Some(next) => section = next,
            None => reader.statement(section)?,
        }
    }
    Ok(reader.finish())
}

#[derive(Default)]
struct Reader<'a> {
    text: &'a str,
    rest: &'a str,
    line: usize,
    dialect: Dialect,
    /// Whether blanks stand just before `rest` on its line.
    is_indented: bool,
    /// Whether the file writes its keywords with a capital.
    has_capitals: bool,
    model: Model<'a>,
    labels: HashSet<&'a str>,
    binaries: Vec<usize>,
}

impl<'a> Reader<'a> {
    fn advance(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.line += taken.matches('\n').count();
        self.rest = rest;
        taken
    }

    fn skip_gap(&mut self) {
        let gap = self.advance(lp::gap(self.rest, self.dialect).unwrap_or(0));
        self.is_indented = gap.ends_with([' ', '\t']);
    }

    fn here(&self, message: impl Into<String>) -> LineError {
        LineError::at(self.line, message)
    }

    /// Names the line, what was expected there, and for the usual mistakes their cause.
    fn mistake(&self, error: SyntaxError) -> LineError {
        let (before, after) = self.rest.split_at(error.location.offset);
        let found = after.lines().next().unwrap_or("").trim();
        let whole = before.rsplit('\n').next().unwrap_or("").to_owned() + found;
        let tokens = error.expected.tokens().filter(|token| !token.is_empty());
        let expected = listed(tokens.map(|token| token.replace('"', "`")), 6);
        let message = if after.trim().is_empty() {
            "the file ends within a statement; it may be cut short".into()
        } else if whole.contains("->") {
            "this is an indicator constraint, which optop does not solve".into()
        } else if whole.ends_with(';') {
            "the `;` belongs to lp_solve's format, and optop reads CPLEX's; convert the file with `lp_solve -S3 -parse FILE -wfmps model.mps`".into()
        } else if found.starts_with(['^', '*']) {
            "quadratic terms stand in brackets, as in `[ x^2 + 2 x * y ] / 2`, and there are no higher ones".into()
        } else if before.trim_end().ends_with(['<', '>', '=']) && !found.is_empty() {
            format!(
                "expected a number, found `{}`; a row's columns all stand on one side",
                excerpt(found)
            )
        } else if found.is_empty() {
            format!("the line ends too soon; expected {expected}")
        } else {
            format!("cannot read `{}`; expected {expected}", excerpt(found))
        };
        let read = &self.text[..self.text.len() - after.len()];
        let column = read
            .chars()
            .rev()
            .take_while(|&letter| letter != '\n')
            .count()
            + 1;
        LineError::at(self.line + error.location.line - 1, message).in_column(column)
    }

    fn objective(&mut self) -> Result<(), LineError> {
        self.skip_gap();
        let (sense, length) = lp::first_heading(self.rest, self.dialect).map_err(|_| {
            self.here(
                "this is no file in CPLEX's LP format, which begins with `Minimize` or `Maximize`",
            )
        })?;
        self.model.maximises = sense == Heading::Maximise;
        self.has_capitals = self.advance(length).starts_with('M');
        self.skip_gap();
        if self
            .rest
            .get(..15)
            .is_some_and(|word| word.eq_ignore_ascii_case("multi-objective"))
        {
            return Err(self.here("the file has several objectives; optop solves for one"));
        }
        let (objective, length) =
            lp::objective(self.rest, self.dialect).map_err(|error| self.mistake(error))?;
        for term in objective.terms {
            self.add_cost(term).map_err(|message| self.here(message))?;
        }
        self.advance(length);
        Ok(())
    }

    /// Terms of the same columns add up.
    fn add_cost(&mut self, term: Term<'a>) -> Result<(), String> {
        let model = &mut self.model;
        let (total, value) = match term {
            Term::Constant(value) => (&mut model.constant, value),
            Term::Linear(value, name) => {
                let column = model.column(name, self.line)?;
                (model.columns[column].linear.get_or_insert(0.0), value)
            }
            Term::Quadratic(value, first, second) => {
                let a = model.column(first, self.line)?;
                let b = model.column(second, self.line)?;
                if a == b {
                    (model.columns[a].curvature.get_or_insert(0.0), 2.0 * value)
                } else {
                    (
                        model.products.entry((a.min(b), a.max(b))).or_default(),
                        value,
                    )
                }
            }
        };
        *total += finite(value)?;
        Ok(())
    }

    /// Takes the keyword of the next section, if that stands here.
    fn heading(&mut self, section: Heading) -> Option<Heading> {
        let (heading, length) = lp::heading(self.rest, self.dialect).ok()?;
        // In a list of columns, only its layout tells a column such as `gen` from the keyword.
        let word = &self.rest[..length];
        let is_like_a_name =
            self.is_indented || self.has_capitals && word.starts_with(char::is_lowercase);
        let is_list = matches!(section, Heading::Integers | Heading::Binaries);
        if is_list && is_like_a_name && self.model.find_column(word).is_some() {
            return None;
        }
        self.advance(length);
        Some(heading)
    }

    fn statement(&mut self, section: Heading) -> Result<(), LineError> {
        if section == Heading::Bounds
            && self.dialect == Dialect::Highs
            && let Ok((left, right, length)) = lp::two_numbers(self.rest, self.dialect)
        {
            self.numeric_bound(left, right)
                .map_err(|message| self.here(message))?;
            self.advance(length);
            return Ok(());
        }
        let (outcome, length) = match section {
            Heading::Bounds => {
                let (name, sides, length) =
                    lp::bound(self.rest, self.dialect).map_err(|error| self.mistake(error))?;
                (self.bound(name, &sides), length)
            }
            Heading::Integers | Heading::Binaries => {
                let name = lp::listed_name(self.rest, self.dialect)
                    .map_err(|error| self.mistake(error))?;
                (self.integer(name, section), name.len())
            }
            Heading::Piecewise => {
                let (name, points, length) =
                    lp::curve(self.rest, self.dialect).map_err(|error| self.mistake(error))?;
                (self.curve(name, &points), length)
            }
            Heading::Unsupported(what) => (
                Err(format!("the file has {what}, which optop does not solve")),
                0,
            ),
            _ => {
                let (constraint, length) =
                    lp::constraint(self.rest, self.dialect).map_err(|error| self.mistake(error))?;
                (self.constraint(constraint), length)
            }
        };
        outcome.map_err(|message| self.here(message))?;
        self.advance(length);
        Ok(())
    }

    fn constraint(&mut self, expression: Expression<'a>) -> Result<(), String> {
        if let Some(label) = expression.label.filter(|&label| !self.labels.insert(label)) {
            return Err(format!("the row `{}` is declared twice", excerpt(label)));
        }
        let mut entries = BTreeMap::new();
        let mut constant = 0.0;
        for term in expression.terms {
            match term {
                Term::Constant(value) => constant += finite(value)?,
                Term::Linear(value, name) => {
                    *entries
                        .entry(self.model.column(name, self.line)?)
                        .or_default() += finite(value)?;
                }
                Term::Quadratic(..) => {
                    return Err("this is a quadratic constraint, which optop does not solve".into());
                }
            }
        }
        let (min, max) = ends(&expression.sides)?;
        let limits = Interval::new(
            min.unwrap_or(f64::NEG_INFINITY),
            max.unwrap_or(f64::INFINITY),
        );
        self.model.add_constraint(Constraint {
            name: expression.label.unwrap_or("").into(),
            line: self.line,
            entries: entries.into_iter().collect(),
            limits: limits.shifted(-constant),
        })
    }

    fn bound(&mut self, name: &'a str, sides: &[Side]) -> Result<(), String> {
        let (min, max) = ends(sides)?;
        let column = self.model.late_column(name, self.line)?;
        self.model.set_bounds(column, min, max);
        Ok(())
    }

    /// `left <= right`, where both look like numbers and one is a column's name.
    fn numeric_bound(&mut self, left: &'a str, right: &'a str) -> Result<(), String> {
        let (name, relation, value) = match [left, right].map(|name| self.model.find_column(name)) {
            [Some(_), None] => (left, Relation::AtMost, right),
            [None, Some(_)] => (right, Relation::AtLeast, left),
            _ => {
                return Err(
                    "either side of this bound could be the column; write the program as MPS"
                        .into(),
                );
            }
        };
        self.bound(name, &[(relation, super::cards::number(value)?)])
    }

    fn integer(&mut self, name: &'a str, section: Heading) -> Result<(), String> {
        let column = self.model.late_column(name, self.line)?;
        self.model.columns[column].is_integer = true;
        if section == Heading::Binaries {
            self.binaries.push(column);
        }
        Ok(())
    }

    fn curve(&mut self, name: &'a str, points: &[(f64, f64)]) -> Result<(), String> {
        let column = self.model.late_column(name, self.line)?;
        for &(x, cost) in points {
            self.model.columns[column]
                .points
                .push((finite(x)?, finite(cost)?));
        }
        Ok(())
    }

    /// Holds binaries to [0, 1], and names the other rows `c1`, `c2` and so on, as CPLEX does.
    fn finish(mut self) -> Model<'a> {
        for place in self.binaries {
            let column = &mut self.model.columns[place];
            column.min = Some(column.min.unwrap_or(0.0).max(0.0));
            column.max = Some(column.max.unwrap_or(1.0).min(1.0));
        }
        let is_quotient = |name: &str| {
            name.rsplit_once('/')
                .is_some_and(|own| own.1.parse::<f64>().is_ok())
        };
        if let Some(column) = self
            .model
            .columns
            .iter()
            .find(|column| is_quotient(column.name))
        {
            let warning = format!(
                "`{}` is one name, and no division; write the factor before the column",
                column.name
            );
            self.model
                .warn(WarningKind::NewColumn, column.line, warning);
        }
        for (constraint, number) in self.model.constraints.iter_mut().zip(1..) {
            if constraint.name.is_empty() {
                let mut name = format!("c{number}");
                while self.labels.contains(name.as_str()) {
                    name.push('_');
                }
                constraint.name = name.into();
            }
        }
        self.model
    }
}

/// The lower and the upper limit, where the sides give them.
fn ends(sides: &[Side]) -> Result<(Option<f64>, Option<f64>), String> {
    let mut min = None;
    let mut max = None;
    for &(relation, value) in sides {
        let had_min = relation != Relation::AtMost && min.replace(limit(value)).is_some();
        let had_max = relation != Relation::AtLeast && max.replace(limit(value)).is_some();
        if had_min || had_max {
            return Err("the two comparisons must point the same way, as in `1 <= x <= 5`".into());
        }
    }
    Ok((min, max))
}
