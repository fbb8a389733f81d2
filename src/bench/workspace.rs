//! The temporary folder of one run, with an unpacked copy of its input under a plain name.
//!
//! So unpacking is never timed, no solver meets an awkward file name, and what a solver writes beside
//! its input neither collides with other runs nor lands in the benchmark set.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use sha2::{Digest, Sha256};
use tempfile::{TempDir, tempfile};

use super::{BenchError, Limits};
use crate::format::{self, Format, GLANCE_BYTES, aux_beside, aux_path, glance};

/// How much of the end of standard error is kept for a failed run.
const COMPLAINT_BYTES: u64 = 400;

/// The unpacked content of a file, and a name with its format's ending.
pub(super) struct Input {
    name: String,
    content: Vec<u8>,
    /// That of the .aux file, if this is half of a pair.
    aux: Option<Vec<u8>>,
}

/// The .aux file that goes with `path`. Other formats have none, whatever lies beside them.
fn companion(path: &Path) -> Option<PathBuf> {
    let is_mps = || {
        let mut start = Vec::new();
        File::open(path).ok()?.take(GLANCE_BYTES as u64).read_to_end(&mut start).ok()?;
        Some(glance(&start)?.0 == Format::Mps)
    };
    aux_beside(path).filter(|_| Format::of_path(path) == Some(Format::Mps) || is_mps() == Some(true))
}

pub(super) fn load(path: &Path) -> Result<Input, String> {
    let content = format::read_bytes(path).map_err(|error| format!("unreadable: {error}"))?;
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let ending = name.rsplit('.').find(|ending| !matches!(*ending, "gz" | "xz" | "bz2")).unwrap_or_default();
    let aux = companion(path)
        .map(|aux| {
            format::read_bytes(&aux).map_err(|error| format!("unreadable: {}: {error}", aux.display()))
        })
        .transpose()?;
    let detected = || match aux {
        Some(_) => Some(Format::Mps.endings()[0]),
        None => Some(format::read(content.as_slice(), &Default::default()).ok()?.format.endings()[0]),
    };
    let name = match Format::from_ending(ending).map(|_| ending).or_else(detected) {
        Some(ending) => format!("input.{ending}"),
        None => "input".to_owned(),
    };
    Ok(Input { name, content, aux })
}

/// The SHA-256 of the file as it is stored, followed by its .aux file.
pub(super) fn digest(path: &Path) -> Option<String> {
    let (mut hasher, mut buffer) = (Sha256::new(), vec![0; 1 << 16]);
    for path in [path.to_owned()].into_iter().chain(companion(path)) {
        let mut file = File::open(path).ok()?;
        while let count @ 1.. = file.read(&mut buffer).ok()? {
            hasher.update(&buffer[..count]);
        }
    }
    Some(hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect())
}

pub(super) struct Workspace {
    folder: TempDir,
    input_name: String,
    /// Standard output and error have no names, so a solver that tidies its folder cannot lose them.
    output: File,
    errors: File,
}

impl Workspace {
    pub(super) fn new(input: Input) -> Result<Self, BenchError> {
        let create = || {
            let folder = TempDir::with_prefix("qipbench-")?;
            fs::write(folder.path().join(&input.name), input.content)?;
            input
                .aux
                .iter()
                .try_for_each(|aux| fs::write(aux_path(&folder.path().join(&input.name)), aux))?;
            Ok(Self { folder, input_name: input.name, output: tempfile()?, errors: tempfile()? })
        };
        create().map_err(BenchError::at(&std::env::temp_dir()))
    }

    pub(super) fn input_name(&self) -> &str {
        &self.input_name
    }

    /// The call `words`, set up to run here.
    pub(super) fn command(&self, words: &[OsString], limits: Limits) -> Result<Command, BenchError> {
        let share = |file: &File| file.try_clone().map_err(BenchError::at(self.folder.path()));
        let mut command = Command::new(&words[0]);
        command.args(&words[1..]).current_dir(self.folder.path()).env("TMPDIR", self.folder.path());
        command.env("QIPBENCH_TIME_LIMIT", limits.seconds().to_string());
        command.envs(limits.memory_mb.map(|megabytes| ("QIPBENCH_MEMORY_LIMIT", megabytes.to_string())));
        command.envs(std::env::current_dir().map(|origin| ("QIPBENCH_DIR", origin)));
        command.stdin(Stdio::null()).stdout(share(&self.output)?).stderr(share(&self.errors)?);
        Ok(command)
    }

    pub(super) fn output(&self) -> Result<BufReader<&File>, BenchError> {
        (&self.output).rewind().map_err(BenchError::at(self.folder.path()))?;
        Ok(BufReader::new(&self.output))
    }

    /// A colon and the end of standard error on one line, or nothing.
    pub(super) fn complaint(&self) -> String {
        let (mut errors, mut tail) = (&self.errors, Vec::new());
        let _ = errors.metadata().and_then(|file| {
            errors.seek(SeekFrom::Start(file.len().saturating_sub(COMPLAINT_BYTES)))?;
            errors.take(COMPLAINT_BYTES).read_to_end(&mut tail)
        });
        let text = String::from_utf8_lossy(&tail).split_whitespace().collect::<Vec<_>>().join(" ");
        if text.is_empty() { text } else { format!(": {text}") }
    }
}
