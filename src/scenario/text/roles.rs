//! Finds the heading line of a time series, and what each of its columns is for.

use super::columns::KEYS;
use super::columns::{Columns, LOAD, Mapping, is_target, tidy};
use super::sheet::{Record, Sheet};
use super::table::{IGNORED_COLUMNS, among};

/// Headings of times, from the longest unit to the shortest.
#[rustfmt::skip]
const TIMES: [&str; 13] =
    ["label", "year", "month", "week", "date", "day", "datetime", "timestamp", "period", "hour", "time", "minute", "t"];
/// With `columns` no heading can be a mistaken value's, so these words mark times as well.
#[rustfmt::skip]
const FURTHER_TIMES: [&str; 11] =
    ["he", "hr", "interval", "snapshot", "step", "stunde", "zeit", "uhrzeit", "datum", "heure", "hora"];
/// How far down the heading may stand.
const MOST_TITLE_LINES: usize = 100;

#[derive(Clone, PartialEq)]
pub(super) enum Role {
    Label,
    /// A label that might have been meant as a value.
    GuessedLabel,
    /// A value under this target.
    Value(String),
    /// A value only if this target, which a pattern made, turns out to name something.
    Candidate(String),
    Ignored,
}

impl Role {
    pub(super) fn is_label(&self) -> bool {
        matches!(self, Self::Label | Self::GuessedLabel)
    }

    pub(super) fn target(&self) -> Option<&str> {
        match self {
            Self::Value(target) | Self::Candidate(target) => Some(target),
            _ => None,
        }
    }
}

/// Where a label's column belongs when times are compared: the year first, and the clock late.
pub(super) fn rank(title: &str, cell: &str) -> usize {
    let lower = title.to_lowercase();
    let by_title = words(&lower).find_map(|word| TIMES[1..].iter().position(|own| *own == word));
    let is_clock = cell.contains(':') && !cell.contains(['-', '/', '.']);
    by_title.unwrap_or(if is_clock { 9 } else { 4 })
}

/// The words before any unit in brackets.
fn words(title: &str) -> impl Iterator<Item = &str> + Clone {
    let before_unit = title.split(['(', '[']).next().unwrap_or_default();
    before_unit
        .split(|own: char| !own.is_alphanumeric())
        .filter(|word| !word.is_empty())
}

/// Whether a heading looks like a mistaken try at a value's, such as `sun_max`, `gas price` or
/// `laod`.
fn is_slip(title: &str, is_name: &dyn Fn(&str) -> bool) -> bool {
    let lower = title.to_lowercase();
    let is_dotted = title.trim_end_matches('.').contains('.');
    let begins_with_name = title
        .match_indices([' ', '_', '-', ':'])
        .any(|(end, _)| is_name(&title[..end]));
    // In `Zeit [min]` and `t_min`, it stands for minutes.
    let has_key = !words(&lower).any(|word| TIMES.contains(&word))
        && words(&lower).any(|word| KEYS[..5].contains(&word));
    let is_like_load = lower.starts_with(LOAD) || strsim::osa_distance(&lower, LOAD) < 2;
    is_dotted || is_name(title) || begins_with_name || has_key || is_like_load
}

/// The record with the headings. Whatever stands above it is a title.
pub(super) fn heading_line(
    sheet: &Sheet,
    columns: Option<&Columns>,
    is_name: &dyn Fn(&str) -> bool,
) -> Option<usize> {
    let records = &sheet.records;
    let known = match columns {
        // A number may be a heading, but is likelier to be a value.
        Some(columns) => first_with(records, MOST_TITLE_LINES, &|cell| {
            sheet.number(cell).is_err() && columns.named(&tidy(cell), &[]).is_some()
        }),
        // A heading with only mistakes is taken too, so that they are named.
        None => first_with(records, 20, &is_target).or_else(|| {
            first_with(records, 20, &|cell| {
                cell.starts_with(char::is_alphabetic) && is_slip(cell, is_name)
            })
        }),
    };
    known.or_else(|| {
        let mut widths: Vec<usize> = records.iter().map(|record| record.cells.len()).collect();
        widths.sort_unstable();
        let usual = *widths.get(widths.len() / 2)?;
        records
            .iter()
            .position(|record| record.cells.len() >= usual)
    })
}

/// Among the first `depth` records, one with a cell that `fits`. A title may be the word "Load"
/// too, so a record of several cells goes first.
fn first_with(records: &[Record], depth: usize, fits: &dyn Fn(&str) -> bool) -> Option<usize> {
    let all = || {
        (0..records.len().min(depth))
            .filter(|&index| records[index].cells.iter().any(|cell| fits(cell)))
    };
    all()
        .find(|&index| records[index].cells.len() > 1)
        .or(all().next())
}

