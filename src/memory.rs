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
    let (limit, source) = match stated_limit()? {
        Some(bytes) => (bytes, LIMIT_VARIABLE),
        None => system_limit(),
    };
    if bytes > limit {
        refuse!(
            TooLarge,
            "{what} needs about {} MB, but {source} is {} MB; {advice}",
            short(bytes / 1e6),
            short(limit / 1e6)
        );
    }
    Ok(())
}

/// The bytes that `OPTOP_MEMORY_MB` allows, if it is set and not empty.
pub(crate) fn stated_limit() -> Result<Option<f64>> {
    let value = std::env::var_os(LIMIT_VARIABLE).unwrap_or_default();
    match value.to_string_lossy().trim() {
        "" => Ok(None),
        text => match text.parse::<f64>() {
            Ok(megabytes) if megabytes >= 0.0 => Ok(Some(megabytes * 1e6)),
            _ => refuse!(
                "{LIMIT_VARIABLE} must be a number of megabytes without a unit, such as 4000, not `{text}`"
            ),
        },
    }
}

fn system_limit() -> (f64, &'static str) {
    let limits = [
        (
            number_after("/proc/meminfo".as_ref(), "MemTotal:").map(|kilobytes| kilobytes * 1024.0),
            "this machine's memory",
        ),
        (
            cgroup_room("/".as_ref()),
            "the room under this container's memory limit",
        ),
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

/// These limits count all that is reserved, touched or not, and passing one is fatal. So a third
/// stays spare.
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

/// What one version of control groups calls its files.
struct CgroupFiles {
    limit: &'static str,
    usage: &'static str,
    /// The entries of `memory.stat` for cached files, which the kernel frees on demand.
    cache: [&'static str; 2],
}

const CGROUP_V1: CgroupFiles = CgroupFiles {
    limit: "memory.limit_in_bytes",
    usage: "memory.usage_in_bytes",
    cache: ["total_active_file ", "total_inactive_file "],
};
const CGROUP_V2: CgroupFiles = CgroupFiles {
    limit: "memory.max",
    usage: "memory.current",
    cache: ["active_file ", "inactive_file "],
};

impl CgroupFiles {
    /// A group's limit, less what its processes already hold.
    fn room(&self, group: &Path) -> Option<f64> {
        let limit = number_after(&group.join(self.limit), "")?;
        let usage = number_after(&group.join(self.usage), "").unwrap_or(0.0);
        let statistics = group.join("memory.stat");
        let cache: f64 = self
            .cache
            .iter()
            .filter_map(|label| number_after(&statistics, label))
            .sum();
        Some((limit - (usage - cache).max(0.0)).max(0.0))
    }
}

/// The least room in this process's control group and those above it. A container sees only the
/// lower part of that path, as the top of its mount.
fn cgroup_room(root: &Path) -> Option<f64> {
    let memberships =
        std::fs::read_to_string(root.join("proc/self/cgroup")).unwrap_or_else(|_| "0::/".into());
    let rooms = memberships.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let files = match controllers {
            "" => CGROUP_V2,
            _ if controllers.split(',').any(|own| own == "memory") => CGROUP_V1,
            _ => return None,
        };
        let mount = root.join("sys/fs/cgroup").join(controllers);
        let groups = Path::new(group.trim_start_matches('/')).ancestors();
        groups
            .filter_map(|group| files.room(&mount.join(group)))
            .reduce(f64::min)
    });
    rooms.reduce(f64::min)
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
            (
                "0::/a/b\n",
                &[
                    ("a/memory.max", "700"),
                    ("a/memory.current", "650"),
                    (
                        "a/memory.stat",
                        "anon 500\ninactive_file 120\nactive_file 30\n",
                    ),
                    ("a/b/memory.max", "400"),
                ],
                Some(200.0),
            ),
            (
                "4:memory:/\n",
                &[
                    ("memory/memory.limit_in_bytes", "300"),
                    ("memory/memory.usage_in_bytes", "280"),
                    (
                        "memory/memory.stat",
                        "inactive_file 1\ntotal_inactive_file 60\n",
                    ),
                ],
                Some(80.0),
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
            assert_eq!(super::cgroup_room(root.path()), expected, "{membership}");
        }
    }
}
