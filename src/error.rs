//! The one error type: bad input. Divergence and infeasibility are outcomes, not errors.

use std::fmt;
use std::path::{Path, PathBuf};

/// What sort of [`Error`] it is. Later releases may add kinds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file could not be found, read or written.
    Io,
    /// The reader of a format refused its contents: YAML, CSV, a grid case, a program or a
    /// method's equations.
    Parse,
    /// A key, value or argument is wrong, or does not suit the problem.
    Invalid,
    /// A file to read or write is over its size limit, or a run is too large for the memory or for
    /// its method. A count that a reader refuses, such as that of the agents, is `Invalid` or
    /// `Parse`.
    TooLarge,
    /// A method broke the rules of its interface.
    Misuse,
}

/// Input that optop cannot accept. The message names the cause and, for files, the place.
///
/// Two errors are equal if their messages are.
///
/// ```
/// use optop::{ErrorKind, Options, Scenario};
///
/// let text = "random: {agents: 4}\nstop: {tolerence: 1e-3}";
/// let error = Scenario::from_yaml(text, &Options::default()).err().unwrap();
/// assert_eq!(error.kind(), ErrorKind::Invalid);
/// assert_eq!((error.line(), error.column()), (Some(2), Some(8)));
/// ```
#[derive(Debug, Clone, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
    file: Option<PathBuf>,
    line: Option<usize>,
    column: Option<usize>,
}

impl Error {
    /// An error of the kind [`ErrorKind::Invalid`] that shows `message` to the user.
    pub fn new(message: impl Into<String>) -> Self {
        Self {
            kind: ErrorKind::Invalid,
            message: message.into(),
            file: None,
            line: None,
            column: None,
        }
    }

    /// What sort of error it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The file at fault. If a file names another that cannot be read, this is the one that names
    /// it. `None` if the input was no file, as for a text, a bundled scenario or an option.
    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref()
    }

    /// The line in that file or text, from 1. `None` if no single line is at fault.
    pub fn line(&self) -> Option<usize> {
        self.line
    }

    /// The character in that line, from 1. It is known in YAML, in equations, and for the syntax
    /// of an LP file. The other formats are checked a line or a statement at a time.
    pub fn column(&self) -> Option<usize> {
        self.column
    }

    pub(crate) fn of_kind(self, kind: ErrorKind) -> Self {
        Self { kind, ..self }
    }

    pub(crate) fn in_file(self, file: &Path) -> Self {
        let file = Some(file.into());
        Self { file, ..self }
    }

    /// Records the place. The message stays as it is.
    pub(crate) fn at(self, input: &Input, line: Option<usize>, column: Option<usize>) -> Self {
        let file = match input {
            Input::File(path) => Some(path.clone()),
            Input::Named(_) => None,
        };
        Self {
            file,
            line,
            column,
            ..self
        }
    }
}

impl PartialEq for Error {
    fn eq(&self, other: &Self) -> bool {
        self.message == other.message
    }
}

/// Where a text came from. It displays as messages name it.
#[derive(Debug, Clone)]
pub(crate) enum Input {
    File(PathBuf),
    /// A bundled file, a flag, or a text from a program.
    Named(String),
}

impl Default for Input {
    fn default() -> Self {
        Self::Named(String::new())
    }
}

impl From<&Path> for Input {
    fn from(path: &Path) -> Self {
        Self::File(path.into())
    }
}

impl fmt::Display for Input {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(path) => path.display().fmt(out),
            Self::Named(name) => name.fmt(out),
        }
    }
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// Returns early with a formatted [`Error`]. Its kind is `Invalid`, unless one comes first.
macro_rules! refuse {
    ($kind:ident, $($format:tt)*) => {
        return Err($crate::error::Error::new(format!($($format)*))
            .of_kind($crate::error::ErrorKind::$kind)
            .into())
    };
    ($($format:tt)*) => { $crate::error::refuse!(Invalid, $($format)*) };
}
pub(crate) use refuse;
