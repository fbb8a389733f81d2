//! Cuts the lines of an MPS file into fields: at blanks, or at the columns of the fixed layout.

use nom::bytes::complete::tag;
use smallvec::SmallVec;

use super::token::{Field, word};
use crate::format::cursor::{Cursor, blanks, rest_of_line};
use crate::format::diagnostic::Fault;

/// Where the six fields of the fixed layout begin, counted from 0.
const FIELD_STARTS: [usize; 6] = [1, 4, 14, 24, 39, 49];
/// No line has more fields, but for a comment at its end.
const MAX_FIELDS: usize = 6;

pub(super) type Fields<'a> = SmallVec<[Field<'a>; MAX_FIELDS]>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Layout {
    Free,
    /// Needed only where a name holds a blank.
    Fixed,
}

/// A line that is not blank, without the blanks at its end.
#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) offset: usize,
}

pub(super) fn lines(text: &[u8]) -> impl Iterator<Item = Line<'_>> {
    let mut cursor = Cursor::new(text);
    let lines = std::iter::from_fn(move || {
        cursor.peek()?;
        let offset = cursor.offset();
        let bytes = cursor.accept(rest_of_line)?.trim_ascii_end();
        cursor.accept(tag("\n"));
        Some(Line { bytes, offset })
    });
    lines.filter(|line| line.words().next().is_some())
}

impl<'a> Line<'a> {
    /// Each word with its offset in the file.
    pub(super) fn words(self) -> impl Iterator<Item = (&'a [u8], usize)> {
        let mut cursor = Cursor::new(self.bytes);
        std::iter::from_fn(move || {
            cursor.accept(blanks);
            let offset = self.offset + cursor.offset();
            Some((cursor.accept(word)?, offset))
        })
    }

    pub(super) fn is_indented(self) -> bool {
        self.bytes[0].is_ascii_whitespace()
    }

    /// The fields that are not empty, up to the first for which `opens_comment` holds.
    pub(super) fn fields(
        self,
        layout: Layout,
        opens_comment: impl Fn(usize, &[u8]) -> bool,
    ) -> Result<Fields<'a>, Fault> {
        let parts: SmallVec<[_; MAX_FIELDS]> = match layout == Layout::Fixed && self.fits_the_columns() {
            true => self.columns().collect(),
            false => self.words().take(MAX_FIELDS).collect(),
        };
        let parts =
            parts.into_iter().enumerate().take_while(|&(index, (bytes, _))| !opens_comment(index, bytes));
        parts.map(|(_, (bytes, offset))| Field::new(bytes, offset)).collect()
    }

    /// "Expected `what`" after the last field.
    #[cold]
    pub(super) fn missing(self, what: &str) -> Fault {
        Fault::new(self.offset + self.bytes.len(), format_args!("expected {what}, found the end of the line"))
    }

    fn fits_the_columns(self) -> bool {
        FIELD_STARTS.iter().all(|start| self.bytes.get(start - 1).is_none_or(|&byte| byte == b' '))
            && !self.bytes.contains(&b'\t')
    }

    fn columns(self) -> impl Iterator<Item = (&'a [u8], usize)> {
        let ends = FIELD_STARTS.into_iter().skip(1).chain([usize::MAX]);
        FIELD_STARTS.into_iter().zip(ends).filter_map(move |(start, end)| {
            let field = self.bytes.get(start..end.min(self.bytes.len()))?;
            let indent = field.iter().position(|byte| !byte.is_ascii_whitespace())?;
            Some((field.trim_ascii(), self.offset + start + indent))
        })
    }
}
