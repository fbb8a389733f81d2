//! A table of known answers: tab-separated, with a header that names the columns `file` and
//! `answer`, and perhaps `suite`. Paths are relative to the table.

use std::fs;
use std::path::{Path, PathBuf};

use indexmap::IndexMap;

use super::answer::Answer;
use super::instances::read_lines;
use super::{BenchError, Instance, Record};

pub(crate) struct Table {
    /// By [`identity`], so that any spelling of a path finds its row.
    rows: IndexMap<PathBuf, Instance>,
}

impl Table {
    pub(crate) fn read(path: &Path) -> Result<Self, BenchError> {
        let lines = read_lines(path)?;
        let mut lines =
            lines.iter().map(|(number, line)| (*number, line.split('\t').map(cell).collect::<Vec<_>>()));
        let (header_line, header) = lines.next().unwrap_or((1, Vec::new()));
        let column = |name: &str| header.iter().position(|title| title.eq_ignore_ascii_case(name));
        let (Some(file_column), Some(answer_column)) = (column("file"), column("answer")) else {
            let cause = "expected a header with the columns `file` and `answer`, separated by tabs";
            return Err(BenchError::in_line(path, header_line, cause));
        };
        let mut rows = IndexMap::new();
        for (line, cells) in lines {
            let refuse = |cause: String| BenchError::in_line(path, line, cause);
            let filled = |column: usize| cells.get(column).filter(|text| !text.is_empty());
            let (Some(file), Some(answer)) = (filled(file_column), filled(answer_column)) else {
                return Err(refuse("expected a file and an answer; write ? where none is known".to_owned()));
            };
            if answer.starts_with("error") {
                continue;
            }
            let instance = Instance {
                expected: (answer != "?").then(|| answer.parse::<Answer>()).transpose().map_err(refuse)?,
                suite: column("suite").and_then(filled).cloned(),
                ..Instance::new(&path.parent().unwrap_or(Path::new("")).join(file))
            };
            if rows.insert(identity(&instance.path), instance).is_some() {
                return Err(refuse(format!("{file:?} is listed twice")));
            }
        }
        Ok(Self { rows })
    }

    pub(crate) fn instances(&self) -> impl Iterator<Item = &Instance> {
        self.rows.values()
    }

    /// `instance` with the suite and the answer of its row, if it has one.
    pub(crate) fn complete(&self, instance: Instance) -> Instance {
        match self.rows.get(&identity(&instance.path)) {
            Some(row) => Instance { suite: row.suite.clone(), expected: row.expected.clone(), ..instance },
            None => instance,
        }
    }

    /// Gives `record` the suite and the answer of its row, and tells whether it has one.
    pub(crate) fn update(&self, record: &mut Record) -> bool {
        let Some(row) = self.rows.get(&identity(Path::new(&record.file))) else { return false };
        record.expected.clone_from(&row.expected);
        record.suite = row.suite.clone().or(record.suite.take());
        true
    }
}

/// A cell without the quotes that spreadsheets put round it.
fn cell(text: &str) -> String {
    let text = text.trim();
    match text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(quoted) => quoted.replace("\"\"", "\""),
        None => text.to_owned(),
    }
}

/// The folder is resolved but not the name, since two links to one file are two benchmarks.
fn identity(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let resolved = || Some(fs::canonicalize(absolute.parent()?).ok()?.join(absolute.file_name()?));
    resolved().unwrap_or(absolute)
}
