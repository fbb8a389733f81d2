//! The words of QLP, and of the CPLEX LP files that it grew from.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, tag_no_case};
use nom::character::complete::{alpha1, digit0, digit1, one_of};
use nom::combinator::{not, opt, recognize, value};
use nom::multi::many0_count;
use nom::sequence::{preceded, terminated};

use crate::format::cursor::{Parsed, blanks, blanks1, line_end, rest_of_line, spaces};
use crate::model::{Relation, Sense};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::format) enum Section {
    Objective(Sense),
    Constraints,
    Uncertainty,
    Bounds,
    Generals,
    Binaries,
    Exists,
    All,
    Order,
    End,
    /// A section that would change the model's meaning unless it is empty, by its name.
    Unsupported(&'static str),
}

impl Section {
    /// Whether QLP has this section and a plain LP file does not.
    pub(super) fn is_quantified(self) -> bool {
        matches!(self, Self::Uncertainty | Self::Exists | Self::All | Self::Order)
    }
}

/// The keywords of one word.
pub(super) const KEYWORDS: [(&[&str], Section); 14] = [
    (&["minimize", "minimise", "minimum", "min"], Section::Objective(Sense::Minimize)),
    (&["maximize", "maximise", "maximum", "max"], Section::Objective(Sense::Maximize)),
    (&["st"], Section::Constraints),
    (&["ust"], Section::Uncertainty),
    (&["bounds", "bound"], Section::Bounds),
    (&["generals", "general", "gen", "integers", "integer"], Section::Generals),
    (&["binaries", "binary", "bin"], Section::Binaries),
    (&["exists", "exist"], Section::Exists),
    (&["all", "forall"], Section::All),
    (&["order"], Section::Order),
    (&["end"], Section::End),
    (&["random"], Section::Unsupported("RANDOM")),
    (&["sos"], Section::Unsupported("SOS")),
    (&["semis", "semi"], Section::Unsupported("SEMI-CONTINUOUS")),
];

pub(in crate::format) fn keyword(input: &[u8]) -> Parsed<'_, Section> {
    let subject_to = || {
        alt((
            recognize((tag_no_case("subject"), blanks1, tag_no_case("to"))),
            recognize((tag_no_case("such"), blanks1, tag_no_case("that"))),
            recognize((tag_no_case("s.t"), opt(tag(".")))),
            recognize((tag_no_case("st"), opt(tag(".")))),
        ))
    };
    let one_word = |word: &[u8]| {
        let spells = |known: &&str| known.as_bytes().eq_ignore_ascii_case(word);
        KEYWORDS.iter().find(|(words, _)| words.iter().any(spells)).map(|&(_, section)| section)
    };
    let section = alt((
        value(Section::Constraints, subject_to()),
        value(Section::Uncertainty, (tag_no_case("uncertainty"), blanks1, subject_to())),
        value(
            Section::Uncertainty,
            (tag_no_case("u"), tag(".").or(blanks1), tag_no_case("s.t"), opt(tag("."))),
        ),
        value(Section::End, tag_no_case("end;")),
        value(Section::Unsupported("SEMI-CONTINUOUS"), tag_no_case("semi-continuous")),
        alpha1.map_opt(one_word),
    ));
    terminated(section, not(name_tail)).parse_complete(input)
}

fn comment(input: &[u8]) -> Parsed<'_, &[u8]> {
    preceded(tag("\\").or(tag("//")), rest_of_line).parse_complete(input)
}

/// White space and comments.
#[inline]
pub(super) fn filler(input: &[u8]) -> Parsed<'_, &[u8]> {
    match spaces(input)? {
        ([b'\\' | b'/', ..], _) => recognize((spaces, many0_count((comment, spaces)))).parse_complete(input),
        plain => Ok(plain),
    }
}

