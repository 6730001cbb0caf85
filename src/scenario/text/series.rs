//! A time series from a CSV file, as the periods that YAML would give.

use super::sheet::{Record, Sheet};
use super::table::{IGNORED_COLUMNS, Table, among};
use super::tree::Node;
use super::{LineError, footer};
use crate::text::same_keyword;

pub(crate) const LABEL: &str = "label";
pub(crate) const LOAD: &str = "load";
/// What may follow a name and a dot in a column's heading.
pub(crate) const KEYS: [&str; 5] = ["min", "max", "linear", "equals", "rating"];
const TIMES: [&str; 13] = [
    "label",
    "time",
    "date",
    "datetime",
    "timestamp",
    "period",
    "year",
    "month",
    "week",
    "day",
    "hour",
    "minute",
    "t",
];
const SUMMARIES: [&str; 11] = [
    "total", "totals", "sum", "average", "avg", "mean", "median", "min", "max", "minimum",
    "maximum",
];

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Label,
    /// A label that might have been meant as a value.
    GuessedLabel,
    Value,
    Ignored,
}

fn is_value(title: &str) -> bool {
    same_keyword(title, LOAD)
        || title
            .rsplit_once('.')
            .is_some_and(|(_, key)| among(key.trim(), &KEYS))
}

/// Whether a heading looks like a mistaken try at a value's, such as `sun_max`, `gas price` or `laod`.
fn is_slip(title: &str, is_name: &dyn Fn(&str) -> bool) -> bool {
    let lower = title.to_lowercase();
    let is_dotted = title.trim_end_matches('.').contains('.');
    let begins_with_name = title
        .match_indices([' ', '_', '-', ':'])
        .any(|(end, _)| is_name(&title[..end]));
    // In `Zeit [min]` and `t_min`, it stands for minutes.
    let mut words = lower
        .split(['(', '['])
        .next()
        .unwrap_or_default()
        .split(|own: char| !own.is_alphanumeric());
    let has_key =
        !words.clone().any(|word| TIMES.contains(&word)) && words.any(|word| KEYS.contains(&word));
    let is_like_load = lower.starts_with(LOAD) || strsim::osa_distance(&lower, LOAD) < 2;
    is_dotted || is_name(title) || begins_with_name || has_key || is_like_load
}

/// A column of numbers is a label only where it cannot be a value under a mistaken heading.
fn role(
    sheet: &Sheet,
    records: &[Record],
    place: usize,
    title: &str,
    is_name: &dyn Fn(&str) -> bool,
) -> Role {
    let mut cells = records
        .iter()
        .filter_map(|record| record.cells.get(place).filter(|cell| !cell.is_empty()));
    let is_text = |cell: &String| number(sheet, LOAD, cell).is_err();
    match cells.clone().next() {
        _ if is_value(title) => Role::Value,
        _ if among(title, &IGNORED_COLUMNS) => Role::Ignored,
        _ if among(title, &TIMES) => Role::Label,
        _ if is_slip(title, is_name) => Role::Value,
        _ if place == 0 && (title.is_empty() || cells.all(is_text)) => Role::Label,
        first if place == 0 || first.is_some_and(is_text) => Role::GuessedLabel,
        None if title.is_empty() => Role::Ignored,
        _ => Role::Value,
    }
}

/// Such a cell is no note, even if it stands alone in its line.
fn is_time_or_number(cell: &str) -> bool {
    let letters = cell.chars().filter(|own| own.is_alphabetic()).count();
    cell.trim_start_matches(['-', '+', '.'])
        .starts_with(|own: char| own.is_ascii_digit())
        && letters <= 3
}

/// A line of totals or extremes at the end would become the period that the verdict speaks of.
fn check_last(records: &[Record], roles: &[Role]) -> Result<(), LineError> {
    let Some((last, earlier)) = records.split_last() else {
        return Ok(());
    };
    let is_labelled = |record: &Record| {
        let mut cells = record.cells.iter().zip(roles);
        cells.any(|(cell, role)| {
            matches!(role, Role::Label | Role::GuessedLabel) && !cell.is_empty()
        })
    };
    let alone_lacks_label =
        earlier.len() > 1 && !is_labelled(last) && earlier.iter().all(is_labelled);
    if alone_lacks_label
        || last
            .cells
            .iter()
            .any(|cell| among(cell.trim_end_matches([':', '.']), &SUMMARIES))
    {
        let message = "this looks like a line of totals, which would become a period; remove it, or give it a time";
        return Err((Some(last.line), message.into()));
    }
    Ok(())
}

