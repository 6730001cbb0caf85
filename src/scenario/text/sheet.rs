//! CSV as spreadsheets save it: any common delimiter, and either decimal mark.

use super::{LineError, parse_number};
use crate::scenario::limits::VALUES;
use crate::text::grouped;

pub(crate) struct Record {
    pub(crate) line: usize,
    pub(crate) cells: Vec<String>,
}

pub(crate) struct Sheet {
    pub(crate) records: Vec<Record>,
    /// Whether `1,250` and `1.250` are sure to be fractions, and not over a thousand.
    comma_is_decimal: bool,
    point_is_decimal: bool,
}

impl Sheet {
    pub(crate) fn parse(text: &str) -> Result<Self, LineError> {
        let (delimiter, records) = split(text)?;
        let proves = |mark: char| {
            let mut cells = records.iter().flat_map(|record| &record.cells);
            cells.any(|cell| {
                cell.contains(mark) && !looks_grouped(cell, mark) && cell.replacen(mark, ".", 1).parse::<f64>().is_ok()
            })
        };
        // Where no number settles it, semicolons go with decimal commas.
        let (comma, point) = (proves(','), proves('.'));
        let (comma_is_decimal, point_is_decimal) =
            if comma || point { (comma, point) } else { (delimiter == b';', delimiter != b';') };
        Ok(Self { records, comma_is_decimal, point_is_decimal })
    }

    pub(crate) fn number(&self, cell: &str) -> Result<f64, String> {
        if (looks_grouped(cell, ',') && !self.comma_is_decimal) || (looks_grouped(cell, '.') && !self.point_is_decimal)
        {
            return Err(format!(
                "`{cell}` could hold a decimal mark or a thousands separator; drop the separator, or add a 0 at the end"
            ));
        }
        parse_number(&cell.replacen(',', ".", 1)).or_else(|_| parse_number(cell))
    }
}

/// Such as `1,250` or `1.250`, which could be a thousand and more.
fn looks_grouped(cell: &str, mark: char) -> bool {
    let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    cell.trim_start_matches('-').split_once(mark).is_some_and(|(head, tail)| {
        (1..=3).contains(&head.len()) && !head.starts_with('0') && tail.len() == 3 && digits(head) && digits(tail)
    })
}

/// The records that are not empty, split by the delimiter that the file uses.
fn split(text: &str) -> Result<(u8, Vec<Record>), LineError> {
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
