//! A linear or quadratic program as an MPS or QPS file states it.

use std::collections::{BTreeMap, HashMap};

use super::cards::{Form, excerpt, number};
use crate::problem::Interval;
use crate::scenario::limits::{MAGNITUDE, NAME_BYTES, ROWS};
use crate::scenario::text::LineError;
use crate::text::grouped;

/// Solvers write a limit of this size or more to mean none.
const NO_LIMIT: f64 = 1e20;

#[derive(Default)]
pub(super) struct MpsModel<'a> {
    pub(super) maximises: bool,
    pub(super) constant: f64,
    pub(super) columns: Vec<MpsColumn<'a>>,
    pub(super) constraints: Vec<Constraint<'a>>,
    /// P's entries off the diagonal, as they are listed.
    pub(super) products: BTreeMap<(usize, usize), f64>,
    /// Whether the section's name says that both triangles are listed, or only one.
    pub(super) lists_both_triangles: Option<bool>,
    pub(super) warnings: Vec<String>,
}

pub(super) struct MpsColumn<'a> {
    pub(super) name: &'a str,
    pub(super) linear: Option<f64>,
    /// P's diagonal entry in ½xᵀPx.
    pub(super) curvature: Option<f64>,
    pub(super) min: Option<f64>,
    pub(super) max: f64,
    pub(super) is_integer: bool,
}

pub(super) struct Constraint<'a> {
    pub(super) name: &'a str,
    pub(super) entries: Vec<(usize, f64)>,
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
    End,
}

impl Constraint<'_> {
    pub(super) fn limits(&self) -> Interval {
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

impl<'a> MpsModel<'a> {
    /// A file in fixed form is also one in free form, unless a name holds a space; that fails as free form.
    pub(super) fn parse(text: &'a str) -> Result<Self, LineError> {
        Parser::read(text, Form::Free).or_else(|free| {
            let reached = |error: &LineError| error.0.unwrap_or(usize::MAX);
            Parser::read(text, Form::Fixed).map_err(|fixed| {
                if reached(&fixed) > reached(&free) {
                    fixed
                } else {
                    free
                }
            })
        })
    }
}

#[derive(Default)]
struct Parser<'a> {
    model: MpsModel<'a>,
    section: Section,
    objective_name: Option<&'a str>,
    has_objective: bool,
    rows: HashMap<&'a str, RowRole>,
    columns: HashMap<&'a str, usize>,
    /// Between the markers INTORG and INTEND.
    among_integers: bool,
    /// The first set named in each of RHS, RANGES and BOUNDS.
    sets: HashMap<Section, &'a str>,
}

