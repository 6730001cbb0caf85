//! Tells the notes under a table from its last lines.

use super::LineError;
use super::sheet::{Record, Sheet};

/// The records above the notes, and a warning for each line that was left out or is in doubt.
/// A lone name that `is_used` elsewhere is no note.
pub(super) fn split<'a>(
    sheet: &Sheet,
    records: &'a [Record],
    is_used: &dyn Fn(&str) -> bool,
) -> (&'a [Record], Vec<LineError>) {
    let Some(model) = records.iter().find(|record| filled(record) > 1) else {
        return (records, Vec::new());
    };
    let (table, notes) = records.split_at(
        records.len()
            - records
                .iter()
                .rev()
                .take_while(|record| is_note(sheet, record, model) && !is_used(first(record)))
                .count(),
    );
    let is_short = |record: &Record| {
        record.width < model.width
            && first_is_prose(record)
            && table.last().is_some_and(|last| last.line == record.line)
    };
    let doubtful = table
        .iter()
        .filter(|record| filled(record) == 1 || is_short(record))
        .filter(|record| !is_used(first(record)));
    let warnings = doubtful.take(3).map(|record| {
        warn(record, "has few values, but counts as a line of the table; if it is a note, begin it with `# `")
    });
    (
        table,
        warnings
            .chain(
                notes
                    .iter()
                    .take(3)
                    .map(|record| warn(record, "is taken for a note, and left out")),
            )
            .collect(),
    )
}

/// How many cells are not empty.
fn filled(record: &Record) -> usize {
    record.cells.iter().filter(|cell| !cell.is_empty()).count()
}

/// The first cell that is not empty.
fn first(record: &Record) -> &str {
    record
        .cells
        .iter()
        .find(|cell| !cell.is_empty())
        .map_or("", String::as_str)
}

/// Whether it has one cell, or two signs of prose. `model` is the table's first full line.
fn is_note(sheet: &Sheet, record: &Record, model: &Record) -> bool {
    let text = first(record);
    let has_number = record.cells.iter().any(|cell| sheet.number(cell).is_ok());
    let is_labelled =
        text.contains(": ") || text.ends_with(':') || text.starts_with(['*', '†', '©', '#', '(']);
    // The delimiter also cuts a sentence into cells.
    let is_sentence = record.is_spaced && !model.is_spaced && text.contains(' ');
    let signs = [
        is_labelled,
        is_sentence,
        record.width < model.width,
        !has_number && (is_labelled || is_sentence),
    ];
    record.line > model.line
        && (filled(record) == 1 || signs.into_iter().filter(|&sign| sign).count() > 1)
}

fn warn(record: &Record, what: &str) -> LineError {
    LineError::at(
        record.line,
        format!(
            "`{}` {what}",
            first(record).chars().take(40).collect::<String>()
        ),
    )
}

fn first_is_prose(record: &Record) -> bool {
    record.cells[0].contains(' ')
}
