//! A time series from a CSV file, as the periods that YAML would give.

use std::collections::HashMap;

use super::columns::{Columns, LOAD, is_target, tidy};
use super::roles::{self, Role};
use super::sheet::{Record, Sheet};
use super::table::among;
use super::times::{self, Stamp};
use super::totals::{self, Form};
use super::tree::Node;
use super::{LineError, footer};
use crate::text::{counted, same_keyword};

/// What data providers, spreadsheets, R and pandas write for a missing value.
#[rustfmt::skip]
const GAP_MARKS: [&str; 22] = [
    "-", "--", "---", "–", "—", ".", "..", "...", ":", "?", "na", "n/a", "n.a.", "n/e", "nd", "nan", "null", "none",
    "missing", "<na>", "#n/a", "#nv",
];

/// How a column came by its target.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Origin {
    /// The heading is the target.
    Own,
    Mapped,
    Pattern,
}

/// A column of values. Whether it counts may be known only once the agents are.
#[derive(Debug, Clone)]
pub(crate) struct Heading {
    pub(crate) text: String,
    pub(crate) target: String,
    pub(crate) origin: Origin,
    /// The first period whose cell cannot be read, and why.
    pub(crate) flaw: Option<(usize, String)>,
    /// The warning for its gap marks.
    pub(crate) gaps: Option<String>,
}

pub(crate) struct Period {
    pub(crate) line: usize,
    pub(crate) label: String,
    pub(crate) stamp: Stamp,
    /// By their targets.
    pub(crate) cells: Vec<(String, Node)>,
}

pub(crate) struct Series {
    /// Every cell of the heading line.
    pub(crate) titles: Vec<String>,
    pub(crate) headings: Vec<Heading>,
    pub(crate) periods: Vec<Period>,
    pub(crate) warnings: Vec<LineError>,
}

/// The heading line, and what is needed to read the lines below it.
struct Layout<'a> {
    sheet: &'a Sheet,
    titles: &'a [String],
    roles: &'a [Role],
}

/// `file` is what warnings about single columns call it.
pub(crate) fn parse(
    file: &str,
    text: &str,
    columns: Option<&Columns>,
    is_name: &dyn Fn(&str) -> bool,
) -> Result<Series, LineError> {
    let mut sheet = Sheet::parse(text)?;
    let no_heading =
        "the profile needs a heading line such as time,demand,sun.max, or `columns` to map its own";
    let place = roles::heading_line(&sheet, columns, is_name)
        .ok_or_else(|| LineError::whole(no_heading))?;
    let line = sheet.records[place].line;
    let titles: Vec<String> = sheet.records[place]
        .cells
        .iter()
        .map(|cell| tidy(cell))
        .collect();
    let below = &sheet.records[place + 1..];
    let roles = match columns {
        Some(columns) => roles::of_mapped(&sheet, &titles, below, columns),
        None => roles::of_targets(&sheet, &titles, below, is_name),
    };
    if columns.is_none() && roles.iter().all(|role| role.target().is_none()) {
        return Err(LineError::at(line, no_heading));
    }
    // A time such as 06.15 says nothing of how the numbers are written.
    sheet.learn_marks(|column| {
        roles
            .get(column)
            .is_some_and(|role| role.target().is_some() || columns.is_some() && !role.is_label())
    });
    let layout = Layout {
        sheet: &sheet,
        titles: &titles,
        roles: &roles,
    };
    let (records, mut warnings) =
        footer::split(&sheet, &sheet.records[place + 1..], &is_time_or_number);
    let records = match records {
        [first, rest @ ..] if layout.is_units(first, rest.first()) => {
            warnings.push(LineError::at(
                first.line,
                "this line is taken for the units, and left out",
            ));
            rest
        }
        all => all,
    };
    let stamps: Vec<Stamp> = records.iter().map(|record| layout.stamp(record)).collect();
    let (stays, total_warnings) = totals::sift(
        &layout.totals_lines(records, &stamps),
        "a period",
        "give it a time",
        &|_| false,
    )?;
    warnings.extend(total_warnings);
    warnings.extend(
        layout
            .unused_columns(columns)
            .map(|warning| LineError::at(line, warning)),
    );

    let mut periods = Vec::new();
    let mut kept = Vec::new();
    for ((record, stamp), _) in records.iter().zip(stamps).zip(stays).filter(|own| own.1) {
        if record.cells.len() > titles.len() {
            let message = format!(
                "this line has {} cells, but the heading has {}",
                record.cells.len(),
                titles.len()
            );
            return Err(LineError::at(record.line, message));
        }
        periods.push(Period {
            line: record.line,
            label: layout.label(record),
            stamp,
            cells: Vec::new(),
        });
        kept.push(record);
    }
    let mut headings = Vec::new();
    for (place, role) in roles.iter().enumerate() {
        let origin = match (role, columns) {
            (Role::Candidate(_), _) => Origin::Pattern,
            (Role::Value(_), Some(_)) => Origin::Mapped,
            (Role::Value(_), None) => Origin::Own,
            _ => continue,
        };
        headings.push(layout.read_column(file, place, origin, &kept, &mut periods)?);
    }
    check_distinct(&mut headings).map_err(|message| LineError::at(line, message))?;
    warnings.extend(disorder(&periods));
    Ok(Series {
        titles,
        headings,
        periods,
        warnings,
    })
}

