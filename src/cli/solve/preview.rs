//! The start of the input, so that a run which is stopped while reading answers in the right format.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::message::Header;
use crate::cli::input::{InputArgs, InputError, file_path, load_stream};
use crate::format::{Format, GLANCE_BYTES, Reading, glance};

/// The first bytes that have come from a stream, which unlike a file cannot be read again.
#[derive(Clone, Default)]
pub(super) struct Preview(Arc<Mutex<Vec<u8>>>);

impl Preview {
    fn bytes(&self) -> MutexGuard<'_, Vec<u8>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Like [`InputArgs::load`].
    pub(super) fn load(&self, input: &InputArgs) -> Result<Reading, InputError> {
        let stream = match file_path(input.input.as_deref()) {
            Some(path) if path.is_file() => return input.load(),
            Some(path) => File::open(path).map(|file| Box::new(file) as Box<dyn Read>),
            None => Ok(Box::new(io::stdin().lock()) as Box<dyn Read>),
        };
        load_stream(input, stream.map(|stream| Recorded { stream, preview: self }))
    }

    /// Goes by `--from`, else by the content so far, else by the file's ending. Unknown counts are 0.
    pub(super) fn header(&self, input: &InputArgs) -> Option<Header> {
        let path = file_path(input.input.as_deref());
        let seen = match path.filter(|path| path.is_file()) {
            Some(path) => start_of(path).ok().and_then(|start| glance(&start)),
            None => glance(&self.bytes()),
        };
        let format =
            input.reading.from.or(seen.map(|(format, _)| format)).or_else(|| Format::of_path(path?))?;
        let [variables, constraints] = seen.and_then(|(_, counts)| counts).unwrap_or_default();
        Some(Header { format, variables, constraints })
    }
}

fn start_of(path: &Path) -> io::Result<Vec<u8>> {
    let mut start = Vec::new();
    File::open(path)?.take(GLANCE_BYTES as u64).read_to_end(&mut start)?;
    Ok(start)
}

struct Recorded<'a> {
    stream: Box<dyn Read>,
    preview: &'a Preview,
}

impl Read for Recorded<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.stream.read(buffer)?;
        let mut start = self.preview.bytes();
        let room = GLANCE_BYTES - start.len();
        start.extend_from_slice(&buffer[..count.min(room)]);
        Ok(count)
    }
}
