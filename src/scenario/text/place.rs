//! A reader's errors and warnings, which know their line but not yet their file.

use crate::error::{Error, ErrorKind, Input};

/// A message, and the place in a text that it is about. Lines and columns count from 1.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct LineError {
    pub(crate) line: Option<usize>,
    pub(crate) column: Option<usize>,
    pub(crate) message: String,
}

impl LineError {
    /// About the text as a whole.
    pub(crate) fn whole(message: impl Into<String>) -> Self {
        Self {
            line: None,
            column: None,
            message: message.into(),
        }
    }

    pub(crate) fn at(line: impl Into<Option<usize>>, message: impl Into<String>) -> Self {
        Self {
            line: line.into(),
            ..Self::whole(message)
        }
    }

    pub(crate) fn in_column(self, column: impl Into<Option<usize>>) -> Self {
        Self {
            column: column.into(),
            ..self
        }
    }
}

/// The public error, of the kind `Parse`, whose message begins with `INPUT:LINE:`.
pub(crate) fn located(input: impl Into<Input>, error: LineError) -> Error {
    let input = input.into();
    let message = match error.line {
        Some(line) => format!("{input}:{line}: {}", error.message),
        None => format!("{input}: {}", error.message),
    };
    Error::new(message)
        .of_kind(ErrorKind::Parse)
        .at(&input, error.line, error.column)
}
