//! A profile's `columns`: from a file's own headings to what they change.

use super::table::among;
use super::tree::{Checked, KeyError, Node};
use crate::text::{printable, same_keyword};

pub(crate) const LABEL: &str = "label";
pub(crate) const LOAD: &str = "load";
pub(crate) const DEMAND: &str = "demand";
/// What may follow a name and a dot in a target.
pub(crate) const KEYS: [&str; 6] = ["min", "max", "linear", "equals", "rating", DEMAND];

/// Whether a text has the form of a target, whatever it names.
pub(super) fn is_target(text: &str) -> bool {
    among(text, &[LOAD, DEMAND])
        || text
            .rsplit_once('.')
            .is_some_and(|(_, key)| among(key, &KEYS))
}

/// What `columns` makes of one heading.
pub(super) enum Mapping {
    Label,
    Target(String),
    LeftOut,
}

#[derive(Default)]
pub(crate) struct Columns {
    /// Whole headings, each with its target, or none to leave it out.
    named: Vec<(String, Option<String>)>,
    /// The text before and after a heading's `*`, and the target, which has a `*` too.
    patterns: Vec<(String, String, String)>,
}

/// A heading with single blanks, since one in a spreadsheet may hold a line break.
pub(super) fn tidy(heading: &str) -> String {
    printable(&heading.split_whitespace().collect::<Vec<_>>().join(" "))
}

impl Columns {
    pub(crate) fn read(node: &Node) -> Checked<Self> {
        let Node::Map(entries) = node else {
            return Err(format!(
                "expected a map such as {{\"Load (MW)\": demand}}, found {}",
                node.describe()
            )
            .into());
        };
        let mut columns = Self::default();
        for (heading, target) in entries {
            let text = tidy(&target.text().unwrap_or_default());
            let pattern = heading.split_once('*').filter(|_| text.contains('*'));
            if *target == Node::Null {
                columns.named.push((tidy(heading), None));
            } else if !is_target(&text) && !same_keyword(&text, LABEL) {
                let message = format!(
                    "expected a target such as `demand`, `area2.demand`, `load`, `NAME.max` or `label`, found {}",
                    target.describe()
                );
                return Err(KeyError::at(heading.as_str(), message));
            } else if let Some((before, after)) = pattern {
                columns.patterns.push((before.into(), after.into(), text));
            } else {
                columns.named.push((tidy(heading), Some(text)));
            }
        }
        Ok(columns)
    }

    /// The headings that must be in some file.
    pub(crate) fn required(&self) -> impl Iterator<Item = &str> {
        self.named
            .iter()
            .filter(|own| own.1.is_some())
            .map(|own| own.0.as_str())
    }

    /// What is said of this very heading. Its letter case counts only if that tells `all` apart.
    pub(super) fn named(&self, heading: &str, all: &[String]) -> Option<Mapping> {
        let lower = heading.to_lowercase();
        let exact = self.named.iter().find(|own| own.0 == heading);
        let alike = || {
            self.named
                .iter()
                .find(|own| own.0.to_lowercase() == lower && !all.contains(&own.0))
        };
        Some(match &exact.or_else(alike)?.1 {
            None => Mapping::LeftOut,
            Some(target) if same_keyword(target, LABEL) => Mapping::Label,
            Some(target) => Mapping::Target(target.clone()),
        })
    }

    /// The target of the first pattern that fits. It counts only if it turns out to name something.
    pub(super) fn by_pattern(&self, heading: &str) -> Option<String> {
        self.patterns.iter().find_map(|(before, after, target)| {
            let name = heading.strip_prefix(before)?.strip_suffix(after)?.trim();
            (!name.is_empty()).then(|| target.replacen('*', name, 1))
        })
    }
}
