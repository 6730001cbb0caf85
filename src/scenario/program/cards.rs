//! Splits a line of an MPS file into its fields, in either of the two forms.

use std::ops::Range;

use super::model::excerpt;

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
    /// The fields that are not blank.
    pub(super) fn fields(self, line: &str) -> Result<Vec<&str>, String> {
        match self {
            Self::Free => Ok(line.split_whitespace().collect()),
            Self::Fixed => fixed_fields(line),
        }
    }

    /// The line up to a comment: a word after the first `skipped` that begins with `$`, and is no
    /// name.
    pub(super) fn without_comment(
        self,
        line: &str,
        skipped: usize,
        is_name: impl Fn(&str) -> bool,
    ) -> &str {
        // A card has at most six fields, so a long line is not searched to its end.
        let mut starts = line.match_indices('$').map(|found| found.0).take(64);
        &line[..starts
            .find(|&start| self.starts_comment(line, start, skipped, &is_name))
            .unwrap_or(line.len())]
    }

    /// Whether the `$` at `start` begins a comment.
    fn starts_comment(
        self,
        line: &str,
        start: usize,
        skipped: usize,
        is_name: impl Fn(&str) -> bool,
    ) -> bool {
        let (before, rest) = line.split_at(start);
        let word = rest.split_whitespace().next().unwrap_or(rest);
        let is_in_name = self == Self::Fixed
            && FIXED_FIELDS.iter().any(|field| {
                let text = line.get(field.start..field.end.min(line.len()));
                field.contains(&start) && text.is_some_and(|text| is_name(text.trim()))
            });
        before.ends_with(char::is_whitespace)
            && before.split_whitespace().nth(skipped - 1).is_some()
            && !is_name(word)
            && !is_in_name
    }
}

/// Whether the field that names a card's column or set in fixed form is blank.
pub(super) fn lacks_first_name(line: &str) -> bool {
    line.get(..FIXED_FIELDS[1].end)
        .is_some_and(|start| start.trim().is_empty())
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
