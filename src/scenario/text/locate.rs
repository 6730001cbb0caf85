//! Where the values of a YAML text stand.

use super::events::{Event, Events, Kind};
use super::tree::Step;

/// The beginning of a key or a value.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Spot {
    start: usize,
    position: (usize, usize),
}

impl Spot {
    /// The line and column of each byte of `value`, which begins here, and of its end. Quotes,
    /// indentation and comments that stand between its letters in `text` are passed over.
    pub(crate) fn positions(self, text: &str, value: &str) -> Vec<(usize, usize)> {
        let mut rest = text.get(self.start..).unwrap_or_default();
        let (mut line, mut column) = self.position;
        let mut positions = Vec::new();
        for wanted in value.chars() {
            let skipped = if wanted.is_whitespace() {
                0
            } else {
                rest.find(wanted).filter(|&at| at < 500).unwrap_or(0)
            };
            for letter in rest[..skipped].chars() {
                (line, column) = if letter == '\n' {
                    (line + 1, 1)
                } else {
                    (line, column + 1)
                };
            }
            positions.extend(std::iter::repeat_n((line, column), wanted.len_utf8()));
            rest = &rest[skipped..];
            if let Some(after) = rest
                .strip_prefix(wanted)
                .filter(|_| !wanted.is_whitespace())
            {
                rest = after;
                column += 1;
            }
        }
        positions.push((line, column));
        positions
    }
}

/// A value in the text: the keys that lead to it, and where its key and it begin. A list's item is
/// its own key.
pub(crate) struct Found {
    pub(crate) path: Vec<Step>,
    pub(crate) key: Spot,
    pub(crate) value: Spot,
}

/// The values on the way to `path`, and those within it, in the order of the text.
pub(crate) fn around(text: &str, path: &[Step]) -> Vec<Found> {
    // For each open list, how many items it has had; for each open map, the key that awaits its
    // value.
    enum Open {
        List(usize),
        Map(Option<(String, Spot)>),
    }
    let mut open = Vec::<Open>::new();
    let mut own = Vec::<Step>::new();
    let mut found = Vec::new();
    for Event {
        kind,
        start,
        position,
        ..
    } in Events::new(text)
    {
        let value = Spot { start, position };
        let key = match (&kind, open.last_mut()) {
            (Kind::Document | Kind::Other, _) => continue,
            (Kind::End, _) => {
                open.pop();
                own.pop();
                continue;
            }
            (Kind::Scalar(name), Some(Open::Map(key @ None))) => {
                *key = Some((name.clone(), value));
                continue;
            }
            (Kind::Alias, Some(Open::Map(key @ None))) => {
                *key = Some((String::new(), value));
                continue;
            }
            (_, Some(Open::Map(key))) => key.take().map(|(name, spot)| (Step::Key(name), spot)),
            (_, Some(Open::List(count))) => {
                Some((Step::Index(std::mem::replace(count, *count + 1)), value))
            }
            (_, None) => None,
        };
        own.extend(key.as_ref().map(|key| key.0.clone()));
        if own
            .iter()
            .zip(path)
            .all(|(own, wanted)| wanted.matches(own))
        {
            found.push(Found {
                path: own.clone(),
                key: key.map_or(value, |key| key.1),
                value,
            });
        }
        match kind {
            Kind::List => open.push(Open::List(0)),
            Kind::Map => open.push(Open::Map(None)),
            _ => _ = own.pop(),
        }
    }
    found
}

/// The line and column of the value at `path`, or of the nearest value around it that is in the
/// text.
pub(crate) fn position_of(text: &str, path: &[Step]) -> Option<(usize, usize)> {
    let found = around(text, path);
    let nearest = found
        .iter()
        .rev()
        .filter(|own| own.path.len() <= path.len())
        .max_by_key(|own| own.path.len())?;
    let spot = if nearest.path.len() == path.len() {
        nearest.key
    } else {
        nearest.value
    };
    Some(spot.position)
}