fn number(sheet: &Sheet, title: &str, cell: &str) -> Result<f64, String> {
    match cell.strip_suffix('%').filter(|_| same_keyword(title, LOAD)) {
        Some(percent) => sheet
            .number(percent.trim_end())
            .map(|percent| percent / 100.0),
        None => sheet.number(cell),
    }
}

pub(crate) fn parse(text: &str, is_name: &dyn Fn(&str) -> bool) -> Result<Table, LineError> {
    let mut sheet = Sheet::parse(text)?;
    // A title may be the word "Load" too, so a heading of several cells goes first.
    let with = |fits: &dyn Fn(&str) -> bool| {
        let all = || {
            sheet
                .records
                .iter()
                .enumerate()
                .take(20)
                .filter(|own| own.1.cells.iter().any(|cell| fits(cell)))
        };
        all().find(|own| own.1.cells.len() > 1).or(all().next())
    };
    // A heading with only mistakes is taken too, so that they are named.
    let is_attempt = |cell: &str| cell.starts_with(char::is_alphabetic) && is_slip(cell, is_name);
    let Some((place, heading)) = with(&is_value).or_else(|| with(&is_attempt)) else {
        return Err((
            None,
            "the profile needs a heading line such as time,load,sun.max".into(),
        ));
    };
    let (heading, line) = (heading.cells.clone(), heading.line);
    let role = |(column, title): (usize, &String)| {
        role(&sheet, &sheet.records[place + 1..], column, title, is_name)
    };
    let roles: Vec<Role> = heading.iter().enumerate().map(role).collect();
    let mut values: Vec<&String> = heading
        .iter()
        .zip(&roles)
        .filter(|own| *own.1 == Role::Value)
        .map(|own| own.0)
        .collect();
    values.sort();
    if let Some(pair) = values.windows(2).find(|pair| pair[0] == pair[1]) {
        return Err((
            Some(line),
            format!("the heading has two columns named `{}`", pair[0]),
        ));
    }
    // A time such as 06.15 says nothing of how the numbers are written.
    sheet.learn_marks(|column| roles.get(column) == Some(&Role::Value));
    let (records, mut warnings) =
        footer::split(&sheet, &sheet.records[place + 1..], &is_time_or_number);
    check_last(records, &roles)?;
    for (title, _) in heading
        .iter()
        .zip(&roles)
        .filter(|own| *own.1 == Role::GuessedLabel)
    {
        let advice = "a value needs a heading such as `load` or `NAME.max`";
        warnings.push((
            Some(line),
            format!("the column `{title}` is taken as a label, and changes nothing; {advice}"),
        ));
    }
    let period = |record: &Record| {
        period(&sheet, &heading, &roles, &record.cells)
            .map_err(|message| (Some(record.line), message))
    };
    let list = Node::List(records.iter().map(period).collect::<Result<_, _>>()?);
    Ok(Table {
        list,
        lines: records.iter().map(|record| record.line).collect(),
        warnings,
    })
}

fn period(
    sheet: &Sheet,
    heading: &[String],
    roles: &[Role],
    cells: &[String],
) -> Result<Node, String> {
    if cells.len() > heading.len() {
        return Err(format!(
            "this line has {} cells, but the heading has {}",
            cells.len(),
            heading.len()
        ));
    }
    let (mut label, mut entries) = (Vec::new(), Vec::new());
    for ((title, role), cell) in heading
        .iter()
        .zip(roles)
        .zip(cells)
        .filter(|(_, cell)| !cell.is_empty())
    {
        match role {
            Role::Label | Role::GuessedLabel => label.push(cell.as_str()),
            Role::Value => {
                let value = number(sheet, title, cell)
                    .map_err(|message| format!("column `{title}`: {message}"))?;
                entries.push((title.clone(), Node::Number(value)));
            }
            Role::Ignored => {}
        }
    }
    entries.extend((!label.is_empty()).then(|| (LABEL.into(), Node::Text(label.join(" ")))));
    Ok(Node::Map(entries))
}