fn cells(records: &[Record], place: usize) -> impl Iterator<Item = &String> + Clone {
    records
        .iter()
        .filter_map(move |record| record.cells.get(place).filter(|cell| !cell.is_empty()))
}

/// The roles in a file whose headings are targets. A column of numbers is a label only where it
/// cannot be a value under a mistaken heading.
pub(super) fn of_targets(
    sheet: &Sheet,
    titles: &[String],
    records: &[Record],
    is_name: &dyn Fn(&str) -> bool,
) -> Vec<Role> {
    let is_text = |cell: &String| sheet.number(cell.trim_end_matches(['%', ' '])).is_err();
    let mut roles = Vec::new();
    for (place, title) in titles.iter().enumerate() {
        let first = cells(records, place).next();
        roles.push(if is_target(title) {
            Role::Value(title.clone())
        } else if among(title, &IGNORED_COLUMNS) {
            Role::Ignored
        } else if among(title, &TIMES) {
            Role::Label
        } else if is_slip(title, is_name) {
            Role::Value(title.clone())
        } else if place == 0 && (title.is_empty() || cells(records, place).all(is_text)) {
            Role::Label
        } else if place == 0 && titles.len() > 1 || place > 0 && first.is_some_and(is_text) {
            Role::GuessedLabel
        } else if first.is_none() && title.is_empty() {
            Role::Ignored
        } else {
            Role::Value(title.clone())
        });
    }
    roles
}

/// The roles under `columns`. Unless it names a label, the columns of times make up the label.
pub(super) fn of_mapped(
    sheet: &Sheet,
    titles: &[String],
    records: &[Record],
    columns: &Columns,
) -> Vec<Role> {
    let mappings: Vec<Option<Mapping>> = titles
        .iter()
        .map(|title| columns.named(title, titles))
        .collect();
    let has_label = mappings
        .iter()
        .any(|own| matches!(own, Some(Mapping::Label)));
    let first_value = mappings
        .iter()
        .position(|own| matches!(own, Some(Mapping::Target(_))));
    let mut roles = Vec::new();
    for ((place, title), mapping) in titles.iter().enumerate().zip(&mappings) {
        let leads = first_value.is_none_or(|first| place < first);
        roles.push(match mapping {
            Some(Mapping::Label) => Role::Label,
            Some(Mapping::Target(target)) => Role::Value(target.clone()),
            Some(Mapping::LeftOut) => Role::Ignored,
            None if holds_times(sheet, title, cells(records, place).take(3), leads) => {
                if has_label {
                    Role::Ignored
                } else {
                    Role::Label
                }
            }
            None if among(title, &IGNORED_COLUMNS) => Role::Ignored,
            None => columns
                .by_pattern(title)
                .map_or(Role::Ignored, Role::Candidate),
        });
    }
    let is_text = cells(records, 0).all(|cell| sheet.number(cell).is_err());
    if !roles.contains(&Role::Label) && mappings[0].is_none() && (is_text || titles[0].is_empty()) {
        roles[0] = Role::Label;
    }
    roles
}

/// By its heading, as `Hour Ending` does before the values, or by cells such as `06:00` and
/// `2031-05-06`.
fn holds_times<'a>(
    sheet: &Sheet,
    title: &str,
    mut cells: impl Iterator<Item = &'a String>,
    leads: bool,
) -> bool {
    among(title, &TIMES) || leads && names_a_time(title) || cells.any(|cell| is_stamp(sheet, cell))
}

/// Whether the cell looks like a date or a time of day, and is no number.
fn is_stamp(sheet: &Sheet, cell: &str) -> bool {
    let parts = cell
        .split([':', '/', '-', '.'])
        .filter(|part| part.ends_with(|own: char| own.is_ascii_digit()));
    let is_date = parts.count() > 2 || cell.contains(':');
    is_date && cell.contains(|own: char| own.is_ascii_digit()) && sheet.number(cell).is_err()
}

/// Such as `Hour Ending`, but not `Day-ahead` or `Hour (MW)`.
pub(crate) fn names_a_time(title: &str) -> bool {
    let lower = title.to_lowercase();
    let is_time = |word: &str| TIMES.contains(&word) || FURTHER_TIMES.contains(&word);
    let is_value = ["mw", "kw", "ahead", "load", "demand"]
        .iter()
        .any(|sign| lower.contains(sign));
    !is_value && words(&lower).count() <= 2 && words(&lower).any(is_time)
}
