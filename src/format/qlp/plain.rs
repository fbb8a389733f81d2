//! A shortcut for the commonest terms, such as `+ 3 x7` and `- y`, which make up most of a large file.
//!
//! Invariant: what is taken here, the full grammar reads in the same way.

use crate::format::cursor::{Parsed, is_word_byte};

/// Longer numbers may be printed doubles.
const MOST_DIGITS: usize = 15;

/// A sign, perhaps a whole number, and a name of letters, digits and `_`, each followed by one blank.
#[inline]
pub(super) fn term(input: &[u8]) -> Parsed<'_, (i64, &[u8])> {
    let [sign @ (b'+' | b'-'), b' ', rest @ ..] = input else { return Err(nom::Err::Error(())) };
    let (digits, after) = rest.split_at(rest.iter().take_while(|byte| byte.is_ascii_digit()).count());
    let (magnitude, rest) = match (digits.len(), after) {
        (0, _) => (1, rest),
        (..=MOST_DIGITS, [b' ', rest @ ..]) => {
            (digits.iter().fold(0, |sum, digit| 10 * sum + i64::from(digit - b'0')), rest)
        }
        _ => return Err(nom::Err::Error(())),
    };
    let length = rest.iter().take_while(|&&byte| is_word_byte(byte)).count();
    match rest.split_at(length) {
        (name @ [first, ..], rest @ [b' ', ..]) if first.is_ascii_alphabetic() => {
            Ok((rest, (if *sign == b'-' { -magnitude } else { magnitude }, name)))
        }
        _ => Err(nom::Err::Error(())),
    }
}

/// A whole line `3 <= x <= 7`, up to its line break.
pub(super) fn bound(input: &[u8]) -> Parsed<'_, (i64, &[u8], i64)> {
    let whole =
        |word: &[u8]| str::from_utf8(word).ok()?.parse::<i64>().ok().filter(|_| word.len() <= MOST_DIGITS);
    let (line, rest) = input.split_at(memchr::memchr(b'\n', input).unwrap_or(input.len()));
    let mut words = line.split(|&byte| byte == b' ');
    if let [Some(lower), Some(b"<="), Some(name @ [first, ..]), Some(b"<="), Some(upper), None] =
        [(); 6].map(|()| words.next())
        && first.is_ascii_alphabetic()
        && name.iter().all(|&byte| is_word_byte(byte))
        && let Some((lower, upper)) = whole(lower).zip(whole(upper))
    {
        return Ok((rest, (lower, name, upper)));
    }
    Err(nom::Err::Error(()))
}
