//! The MPS format, fixed and free, with its extensions for quadratic and piecewise-linear costs.

use std::collections::{BTreeMap, HashMap};

use super::cards::{self, Form, number};
use super::model::{self, Constraint, Model, WarningKind, checked, excerpt};
use super::products::{self, Triangles};
use crate::problem::Interval;
use crate::scenario::text::LineError;

/// What ROWS, RHS and RANGES say of a row's limits.
struct RowLimits {
    relation: Relation,
    right_side: Option<f64>,
    range: Option<f64>,
}

#[derive(Clone, Copy, PartialEq)]
enum Relation {
    AtMost,
    AtLeast,
    Equal,
}

#[derive(Clone, Copy, PartialEq)]
enum RowRole {
    Objective,
    /// An N row after the first, which limits nothing.
    Unused,
    Constraint(usize),
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
enum Section {
    #[default]
    Name,
    Sense,
    ObjectiveName,
    Rows,
    Columns,
    RightSides,
    Ranges,
    Bounds,
    Quadratic,
    Piecewise,
    /// After ENDATA, where CPLEX once wrote the quadratic terms as a second file.
    End,
    /// Any other text after ENDATA.
    Ignored,
}

impl RowLimits {
    fn interval(&self) -> Interval {
        let right_side = self.right_side.unwrap_or(0.0);
        let reach = match (self.relation, self.range) {
            (Relation::Equal, range) => range.unwrap_or(0.0),
            (Relation::AtMost, range) => -range.map_or(f64::INFINITY, f64::abs),
            (Relation::AtLeast, range) => range.map_or(f64::INFINITY, f64::abs),
        };
        Interval::point(right_side).including(if reach.is_finite() {
            right_side + reach
        } else {
            reach
        })
    }
}

/// A file in fixed form is also one in free form, unless a name holds a space; that fails as free
/// form.
pub(super) fn parse(text: &str) -> Result<Model<'_>, LineError> {
    Parser::read(text, Form::Free).or_else(|free| {
        let reached = |error: &LineError| error.line.unwrap_or(usize::MAX);
        Parser::read(text, Form::Fixed).map_err(|fixed| {
            if reached(&fixed) > reached(&free) {
                fixed
            } else {
                free
            }
        })
    })
}

/// The sets that one of RHS, RANGES and BOUNDS has named.
#[derive(Clone, Copy)]
struct Sets<'a> {
    first: &'a str,
    latest: &'a str,
}

#[derive(Default)]
struct Parser<'a> {
    model: Model<'a>,
    line: usize,
    section: Section,
    /// What OBJSENSE says: whether to maximise.
    stated_sense: Option<bool>,
    objective_name: Option<&'a str>,
    has_objective: bool,
    rows: HashMap<&'a str, RowRole>,
    limits: Vec<RowLimits>,
    /// The column of the last card in COLUMNS.
    latest_column: Option<&'a str>,
    /// Between the markers INTORG and INTEND.
    among_integers: bool,
    sets: HashMap<Section, Sets<'a>>,
    /// P's entries off the diagonal as they are listed, each with its line.
    products: BTreeMap<(usize, usize), (f64, usize)>,
    triangles: Triangles,
}

impl<'a> Parser<'a> {
    fn read(text: &'a str, form: Form) -> Result<Model<'a>, LineError> {
        let mut parser = Self::default();
        for line in text.lines() {
            parser.line += 1;
            parser
                .take(line, form)
                .map_err(|message| LineError::at(parser.line, message))?;
        }
        match (parser.section, parser.objective_name) {
            (Section::Name, _) => Err(LineError::whole(
                "this is no MPS file: it has no ROWS section",
            )),
            (Section::End | Section::Ignored, Some(name)) if !parser.has_objective => Err(
                LineError::whole(format!("OBJNAME names `{name}`, which is no N row")),
            ),
            (Section::End | Section::Ignored, _) => parser.finish(),
            _ => Err(LineError::whole(
                "the file ends before ENDATA; it may be cut short",
            )),
        }
    }

    fn finish(self) -> Result<Model<'a>, LineError> {
        let mut model = self.model;
        model.maximises = self.stated_sense.unwrap_or(model.maximises);
        for (constraint, limits) in model.constraints.iter_mut().zip(self.limits) {
            constraint.limits = limits.interval();
        }
        // As in HiGHS and CPLEX, a marked integer that BOUNDS does not name is binary.
        for column in &mut model.columns {
            if column.is_integer && column.min.is_none() && column.max.is_none() {
                column.max = Some(1.0);
            }
        }
        products::fold(&mut model, &self.products, self.triangles)?;
        Ok(model)
    }

