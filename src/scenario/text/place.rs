//! Errors that name a file and a line.

use crate::error::Error;

/// A message, and the line that it is about.
pub(crate) type LineError = (Option<usize>, String);

pub(crate) fn located(label: impl std::fmt::Display, (line, message): LineError) -> Error {
    Error::new(match line {
        Some(line) => format!("{label}:{line}: {message}"),
        None => format!("{label}: {message}"),
    })
}
