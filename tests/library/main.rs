//! The crate, used as other programs use it.

mod errors;
mod interface;
// That the built-in methods compile out here shows that they need nothing private.
#[path = "../../src/algorithm/methods/mod.rs"]
#[allow(dead_code, reason = "nothing registers this copy")]
mod methods;
mod release_1;

use optop::*;