    fn take(&mut self, line: &'a str, form: Form) -> Result<(), String> {
        let words: Vec<&str> = line.split_whitespace().take(3).collect();
        let Some(first) = words.first().filter(|_| self.section != Section::Ignored) else {
            return Ok(());
        };
        if line.starts_with('*') || ["*", "$"].contains(first) && !self.is_name(first) {
            // PuLP states the sense only in a comment.
            let is_sense = line.trim_end().eq_ignore_ascii_case("*SENSE:Maximize");
            self.model.maximises |= is_sense && self.section != Section::End;
            return Ok(());
        }
        // Free form need not indent its data, and a set is often called RHS.
        let heading = if line.starts_with([' ', '\t']) {
            None
        } else {
            let comment = words
                .iter()
                .skip(1)
                .position(|word| word.starts_with('$') && !self.is_name(word));
            self.heading(&words[..comment.map_or(words.len(), |place| place + 1)])?
        };
        match (self.section, heading) {
            (Section::End, Some(Section::Name)) => Ok(()),
            (Section::End, next) if next != Some(Section::Quadratic) => {
                self.section = Section::Ignored;
                Ok(())
            }
            (_, Some(section)) => self.enter(section, &words),
            (_, None) => {
                let fields = self.fields(line, form)?;
                self.card(&fields)
            }
        }
    }

    fn is_name(&self, word: &str) -> bool {
        self.rows.contains_key(word) || self.model.find_column(word).is_some()
    }

