//! Names that other readers of QLP and LP files take for nothing but names.

use std::borrow::Cow;

use super::Dialect;
use crate::format::cursor::is_word_byte;
use crate::format::numbering::{distinct_names, renaming_note};
use crate::format::qlp::token::KEYWORDS;
use crate::model::Names;

/// The peers search each line for these, and so find `ALL` inside `SMALL`.
const CAPITAL_KEYWORDS: [&str; 14] = [
    "MINIMIZE",
    "MAXIMIZE",
    "SUBJECT",
    "UNCERTAINTY",
    "BOUND",
    "GENERAL",
    "INTEGER",
    "BINARIES",
    "BINARY",
    "EXISTS",
    "ALL",
    "RANDOM",
    "ORDER",
    "END",
];
const OTHER_RESERVED_WORDS: [&str; 8] =
    ["subject", "such", "uncertainty", "free", "inf", "infinity", "exist", "ust"];
/// These begin further sections in CPLEX or SCIP.
const LP_KEYWORDS: [&str; 7] = ["bins", "gens", "int", "ints", "lazy", "pwl", "user"];
/// CPLEX takes `eels` for an exponent, and HiGHS `inflow` and `nanometres` for numbers.
const LP_NUMBER_STARTS: [&str; 3] = ["ee", "inf", "nan"];

/// CPLEX misreads a longer name, and GLPK refuses it.
const MAX_LP_NAME: usize = 254;
/// Leaves room for what renaming puts before and after a name.
const MAX_LP_STEM: usize = MAX_LP_NAME - 14;

fn is_portable(name: &str, dialect: Dialect) -> bool {
    let is_name = |word: &&str| word.eq_ignore_ascii_case(name);
    let is_start = |word: &&str| name.get(..word.len()).is_some_and(|start| word.eq_ignore_ascii_case(start));
    let is_reserved =
        || KEYWORDS.iter().flat_map(|(words, _)| *words).chain(&OTHER_RESERVED_WORDS).any(is_name);
    let suits_lp = || {
        name.len() <= MAX_LP_NAME
            && !LP_KEYWORDS.iter().any(is_name)
            && !LP_NUMBER_STARTS.iter().any(is_start)
    };
    name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name.bytes().all(is_word_byte)
        && !matches!(name.as_bytes(), [b'e' | b'E'] | [b'e' | b'E', b'0'..=b'9', ..])
        && !(name.bytes().all(|byte| byte.is_ascii_alphabetic()) && is_reserved())
        && !(name.contains(char::is_uppercase)
            && CAPITAL_KEYWORDS.iter().any(|keyword| name.contains(keyword)))
        && (dialect == Dialect::Qlp || suits_lp())
}

/// The names, and a note on those that changed. The number 7 is `x7`.
pub(super) fn portable_names(names: &Names, dialect: Dialect) -> (Vec<Cow<'_, str>>, Option<String>) {
    let is_portable = |name: &str| is_portable(name, dialect);
    let wishes = (0..names.len()).map(|var| names.preferred(var));
    let is_number = |wish: &str| wish.bytes().all(|byte| byte.is_ascii_digit());
    let chosen = distinct_names(wishes.clone(), is_portable, |var, wish| {
        let mut plain = wish.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        if dialect == Dialect::Lp {
            plain.truncate(MAX_LP_STEM);
        }
        match plain {
            _ if wish.is_empty() => format!("t{}", var + 1),
            _ if is_number(wish) => format!("x{plain}"),
            _ if is_portable(&plain) => plain,
            _ => format!("x_{}", plain.to_ascii_lowercase()),
        }
    });
    let note = renaming_note(wishes, &chosen, is_number);
    (chosen, note)
}
