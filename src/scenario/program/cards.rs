//! Splits a line of an MPS file into its fields, in either of the two forms.

use std::ops::Range;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Form {
    /// Fields are separated by white space.
    Free,
    /// Fields stand in set columns, so a name may hold spaces.
    Fixed,
}

const FIXED_FIELDS: [Range<usize>; 6] = [1..3, 4..12, 14..22, 24..36, 39..47, 49..61];
/// Punched cards kept a serial number from here on.
const SERIAL_NUMBER: usize = 72;

impl Form {
    /// The fields that are not blank. One that begins with `$` after the first two starts a comment.
    pub(super) fn fields(self, line: &str) -> Result<Vec<&str>, String> {
        let mut fields: Vec<&str> = match self {
            Self::Free => line.split_whitespace().collect(),
            Self::Fixed => fixed_fields(line)?,
        };
        if let Some(comment) = fields
            .iter()
            .skip(2)
            .position(|field| *field == "$" || field.starts_with("$ "))
        {
            fields.truncate(comment + 2);
        }
        Ok(fields)
    }
}

fn fixed_fields(line: &str) -> Result<Vec<&str>, String> {
    let line = line.get(..SERIAL_NUMBER).unwrap_or(line);
    let stray = |&(place, byte): &(usize, u8)| {
        byte != b' ' && !FIXED_FIELDS.iter().any(|field| field.contains(&place))
    };
    if let Some((place, _)) = line.bytes().enumerate().find(stray) {
        return Err(format!(
            "column {} lies between the fields of fixed MPS, and must be blank",
            place + 1
        ));
    }
    let field = |range: &Range<usize>| {
        line.get(range.start..range.end.min(line.len()))
            .map(str::trim)
    };
    Ok(FIXED_FIELDS
        .iter()
        .filter_map(field)
        .filter(|field| !field.is_empty())
        .collect())
}

/// Fortran writes exponents with a D.
pub(super) fn number(text: &str) -> Result<f64, String> {
    let parsed = text
        .parse::<f64>()
        .or_else(|_| text.replace(['d', 'D'], "e").parse());
    parsed
        .ok()
        .filter(|value| !value.is_nan())
        .ok_or_else(|| format!("expected a number, found `{}`", excerpt(text)))
}

pub(super) fn excerpt(text: &str) -> String {
    text.chars().take(60).collect()
}