/// Refuses two columns with one target, at once if it is sure to count.
pub(crate) fn check_distinct(headings: &mut [Heading]) -> Result<(), String> {
    let mut firsts = HashMap::new();
    for index in 0..headings.len() {
        let first = *firsts
            .entry(headings[index].target.clone())
            .or_insert(index);
        if first == index {
            continue;
        }
        let [earlier, later] = [&headings[first], &headings[index]];
        let message = if earlier.text == later.text {
            format!("the heading has two columns named `{}`", later.text)
        } else {
            format!(
                "`{}` and `{}` both give `{}`",
                earlier.text, later.text, later.target
            )
        };
        if earlier.origin != Origin::Pattern || later.origin != Origin::Pattern {
            return Err(message);
        }
        headings[index].flaw = Some((0, message));
    }
    Ok(())
}

fn disorder(periods: &[Period]) -> Option<LineError> {
    let stamps: Vec<&Stamp> = periods.iter().map(|period| &period.stamp).collect();
    let index = times::first_out_of_order(&stamps)?;
    let [earlier, later] = [index - 1, index].map(|own| &periods[own].label);
    let message = format!(
        "the times are out of order: `{later}` follows `{earlier}`; the periods run in the order of the file"
    );
    Some(LineError::at(periods[index].line, message))
}

/// Such a cell is no note, even if it stands alone in its line.
fn is_time_or_number(cell: &str) -> bool {
    let letters = cell.chars().filter(|own| own.is_alphabetic()).count();
    cell.trim_start_matches(['-', '+', '.'])
        .starts_with(|own: char| own.is_ascii_digit())
        && letters <= 3
}

