//! The generators' names in a case's text: the first column of `gen_name`.
//!
//! The evaluator has no cell arrays, so the one statement that lists the names is read here. They
//! are kept as a text with a line for each.

use super::data::{Struct, Value};
use super::matlab::Scanner;

pub(super) const FIELD: &str = "gen_name";

/// Gives `case` the names that `text` lists. They stay unknown if another statement touches them,
/// or if the rows of `gen` no longer stand in the order in which they were written.
pub(super) fn read(text: &str, case: &mut Struct) {
    let generators = case.get("gen").and_then(|own| own.matrix().ok());
    if generators.is_some_and(|own| !own.lines.is_sorted()) {
        case.fields.remove(FIELD);
    } else if matches!(case.get(FIELD), Some(Value::Unknown(_)))
        && let Some(names) = only_list(text)
    {
        case.fields
            .insert(FIELD.into(), Value::Text(names.join("\n").into()));
    }
}

fn only_list(text: &str) -> Option<Vec<String>> {
    let mut scanner = Scanner::new(text);
    let mut lists = Vec::new();
    while scanner.next_statement() {
        let mut statement = scanner;
        if statement
            .dotted_name()
            .is_some_and(|name| name.rsplit('.').next() == Some(FIELD))
        {
            lists.push(list(statement)?);
        }
        scanner.skip_statement();
    }
    lists.pop().filter(|_| lists.is_empty())
}

/// After the field's name: a table of texts with a row for each generator, or a single row of
/// names.
fn list(mut scanner: Scanner<'_>) -> Option<Vec<String>> {
    if !(scanner.eat("=") && (scanner.eat("{") || scanner.eat("["))) {
        return None;
    }
    let mut rows: Vec<Vec<String>> = vec![Vec::new()];
    while !(scanner.eat("}") || scanner.eat("]")) {
        if scanner.eat(";") || scanner.eat("\n") {
            rows.push(Vec::new());
        } else if !scanner.eat(",") {
            let cell = scanner
                .text()
                .or_else(|| scanner.number().map(|number| number.to_string()));
            rows.last_mut()?.push(cell?);
        }
    }
    rows.retain(|row| !row.is_empty());
    if rows.len() == 1 {
        return rows.pop();
    }
    Some(rows.into_iter().map(|mut row| row.swap_remove(0)).collect())
}
