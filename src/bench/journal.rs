//! The results file: JSON Lines that are only ever appended to.
//!
//! Invariant: every line but the last is a whole record. A kill can cut the last one short; readers
//! skip it and the next writer removes it. A later record of a run replaces an earlier one.

use std::collections::BTreeMap;
use std::fs::{File, TryLockError};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::record::VERSION;
use super::{BenchError, Record, Status};
use crate::format::read_bytes;
use crate::model::Number;

/// The latest record of each file and solver.
pub(crate) type Results = BTreeMap<(String, String), Record>;

/// A results file that is open for writing and locked against other writers, or a stream.
pub(crate) struct Journal {
    file: File,
    path: PathBuf,
    is_stream: bool,
}

impl Journal {
    /// Opens or creates a regular file, and returns what it holds.
    pub(crate) fn open(path: &Path) -> Result<(Self, Results), BenchError> {
        let failed = BenchError::at(path);
        let mut file = File::options().read(true).append(true).create(true).open(path).map_err(&failed)?;
        // Some cluster file systems have no locks, which is no reason to refuse.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            let cause = "another qipbench is writing here; give each its own file and merge them";
            return Err(BenchError::Refused(format!("{}: {cause}", path.display())));
        }
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).map_err(&failed)?;
        let (results, intact) = parse(path, &bytes)?;
        if intact < bytes.len() {
            file.set_len(intact as u64).map_err(&failed)?;
        } else if bytes.last().is_some_and(|&last| last != b'\n') {
            file.write_all(b"\n").map_err(&failed)?;
        }
        Ok((Self { file, path: path.to_owned(), is_stream: false }, results))
    }

    /// Writes to `stream`, which goes by the name `path`, and never reads or mends it.
    pub(crate) fn streaming(stream: File, path: &Path) -> Self {
        Self { file: stream, path: path.to_owned(), is_stream: true }
    }

    pub(crate) fn append(&mut self, record: &Record) -> Result<(), BenchError> {
        write_record(&mut self.file, record)
            .and_then(|()| if self.is_stream { Ok(()) } else { self.file.sync_data() })
            .map_err(BenchError::at(&self.path))
    }
}

/// Writes the line in one piece.
pub(crate) fn write_record(out: &mut dyn Write, record: &Record) -> io::Result<()> {
    let mut line = serde_json::to_vec(record)?;
    line.push(b'\n');
    out.write_all(&line)
}

/// The records of all `paths`. A run that stands in several keeps its latest record, unless that
/// would hide other settings or another answer.
pub(crate) fn merge(paths: &[PathBuf]) -> Result<Results, BenchError> {
    let mut merged = Results::new();
    for path in paths {
        for (key, record) in parse(path, &read_bytes(path).map_err(BenchError::at(path))?)?.0 {
            if let Some(other) = merged.get(&key) {
                if let Some(difference) = conflict(other, &record) {
                    return Err(BenchError::Refused(format!(
                        "{}: the run of {} on {:?} stands in an earlier file too, with {difference}",
                        path.display(),
                        record.solver,
                        record.file
                    )));
                }
                if other.started > record.started {
                    continue;
                }
            }
            merged.insert(key, record);
        }
    }
    Ok(merged)
}

fn conflict(a: &Record, b: &Record) -> Option<&'static str> {
    match (&a.answer, &b.answer) {
        _ if a.settings() != b.settings() => Some("another command or other limits"),
        (Some(x), Some(y)) if a.sha256 == b.sha256 && !x.agrees(y, &Number::ZERO) => Some("another answer"),
        _ => None,
    }
}

/// The records, and the length of the part that is not cut short.
fn parse(path: &Path, bytes: &[u8]) -> Result<(Results, usize), BenchError> {
    let mut results = Results::new();
    let mut intact = 0;
    for (index, line) in bytes.split_inclusive(|&byte| byte == b'\n').enumerate() {
        let content = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line).trim_ascii();
        if !content.is_empty() {
            match parse_record(content) {
                Ok(record) => drop(results.insert(record.key(), record)),
                Err(_) if is_cut_short(line) => break,
                Err(cause) => return Err(BenchError::in_line(path, index + 1, cause)),
            }
        }
        intact += line.len();
    }
    Ok((results, intact))
}

fn is_cut_short(line: &[u8]) -> bool {
    let begins_like_a_record = line.iter().zip(b"{\"version\":").all(|(a, b)| a == b);
    let is_whole = serde_json::from_slice::<serde::de::IgnoredAny>(line).is_ok();
    begins_like_a_record && !is_whole && !line.ends_with(b"\n")
}

fn parse_record(line: &[u8]) -> Result<Record, String> {
    #[derive(Deserialize)]
    struct Versioned {
        version: u32,
    }
    let foreign = |error: serde_json::Error| {
        let text = error.to_string();
        format!("not a result of qipbench: {}", text.split(" at line ").next().unwrap_or_default())
    };
    let Versioned { version } = serde_json::from_slice(line).map_err(foreign)?;
    if version != VERSION {
        return Err(format!("a result of version {version}, but this qipbench reads version {VERSION}"));
    }
    let record: Record = serde_json::from_slice(line).map_err(foreign)?;
    if record.answer.is_some() != (record.status == Status::Answered) {
        return Err("a result has an answer exactly if its status is `answered`".to_owned());
    }
    Ok(record)
}
