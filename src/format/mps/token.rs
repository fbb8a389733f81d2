//! The words of MPS and .aux files.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, tag_no_case, take_till1};
use nom::character::complete::{digit0, digit1, one_of};
use nom::combinator::{all_consuming, opt, recognize};

use crate::format::cursor::{Parsed, is_space};
use crate::format::diagnostic::{Fault, Warnings};
use crate::format::linear::{Limit, read_number};
use crate::model::{Number, Sense};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Section {
    Name,
    Sense,
    ObjectiveName,
    Rows,
    Columns,
    Rhs,
    Ranges,
    Bounds,
    End,
    /// One that would change the model's meaning unless it is empty.
    Unsupported,
}

const SECTIONS: [(&[&str], Section); 10] = [
    (&["NAME"], Section::Name),
    (&["OBJSENSE", "OBJSENS"], Section::Sense),
    (&["OBJNAME"], Section::ObjectiveName),
    (&["ROWS"], Section::Rows),
    (&["COLUMNS"], Section::Columns),
    (&["RHS"], Section::Rhs),
    (&["RANGES"], Section::Ranges),
    (&["BOUNDS"], Section::Bounds),
    (&["ENDATA"], Section::End),
    (
        &[
            "CSECTION",
            "DELAYEDROWS",
            "GENCONS",
            "INDICATORS",
            "LAZYCONS",
            "MODELCUTS",
            "PWLCON",
            "PWLNAM",
            "PWLOBJ",
            "QCMATRIX",
            "QMATRIX",
            "QSECTION",
            "QUADOBJ",
            "SETS",
            "SOS",
            "USERCUTS",
        ],
        Section::Unsupported,
    ),
];

/// A name, number or keyword, and where it stands.
#[derive(Clone, Copy)]
pub(super) struct Field<'a> {
    pub(super) text: &'a str,
    pub(super) offset: usize,
}

pub(super) fn word(input: &[u8]) -> Parsed<'_, &[u8]> {
    take_till1(is_space).parse_complete(input)
}

pub(super) fn section(word: &[u8]) -> Option<Section> {
    let spells = |known: &&str| known.as_bytes().eq_ignore_ascii_case(word);
    SECTIONS.iter().find(|(words, _)| words.iter().any(spells)).map(|&(_, section)| section)
}

/// A heading with which a file can begin.
pub(in crate::format) fn opening(input: &[u8]) -> Parsed<'_, ()> {
    use Section::{Name, ObjectiveName, Rows, Sense};
    let opens = |word| matches!(section(word), Some(Name | Sense | ObjectiveName | Rows)).then_some(());
    word.map_opt(opens).parse_complete(input)
}

/// The sign, and the digits after it or `None` for infinity. Fortran writes `D` for `E`.
fn limit(input: &[u8]) -> Parsed<'_, (Option<char>, Option<&[u8]>)> {
    let mantissa = recognize((digit1, opt((tag("."), digit0)))).or(recognize((tag("."), digit1)));
    let number = recognize((mantissa, opt((one_of("eEdD"), opt(one_of("+-")), digit1))));
    let infinity = tag_no_case("infinity").or(tag_no_case("inf"));
    all_consuming((opt(one_of("+-")), alt((number.map(Some), infinity.map(|_| None))))).parse_complete(input)
}

impl<'a> Field<'a> {
    pub(super) fn new(bytes: &'a [u8], offset: usize) -> Result<Self, Fault> {
        match str::from_utf8(bytes) {
            Ok(text) if !text.contains(|c: char| c.is_control() || c == char::REPLACEMENT_CHARACTER) => {
                Ok(Self { text, offset })
            }
            _ => Err(Fault::new(offset, "this holds a control character or a damaged one")
                .hint("save the file as UTF-8")),
        }
    }

    pub(super) fn is(self, keyword: &str) -> bool {
        self.text.eq_ignore_ascii_case(keyword)
    }

    pub(super) fn is_limit(self) -> bool {
        limit(self.text.as_bytes()).is_ok()
    }

    /// "Expected `what`, found …" at this field.
    #[cold]
    pub(super) fn unexpected(self, what: &str) -> Fault {
        let shown: String = self.text.chars().take(24).collect();
        Fault::new(self.offset, format_args!("expected {what}, found `{shown}`"))
    }

    pub(super) fn limit(self, exact_numbers: bool, warnings: &mut Warnings) -> Result<Limit, Fault> {
        let (_, (sign, digits)) = limit(self.text.as_bytes()).map_err(|_| self.unexpected("a number"))?;
        let negative = sign == Some('-');
        let Some(digits) = digits else { return Ok(Limit::Infinite { negative }) };
        let digits = &self.text[self.text.len() - digits.len()..];
        let magnitude = match digits.contains(['d', 'D']) {
            true => read_number(&digits.replace(['d', 'D'], "e"), self.offset, exact_numbers, warnings)?,
            false => read_number(digits, self.offset, exact_numbers, warnings)?,
        };
        Ok(Limit::Finite(if negative { -magnitude } else { magnitude }))
    }

    pub(super) fn number(self, exact_numbers: bool, warnings: &mut Warnings) -> Result<Number, Fault> {
        match self.limit(exact_numbers, warnings)? {
            Limit::Finite(number) => Ok(number),
            Limit::Infinite { .. } => Err(self.unexpected("a finite number")),
        }
    }

    pub(super) fn sense(self) -> Result<Sense, Fault> {
        match self.text.to_ascii_uppercase().as_str() {
            "MIN" | "MINIMIZE" | "MINIMISE" => Ok(Sense::Minimize),
            "MAX" | "MAXIMIZE" | "MAXIMISE" => Ok(Sense::Maximize),
            _ => Err(self.unexpected("MIN or MAX")),
        }
    }
}