impl Layout<'_> {
    /// The cells of the label, each with its heading.
    fn label_cells<'b>(&self, record: &'b Record) -> impl Iterator<Item = (&str, &'b str)> {
        let cells = record.cells.iter().zip(self.titles).zip(self.roles);
        let labels = cells.filter(|((cell, _), role)| role.is_label() && !cell.is_empty());
        labels.map(|((cell, title), _)| (title.as_str(), cell.as_str()))
    }

    fn label(&self, record: &Record) -> String {
        self.label_cells(record)
            .map(|own| own.1)
            .collect::<Vec<_>>()
            .join(" ")
    }

    fn stamp(&self, record: &Record) -> Stamp {
        let mut cells: Vec<(&str, &str)> = self.label_cells(record).collect();
        cells.sort_by_cached_key(|(title, cell)| roles::rank(title, cell));
        Stamp::of(&cells.iter().map(|own| own.1).collect::<Vec<_>>().join(" "))
    }

    /// Whether the first line under the heading has no number at all, while the next has a time.
    fn is_units(&self, first: &Record, next: Option<&Record>) -> bool {
        let has_digit = |text: &String| text.contains(|letter: char| letter.is_ascii_digit());
        let has_text_value = first.cells.iter().zip(self.roles).any(|(cell, role)| {
            role.target().is_some() && !cell.is_empty() && self.sheet.number(cell).is_err()
        });
        has_text_value
            && !first.cells.iter().any(has_digit)
            && next.is_some_and(|next| has_digit(&self.label(next)))
    }

    fn number(&self, target: &str, cell: &str) -> Result<f64, String> {
        match cell
            .strip_suffix('%')
            .filter(|_| same_keyword(target, LOAD))
        {
            Some(percent) => self
                .sheet
                .number(percent.trim_end())
                .map(|percent| percent / 100.0),
            None => self.sheet.number(cell),
        }
    }

    fn totals_lines(&self, records: &[Record], stamps: &[Stamp]) -> Vec<totals::Line> {
        let is_total = |cell: &str| totals::is_total_name(cell) || totals::is_statistic_name(cell);
        let mut lines = Vec::new();
        let mut forms = HashMap::<_, usize>::new();
        for (record, stamp) in records.iter().zip(stamps) {
            let name = self.label(record);
            let is_named_total = match name.as_str() {
                "" => record.cells.iter().any(|cell| is_total(cell)),
                _ => self.label_cells(record).any(|own| is_total(own.1)),
            };
            if !is_named_total {
                *forms.entry(stamp.form()).or_default() += 1;
            }
            let cells = record.cells.iter().zip(self.roles);
            let values = cells
                .map(|(cell, role)| self.number(role.target()?, cell).ok())
                .collect();
            lines.push(totals::Line {
                number: record.line,
                name,
                is_named_total,
                form: Form::Ordinary,
                values,
            });
        }
        let count: usize = forms.values().sum();
        let usual = forms
            .into_iter()
            .find(|own| 2 * own.1 > count)
            .map(|own| own.0);
        for (line, stamp) in lines.iter_mut().zip(stamps) {
            line.form = match usual {
                Some((1.., _)) if Some(stamp.form()) == usual => Form::Genuine,
                Some((1.., _)) => Form::Odd,
                Some((0, true)) if line.name.is_empty() => Form::Odd,
                _ => Form::Ordinary,
            };
        }
        lines
    }

    /// Warnings for the columns that may have been meant to change something, and do not.
    fn unused_columns(&self, columns: Option<&Columns>) -> impl Iterator<Item = String> {
        let is_unmapped =
            move |title: &str| columns.is_some_and(|own| own.named(title, self.titles).is_none());
        self.titles.iter().zip(self.roles).filter_map(move |(title, role)| match role {
            Role::GuessedLabel => Some(format!(
                "the column `{title}` is taken as a label, and changes nothing; a value needs a heading such as `demand` or `NAME.max`, or an entry in `columns`"
            )),
            Role::Ignored if is_target(title) && is_unmapped(title) => {
                Some(format!("the column `{title}` is left out, since `columns` does not name it"))
            }
            _ => None,
        })
    }

    /// Adds one column's cells to the periods.
    fn read_column(
        &self,
        file: &str,
        place: usize,
        origin: Origin,
        records: &[&Record],
        periods: &mut [Period],
    ) -> Result<Heading, LineError> {
        let text = &self.titles[place];
        let target = self.roles[place].target().unwrap_or(text);
        let mut flaw = None;
        let mut gaps = Vec::new();
        for (index, (record, period)) in records.iter().zip(periods).enumerate() {
            let Some(cell) = record.cells.get(place).filter(|cell| !cell.is_empty()) else {
                continue;
            };
            let value = match self.number(target, cell) {
                Ok(value) => Node::Number(value),
                Err(_) if among(cell, &GAP_MARKS) => {
                    gaps.push((record.line, cell));
                    Node::Null
                }
                Err(message) if origin != Origin::Pattern && is_target(target) => {
                    return Err(LineError::at(
                        record.line,
                        format!("column `{text}`: {message}"),
                    ));
                }
                Err(message) => {
                    flaw.get_or_insert((index, message));
                    Node::Null
                }
            };
            period.cells.push((target.into(), value));
        }
        let gaps = gaps.first().map(|(line, mark)| {
            let count = counted(gaps.len(), "gap");
            format!("{file}:{line}: the column `{text}` has {count}, here marked `{mark}`; a gap keeps the last value")
        });
        Ok(Heading {
            text: text.clone(),
            target: target.into(),
            origin,
            flaw,
            gaps,
        })
    }
}
