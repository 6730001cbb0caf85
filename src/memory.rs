//! How much memory there is, so that work that cannot fit is refused before it allocates.

use crate::error::{Result, refuse};
use crate::text::short;

const LIMIT_VARIABLE: &str = "OPTOP_MEMORY_MB";
/// Where the system does not say.
const ASSUMED_BYTES: f64 = 16e9;
/// Smaller amounts are not worth asking the system about.
const TRIVIAL_BYTES: f64 = 1e6;

/// Refuses `what` if it needs more bytes than there are.
pub(crate) fn check(what: &str, bytes: f64, advice: &str) -> Result<()> {
    if bytes < TRIVIAL_BYTES {
        return Ok(());
    }
    let (limit, source) = limit();
    if bytes > limit {
        refuse!("{what} needs about {} MB, but {source} is {} MB; {advice}", short(bytes / 1e6), short(limit / 1e6));
    }
    Ok(())
}

fn limit() -> (f64, &'static str) {
    if let Some(megabytes) = std::env::var(LIMIT_VARIABLE).ok().and_then(|text| text.trim().parse::<f64>().ok()) {
        return (megabytes * 1e6, LIMIT_VARIABLE);
    }
    let number_after = |path: &str, label: &str| {
        let text = std::fs::read_to_string(path).ok()?;
        text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse::<f64>().ok()
    };
    let limits = [
        (number_after("/proc/meminfo", "MemTotal:").map(|kilobytes| kilobytes * 1024.0), "this machine's memory"),
        (number_after("/sys/fs/cgroup/memory.max", ""), "this container's memory limit"),
        (number_after("/proc/self/limits", "Max address space"), "the address-space limit (ulimit -v)"),
    ];
    let known = limits.into_iter().filter_map(|(bytes, source)| Some((bytes?, source)));
    known.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((ASSUMED_BYTES, "the assumed memory (set OPTOP_MEMORY_MB)"))
}
