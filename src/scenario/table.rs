//! Agents, rows and links from CSV files as spreadsheets save them.

use super::limits::VALUES;
use super::reader::parse_number;
use super::tree::Node;
use crate::text::{grouped, same_keyword};

/// A message, and the line that it is about.
type TableError = (Option<usize>, String);

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Table {
    Agents,
    Rows,
    Links,
}

const COST_COLUMNS: [&str; 4] = ["quadratic", "linear", "constant", "log"];
const ROW_COLUMNS: [&str; 6] = ["name", "equals", "min", "max", "keep", "load"];
const LINK_HEADINGS: [&str; 12] =
    ["from", "to", "source", "target", "a", "b", "weight", "agent", "neighbour", "neighbor", "i", "j"];

struct Record {
    line: usize,
    cells: Vec<String>,
}

/// The table as the list that YAML would give, and the line of each item.
/// `is_agent` tells a link between agents from a heading.
pub(super) fn parse(
    text: &str,
    table: Table,
    is_agent: &dyn Fn(&str) -> bool,
) -> Result<(Node, Vec<usize>), TableError> {
    let (delimiter, mut records) = split(text)?;
    let has =
        |record: &Record, keys: &[&str]| record.cells.iter().any(|cell| keys.iter().any(|key| same_keyword(cell, key)));
    let filled = |record: &Record| record.cells.iter().filter(|cell| !cell.is_empty()).count();
    // Whatever stands above the heading is a title.
    let start = records.iter().position(|record| {
        filled(record) >= 2
            && match table {
                Table::Agents => has(record, &["name", "min", "max"]) || has(record, &COST_COLUMNS),
                Table::Rows => has(record, &["equals", "min", "max"]),
                Table::Links => true,
            }
    });
    let needs = match table {
        Table::Agents => "a heading line such as name,quadratic,linear,min,max",
        Table::Rows => "a heading line with the agents' names and then `equals`, or `min` and `max`",
        Table::Links => "lines of two agents' names and an optional weight",
    };
    records.drain(..start.ok_or((None, format!("the table needs {needs}")))?);
    // An indented table has empty columns on its left.
    let indent =
        records.iter().map(|record| record.cells.iter().take_while(|cell| cell.is_empty()).count()).min().unwrap_or(0);
    records.iter_mut().for_each(|record| _ = record.cells.drain(..indent));

    let first = &records[0];
    let headed = table != Table::Links
        || (has(first, &LINK_HEADINGS) && !first.cells.iter().take(2).any(|cell| is_agent(cell)))
        || first.cells.get(2).is_some_and(|cell| same_keyword(cell, "weight"));
    let heading = if headed { records.remove(0).cells } else { Vec::new() };
    let style = NumberStyle {
        comma_is_decimal: delimiter != b',',
        has_decimal_comma: records.iter().flat_map(|record| &record.cells).any(|cell| is_decimal_comma(cell)),
    };
    let item =
        |record: &Record| item(table, &heading, &record.cells, style).map_err(|message| (Some(record.line), message));
    Ok((
        Node::List(records.iter().map(item).collect::<Result<_, _>>()?),
        records.iter().map(|record| record.line).collect(),
    ))
}

