//! Tells the outputs that are streams from those that are files.
//!
//! Invariant: a stream is never replaced or truncated, since others may write to it too.

use std::fs::{self, File, Metadata};
use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

/// As in Linux.
const MAX_LINKS: usize = 40;

/// What the name of an output stands for.
pub(super) enum Destination {
    /// A regular file, which need not exist. The path ends in no link.
    File(PathBuf),
    Stream(Stream),
}

pub(super) enum Stream {
    StandardOutput,
    StandardError,
    /// Another open descriptor, such as `/dev/fd/3`.
    Descriptor(PathBuf),
    /// A pipe, a device, or whatever else is no regular file.
    Special(PathBuf),
}

impl Destination {
    /// `-` is standard output, and so is any name of the file that standard output goes to.
    pub(super) fn of(path: &Path) -> io::Result<Self> {
        let existing = fs::metadata(path).ok();
        let is_behind =
            |descriptor: BorrowedFd| existing.as_ref().is_some_and(|file| leads_to(descriptor, file));
        if path == Path::new("-") || is_behind(io::stdout().as_fd()) {
            return Ok(Self::Stream(Stream::StandardOutput));
        } else if is_behind(io::stderr().as_fd()) {
            return Ok(Self::Stream(Stream::StandardError));
        }
        let mut path = path.to_owned();
        for _ in 0..MAX_LINKS {
            if lists_descriptors(folder_of(&path)) {
                return Ok(Self::Stream(Stream::Descriptor(path)));
            }
            match fs::read_link(&path) {
                Ok(target) => path = folder_of(&path).join(target),
                Err(_) if existing.as_ref().is_none_or(Metadata::is_file) => return Ok(Self::File(path)),
                Err(_) => return Ok(Self::Stream(Stream::Special(path))),
            }
        }
        Err(io::Error::other("its links go round in a circle"))
    }
}

impl Stream {
    /// For writing behind what the stream already holds.
    pub(super) fn open(&self) -> io::Result<File> {
        match self {
            // A duplicate shares its position with whoever writes next, and works for sockets.
            Self::StandardOutput => duplicate(io::stdout().as_fd()),
            Self::StandardError => duplicate(io::stderr().as_fd()),
            // Linux opens the file anew, so it would let us write where the caller only reads.
            Self::Descriptor(path) => match fs::symlink_metadata(path) {
                Ok(entry) if !entry.permissions().readonly() => File::options().append(true).open(path),
                _ => Err(io::Error::other("this descriptor is not open for writing")),
            },
            Self::Special(path) => File::options().write(true).open(path),
        }
    }
}

/// Whether what is written to `path` would mix with what is printed.
pub(super) fn is_standard_output(path: &Path) -> bool {
    // Nothing mixes in the null device, and printing elsewhere would undo a `> /dev/null`.
    path != Path::new("/dev/null")
        && matches!(Destination::of(path), Ok(Destination::Stream(Stream::StandardOutput)))
}

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn duplicate(descriptor: BorrowedFd) -> io::Result<File> {
    descriptor.try_clone_to_owned().map(File::from)
}

fn leads_to(descriptor: BorrowedFd, file: &Metadata) -> bool {
    let behind = duplicate(descriptor).and_then(|open| open.metadata());
    behind.is_ok_and(|behind| (behind.dev(), behind.ino()) == (file.dev(), file.ino()))
}

fn lists_descriptors(folder: &Path) -> bool {
    fs::canonicalize(folder)
        .is_ok_and(|real| real == Path::new("/dev/fd") || (real.starts_with("/proc") && real.ends_with("fd")))
}
