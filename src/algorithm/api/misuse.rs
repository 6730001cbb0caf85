//! A method that breaks the interface's rules ends its run with an error that says how.
//!
//! Unwinding carries the message out of the method's code, so that its formulas need no `?`.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use crate::error::{Error, ErrorKind, Result};

struct Misuse(String);

#[cold]
pub(super) fn misuse(what: std::fmt::Arguments<'_>) -> ! {
    resume_unwind(Box::new(Misuse(what.to_string())))
}

/// Runs `work`, which calls the code of the method `name`.
pub(crate) fn guarded<T>(name: &str, work: impl FnOnce() -> T) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| match payload.downcast::<Misuse>() {
        Ok(misuse) => {
            Error::new(format!("the method `{name}` {}", misuse.0)).of_kind(ErrorKind::Misuse)
        }
        Err(panic) => resume_unwind(panic),
    })
}

#[cold]
pub(super) fn no_messages(field: impl std::fmt::Display) -> ! {
    misuse(format_args!(
        "reads messages of {field} that do not exist: a field must be declared with `sent_after`, and its messages \
         can be read in the other phases, but not in the one that sends them nor in `prepare`"
    ))
}
