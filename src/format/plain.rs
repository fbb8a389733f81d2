//! Files that are read but not parsed as models, with the same leniency about packing and encoding.

use std::fs::File;
use std::io;
use std::path::Path;

use super::source;

/// The content of a file, unpacked.
pub(crate) fn read_bytes(path: &Path) -> io::Result<Vec<u8>> {
    source::unpack(File::open(path)?)
}

/// The text of a file, or of standard input for `-`, with lines that `str::lines` splits.
pub(crate) fn read_text(path: &Path) -> io::Result<String> {
    let bytes = match path == Path::new("-") {
        true => source::unpack(io::stdin().lock())?,
        false => read_bytes(path)?,
    };
    Ok(String::from_utf8_lossy(&source::normalise(bytes)).into_owned())
}
