//! Runs nom parsers along a text, and turns their failures into messages with a place.
//!
//! Tokens and short phrases are nom parsers. The lists that can be millions long are loops over
//! a [`Cursor`], so that they fill the model's buffers directly.

use nom::Parser;
use nom::bytes::complete::{tag, take_till, take_till1, take_while, take_while1};
use nom::combinator::{eof, peek};

use super::diagnostic::Fault;

pub(super) type Parsed<'a, T> = nom::IResult<&'a [u8], T, ()>;

#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    text: &'a [u8],
    rest: &'a [u8],
}

impl<'a> Cursor<'a> {
    pub(super) fn new(text: &'a [u8]) -> Self {
        Self { text, rest: text }
    }

    #[inline]
    pub(super) fn offset(&self) -> usize {
        self.text.len() - self.rest.len()
    }

    /// Where `part`, a slice of the text, begins.
    pub(super) fn offset_of(&self, part: &(impl AsRef<[u8]> + ?Sized)) -> usize {
        part.as_ref().as_ptr().addr() - self.text.as_ptr().addr()
    }

    pub(super) fn text(&self) -> &'a [u8] {
        self.text
    }

    #[inline]
    pub(super) fn peek(&self) -> Option<u8> {
        self.rest.first().copied()
    }

    /// Moves past what `parser` matches; stays put if it does not.
    #[inline]
    pub(super) fn accept<O>(
        &mut self,
        mut parser: impl Parser<&'a [u8], Output = O, Error = ()>,
    ) -> Option<O> {
        let (rest, output) = parser.parse_complete(self.rest).ok()?;
        self.rest = rest;
        Some(output)
    }

    pub(super) fn sees(&self, parser: impl Parser<&'a [u8], Error = ()>) -> bool {
        { *self }.accept(parser).is_some()
    }

    #[inline]
    pub(super) fn expect<O>(
        &mut self,
        parser: impl Parser<&'a [u8], Output = O, Error = ()>,
        what: &str,
    ) -> Result<O, Fault> {
        self.accept(parser).ok_or_else(|| self.unexpected(what))
    }

    /// "Expected `what`, found …" at this place.
    #[cold]
    pub(super) fn unexpected(&self, what: &str) -> Fault {
        let fault = |found: &str| Fault::new(self.offset(), format_args!("expected {what}, found {found}"));
        let Some(word) = { *self }.accept(take_till1(is_space)) else {
            return if self.rest.trim_ascii().is_empty() {
                fault("the end of the file").hint("the file may be cut short")
            } else {
                fault(if self.sees(line_end) { "the end of the line" } else { "a blank" })
            };
        };
        let shown: String = String::from_utf8_lossy(&word[..word.len().min(96)]).chars().take(24).collect();
        let fault = fault(&format!("`{shown}`"));
        if shown.contains(char::REPLACEMENT_CHARACTER) { fault.hint("save the file as UTF-8") } else { fault }
    }
}

#[inline]
pub(super) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

/// What every format allows in a name.
#[inline]
pub(super) fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

fn is_blank(byte: u8) -> bool {
    is_space(byte) && byte != b'\n'
}

/// Any white space, line breaks included.
#[inline]
pub(super) fn spaces(input: &[u8]) -> Parsed<'_, &[u8]> {
    take_while(is_space).parse_complete(input)
}

/// Any white space within the line.
#[inline]
pub(super) fn blanks(input: &[u8]) -> Parsed<'_, &[u8]> {
    take_while(is_blank).parse_complete(input)
}

pub(super) fn blanks1(input: &[u8]) -> Parsed<'_, &[u8]> {
    take_while1(is_blank).parse_complete(input)
}

pub(super) fn rest_of_line(input: &[u8]) -> Parsed<'_, &[u8]> {
    take_till(|byte| byte == b'\n').parse_complete(input)
}

/// Blanks up to the line break, which stays unread.
pub(super) fn line_end(input: &[u8]) -> Parsed<'_, ()> {
    (blanks, peek(tag("\n").or(eof))).map(|_| ()).parse_complete(input)
}

/// The body of a comment `VarName 7 : name`, as the variable and its label.
pub(super) fn label_comment(input: &[u8]) -> Parsed<'_, (&[u8], String)> {
    let variable = take_till1(|byte| is_space(byte) || byte == b':');
    let label = rest_of_line
        .map(|label| String::from_utf8_lossy(label.trim_ascii()).into_owned())
        .map_opt(|label| (!label.is_empty()).then_some(label));
    (blanks, tag("VarName"), blanks1, variable, blanks, tag(":"), label)
        .map(|(_, _, _, variable, _, _, label)| (variable, label))
        .parse_complete(input)
}

/// Up to seven digits at once. A loop would mispredict its end on nearly every literal.
#[inline(always)]
pub(super) fn short_number(input: &[u8]) -> Option<(&[u8], u64)> {
    let bytes = u64::from_le_bytes(*input.first_chunk()?) ^ 0x3030_3030_3030_3030;
    let non_digits = (bytes.wrapping_add(0x7676_7676_7676_7676) | bytes) & 0x8080_8080_8080_8080;
    let length = non_digits.trailing_zeros() as usize / 8;
    if !(1..8).contains(&length) {
        return None;
    }
    let digits = bytes << (64 - 8 * length);
    let twos = (digits * 10 + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (twos * 100 + (twos >> 16)) & 0x0000_ffff_0000_ffff;
    Some((&input[length..], (fours & 0xffff) * 10_000 + (fours >> 32)))
}

/// Bytes that are known to be ASCII.
#[inline]
pub(super) fn ascii(bytes: &[u8]) -> &str {
    str::from_utf8(bytes).expect("they are ASCII")
}
