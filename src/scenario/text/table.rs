//! Agents, rows and links from CSV files, as the lists that YAML would give.

use super::sheet::{Record, Sheet};
use super::totals::{self, Form};
use super::tree::Node;
use super::{LineError, footer};
use crate::text::same_keyword;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum TableKind {
    Agents,
    Rows,
    Links,
}

const COST_COLUMNS: [&str; 4] = ["quadratic", "linear", "constant", "log"];
const ROW_COLUMNS: [&str; 6] = ["name", "equals", "min", "max", "keep", "load"];
const LINK_COLUMNS: [&str; 11] = [
    "from",
    "to",
    "source",
    "target",
    "a",
    "b",
    "agent",
    "neighbour",
    "neighbor",
    "i",
    "j",
];
pub(super) const IGNORED_COLUMNS: [&str; 7] = [
    "note",
    "notes",
    "comment",
    "comments",
    "remark",
    "remarks",
    "description",
];

pub(super) fn among(cell: &str, keywords: &[&str]) -> bool {
    keywords.iter().any(|keyword| same_keyword(cell, keyword))
}

pub(crate) struct Table {
    pub(crate) list: Node,
    /// The line of each item.
    pub(crate) lines: Vec<usize>,
    pub(crate) warnings: Vec<LineError>,
}

/// `agent` finds an agent's name from any letter case, and `is_used` says whether the scenario has
/// a name elsewhere.
pub(crate) fn parse(
    text: &str,
    table: TableKind,
    agent: &dyn Fn(&str) -> Option<String>,
    is_used: &dyn Fn(&str) -> bool,
) -> Result<Table, LineError> {
    let sheet = Sheet::parse(text)?;
    // Whatever stands above the heading is a title. Links need no heading.
    let wide =
        || {
            sheet.records.iter().enumerate().filter(|(_, record)| {
                record.cells.iter().filter(|cell| !cell.is_empty()).count() > 1
            })
        };
    let (heading, records) = match (
        wide()
            .take(20)
            .find(|(_, record)| is_heading(record, table, agent)),
        wide().next(),
        table,
    ) {
        (Some((place, heading)), ..) => (&heading.cells[..], &sheet.records[place + 1..]),
        (None, Some((place, _)), TableKind::Links) => (&[][..], &sheet.records[place..]),
        (_, _, TableKind::Links) => {
            return Err(LineError::whole(
                "the table needs lines of two agents' names and an optional weight",
            ));
        }
        (_, _, TableKind::Agents) => {
            return Err(LineError::whole(
                "the table needs a heading line such as name,quadratic,linear,min,max",
            ));
        }
        (_, _, TableKind::Rows) => {
            return Err(LineError::whole(
                "the table needs a heading line with the agents' names and `equals`, `min` or `max`",
            ));
        }
    };
    let (records, mut warnings) = footer::split(&sheet, records, is_used);
    let mut records: Vec<&Record> = records.iter().collect();
    if table == TableKind::Agents {
        let lines = totals_lines(&sheet, heading, &records);
        let remedy = "if it is an agent, use its name in a row or a link";
        let (stays, total_warnings) = totals::sift(&lines, "an agent", remedy, is_used)?;
        let mut stays = stays.into_iter();
        records.retain(|_| stays.next() == Some(true));
        warnings.extend(total_warnings);
    }
    let mut items = Vec::with_capacity(records.len());
    for record in &records {
        let item = if table == TableKind::Links {
            link(&sheet, heading, &record.cells)
        } else {
            keyed(&sheet, table, heading, &record.cells, agent)
        };
        items.push(item.map_err(|message| LineError::at(record.line, message))?);
    }
    let list = Node::List(items);
    Ok(Table {
        list,
        lines: records.iter().map(|record| record.line).collect(),
        warnings,
    })
}

fn is_heading(record: &Record, table: TableKind, agent: &dyn Fn(&str) -> Option<String>) -> bool {
    let has = |keywords: &[&str]| record.cells.iter().any(|cell| among(cell, keywords));
    match table {
        TableKind::Agents => has(&["name", "min", "max"]) || has(&COST_COLUMNS),
        TableKind::Rows => has(&["equals", "min", "max"]),
        TableKind::Links => {
            has(&["weight"])
                || (has(&LINK_COLUMNS) && record.cells.iter().all(|cell| agent(cell).is_none()))
        }
    }
}

