//! Runs the release binary, as a user would.

use std::process::Command;

/// The JSON that `optop` prints for the words of `command`, followed by `more`.
pub(crate) fn optop(command: &str, more: &[&str]) -> serde_json::Value {
    let output = Command::new(env!("CARGO_BIN_EXE_optop"))
        .args(command.split_whitespace())
        .args(more)
        .arg("--json")
        .output()
        .unwrap();
    serde_json::from_slice(&output.stdout).unwrap_or_else(|_| {
        panic!(
            "optop {command}: {}",
            String::from_utf8_lossy(&output.stderr)
        )
    })
}

pub(crate) fn number(value: &serde_json::Value) -> f64 {
    value.as_f64().unwrap_or(f64::NAN)
}
