//! The state that all parts of the QLP reader share.

use nom::Parser;
use rustc_hash::FxHashSet;

use super::draft::Draft;
use super::habits::Habits;
use super::token::filler;
use crate::format::cursor::Cursor;
use crate::format::diagnostic::{Fault, Warnings};

/// The cursor always stands on a token, past any filler.
pub(super) struct Reader<'a, 'w> {
    pub(super) cursor: Cursor<'a>,
    /// The end of the token before the cursor.
    pub(super) last_end: usize,
    pub(super) warnings: &'w mut Warnings,
    pub(super) draft: Draft<'a>,
    /// The variables whose names could be taken for an exponent; collected when first needed.
    pub(super) exponent_names: Option<FxHashSet<&'a str>>,
    pub(super) habits: Habits,
    pub(super) exact_numbers: bool,
}

impl<'a> Reader<'a, '_> {
    #[inline]
    pub(super) fn accept<O>(&mut self, parser: impl Parser<&'a [u8], Output = O, Error = ()>) -> Option<O> {
        let output = self.cursor.accept(parser)?;
        self.last_end = self.cursor.offset();
        self.cursor.accept(filler);
        Some(output)
    }

    pub(super) fn at_line_start(&self) -> bool {
        self.last_end == 0 || self.cursor.text()[self.last_end..self.cursor.offset()].contains(&b'\n')
    }

    /// "Expected `what`", placed on the line that lacks it.
    pub(super) fn missing(&self, what: &str) -> Fault {
        if self.at_line_start() && self.cursor.peek().is_some() {
            Fault::new(self.last_end, format_args!("expected {what}, found the end of the line"))
        } else {
            self.cursor.unexpected(what)
        }
    }
}
