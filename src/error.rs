//! The one error type: bad input. Divergence and infeasibility are outcomes, not errors.

/// Input that optop cannot accept. The message names the cause and, for files, the place.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    message: String,
}

impl Error {
    /// An error that shows `message` to the user.
    pub fn new(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
        }
    }
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// Returns early with a formatted [`Error`].
macro_rules! refuse {
    ($($format:tt)*) => { return Err($crate::error::Error::new(format!($($format)*)).into()) };
}
pub(crate) use refuse;
