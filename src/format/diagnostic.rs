//! Errors and warnings about a place in a file.
//!
//! Readers only note byte offsets; lines and columns are counted once something is reported.

use std::fmt::{self, Display};
use std::io;
use std::path::PathBuf;

use thiserror::Error;

/// How many characters of a long line are shown on each side of the place.
const EXCERPT_RADIUS: usize = 48;

/// Why no model was read.
#[derive(Debug, Error)]
#[non_exhaustive]
pub enum ReadError {
    /// The input could not be opened, read or unpacked, or is too large.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The text is no valid model.
    #[error(transparent)]
    Invalid(Box<Diagnostic>),
}

/// A message about a place in the input. It prints as `LINE:COLUMN: message`, then the line and
/// a hint. A place in an .aux file has that file's path before it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Counted from 1.
    pub line: usize,
    /// In characters, counted from 1.
    pub column: usize,
    /// What is wrong.
    pub message: String,
    /// How to mend it, where that is known.
    pub hint: Option<String>,
    /// The .aux file, if the place is there and not in the model's own file.
    pub aux: Option<PathBuf>,
    excerpt: String,
    caret: usize,
}

impl Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.aux.iter().try_for_each(|aux| write!(f, "{}:", aux.display()))?;
        write!(f, "{}:{}: {}", self.line, self.column, self.message)?;
        if !self.excerpt.is_empty() {
            write!(f, "\n  | {}\n  | {:caret$}^", self.excerpt, "", caret = self.caret)?;
        }
        self.hint.iter().try_for_each(|hint| write!(f, "\n  hint: {hint}"))
    }
}

impl std::error::Error for Diagnostic {}

/// The text of an .aux file, and what messages call it.
pub(super) struct AuxText {
    pub(super) path: PathBuf,
    pub(super) text: Vec<u8>,
}

/// A [`Diagnostic`] whose place is still a byte offset.
#[derive(Debug)]
pub(super) struct Fault {
    offset: usize,
    message: String,
    hint: Option<&'static str>,
    is_in_aux: bool,
}

impl Fault {
    #[cold]
    pub(super) fn new(offset: usize, message: impl Display) -> Self {
        Self { offset, message: message.to_string(), hint: None, is_in_aux: false }
    }

    pub(super) fn hint(self, hint: &'static str) -> Self {
        Self { hint: Some(hint), ..self }
    }

    /// Says that the offset is one in the .aux file.
    pub(super) fn in_aux(self) -> Self {
        Self { is_in_aux: true, ..self }
    }

    pub(super) fn offset(&self) -> usize {
        self.offset
    }

    pub(super) fn locate(self, text: &[u8], aux: Option<&AuxText>) -> Diagnostic {
        let aux = aux.filter(|_| self.is_in_aux);
        let text = aux.map_or(text, |aux| &aux.text);
        // The end of the file is shown on its last line with content.
        let offset = self.offset.min(text.trim_ascii_end().len());
        let (before, after) = text.split_at(offset);
        let before_in_line = &before[memchr::memrchr(b'\n', before).map_or(0, |index| index + 1)..];
        let after_in_line = &after[..memchr::memchr(b'\n', after).unwrap_or(after.len())];
        let left = String::from_utf8_lossy(before_in_line);
        let right = String::from_utf8_lossy(&after_in_line[..after_in_line.len().min(8 * EXCERPT_RADIUS)]);
        let column = left.chars().count();
        let hidden = column.saturating_sub(EXCERPT_RADIUS);
        let mut excerpt = String::from(if hidden > 0 { "…" } else { "" });
        excerpt.extend(left.chars().skip(hidden).chain(right.chars().take(EXCERPT_RADIUS)));
        if right.trim_end().chars().count() > EXCERPT_RADIUS {
            excerpt.push('…');
        }
        Diagnostic {
            line: memchr::memchr_iter(b'\n', before).count() + 1,
            column: column + 1,
            message: printable(&self.message),
            hint: self.hint.map(str::to_owned),
            aux: aux.map(|aux| aux.path.clone()),
            excerpt: printable(excerpt.trim_end()),
            caret: column - hidden + usize::from(hidden > 0),
        }
    }
}

/// Keeps a file's control characters away from the terminal.
fn printable(text: &str) -> String {
    let replacement = |c: char| if c.is_whitespace() { ' ' } else { char::REPLACEMENT_CHARACTER };
    text.chars().map(|c| if c.is_control() { replacement(c) } else { c }).collect()
}

/// The first warning of each kind.
#[derive(Default)]
pub(super) struct Warnings {
    breaches: Vec<(&'static str, Fault)>,
    remarks: Vec<(&'static str, Fault)>,
}

impl Warnings {
    /// A breach of the standard, which strict reading refuses.
    pub(super) fn add(&mut self, kind: &'static str, offset: usize, message: impl Display) {
        add_first(&mut self.breaches, kind, offset, message);
    }

    /// A breach whose message never varies, and so is its own kind.
    pub(super) fn add_plain(&mut self, offset: usize, message: &'static str) {
        self.add(message, offset, message);
    }

    /// Says how a valid file was understood, where it could be meant otherwise.
    pub(super) fn remark(&mut self, kind: &'static str, offset: usize, message: impl Display) {
        add_first(&mut self.remarks, kind, offset, message);
    }

    /// Takes over the warnings about the .aux file.
    pub(super) fn add_from_aux(&mut self, other: Self) {
        let moved = |(kind, fault): (&'static str, Fault)| (kind, fault.in_aux());
        self.breaches.extend(other.breaches.into_iter().map(moved));
        self.remarks.extend(other.remarks.into_iter().map(moved));
    }

    pub(super) fn take_first_breach(&mut self) -> Option<Fault> {
        self.breaches.drain(..).map(|(_, fault)| fault).min_by_key(|fault| (fault.is_in_aux, fault.offset))
    }

    pub(super) fn locate(self, text: &[u8], aux: Option<&AuxText>) -> Vec<Diagnostic> {
        let mut faults: Vec<_> = self.breaches.into_iter().chain(self.remarks).collect();
        faults.sort_by_key(|(_, fault)| (fault.is_in_aux, fault.offset));
        faults.into_iter().map(|(_, fault)| fault.locate(text, aux)).collect()
    }
}

fn add_first(
    list: &mut Vec<(&'static str, Fault)>,
    kind: &'static str,
    offset: usize,
    message: impl Display,
) {
    if list.iter().all(|(known, _)| *known != kind) {
        list.push((kind, Fault::new(offset, message)));
    }
}
