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
const TIMES: [&str; 13] =
    ["label", "time", "date", "datetime", "timestamp", "period", "year", "month", "week", "day", "hour", "minute", "t"];

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Label,
    Value,
    Ignored,
}

fn is_value(title: &str) -> bool {
    same_keyword(title, LOAD) || title.rsplit_once('.').is_some_and(|(_, key)| among(key.trim(), &KEYS))
}

/// A column of numbers is a label only where it cannot be a value under a mistaken heading.
fn role(sheet: &Sheet, records: &[Record], place: usize, title: &str, is_name: &dyn Fn(&str) -> bool) -> Role {
    let first = records.iter().find_map(|record| record.cells.get(place).filter(|cell| !cell.is_empty()));
    let is_dotted = title.trim_end_matches('.').contains('.');
    let begins_with_load = title.to_lowercase().starts_with(LOAD);
    let is_slip =
        is_dotted || is_name(title) || begins_with_load || strsim::osa_distance(&title.to_lowercase(), LOAD) < 2;
    match first {
        _ if is_value(title) => Role::Value,
        _ if among(title, &IGNORED_COLUMNS) => Role::Ignored,
        _ if among(title, &TIMES) || place == 0 && !is_slip => Role::Label,
        Some(cell) if !is_slip && number(sheet, LOAD, cell).is_err() => Role::Label,
        None if title.is_empty() => Role::Ignored,
        _ => Role::Value,
    }
}

fn number(sheet: &Sheet, title: &str, cell: &str) -> Result<f64, String> {
    match cell.strip_suffix('%').filter(|_| same_keyword(title, LOAD)) {
        Some(percent) => sheet.number(percent.trim_end()).map(|percent| percent / 100.0),
        None => sheet.number(cell),
    }
}

pub(crate) fn parse(text: &str, is_name: &dyn Fn(&str) -> bool) -> Result<Table, LineError> {
    let mut sheet = Sheet::parse(text)?;
    // A title may be the word "Load" too, so a heading of several cells goes first.
    let headings =
        || sheet.records.iter().enumerate().take(20).filter(|own| own.1.cells.iter().any(|cell| is_value(cell)));
    let Some((place, heading)) = headings().find(|own| own.1.cells.len() > 1).or(headings().next()) else {
        return Err((None, "the profile needs a heading line such as time,load,sun.max".into()));
    };
    let (heading, line) = (heading.cells.clone(), heading.line);
    let role = |(column, title): (usize, &String)| role(&sheet, &sheet.records[place + 1..], column, title, is_name);
    let roles: Vec<Role> = heading.iter().enumerate().map(role).collect();
    let mut values: Vec<&String> =
        heading.iter().zip(&roles).filter(|own| *own.1 == Role::Value).map(|own| own.0).collect();
    values.sort();
    if let Some(pair) = values.windows(2).find(|pair| pair[0] == pair[1]) {
        return Err((Some(line), format!("the heading has two columns named `{}`", pair[0])));
    }
    // A time such as 06.15 says nothing of how the numbers are written.
    sheet.learn_marks(|column| roles.get(column) == Some(&Role::Value));
    let (records, warnings) = footer::split(&sheet, &sheet.records[place + 1..], &|_| false);
    let is_summary = |cell: &String| among(cell, &["total", "sum", "average", "mean"]);
    if let Some(last) = records.last().filter(|last| last.cells.iter().any(is_summary)) {
        return Err((
            Some(last.line),
            "this looks like a line of totals, which would become a period; remove it".into(),
        ));
    }
    let period = |record: &Record| {
        period(&sheet, &heading, &roles, &record.cells).map_err(|message| (Some(record.line), message))
    };
    let list = Node::List(records.iter().map(period).collect::<Result<_, _>>()?);
    Ok(Table { list, lines: records.iter().map(|record| record.line).collect(), warnings })
}

fn period(sheet: &Sheet, heading: &[String], roles: &[Role], cells: &[String]) -> Result<Node, String> {
    if cells.len() > heading.len() {
        return Err(format!("this line has {} cells, but the heading has {}", cells.len(), heading.len()));
    }
    let (mut label, mut entries) = (Vec::new(), Vec::new());
    for ((title, role), cell) in heading.iter().zip(roles).zip(cells).filter(|(_, cell)| !cell.is_empty()) {
        match role {
            Role::Label => label.push(cell.as_str()),
            Role::Value => {
                let value = number(sheet, title, cell).map_err(|message| format!("column `{title}`: {message}"))?;
                entries.push((title.clone(), Node::Number(value)));
            }
            Role::Ignored => {}
        }
    }
    entries.extend((!label.is_empty()).then(|| (LABEL.into(), Node::Text(label.join(" ")))));
    Ok(Node::Map(entries))
}
