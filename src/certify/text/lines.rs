//! Lines of words, and the words that all kinds of strategies share.

use std::fmt::{self, Display, Formatter};

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use thiserror::Error;

use crate::certify::certificate::{Branch, Name, Values};
use crate::model::Number;

/// Where and why a text is no certificate. It prints as `LINE:COLUMN: cause`.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[error("{line}:{column}: {message}")]
#[non_exhaustive]
pub struct ParseCertificateError {
    /// From 1.
    pub line: usize,
    /// From 1, in characters.
    pub column: usize,
    /// The cause.
    pub message: String,
}

/// The word at fault, as a slice of the text, and the cause.
pub(super) type Parsed<'t, T> = Result<T, (&'t str, String)>;

pub(super) struct Lines<'t> {
    text: &'t str,
    lines: std::str::Lines<'t>,
    /// The line in hand; empty at the end of the text.
    pub(super) words: Vec<&'t str>,
    pub(super) names: IndexSet<&'t str, FxBuildHasher>,
}

impl<'t> Lines<'t> {
    pub(super) fn new(text: &'t str) -> Self {
        let mut lines = Self { text, lines: text.lines(), words: Vec::new(), names: IndexSet::default() };
        lines.advance();
        lines
    }

    pub(super) fn place(&self, (word, message): (&str, String)) -> ParseCertificateError {
        let before = &self.text[..word.as_ptr().addr() - self.text.as_ptr().addr()];
        let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
        ParseCertificateError { line: before.matches('\n').count() + 1, column, message }
    }

    pub(super) fn advance(&mut self) {
        let lines = self.lines.by_ref().map(|line| line.split_ascii_whitespace().collect::<Vec<_>>());
        self.words =
            { lines }.find(|words| words.first().is_some_and(|&word| word != "c")).unwrap_or_default();
    }

    /// The rest of the line, if it begins with `keyword`.
    pub(super) fn take(&mut self, keyword: &str) -> Option<Vec<&'t str>> {
        let rest = (self.words.first() == Some(&keyword)).then(|| self.words.split_off(1))?;
        self.advance();
        Some(rest)
    }

    pub(super) fn expected<T>(&self, what: &str) -> Parsed<'t, T> {
        Err(match self.words.first() {
            Some(word) => (word, format!("expected {what}")),
            None => (&self.text[self.text.len()..], format!("the certificate is cut short: expected {what}")),
        })
    }

    /// The parent and the stage of the next branch, after so many that are `known`.
    pub(super) fn branch(&mut self, known: usize) -> Parsed<'t, Option<(Option<usize>, usize)>> {
        let ["branch", label, "after", parent, "stage", stage] = self.words[..] else { return Ok(None) };
        if count(label)? != known + 1 {
            return Err((label, format!("branch {} is missing", known + 1)));
        } else if count(parent)? > known {
            return Err((parent, "a branch comes after an earlier one, or after 0".to_owned()));
        }
        self.advance();
        Ok(Some((count(parent)?.checked_sub(1), count(stage)?)))
    }

    pub(super) fn name(&mut self, word: &'t str) -> Name {
        self.names.insert_full(word).0
    }

    pub(super) fn assignments(&mut self, keyword: &str) -> Parsed<'t, Values> {
        let words = self.take(keyword).unwrap_or_default();
        let assignment = |word: &'t str| {
            let (name, value) =
                word.rsplit_once('=').ok_or_else(|| (word, "expected NAME=VALUE".to_owned()))?;
            Ok((self.name(name), number(value)?))
        };
        words.into_iter().map(assignment).collect()
    }
}

pub(super) fn number(word: &str) -> Parsed<'_, Number> {
    word.parse().map_err(|_| (word, "expected a number, such as -3, 2.5 or 7/3".to_owned()))
}

pub(super) fn count(word: &str) -> Parsed<'_, usize> {
    let value = word.parse::<u32>().map_err(|_| (word, "expected a whole number".to_owned()))?;
    Ok(value as usize)
}

pub(super) fn product(word: &str) -> Parsed<'_, (Number, &str)> {
    let (factor, rest) = word.split_once('*').ok_or_else(|| (word, "expected NUMBER*NAME".to_owned()))?;
    Ok((number(factor)?, rest))
}

/// A line of `keyword` and `items`, unless there are none.
pub(super) fn list(
    f: &mut Formatter<'_>,
    keyword: &str,
    items: impl IntoIterator<Item: Display>,
) -> fmt::Result {
    let mut items = items.into_iter().peekable();
    if items.peek().is_none() {
        return Ok(());
    }
    f.write_str(keyword)?;
    items.try_for_each(|item| write!(f, " {item}"))?;
    writeln!(f)
}

pub(super) fn print_branch<F>(f: &mut Formatter<'_>, branch: &Branch<F>, number: usize) -> fmt::Result {
    writeln!(
        f,
        "branch {number} after {} stage {}",
        branch.parent.map_or(0, |parent| parent + 1),
        branch.stage
    )
}
