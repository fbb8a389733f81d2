//! What Linux tells about processes in `/proc`. Elsewhere, nothing is known.

use std::fs;
use std::path::Path;

use crate::memory::resident_and_peak_kb;

/// Whether [`family`] and [`memory_kb`] work here.
pub(crate) fn can_measure_memory() -> bool {
    Path::new("/proc/thread-self/children").exists()
}

/// `root` and its descendants.
pub(super) fn family(root: u32) -> Vec<u32> {
    let mut members = vec![root];
    let mut next = 0;
    while let Some(member) = members.get(next) {
        for thread in fs::read_dir(format!("/proc/{member}/task")).into_iter().flatten().flatten() {
            let children = fs::read_to_string(thread.path().join("children")).unwrap_or_default();
            members.extend(children.split_whitespace().filter_map(|child| child.parse::<u32>().ok()));
        }
        next += 1;
    }
    members
}

/// The resident memory of `processes` together, or the peak of one of them if that is more.
pub(super) fn memory_kb(processes: &[u32]) -> Option<u64> {
    let (resident, peak) =
        processes.iter().filter_map(resident_and_peak_kb).reduce(|a, b| (a.0 + b.0, a.1.max(b.1)))?;
    Some(resident.max(peak))
}

/// The cores that this process may use.
pub(crate) fn allowed_cores() -> Option<Vec<usize>> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let mut cores = Vec::new();
    for range in field(&status, "Cpus_allowed_list:")?.split(',') {
        let (first, last) = range.split_once('-').unwrap_or((range, range));
        cores.extend(first.parse::<usize>().ok()?..=last.parse().ok()?);
    }
    Some(cores)
}

pub(super) fn host_name() -> Option<String> {
    Some(fs::read_to_string("/proc/sys/kernel/hostname").ok()?.trim().to_owned())
}

fn field<'a>(status: &'a str, name: &str) -> Option<&'a str> {
    status.lines().find_map(|line| line.strip_prefix(name)).map(str::trim)
}