/// The agents as the search for totals sees them.
fn totals_lines(sheet: &Sheet, heading: &[String], records: &[&Record]) -> Vec<totals::Line> {
    let name_column = heading
        .iter()
        .position(|title| title.is_empty() || same_keyword(title, "name"));
    let name = |record: &Record| {
        name_column
            .and_then(|place| record.cells.get(place))
            .cloned()
            .unwrap_or_default()
    };

    let named = records
        .iter()
        .filter(|record| !name(record).is_empty())
        .count();
    let priced = records
        .iter()
        .filter(|record| has_cost(record, heading))
        .count();
    let mut lines = Vec::new();
    for record in records {
        let name = name(record);
        let is_named_total = match name.as_str() {
            "" => record.cells.iter().any(|cell| totals::is_total_name(cell)),
            _ => totals::is_total_name(&name),
        };
        let form = if name.is_empty() && 2 * named > records.len() {
            Form::Odd
        } else if priced > 0 && !has_cost(record, heading) {
            Form::Sparse
        } else {
            Form::Ordinary
        };
        let cells = record.cells.iter().zip(heading).enumerate();
        let values = cells.map(|(place, (cell, title))| {
            sheet
                .number(cell)
                .ok()
                .filter(|_| Some(place) != name_column && !among(title, &IGNORED_COLUMNS))
        });
        lines.push(totals::Line {
            number: record.line,
            name,
            is_named_total,
            form,
            values: values.collect(),
        });
    }
    lines
}

fn has_cost(record: &Record, heading: &[String]) -> bool {
    record
        .cells
        .iter()
        .zip(heading)
        .any(|(cell, title)| !cell.is_empty() && among(title, &COST_COLUMNS))
}

fn link(sheet: &Sheet, heading: &[String], cells: &[String]) -> Result<Node, String> {
    let mut ends = Vec::new();
    let mut weights = Vec::new();
    for (place, cell) in cells
        .iter()
        .enumerate()
        .filter(|(_, cell)| !cell.is_empty())
    {
        match heading.get(place) {
            Some(title) if among(title, &IGNORED_COLUMNS) => {}
            title
                if ends.len() == 2 || title.is_some_and(|title| same_keyword(title, "weight")) =>
            {
                weights.push(Node::Number(sheet.number(cell)?))
            }
            _ => ends.push(Node::Text(cell.clone())),
        }
    }
    Ok(Node::List([ends, weights].concat()))
}

fn keyed(
    sheet: &Sheet,
    table: TableKind,
    heading: &[String],
    cells: &[String],
    agent: &dyn Fn(&str) -> Option<String>,
) -> Result<Node, String> {
    if cells.len() > heading.len() {
        return Err(format!(
            "this line has {} cells, but the heading has {}",
            cells.len(),
            heading.len()
        ));
    }
    let mut own = Vec::new();
    let mut nested = Vec::<(String, Node)>::new();
    for (key, cell) in heading
        .iter()
        .zip(cells)
        .filter(|(_, cell)| !cell.is_empty())
    {
        // A matrix often leaves the corner above its row names empty.
        let key = if key.is_empty() { "name" } else { key };
        let number = || {
            sheet
                .number(cell)
                .map(Node::Number)
                .map_err(|message| format!("column `{key}`: {message}"))
        };
        match (table, agent(key)) {
            (TableKind::Rows, Some(name)) if !among(key, &ROW_COLUMNS[..4]) => {
                nested.push((name, number()?))
            }
            _ if among(key, &IGNORED_COLUMNS) => {}
            _ if among(key, &["name", "keep"]) => own.push((key.into(), Node::Text(cell.clone()))),
            (TableKind::Agents, _) if among(key, &COST_COLUMNS) => {
                nested.push((key.into(), number()?))
            }
            (TableKind::Rows, _) if !among(key, &ROW_COLUMNS) => {
                nested.push((key.into(), number()?))
            }
            _ => own.push((key.into(), number()?)),
        }
    }
    let mut keys: Vec<&String> = nested.iter().map(|(key, _)| key).collect();
    keys.sort();
    if let Some(pair) = keys.windows(2).find(|pair| pair[0] == pair[1]) {
        return Err(format!("the heading has two columns named `{}`", pair[0]));
    }
    own.push((
        if table == TableKind::Agents {
            "cost"
        } else {
            "coefficients"
        }
        .into(),
        Node::Map(nested),
    ));
    Ok(Node::Map(own))
}
