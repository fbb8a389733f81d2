//! How much memory a process holds, as Linux tells it. Elsewhere, nothing is known.

use std::fmt::Display;

/// What `process`, a number or `self`, holds now and what it has held at most, in kilobytes.
pub(crate) fn resident_and_peak_kb(process: impl Display) -> Option<(u64, u64)> {
    // The process name in this file need not be UTF-8.
    let bytes = std::fs::read(format!("/proc/{process}/status")).ok()?;
    let status = String::from_utf8_lossy(&bytes);
    let size = |name| {
        status.lines().find_map(|line| line.strip_prefix(name))?.trim().strip_suffix(" kB")?.parse().ok()
    };
    size("VmRSS:").zip(size("VmHWM:"))
}
