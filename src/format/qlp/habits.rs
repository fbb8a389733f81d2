//! How a file writes its headings.

use std::ops::Range;

use crate::format::cursor::Cursor;
use crate::format::diagnostic::Fault;

/// All the headings that PuLP writes.
const PULP_HEADINGS: [&str; 8] =
    ["Minimize", "Maximize", "Subject To", "Bounds", "Generals", "Binaries", "SOS", "End"];

/// A program that signs its files with a first comment, and whose layout is fixed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Writer {
    Highs,
    Pulp,
}

/// How a word at the start of a line looks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Style {
    indented: bool,
    starts_in_upper_case: bool,
    pub(super) has_lower_case: bool,
}

impl Style {
    pub(super) fn of(text: &[u8], word: Range<usize>) -> Self {
        Self {
            indented: text[..word.start].last().is_some_and(|&before| before != b'\n'),
            starts_in_upper_case: text[word.start].is_ascii_uppercase(),
            has_lower_case: text[word].iter().any(u8::is_ascii_lowercase),
        }
    }
}

/// How the file has written its headings so far.
pub(super) struct Habits {
    pub(super) writer: Option<Writer>,
    /// Whether the first is in capitals, so that `bin` is a variable if there is one of that name.
    pub(super) in_capitals: bool,
    pub(super) styles: Vec<Style>,
    /// For each style, the first keyword that was taken for a variable as no heading looks like it.
    presumed_variables: Vec<(Style, Range<usize>)>,
}

impl Habits {
    /// `cursor` stands on the first heading.
    pub(super) fn new(cursor: Cursor) -> Self {
        let (comments, rest) = cursor.text().split_at(cursor.offset());
        let comments = comments.trim_ascii_start();
        let signatures = [("\\ File written by HiGHS", Writer::Highs), ("\\* ", Writer::Pulp)];
        let signed = signatures.into_iter().find(|(start, _)| comments.starts_with(start.as_bytes()));
        Self {
            writer: signed.map(|(_, writer)| writer),
            in_capitals: rest.iter().take(2).all(u8::is_ascii_uppercase),
            styles: Vec::new(),
            presumed_variables: Vec::new(),
        }
    }

    /// Both writers put a blank between a number and its variable.
    pub(super) fn has_known_writer(&self) -> bool {
        self.writer.is_some()
    }

    /// Learns from a heading, which may show that an earlier word could have been one too.
    pub(super) fn note(&mut self, text: &[u8], heading: Range<usize>) -> Result<(), Fault> {
        let style = Style::of(text, heading.clone());
        if !self.styles.contains(&style) {
            self.styles.push(style);
        }
        let is_writers_own = match self.writer {
            Some(Writer::Highs) => !style.indented,
            Some(Writer::Pulp) => {
                PULP_HEADINGS.iter().any(|known| known.as_bytes() == &text[heading.clone()])
            }
            None => false,
        };
        if is_writers_own && self.writer == Some(Writer::Pulp) {
            return Ok(());
        } else if !is_writers_own {
            // The file was edited since.
            self.writer = None;
        }
        match self.presumed_variables.iter().find(|(presumed, _)| *presumed == style) {
            Some((_, word)) => Err(ambiguous(text, word.clone())),
            None => Ok(()),
        }
    }

    pub(super) fn presume_variable(&mut self, style: Style, word: Range<usize>) {
        if self.presumed_variables.iter().all(|(presumed, _)| *presumed != style) {
            self.presumed_variables.push((style, word));
        }
    }
}

pub(super) fn ambiguous(text: &[u8], word: Range<usize>) -> Fault {
    let name = String::from_utf8_lossy(&text[word.clone()]);
    Fault::new(word.start, format_args!("{name} could be the variable or the keyword"))
        .hint("rename the variable")
}
