//! A shortcut for gates such as `7 = or(-3, 5)`, which make up most of a large file.
//!
//! Invariant: what is taken here, the full grammar reads in the same way.

use crate::format::cursor::{Parsed, is_space};
use crate::format::symbols::{BATCH, Word};
use crate::model::GateKind;

#[derive(Default)]
pub(super) struct Gates<'a> {
    /// For each gate, its name and then its operands; each with its sign.
    pub(super) words: Vec<(Word<'a>, bool)>,
    /// With the number of operands.
    pub(super) kinds: Vec<(GateKind, usize)>,
}

/// One batch of gates, which is not empty.
pub(super) fn gates(mut input: &[u8]) -> Parsed<'_, Gates<'_>> {
    let (mut gates, mut length) = (Gates::default(), 0);
    while length < BATCH
        && let Some((kind, rest)) = gate(input, &mut gates.words)
        && kind.arity().is_none_or(|arity| arity == gates.words.len() - length - 1)
    {
        gates.kinds.push((kind, gates.words.len() - length - 1));
        (input, length) =
            (&rest[rest.iter().take_while(|&&byte| is_space(byte)).count()..], gates.words.len());
    }
    gates.words.truncate(length);
    if length == 0 { Err(nom::Err::Error(())) } else { Ok((input, gates)) }
}

#[inline]
fn gate<'a>(input: &'a [u8], words: &mut Vec<(Word<'a>, bool)>) -> Option<(GateKind, &'a [u8])> {
    let (name, rest) = Word::leading(input)?;
    let (kind, mut rest) = match rest.strip_prefix(b" = ").or_else(|| rest.strip_prefix(b"="))? {
        [b'a', b'n', b'd', b'(', rest @ ..] => (GateKind::And, rest),
        [b'o', b'r', b'(', rest @ ..] => (GateKind::Or, rest),
        [b'x', b'o', b'r', b'(', rest @ ..] => (GateKind::Xor, rest),
        [b'i', b't', b'e', b'(', rest @ ..] => (GateKind::Ite, rest),
        _ => return None,
    };
    words.push((name, true));
    loop {
        let is_positive = rest.first() != Some(&b'-');
        let (operand, after) = Word::leading(&rest[usize::from(!is_positive)..])?;
        words.push((operand, is_positive));
        match after {
            [b',', b' ', after @ ..] | [b',', after @ ..] => rest = after,
            [b')', after @ ..] => return Some((kind, after)),
            _ => return None,
        }
    }
}