impl<'a> Parser<'a> {
    fn read(text: &'a str, form: Form) -> Result<MpsModel<'a>, LineError> {
        let mut parser = Self::default();
        for (line, number) in text.lines().zip(1..) {
            parser
                .line(line, form)
                .map_err(|message| (Some(number), message))?;
        }
        match parser.objective_name {
            _ if parser.section == Section::Name => {
                Err((None, "this is no MPS file: it has no ROWS section".into()))
            }
            _ if parser.section != Section::End => Err((
                None,
                "the file ends before ENDATA; it may be cut short".into(),
            )),
            Some(name) if !parser.has_objective => {
                Err((None, format!("OBJNAME names `{name}`, which is no N row")))
            }
            _ => Ok(parser.model),
        }
    }

    fn line(&mut self, line: &'a str, form: Form) -> Result<(), String> {
        let words: Vec<&str> = line.split_whitespace().take(3).collect();
        if words.is_empty()
            || words[0].starts_with('*') && (line.starts_with('*') || words[0] == "*")
        {
            // PuLP states the sense only in a comment.
            self.model.maximises |= line.trim_end().eq_ignore_ascii_case("*SENSE:Maximize");
            return Ok(());
        }
        // Free form need not indent its data, and a set is often called RHS.
        if !line.starts_with([' ', '\t'])
            && let Some(section) = self.heading(&words)?
        {
            self.section = section;
            if section == Section::Quadratic {
                let named = [("QUADOBJ", false), ("QMATRIX", true)]
                    .into_iter()
                    .find(|own| words[0].eq_ignore_ascii_case(own.0));
                self.model.lists_both_triangles = named.map(|own| own.1);
            }
            return match (section, &words[1..]) {
                (Section::Sense | Section::ObjectiveName, [word]) => self.card(&[word]),
                _ => Ok(()),
            };
        }
        let free = matches!(self.section, Section::Name | Section::Sense | Section::End)
            || line.contains("'MARKER'");
        self.card(&if free { Form::Free } else { form }.fields(line)?)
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
                ("NAME", _) if self.section == Section::Name => Section::Name,
                // CPLEX once wrote the quadratic terms as a second file after the first.
                ("NAME", _) if self.section == Section::End => Section::End,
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
                ("SOS" | "SETS" | "INDICATORS" | "GENCONS" | "PWLOBJ", []) => {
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
                self.right_sides(set.first().unwrap_or(&""), pairs)
            }
            (Section::Bounds, [kind, rest @ ..]) if (1..=3).contains(&rest.len()) => {
                self.bound(kind, rest)
            }
            (Section::Quadratic, [first, pairs @ ..]) if matches!(pairs.len(), 2 | 4) => pairs
                .chunks(2)
                .try_for_each(|pair| self.product(first, pair[0], finite(pair[1])?)),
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
                    Section::End => "nothing after ENDATA",
                };
                Err(format!(
                    "expected {expected}, found `{}`",
                    excerpt(&fields.join(" "))
                ))
            }
        }
    }

    fn sense(&mut self, word: &str) -> Result<(), String> {
        self.model.maximises = match word.to_ascii_uppercase().as_str() {
            "MIN" | "MINIMIZE" | "MINIMISE" => false,
            "MAX" | "MAXIMIZE" | "MAXIMISE" => true,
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
                let constraint = Constraint {
                    name,
                    entries: Vec::new(),
                    relation,
                    right_side: None,
                    range: None,
                };
                self.model.constraints.push(constraint);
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
        if self.model.constraints.len() > ROWS {
            return Err(format!(
                "there are more than the limit of {} rows",
                grouped(ROWS as u64)
            ));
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

    /// Writers leave a column out of COLUMNS if it has only bounds or a quadratic term.
    fn column(&mut self, name: &'a str) -> Result<usize, String> {
        let columns = &mut self.model.columns;
        Ok(*self.columns.entry(checked(name)?).or_insert_with(|| {
            if self.section != Section::Columns && self.model.warnings.len() < 5 {
                self.model.warnings.push(format!(
                    "`{name}` is not in COLUMNS, so it is a new column that is in no row"
                ));
            }
            columns.push(MpsColumn {
                name,
                linear: None,
                curvature: None,
                min: None,
                max: f64::INFINITY,
                is_integer: false,
            });
            columns.len() - 1
        }))
    }

    fn entries(&mut self, name: &'a str, pairs: &[&str]) -> Result<(), String> {
        if pairs.is_empty() && name.len() > 3 && name.bytes().all(|byte| byte.is_ascii_uppercase())
        {
            return Err(format!("unknown section `{}`", excerpt(name)));
        }
        let column = self.column(name)?;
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

    /// A file may hold several sets, of which solvers take the first.
    fn is_chosen(&mut self, set: &'a str) -> bool {
        let first = *self.sets.entry(self.section).or_insert(set);
        if first != set && self.model.warnings.len() < 10 {
            let warning = format!(
                "the set `{}` is ignored: only the first, `{}`, counts",
                excerpt(set),
                excerpt(first)
            );
            if !self.model.warnings.contains(&warning) {
                self.model.warnings.push(warning);
            }
        }
        first == set
    }

    fn right_sides(&mut self, set: &'a str, pairs: &[&str]) -> Result<(), String> {
        for pair in pairs.chunks(2) {
            let (target, value) = (self.row(pair[0])?, limit(pair[1])?);
            match (target, self.section) {
                _ if !self.is_chosen(set) => {}
                (RowRole::Constraint(row), Section::Ranges) => {
                    once(&mut self.model.constraints[row].range, value, pair[0])?
                }
                (RowRole::Constraint(row), _) => {
                    once(&mut self.model.constraints[row].right_side, value, pair[0])?
                }
                (RowRole::Objective, Section::RightSides) => {
                    self.model.constant = -finite(pair[1])?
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
            [set, name, value] => (set, name, limit(value)?),
            [name, value] if needs_number => ("", name, limit(value)?),
            [name, _]
                if self.columns.contains_key(name) && !self.columns.contains_key(fields[1]) =>
            {
                ("", name, limit(fields[1])?)
            }
            [set, name] => (set, name, 0.0),
            [name] if !needs_number => ("", name, 0.0),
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
        let index = self.column(name)?;
        let column = &mut self.model.columns[index];
        (column.min, column.max) = match kind.as_str() {
            "UP" | "UI" => (column.min, value),
            "LO" | "LI" => (Some(value), column.max),
            "FX" => (Some(value), value),
            "FR" => (Some(f64::NEG_INFINITY), f64::INFINITY),
            "MI" => (Some(f64::NEG_INFINITY), column.max),
            "PL" => (column.min, f64::INFINITY),
            "BV" => (Some(0.0), 1.0),
            "SC" | "SI" => {
                return Err(format!(
                    "`{name}` is semi-continuous, which optop does not solve"
                ));
            }
            _ => return Err(format!("unknown bound type `{}`", excerpt(&kind))),
        };
        column.is_integer |= ["UI", "LI", "BV"].contains(&kind.as_str());
        Ok(())
    }

    fn product(&mut self, first: &'a str, second: &'a str, value: f64) -> Result<(), String> {
        match (self.column(first)?, self.column(second)?) {
            (a, b) if a == b => once(&mut self.model.columns[a].curvature, value, first)?,
            (a, b) if value != 0.0 && self.model.products.insert((a, b), value).is_some() => {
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

fn checked(name: &str) -> Result<&str, String> {
    if name.len() <= NAME_BYTES {
        Ok(name)
    } else {
        Err(format!("a name may have at most {NAME_BYTES} bytes"))
    }
}

fn finite(text: &str) -> Result<f64, String> {
    match number(text)? {
        value if value == 0.0 || (1.0 / MAGNITUDE..MAGNITUDE).contains(&value.abs()) => Ok(value),
        _ => Err(format!(
            "`{}` is too large or too small to compute with",
            excerpt(text)
        )),
    }
}

fn limit(text: &str) -> Result<f64, String> {
    number(text).map(|value| {
        if value.abs() < NO_LIMIT {
            value
        } else {
            f64::INFINITY.copysign(value)
        }
    })
}
