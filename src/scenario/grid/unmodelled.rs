//! Warnings for what a case holds beyond the model.

use super::data::{Struct, Value};

/// Tables by their whole names.
const NAMED: [(&str, &str); 9] = [
    ("A", "user constraints"),
    ("N", "user costs"),
    ("if", "interface limits"),
    ("reserves", "reserves"),
    ("softlims", "soft limits"),
    ("load", "loads beside the buses' own"),
    ("loads", "loads beside the buses' own"),
    ("shunt", "shunts beside the buses' own"),
    ("pst", "controlled phase shifters"),
];
/// The tools that extend the format each have names of their own, so these are looked for within
/// them.
const PARTS: [(&str, &str); 16] = [
    ("stor", "storage"),
    ("batt", "storage"),
    ("switch", "switches"),
    ("breaker", "switches"),
    ("conv", "converters"),
    ("vsc", "converters"),
    ("dc", "a DC grid"),
    ("tcsc", "series compensators"),
    ("sssc", "series compensators"),
    ("ssc", "compensators"),
    ("svc", "compensators"),
    ("upfc", "compensators"),
    ("3p", "a three-phase network"),
    ("buslink", "a three-phase network"),
    ("wind", "generation beside `gen`"),
    ("solar", "generation beside `gen`"),
];
/// These describe another table, and carry no power themselves.
const DESCRIPTIONS: [&str; 7] = ["name", "names", "cost", "type", "fuel", "geo", "coords"];

fn holds_anything(value: &Value) -> bool {
    match value {
        Value::Matrix(matrix) => !matrix.values.is_empty(),
        Value::Struct(inner) => inner
            .fields
            .values()
            .take(64)
            .any(|own| !matches!(own, Value::Matrix(matrix) if matrix.values.is_empty())),
        Value::Text(_) => false,
        Value::Unknown(_) => true,
    }
}

pub(super) fn warnings(case: &Struct, models_dc_lines: bool) -> Vec<String> {
    case.fields
        .iter()
        .filter(|own| holds_anything(own.1))
        .filter_map(|(name, value)| warning(name, value, models_dc_lines))
        .collect()
}

/// The warning for one field of the case, if the model leaves it out.
fn warning(name: &str, value: &Value, models_dc_lines: bool) -> Option<String> {
    if name == "dcline" {
        return (!models_dc_lines).then(|| {
                "the case has DC lines (`dcline`), which are not modelled unless `grid.dc_lines` is true".into()
            });
    }
    let lower = name.to_lowercase();
    let is_table = !value.matrix().is_ok_and(|own| own.values.len() == 1)
        && !DESCRIPTIONS.iter().any(|own| lower.ends_with(own));
    let is_part = |own: &&(&str, &str)| {
        is_table
            && lower
                .split('_')
                .any(|word| word.starts_with(own.0) || word.ends_with(own.0))
    };
    let (_, what) = NAMED
        .iter()
        .find(|own| own.0 == name)
        .or(PARTS.iter().find(is_part))?;
    Some(format!(
        "the case has {what} (`{name}`), which the model leaves out"
    ))
}
