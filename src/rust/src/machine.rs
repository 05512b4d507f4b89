//! The memory that this process can still get, on Linux.

use std::fs::read_to_string;
use std::path::Path;

use extendr_api::prelude::*;

const KIBIBYTE: f64 = 1024.0;
/// The first version of control groups writes no limit as a number above this.
const UNLIMITED: f64 = 1e18;
/// The address space that a thread takes for its stack, its heap and faer's buffers.
const ADDRESS_SPACE_PER_THREAD: f64 = 96.0 * KIBIBYTE * KIBIBYTE;

/// The first word after `label` in `text`, if it is a number.
fn number_after(text: &str, label: &str) -> Option<f64> {
    let rest = text.lines().find_map(|line| line.strip_prefix(label))?;
    rest.split_whitespace().next()?.parse().ok()
}

fn read_number(path: impl AsRef<Path>, label: &str) -> Option<f64> {
    number_after(&read_to_string(path).ok()?, label)
}

/// What a limit set by `ulimit` leaves.
fn left_by_process_limit(root: &Path, limit: Option<f64>, used: &str) -> Option<f64> {
    Some(limit? - KIBIBYTE * read_number(root.join("proc/self/status"), used)?)
}

/// What the limits of a container or a cluster job leave. The kernel can drop cached files,
/// active or not.
fn left_by_control_groups(root: &Path) -> Vec<f64> {
    let groups = read_to_string(root.join("proc/self/cgroup")).unwrap_or_default();
    let mut left = Vec::new();
    for line in groups.lines() {
        let (mount, group, [limit, used, prefix]) = if let Some(group) = line.strip_prefix("0::/") {
            ("sys/fs/cgroup", group, ["memory.max", "memory.current", ""])
        } else if let Some((_, group)) = line.split_once(":memory:/") {
            let names = ["memory.limit_in_bytes", "memory.usage_in_bytes", "total_"];
            ("sys/fs/cgroup/memory", group, names)
        } else {
            continue;
        };
        left.extend(Path::new(group).ancestors().filter_map(|ancestor| {
            let folder = root.join(mount).join(ancestor);
            let limit = read_number(folder.join(limit), "").filter(|&limit| limit < UNLIMITED)?;
            let free = limit - read_number(folder.join(used), "")?;
            let statistics = read_to_string(folder.join("memory.stat")).unwrap_or_default();
            let cached = ["inactive_file ", "active_file "]
                .map(|kind| number_after(&statistics, &format!("{prefix}{kind}")));
            Some(free + cached.into_iter().flatten().sum::<f64>())
        }));
    }
    left
}

/// In bytes; infinite where the system does not say. `root` is that of its files.
#[extendr]
fn engine_available_memory(threads: f64, root: &str) -> f64 {
    let root = Path::new(root);
    let system =
        read_number(root.join("proc/meminfo"), "MemAvailable:").map(|size| size * KIBIBYTE);
    let limits = read_to_string(root.join("proc/self/limits")).unwrap_or_default();
    let process = [
        ("Max address space", "VmSize:"),
        ("Max data size", "VmData:"),
    ]
    .into_iter()
    .filter_map(|(limit, used)| left_by_process_limit(root, number_after(&limits, limit), used))
    // Half of a tight limit stays usable, so that small tables still run.
    .map(|left| (left - threads * ADDRESS_SPACE_PER_THREAD).max(0.5 * left));
    let all = process.chain(system).chain(left_by_control_groups(root));
    all.fold(f64::INFINITY, f64::min).max(0.0)
}

extendr_module! {
    mod machine;
    fn engine_available_memory;
}
