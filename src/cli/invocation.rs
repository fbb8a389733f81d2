//! How the program was called: by the system, or by a host such as Python's launcher scripts.

use std::ffi::OsString;
use std::io;
use std::path::{PathBuf, absolute};
use std::sync::OnceLock;

/// What a host has put in the place of the process's own arguments.
static HOSTED: OnceLock<Vec<OsString>> = OnceLock::new();

/// The first of the `arguments` is the launcher. A process runs one program, so only one call counts.
pub(crate) fn host(arguments: Vec<OsString>) {
    HOSTED.get_or_init(|| arguments);
}

/// With the program's name first.
pub(super) fn arguments() -> Vec<OsString> {
    HOSTED.get().cloned().unwrap_or_else(|| std::env::args_os().collect())
}

/// The file beside which the other programs stand.
pub(super) fn program_path() -> io::Result<PathBuf> {
    HOSTED.get().and_then(|arguments| arguments.first()).map_or_else(std::env::current_exe, absolute)
}