    fn enter(&mut self, section: Section, words: &[&'a str]) -> Result<(), String> {
        self.section = section;
        match (section, &words[1..]) {
            (Section::Quadratic, _) => self.triangles = Triangles::of_section(words[0]),
            (Section::Sense | Section::ObjectiveName, [word, ..]) if !word.starts_with('$') => {
                self.card(&[word])?
            }
            _ => {}
        }
        Ok(())
    }

    fn fields(&self, line: &'a str, form: Form) -> Result<Vec<&'a str>, String> {
        let is_free =
            matches!(self.section, Section::Name | Section::Sense) || line.contains("'MARKER'");
        let form = if is_free { Form::Free } else { form };
        // These words may be new names that begin with `$`.
        let skipped = match self.section {
            Section::Rows | Section::Bounds => 2,
            _ => 1,
        };
        let mut fields =
            form.fields(form.without_comment(line, skipped, |word| self.is_name(word)))?;
        // A blank name continues the last column.
        if let (Section::Columns, Some(column), [row, _] | [row, _, _, _]) =
            (self.section, self.latest_column, &fields[..])
            && cards::lacks_first_name(line)
            && self.rows.contains_key(row)
        {
            fields.insert(0, column);
        }
        Ok(fields)
    }

    fn heading(&self, words: &[&str]) -> Result<Option<Section>, String> {
        let refusal = |what: &str| {
            Err(format!(
                "{} holds {what}, which optop does not solve",
                words[0]
            ))
        };
        Ok(Some(
            match (words[0].to_ascii_uppercase().as_str(), &words[1..]) {
                // PuLP writes OBJSENSE before NAME.
                ("NAME", _) if self.rows.is_empty() || self.section == Section::End => {
                    Section::Name
                }
                ("OBJSENSE" | "OBJSENS", [] | [_]) => Section::Sense,
                ("OBJNAME", [] | [_]) => Section::ObjectiveName,
                ("ROWS" | "LAZYCONS" | "USERCUTS", []) => Section::Rows,
                ("COLUMNS", []) => Section::Columns,
                ("RHS", []) => Section::RightSides,
                ("RANGES", []) => Section::Ranges,
                ("BOUNDS", []) => Section::Bounds,
                ("QUADOBJ" | "QMATRIX" | "QSECTION" | "QUADS" | "HESSIAN", []) => {
                    Section::Quadratic
                }
                ("QSECTION", [row]) if self.rows.get(row) == Some(&RowRole::Objective) => {
                    Section::Quadratic
                }
                ("QSECTION" | "QCMATRIX", [] | [_]) => return refusal("a quadratic constraint"),
                ("CSECTION", _) => return refusal("a cone"),
                ("PWLOBJ", []) => Section::Piecewise,
                ("SOS" | "SETS" | "INDICATORS" | "GENCONS", []) => {
                    return refusal("discrete choices");
                }
                ("ENDATA", []) => Section::End,
                _ => return Ok(None),
            },
        ))
    }

    fn card(&mut self, fields: &[&'a str]) -> Result<(), String> {
        match (self.section, fields) {
            (Section::Sense, [word]) => self.sense(word),
            (Section::ObjectiveName, [name]) => {
                self.objective_name = Some(name);
                Ok(())
            }
            (Section::Rows, [kind, name]) => self.declare_row(kind, name),
            // Gurobi gives each of several objectives a priority, a weight and two tolerances.
            (Section::Rows, ["N", _, _, _, _, _]) => {
                Err("the file has several objectives; optop solves for one".into())
            }
            (Section::Columns, [_, "'MARKER'" | "MARKER", kind])
                if kind.parse::<f64>().is_err() =>
            {
                self.marker(kind)
            }
            (Section::Columns, [name, pairs @ ..]) if matches!(pairs.len(), 0 | 2 | 4) => {
                self.entries(name, pairs)
            }
            (Section::RightSides | Section::Ranges, _) if (2..=5).contains(&fields.len()) => {
                let (set, pairs) = fields.split_at(fields.len() % 2);
                self.right_sides(set.first().copied(), pairs)
            }
            (Section::Bounds, [kind, rest @ ..]) if (1..=3).contains(&rest.len()) => {
                self.bound(kind, rest)
            }
            (Section::Quadratic, [first, pairs @ ..]) if matches!(pairs.len(), 2 | 4) => pairs
                .chunks(2)
                .try_for_each(|pair| self.product(first, pair[0], finite(pair[1])?)),
            (Section::Piecewise, [name, x, cost]) => {
                let column = self.model.late_column(name, self.line)?;
                self.model.columns[column]
                    .points
                    .push((finite(x)?, finite(cost)?));
                Ok(())
            }
            (section, _) => {
                let expected = match section {
                    Section::Name => "a section such as ROWS",
                    Section::Sense => "MIN or MAX",
                    Section::ObjectiveName => "the objective's name",
                    Section::Rows => "a row's type and name",
                    Section::Columns => "a column, and one or two pairs of a row and a number",
                    Section::RightSides | Section::Ranges => {
                        "one or two pairs of a row and a number"
                    }
                    Section::Bounds => "a bound's type, a column and a number",
                    Section::Quadratic => "two columns and a number",
                    Section::Piecewise => "a column, a value of it and the cost there",
                    Section::End | Section::Ignored => "nothing after ENDATA",
                };
                Err(format!(
                    "expected {expected}, found `{}`",
                    excerpt(&fields.join(" "))
                ))
            }
        }
    }

    fn sense(&mut self, word: &str) -> Result<(), String> {
        self.stated_sense = match word.to_ascii_uppercase().as_str() {
            "MIN" | "MINIMIZE" | "MINIMISE" => Some(false),
            "MAX" | "MAXIMIZE" | "MAXIMISE" => Some(true),
            _ => return Err(format!("expected MIN or MAX, found `{}`", excerpt(word))),
        };
        Ok(())
    }

    fn declare_row(&mut self, kind: &str, name: &'a str) -> Result<(), String> {
        let relation = match kind.to_ascii_uppercase().as_str() {
            "N" => None,
            "L" => Some(Relation::AtMost),
            "G" => Some(Relation::AtLeast),
            "E" => Some(Relation::Equal),
            _ => {
                return Err(format!(
                    "a row's type is N, L, G or E, not `{}`",
                    excerpt(kind)
                ));
            }
        };
        let target = match relation {
            Some(relation) => {
                self.model.add_constraint(Constraint {
                    name: name.into(),
                    line: self.line,
                    entries: Vec::new(),
                    limits: Interval::FREE,
                })?;
                self.limits.push(RowLimits {
                    relation,
                    right_side: None,
                    range: None,
                });
                RowRole::Constraint(self.model.constraints.len() - 1)
            }
            None if self.has_objective
                || self.objective_name.is_some_and(|wanted| wanted != name) =>
            {
                RowRole::Unused
            }
            None => RowRole::Objective,
        };
        self.has_objective |= target == RowRole::Objective;
        if self.rows.insert(checked(name)?, target).is_some() {
            return Err(format!("the row `{name}` is declared twice"));
        }
        Ok(())
    }

    fn marker(&mut self, kind: &str) -> Result<(), String> {
        self.among_integers = match kind.trim_matches('\'') {
            "INTORG" => true,
            "INTEND" => false,
            _ => {
                return Err(format!(
                    "the marker {} starts discrete choices, which optop does not solve",
                    excerpt(kind)
                ));
            }
        };
        Ok(())
    }

    fn row(&self, name: &str) -> Result<RowRole, String> {
        self.rows
            .get(name)
            .copied()
            .ok_or_else(|| format!("the row `{}` is not declared in ROWS", excerpt(name)))
    }

    fn entries(&mut self, name: &'a str, pairs: &[&str]) -> Result<(), String> {
        if pairs.is_empty() && name.len() > 3 && name.bytes().all(|byte| byte.is_ascii_uppercase())
        {
            return Err(format!("unknown section `{}`", excerpt(name)));
        }
        let column = self.model.column(name, self.line)?;
        self.latest_column = Some(name);
        self.model.columns[column].is_integer |= self.among_integers;
        for pair in pairs.chunks(2) {
            match (self.row(pair[0])?, finite(pair[1])?) {
                (RowRole::Objective, value) => {
                    once(&mut self.model.columns[column].linear, value, name)?
                }
                (RowRole::Constraint(row), value) => {
                    self.model.constraints[row].entries.push((column, value))
                }
                (RowRole::Unused, _) => {}
            }
        }
        Ok(())
    }

    /// A file may hold several sets, of which solvers take the first. A blank name continues the
    /// last.
    fn is_chosen(&mut self, set: Option<&'a str>) -> bool {
        let name = set.unwrap_or("");
        let sets = self.sets.entry(self.section).or_insert(Sets {
            first: name,
            latest: name,
        });
        sets.latest = set.unwrap_or(sets.latest);
        let Sets { first, latest } = *sets;
        if first != latest {
            let [latest, first] = [latest, first].map(excerpt);
            let warning =
                format!("the set `{latest}` is ignored: only the first, `{first}`, counts");
            self.model.warn(WarningKind::IgnoredSet, self.line, warning);
        }
        first == latest
    }

    fn right_sides(&mut self, set: Option<&'a str>, pairs: &[&str]) -> Result<(), String> {
        for pair in pairs.chunks(2) {
            let target = self.row(pair[0])?;
            let value = limit(pair[1])?;
            match (target, self.section) {
                _ if !self.is_chosen(set) => {}
                (RowRole::Constraint(row), Section::Ranges) => {
                    once(&mut self.limits[row].range, value, pair[0])?
                }
                (RowRole::Constraint(row), _) => {
                    once(&mut self.limits[row].right_side, value, pair[0])?
                }
                (RowRole::Objective, Section::RightSides) => {
                    let before = std::mem::replace(&mut self.model.constant, -finite(pair[1])?);
                    if before != 0.0 && before != self.model.constant {
                        let warning =
                            "the objective's constant is given twice; the last counts".into();
                        self.model.warn(WarningKind::Objective, self.line, warning);
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn bound(&mut self, kind: &str, fields: &[&'a str]) -> Result<(), String> {
        let kind = kind.to_ascii_uppercase();
        let needs_number = !["FR", "MI", "PL", "BV"].contains(&kind.as_str());
        let (set, name, value) = match *fields {
            [set, name, value] => (Some(set), name, limit(value)?),
            [name, value] if needs_number => (None, name, limit(value)?),
            [name, value]
                if self.model.find_column(name).is_some()
                    && self.model.find_column(value).is_none() =>
            {
                (None, name, limit(value)?)
            }
            [set, name] => (Some(set), name, 0.0),
            [name] if !needs_number => (None, name, 0.0),
            _ => {
                return Err(format!(
                    "a bound of type {} needs a column and a number",
                    excerpt(&kind)
                ));
            }
        };
        if !self.is_chosen(set) {
            return Ok(());
        }
        let (min, max) = match kind.as_str() {
            "UP" | "UI" => (None, Some(value)),
            "LO" | "LI" => (Some(value), None),
            "FX" => (Some(value), Some(value)),
            "FR" => (Some(f64::NEG_INFINITY), Some(f64::INFINITY)),
            "MI" => (Some(f64::NEG_INFINITY), None),
            "PL" => (None, Some(f64::INFINITY)),
            "BV" => (Some(0.0), Some(1.0)),
            "SC" | "SI" => {
                return Err(format!(
                    "`{name}` is semi-continuous, which optop does not solve"
                ));
            }
            _ => return Err(format!("unknown bound type `{}`", excerpt(&kind))),
        };
        let column = self.model.late_column(name, self.line)?;
        self.model.set_bounds(column, min, max);
        self.model.columns[column].is_integer |= ["UI", "LI", "BV"].contains(&kind.as_str());
        Ok(())
    }

    fn product(&mut self, first: &'a str, second: &'a str, value: f64) -> Result<(), String> {
        let line = self.line;
        match (
            self.model.late_column(first, line)?,
            self.model.late_column(second, line)?,
        ) {
            (a, b) if a == b => once(&mut self.model.columns[a].curvature, value, first)?,
            (a, b) if value != 0.0 && self.products.insert((a, b), (value, line)).is_some() => {
                return Err(format!(
                    "the product of `{first}` and `{second}` is given twice"
                ));
            }
            _ => {}
        }
        Ok(())
    }
}

/// Solvers differ on whether a repeated value adds to the first or replaces it.
fn once(place: &mut Option<f64>, value: f64, name: &str) -> Result<(), String> {
    place.replace(value).map_or(Ok(()), |_| {
        Err(format!("this value of `{name}` is given twice"))
    })
}

fn finite(text: &str) -> Result<f64, String> {
    number(text).and_then(model::finite)
}

fn limit(text: &str) -> Result<f64, String> {
    number(text).map(model::limit)
}
