//! How much memory there is, so that work that cannot fit is refused before it allocates.

use std::path::Path;

use rustix::process::{Resource, getrlimit};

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
        refuse!(
            "{what} needs about {} MB, but {source} is {} MB; {advice}",
            short(bytes / 1e6),
            short(limit / 1e6)
        );
    }
    Ok(())
}

fn limit() -> (f64, &'static str) {
    if let Some(megabytes) = std::env::var(LIMIT_VARIABLE)
        .ok()
        .and_then(|text| text.trim().parse::<f64>().ok())
    {
        return (megabytes * 1e6, LIMIT_VARIABLE);
    }
    let limits = [
        (
            number_after("/proc/meminfo".as_ref(), "MemTotal:").map(|kilobytes| kilobytes * 1024.0),
            "this machine's memory",
        ),
        (cgroup_limit("/".as_ref()), "this container's memory limit"),
        (
            room(Resource::As, "VmSize:"),
            "the room under the address-space limit (ulimit -v)",
        ),
        (
            room(Resource::Data, "VmData:"),
            "the room under the data limit (ulimit -d)",
        ),
    ];
    let known = limits
        .into_iter()
        .filter_map(|(bytes, source)| Some((bytes?, source)));
    known
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .unwrap_or((ASSUMED_BYTES, "the assumed memory (set OPTOP_MEMORY_MB)"))
}

/// These limits count all that is reserved, touched or not, and passing one is fatal. So a third stays spare.
fn room(resource: Resource, label: &str) -> Option<f64> {
    let limit = getrlimit(resource).current? as f64;
    Some(
        (limit - 1024.0 * number_after("/proc/self/status".as_ref(), label).unwrap_or(0.0))
            .max(0.0)
            / 1.5,
    )
}

fn number_after(path: &Path, label: &str) -> Option<f64> {
    let text = std::fs::read_to_string(path).ok()?;
    text.lines()
        .find_map(|line| line.strip_prefix(label))?
        .split_whitespace()
        .next()?
        .parse()
        .ok()
}

/// The least limit of this process's control group and those above it, in version 1 or 2. A container sees only the
/// lower part of that path, as the top of its mount.
fn cgroup_limit(root: &Path) -> Option<f64> {
    let memberships =
        std::fs::read_to_string(root.join("proc/self/cgroup")).unwrap_or_else(|_| "0::/".into());
    let limits = memberships.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let file = match controllers {
            "" => "memory.max",
            _ => controllers
                .split(',')
                .find(|own| *own == "memory")
                .map(|_| "memory.limit_in_bytes")?,
        };
        let mount = root.join("sys/fs/cgroup").join(controllers);
        let groups = Path::new(group.trim_start_matches('/')).ancestors();
        groups
            .filter_map(|group| number_after(&mount.join(group).join(file), ""))
            .reduce(f64::min)
    });
    limits.reduce(f64::min)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_tightest_group_counts_in_either_version() {
        for (membership, files, expected) in [
            (
                "0::/a/b/c\n",
                &[
                    ("a/memory.max", "700"),
                    ("a/b/memory.max", "900"),
                    ("a/b/c/memory.max", "max"),
                ][..],
                Some(700.0),
            ),
            (
                "5:cpu:/x\n4:memory:/docker/1f\n0::/\n",
                &[("memory/memory.limit_in_bytes", "300\n")],
                Some(300.0),
            ),
            ("0::/a\n", &[("other/memory.max", "100")], None),
        ] {
            let root = tempfile::tempdir().unwrap();
            let limits = files
                .iter()
                .map(|(name, text)| (format!("sys/fs/cgroup/{name}"), *text));
            for (name, text) in limits.chain([("proc/self/cgroup".into(), membership)]) {
                std::fs::create_dir_all(root.path().join(&name).parent().unwrap()).unwrap();
                std::fs::write(root.path().join(name), text).unwrap();
            }
            assert_eq!(super::cgroup_limit(root.path()), expected, "{membership}");
        }
    }
}
