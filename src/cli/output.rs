//! Output to standard output or to a file.
//!
//! Invariant: a file appears whole or not at all, and an older one survives any failure.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use anyhow::{Context, Result};

use super::input::file_path;
use crate::format::Packing;

/// Runs `produce` on a buffered stream to `target`, which is standard output if `-` or absent.
/// A name that ends in `.gz`, `.xz` or `.bz2` gets packed.
pub(crate) fn write_output<T>(
    target: Option<&Path>,
    produce: impl FnOnce(&mut dyn Write) -> Result<T>,
) -> Result<T> {
    write_packed(target, file_path(target).and_then(Packing::of_path), produce)
}

/// [`write_output`] with the packing given.
pub(crate) fn write_packed<T>(
    target: Option<&Path>,
    packing: Option<Packing>,
    produce: impl FnOnce(&mut dyn Write) -> Result<T>,
) -> Result<T> {
    let fill = |stream: &mut dyn Write| {
        let mut stream = BufWriter::new(stream);
        let value = match packing {
            Some(packing) => packing.pack(&mut stream, produce)?,
            None => produce(&mut stream)?,
        };
        stream.flush()?;
        Ok(value)
    };
    match file_path(target) {
        Some(path) => replace_file(path, fill).with_context(|| format!("cannot write {}", path.display())),
        None => fill(&mut io::stdout().lock()),
    }
}

fn replace_file<T>(path: &Path, fill: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
    let existing = fs::metadata(path).ok();
    // Devices and pipes cannot be replaced, and a link is written through.
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return fill(&mut File::create(path)?);
    }
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Created like any other file, so that the umask and not tempfile decides who may read it.
    let mut draft = tempfile::Builder::new()
        .prefix(".qipkit-")
        .suffix(".part")
        .make_in(folder, |path| File::create_new(path))?;
    if let Some(metadata) = existing {
        draft.as_file().set_permissions(metadata.permissions())?;
    }
    let value = fill(draft.as_file_mut())?;
    draft.persist(&path).map_err(|failure| failure.error)?;
    Ok(value)
}
