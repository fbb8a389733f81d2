//! Shortcuts for the plainest terms, rows, bounds and lists, which make up most of a large file. They
//! take a batch at a time, so that its names can be looked up together.
//!
//! Invariant: what is taken here, the full grammar reads in the same way.

use crate::format::cursor::{Parsed, is_space};
use crate::format::symbols::{BATCH, Word};
use crate::model::Relation;

/// Longer numbers may be printed doubles.
const MOST_DIGITS: usize = 15;

type Taken<'a, T> = Option<(T, &'a [u8])>;

pub(super) type Term<'a> = (Word<'a>, i64);

/// The text from its line on, the name, and the lower and upper bound.
pub(super) type Bound<'a> = (&'a [u8], Word<'a>, [i64; 2]);

pub(super) struct Row<'a> {
    pub(super) label: &'a [u8],
    /// Where its terms end among those of the batch.
    pub(super) end: usize,
    pub(super) relation: Relation,
    pub(super) rhs: i64,
}

/// Terms with a sign each, such as `+ 3 x7` and `- y`.
pub(super) fn terms(input: &[u8]) -> Parsed<'_, Vec<Term<'_>>> {
    batch(input, |input| matches!(input, [b'+' | b'-', ..]).then(|| term(input))?)
}

/// Rows such as `c1: 3 x7 - y <= 5`, and all their terms. No label marks one as uncertain.
pub(super) fn rows(input: &[u8]) -> Parsed<'_, (Vec<Row<'_>>, Vec<Term<'_>>)> {
    let mut terms = Vec::new();
    let (rest, rows) = batch(input, |input| (terms.len() < BATCH).then(|| row(input, &mut terms))?)?;
    terms.truncate(rows.last().map_or(0, |row| row.end));
    Ok((rest, (rows, terms)))
}

/// Whole lines `3 <= x <= 7`.
pub(super) fn bounds(input: &[u8]) -> Parsed<'_, Vec<Bound<'_>>> {
    batch(input, |line| {
        let (lower, rest) = integer(line)?;
        let (name, rest) = name(rest.strip_prefix(b" <= ")?)?;
        let (upper, rest) = integer(rest.strip_prefix(b" <= ")?)?;
        is_line_end(rest).then_some(((line, name, [lower, upper]), rest))
    })
}

/// The entries of a list.
pub(super) fn names(input: &[u8]) -> Parsed<'_, Vec<Word<'_>>> {
    batch(input, |input| name(input).filter(|(word, _)| is_no_keyword(word)))
}

/// At least one `item`. White space between them is skipped, and that after the last is not.
#[inline]
fn batch<'a, T>(mut input: &'a [u8], mut item: impl FnMut(&'a [u8]) -> Taken<'a, T>) -> Parsed<'a, Vec<T>> {
    let mut items = Vec::new();
    while items.len() < BATCH
        && let Some((taken, rest)) = item(after_spaces(input))
    {
        items.push(taken);
        input = rest;
    }
    if items.is_empty() { Err(nom::Err::Error(())) } else { Ok((input, items)) }
}

#[inline]
fn row<'a>(mut input: &'a [u8], terms: &mut Vec<Term<'a>>) -> Taken<'a, Row<'a>> {
    let mut label = &input[..0];
    if input.first()?.is_ascii_alphabetic() {
        let (word, rest) = Word::leading(input).filter(|(word, _)| is_no_keyword(word))?;
        if let Some(rest) = rest.strip_prefix(b": ") {
            (label, input) = (Some(word.bytes).filter(|label| !label.starts_with(b"U_"))?, rest);
        }
    }
    let (relation, rest) = loop {
        let (taken, rest) = term(input)?;
        terms.push(taken);
        input = after_spaces(rest);
        match input {
            [b'+' | b'-', ..] => {}
            [b'<', b'=', b' ', rest @ ..] => break (Relation::AtMost, rest),
            [b'>', b'=', b' ', rest @ ..] => break (Relation::AtLeast, rest),
            [b'=', b' ', rest @ ..] => break (Relation::Equal, rest),
            _ => return None,
        }
    };
    let (rhs, rest) = integer(rest)?;
    is_line_end(rest).then_some((Row { label, end: terms.len(), relation, rhs }, rest))
}

/// A name, after a sign and a whole number if there are any, all on one line.
#[inline(always)]
fn term(input: &[u8]) -> Taken<'_, Term<'_>> {
    let (sign, rest) = sign(input);
    let rest = rest.strip_prefix(b" ").unwrap_or(rest);
    let (magnitude, rest) = match rest.first()? {
        b'0'..=b'9' => whole(rest).and_then(|(number, rest)| Some((number, rest.strip_prefix(b" ")?)))?,
        _ => (1, rest),
    };
    name(rest).map(|(word, rest)| ((word, sign * magnitude), rest))
}

/// Free of a branch on which sign it is, as that is random.
#[inline(always)]
fn sign(input: &[u8]) -> (i64, &[u8]) {
    let first = input.first().copied().unwrap_or(0);
    let (is_plus, is_minus) = (first == b'+', first == b'-');
    (1 - 2 * i64::from(is_minus), &input[usize::from(is_plus | is_minus)..])
}

#[inline(always)]
fn whole(input: &[u8]) -> Taken<'_, i64> {
    let (digits, rest) = input.split_at(input.iter().take_while(|byte| byte.is_ascii_digit()).count());
    let value = || digits.iter().fold(0, |sum, digit| 10 * sum + i64::from(digit - b'0'));
    (1..=MOST_DIGITS).contains(&digits.len()).then(|| (value(), rest))
}

#[inline]
fn integer(input: &[u8]) -> Taken<'_, i64> {
    let (sign, rest) = sign(input);
    whole(rest).map(|(magnitude, rest)| (sign * magnitude, rest))
}

/// It begins with a letter, and white space follows it.
#[inline(always)]
fn name(input: &[u8]) -> Taken<'_, Word<'_>> {
    let (word, rest) = Word::leading(input)?;
    (word.bytes[0].is_ascii_alphabetic() && is_space(*rest.first()?)).then_some((word, rest))
}

/// Every keyword begins with a word of letters alone.
#[inline]
fn is_no_keyword(word: &Word) -> bool {
    !word.bytes.iter().all(u8::is_ascii_alphabetic)
}

#[inline]
fn is_line_end(input: &[u8]) -> bool {
    matches!(input, [b'\n', ..] | [b'\r', b'\n', ..])
}

#[inline(always)]
fn after_spaces(input: &[u8]) -> &[u8] {
    &input[input.iter().take_while(|&&byte| is_space(byte)).count()..]
}
