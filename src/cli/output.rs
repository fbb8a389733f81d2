//! Output to a stream or to a file.
//!
//! Invariant: a file appears whole or not at all, and an older one survives any failure.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result, bail};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::iterator::Signals;
use tempfile::NamedTempFile;

use super::input::file_path;
use super::stream::{Destination, folder_of};
use crate::format::Packing;

/// The unfinished files of this process.
static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn drafts() -> MutexGuard<'static, Vec<PathBuf>> {
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// For programs that SIGINT and SIGTERM simply end: removes their unfinished files first.
pub(crate) fn discard_drafts_on_signal() -> io::Result<()> {
    let mut signals = Signals::new([SIGINT, SIGTERM])?;
    let watch = move || {
        for signal in signals.forever() {
            // The lock is kept, so that no new draft appears before the end.
            let drafts = drafts();
            drafts.iter().for_each(|draft| _ = fs::remove_file(draft));
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    };
    std::thread::Builder::new().spawn(watch).map(drop)
}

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
    let fill = |stream: &mut dyn Write| pack_into(stream, packing, produce);
    match file_path(target) {
        Some(path) => write_to(path, fill).with_context(|| format!("cannot write {}", path.display())),
        None => fill(&mut io::stdout().lock()),
    }
}

fn write_to<T>(path: &Path, fill: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
    match Destination::of(path)? {
        Destination::File(path) => replace_file(&path, fill),
        Destination::Stream(stream) => fill(&mut stream.open()?),
    }
}

fn pack_into<T>(
    stream: &mut dyn Write,
    packing: Option<Packing>,
    produce: impl FnOnce(&mut dyn Write) -> Result<T>,
) -> Result<T> {
    let mut stream = BufWriter::new(stream);
    let value = match packing {
        Some(packing) => packing.pack(&mut stream, produce)?,
        None => produce(&mut stream)?,
    };
    stream.flush()?;
    Ok(value)
}

/// Runs `produce` on two files, of which both appear or neither. Only `model` gets the `packing`.
pub(crate) fn write_both<T>(
    model: &Path,
    packing: Option<Packing>,
    companion: &Path,
    produce: impl FnOnce(&mut dyn Write, &mut dyn Write) -> Result<T>,
) -> Result<T> {
    let file = |path: &Path| match Destination::of(path)? {
        Destination::File(path) => Ok(path),
        Destination::Stream(_) => bail!("{} is no regular file", path.display()),
    };
    let write = || {
        let (model, companion) = (file(model)?, file(companion)?);
        let (mut model_draft, mut companion_draft) = (draft_for(&model)?, draft_for(&companion)?);
        let value = pack_into(model_draft.as_file_mut(), packing, |model| {
            pack_into(companion_draft.as_file_mut(), None, |companion| produce(model, companion))
        })?;
        let older = companion.exists().then(|| draft_for(&companion)).transpose()?;
        older.iter().try_for_each(|older| fs::copy(&companion, older).map(drop))?;
        // With the lock, no signal ends the program between the two files. The companion goes first,
        // as a model without it would read as another one.
        let _no_signal = drafts();
        companion_draft.persist(&companion).map_err(|failure| failure.error)?;
        if let Err(failure) = model_draft.persist(&model) {
            let _ = older.map_or_else(|| fs::remove_file(&companion), |older| fs::rename(older, &companion));
            return Err(failure.error.into());
        }
        anyhow::Ok(value)
    };
    write().with_context(|| format!("cannot write {} and {}", model.display(), companion.display()))
}

fn replace_file<T>(path: &Path, fill: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
    let mut draft = draft_for(path)?;
    let value = fill(draft.as_file_mut())?;
    draft.persist(path).map_err(|failure| failure.error)?;
    Ok(value)
}

/// An empty file that can take the place of `path`, and is removed unless it does.
fn draft_for(path: &Path) -> io::Result<NamedTempFile> {
    let draft = {
        let mut drafts = drafts();
        // Created like any other file, so that the umask and not tempfile decides who may read it.
        let draft = tempfile::Builder::new()
            .prefix(".qipkit-")
            .suffix(".part")
            .make_in(folder_of(path), |path| File::create_new(path))?;
        drafts.retain(|earlier| earlier.exists());
        drafts.push(draft.path().to_owned());
        draft
    };
    if let Ok(metadata) = fs::metadata(path) {
        draft.as_file().set_permissions(metadata.permissions())?;
    }
    Ok(draft)
}
