//! Which files a benchmark is run on.

use std::fmt::Write;
use std::fs;

use std::path::{Component, Path, PathBuf};
use std::str::FromStr;

use super::BenchError;
use super::answer::Answer;
use crate::format::{is_aux, read_text};

/// Benchmark files often have no useful ending, so a folder gives all files but these.
const OTHER_ENDINGS: [&str; 12] =
    ["csv", "html", "json", "jsonl", "log", "md", "pdf", "py", "sh", "sol", "svg", "tsv"];
const OTHER_STEMS: [&str; 4] = ["copying", "licence", "license", "readme"];

#[derive(Clone, Debug)]
pub(crate) struct Instance {
    pub(crate) path: PathBuf,
    /// The path as text, which identifies the file in results.
    pub(crate) name: String,
    pub(crate) suite: Option<String>,
    pub(super) expected: Option<Answer>,
}

impl Instance {
    pub(crate) fn new(path: &Path) -> Self {
        let path: PathBuf = path.components().filter(|part| *part != Component::CurDir).collect();
        // Escapes keep names apart that a lossy conversion would make equal.
        let mut name = String::new();
        for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
            name.push_str(chunk.valid());
            let _ = write!(name, "{}", chunk.invalid().escape_ascii());
        }
        Self { path, name, suite: None, expected: None }
    }
}

/// `path` itself, or the benchmark files in and below it if it is a folder. An .aux file is none,
/// even if `set/*` names it: it goes along with its model.
pub(crate) fn find_files(path: &Path) -> Result<Vec<Instance>, BenchError> {
    let mut found = Vec::new();
    if fs::metadata(path).map_err(BenchError::at(path))?.is_dir() {
        walk(path, &mut Vec::new(), &mut found)?;
    } else if !is_aux(path) {
        found.push(Instance::new(path));
    }
    Ok(found)
}

fn walk(folder: &Path, ancestors: &mut Vec<PathBuf>, found: &mut Vec<Instance>) -> Result<(), BenchError> {
    let failed = BenchError::at(folder);
    let real = fs::canonicalize(folder).map_err(&failed)?;
    if ancestors.contains(&real) {
        return Ok(());
    }
    ancestors.push(real);
    for entry in fs::read_dir(folder).map_err(&failed)? {
        let path = entry.map_err(&failed)?.path();
        let [stem, ending] = [path.file_stem(), path.extension()]
            .map(|part| part.unwrap_or_default().to_string_lossy().to_lowercase());
        if stem.starts_with('.') {
            continue;
        }
        if path.is_dir() {
            walk(&path, ancestors, found)?;
        } else if path.is_file()
            && !OTHER_STEMS.contains(&&*stem)
            && !OTHER_ENDINGS.contains(&&*ending)
            && !is_aux(&path)
        {
            found.push(Instance::new(&path));
        }
    }
    ancestors.pop();
    Ok(())
}

/// The files and folders that `list` names, one a line; `-` is standard input.
pub(crate) fn read_list(list: &Path) -> Result<Vec<Instance>, BenchError> {
    let mut found = Vec::new();
    for (line, text) in read_lines(list)? {
        found.extend(
            find_files(Path::new(text.trim())).map_err(|error| BenchError::in_line(list, line, error))?,
        );
    }
    Ok(found)
}

/// The lines that are neither blank nor `#` comments, with their numbers.
pub(super) fn read_lines(path: &Path) -> Result<Vec<(usize, String)>, BenchError> {
    let text = read_text(path).map_err(BenchError::at(path))?;
    let lines = (1..).zip(text.lines());
    let wanted = lines.filter(|(_, line)| !line.trim().is_empty() && !line.starts_with('#'));
    Ok(wanted.map(|(number, line)| (number, line.to_owned())).collect())
}

/// Part `index` of `count`, from 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shard {
    index: usize,
    count: usize,
}

impl Shard {
    /// Deals the files out in turn: neighbours in a sorted set are about equally hard, and all
    /// solvers meet a file on the same machine.
    pub(crate) fn select(self, sorted: Vec<Instance>) -> Vec<Instance> {
        sorted.into_iter().skip(self.index - 1).step_by(self.count).collect()
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parse = || {
            let (index, count) = text.split_once('/')?;
            Some(Self { index: index.parse().ok()?, count: count.parse().ok()? })
        };
        parse()
            .filter(|shard| (1..=shard.count).contains(&shard.index))
            .ok_or("expected I/N with I from 1 to N")
    }
}