/// Nothing more on this line but a comment.
pub(super) fn last_on_line(input: &[u8]) -> Parsed<'_, ()> {
    preceded((blanks, opt(comment)), line_end).parse_complete(input)
}

/// The characters of a name: all that CPLEX allows, and square brackets as in `x[1,2]`.
#[inline]
fn name_tail(input: &[u8]) -> Parsed<'_, &[u8]> {
    let mut depth = 0_usize;
    let ends = |(index, byte): (usize, &u8)| {
        match *byte {
            b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_' | b'.' | 0x80.. => {}
            b'[' | b'(' | b'{' => depth += 1,
            b']' if depth == 0 => return true,
            b']' | b')' | b'}' => depth = depth.saturating_sub(1),
            b'/' => return input.get(index + 1) == Some(&b'/'),
            b'!'..=b'\'' | b',' | b';' | b'?' | b'@' | b'`' | b'|' | b'~' => {}
            _ => return true,
        }
        false
    };
    match input.iter().enumerate().position(ends).unwrap_or(input.len()) {
        0 => Err(nom::Err::Error(())),
        length => Ok((&input[length..], &input[..length])),
    }
}

/// Whether `byte`, which a name may hold, could also be meant as punctuation.
#[inline]
pub(super) fn is_punctuation(byte: u8) -> bool {
    matches!(byte, b'(' | b')' | b'{' | b'}' | b',' | b';' | b'/' | b'#')
}

#[inline]
pub(super) fn name(input: &[u8]) -> Parsed<'_, &str> {
    // Beyond ASCII only letters, digits and HiGHS's quotes, or `−x` and `≤` would pass for names.
    let is_plain = |name: &&str| {
        name.is_ascii() || name.chars().all(|c| c.is_ascii() || c.is_alphanumeric() || matches!(c, '‘' | '’'))
    };
    let text = |bytes| str::from_utf8(bytes).ok().filter(is_plain);
    match *input {
        // `,5` and `/3` are the rest of a number.
        [b'0'..=b'9' | b'.' | b'[', ..] | [b',' | b'/', b'0'..=b'9', ..] => Err(nom::Err::Error(())),
        [first, ..] if is_punctuation(first) => name_tail
            .map_opt(|bytes| text(bytes).filter(|name| !name.bytes().all(is_punctuation)))
            .parse_complete(input),
        _ => name_tail.map_opt(text).parse_complete(input),
    }
}

/// A row's `name:`. Row names may also be numbers.
pub(super) fn label(input: &[u8]) -> Parsed<'_, &[u8]> {
    terminated(name_tail, (blanks, tag(":"))).parse_complete(input)
}

#[inline]
pub(super) fn mantissa(input: &[u8]) -> Parsed<'_, &[u8]> {
    recognize((digit1, opt((tag("."), digit0)))).or(recognize((tag("."), digit1))).parse_complete(input)
}

pub(super) fn exponent(input: &[u8]) -> Parsed<'_, &[u8]> {
    recognize((one_of("eE"), opt(one_of("+-")), digit1)).parse_complete(input)
}

#[inline]
pub(super) fn number(input: &[u8]) -> Parsed<'_, &[u8]> {
    recognize((mantissa, opt(exponent))).parse_complete(input)
}

pub(super) fn infinity(input: &[u8]) -> Parsed<'_, &[u8]> {
    terminated(tag_no_case("infinity").or(tag_no_case("inf")), not(name_tail)).parse_complete(input)
}

pub(super) fn free(input: &[u8]) -> Parsed<'_, &[u8]> {
    terminated(tag_no_case("free"), not(name_tail)).parse_complete(input)
}

pub(super) fn relation(input: &[u8]) -> Parsed<'_, Relation> {
    alt((
        value(Relation::AtMost, tag("<=").or(tag("=<"))),
        value(Relation::AtLeast, tag(">=").or(tag("=>"))),
        value(Relation::Equal, tag("==").or(tag("="))),
    ))
    .parse_complete(input)
}
