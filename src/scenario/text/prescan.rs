//! A pass over the parser's events before serde_yaml sees the text, for what that gets wrong or
//! does not limit.

use std::borrow::Cow;
use std::collections::HashMap;

use super::LineError;
use super::events::{Events, Kind};
use crate::scenario::limits::{NESTING, VALUES};
use crate::text::grouped;

pub(super) fn too_deep() -> String {
    format!("values are nested deeper than the limit of {NESTING} levels")
}

pub(super) fn too_many() -> String {
    format!(
        "the file holds more than the limit of {} values, counting what aliases repeat",
        grouped(VALUES as u64)
    )
}

/// Refuses a further document, and a text too large or deep for serde_yaml, which holds all events
/// and is quadratic in nesting. It also confuses anchors once a name is reused, so those get names
/// of their own.
pub(super) fn prescan(text: &str) -> Result<Cow<'_, str>, LineError> {
    let mut depth = 0;
    let mut values = 0;
    let mut documents = 0;
    // For each anchor, how often it has been defined. Each renaming is where a name ends, and that
    // count.
    let mut definitions = HashMap::<String, usize>::new();
    let mut renamings = Vec::new();
    for event in Events::new(text) {
        let (line, column) = event.position;
        match &event.kind {
            Kind::Document => documents += 1,
            Kind::Other => {}
            Kind::Scalar(value) if documents > 1 && ["", "~", "null"].contains(&value.as_str()) => {
            }
            _ if documents > 1 => {
                let message = "the file holds several YAML documents; keep one scenario in a file";
                return Err(LineError::at(line, message).in_column(column));
            }
            Kind::End => depth -= 1,
            Kind::List | Kind::Map if depth == NESTING => {
                return Err(LineError::at(line, too_deep()).in_column(column));
            }
            Kind::List | Kind::Map => {
                depth += 1;
                values += 1;
            }
            Kind::Scalar(_) | Kind::Alias => values += 1,
        }
        // Keys are counted here too.
        if values > 2 * VALUES {
            return Err(LineError::whole(too_many()));
        }
        let Some(name) = event.anchor else { continue };
        let written = format!(
            "{}{name}",
            if event.kind == Kind::Alias { '*' } else { '&' }
        );
        let count = definitions.entry(name).or_default();
        *count += usize::from(event.kind != Kind::Alias);
        if *count > 1 {
            let end = text[event.start..]
                .find(&written)
                .map(|at| event.start + at + written.len());
            renamings.extend(end.map(|end| (end, *count)));
        }
    }
    let mut mark = String::from("-again");
    while definitions.keys().any(|name| name.contains(&mark)) {
        mark = mark.repeat(2);
    }
    let mut renamed = String::new();
    let mut copied = 0;
    for (end, count) in renamings {
        renamed += &format!(
            "{}{mark}{count}",
            &text[std::mem::replace(&mut copied, end)..end]
        );
    }
    Ok(if copied == 0 {
        text.into()
    } else {
        (renamed + &text[copied..]).into()
    })
}