/// The records that are not empty, split by the delimiter that the file uses.
fn split(text: &str) -> Result<(u8, Vec<Record>), TableError> {
    let declared = text
        .lines()
        .next()
        .and_then(|line| line.trim_matches('"').strip_prefix("sep="))
        .and_then(|rest| rest.bytes().next());
    let sample = || text.lines().filter(|line| !line.trim().is_empty()).take(50);
    let unquoted = |line: &str, delimiter: u8| line.split('"').step_by(2).any(|part| part.contains(delimiter as char));
    // Ties go to the later one: where semicolons are on every line, commas are decimal marks.
    let commonest = [b',', b'|', b'\t', b';']
        .into_iter()
        .map(|delimiter| (sample().filter(|line| unquoted(line, delimiter)).count(), delimiter));
    let delimiter = declared
        .or(commonest.filter(|found| found.0 > 0).max_by_key(|found| found.0).map(|found| found.1))
        .unwrap_or(b',');
    if text.bytes().filter(|&byte| byte == delimiter || byte == b'\n').count() > VALUES {
        return Err((None, format!("the table holds more than the limit of {} cells", grouped(VALUES as u64))));
    }
    let mut reader =
        csv::ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let mut records = Vec::new();
    for record in reader.records().skip(declared.is_some().into()) {
        let record = record.map_err(|error| (None, error.to_string()))?;
        // The reader places a record before any blank lines that precede it.
        let line = record.position().map_or(0, |position| {
            position.line() as usize
                + text.as_bytes()[position.byte() as usize..].iter().take_while(|&&byte| byte == b'\n').count()
        });
        let mut cells: Vec<String> = record.iter().map(|cell| cell.trim().trim_matches('"').to_owned()).collect();
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
        if cells.first().is_some_and(|cell| !cell.starts_with("# ")) {
            records.push(Record { line, cells });
        }
    }
    Ok((delimiter, records))
}

#[derive(Clone, Copy)]
struct NumberStyle {
    comma_is_decimal: bool,
    /// Some cell has a comma that can only be a decimal mark.
    has_decimal_comma: bool,
}

/// Such as `1,250` or `1.250`, which could be a thousand and more.
fn looks_grouped(cell: &str, mark: char) -> bool {
    let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    cell.trim_start_matches('-').split_once(mark).is_some_and(|(head, tail)| {
        (1..=3).contains(&head.len()) && !head.starts_with('0') && tail.len() == 3 && digits(head) && digits(tail)
    })
}

fn is_decimal_comma(cell: &str) -> bool {
    cell.contains(',') && !looks_grouped(cell, ',') && cell.replacen(',', ".", 1).parse::<f64>().is_ok()
}

fn number(cell: &str, style: NumberStyle) -> Result<Node, String> {
    let ambiguous = (looks_grouped(cell, ',') && !style.comma_is_decimal && !style.has_decimal_comma)
        || (looks_grouped(cell, '.') && style.has_decimal_comma);
    if ambiguous {
        return Err(format!(
            "`{cell}` could hold a decimal mark or a thousands separator; save the table without thousands separators"
        ));
    }
    parse_number(&cell.replacen(',', ".", 1)).or_else(|_| parse_number(cell)).map(Node::Number)
}

fn item(table: Table, heading: &[String], cells: &[String], style: NumberStyle) -> Result<Node, String> {
    if table == Table::Links {
        let cell = |(place, cell): (usize, &String)| {
            if place == 2 { number(cell, style) } else { Ok(Node::Text(cell.clone())) }
        };
        return cells.iter().enumerate().map(cell).collect::<Result<_, _>>().map(Node::List);
    }
    if cells.len() > heading.len() {
        return Err(format!("this line has {} cells, but the heading has {}", cells.len(), heading.len()));
    }
    let (mut own, mut nested) = (Vec::new(), Vec::<(String, Node)>::new());
    for (place, (key, cell)) in heading.iter().zip(cells).enumerate().filter(|(_, (_, cell))| !cell.is_empty()) {
        let key = if key.is_empty() && place == 0 { "name" } else { key };
        let among = |keys: &[&str]| keys.iter().any(|other| same_keyword(key, other));
        let value = if among(&["name", "keep"]) {
            Node::Text(cell.clone())
        } else {
            number(cell, style).map_err(|message| format!("column `{key}`: {message}"))?
        };
        let is_nested = if table == Table::Agents { among(&COST_COLUMNS) } else { !among(&ROW_COLUMNS) };
        if is_nested { nested.push((key.into(), value)) } else { own.push((key.into(), value)) }
    }
    let mut keys: Vec<&String> = nested.iter().map(|(key, _)| key).collect();
    keys.sort();
    if let Some(pair) = keys.windows(2).find(|pair| pair[0] == pair[1]) {
        return Err(format!("the heading has two columns named `{}`", pair[0]));
    }
    own.push((if table == Table::Agents { "cost" } else { "coefficients" }.into(), Node::Map(nested)));
    Ok(Node::Map(own))
}
