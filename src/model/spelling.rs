//! Sums, rows and bounds as people write them, for messages.

use std::fmt::{Display, Write};

use super::{Number, Relation};

/// A longer sum is cut, with a count of the rest.
const MOST_TERMS: usize = 20;

/// `3 x - y + 2`. A term with the empty name is a constant.
pub(crate) fn spell_sum(mut terms: impl Iterator<Item = (impl Display, Number)>) -> String {
    let mut text = String::new();
    for (name, a) in terms.by_ref().take(MOST_TERMS) {
        let sign = match (text.is_empty(), a.is_negative()) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        let (name, size) = (name.to_string(), a.abs());
        let _ = match name.as_str() {
            "" => write!(text, "{sign}{size}"),
            _ if size == Number::ONE => write!(text, "{sign}{name}"),
            _ => write!(text, "{sign}{size} {name}"),
        };
    }
    match terms.count() {
        0 if text.is_empty() => "0".to_owned(),
        0 => text,
        rest => format!("{text} + … ({rest} more)"),
    }
}

pub(crate) fn spell_row(
    terms: impl Iterator<Item = (impl Display, Number)>,
    relation: Relation,
    rhs: &Number,
) -> String {
    let relation = match relation {
        Relation::AtMost => "<=",
        Relation::AtLeast => ">=",
        Relation::Equal => "=",
    };
    format!("{} {relation} {rhs}", spell_sum(terms))
}

pub(crate) fn spell_bounds(name: &str, bounds: &[Option<Number>; 2]) -> String {
    match bounds {
        [Some(lower), Some(upper)] => format!("{lower} <= {name} <= {upper}"),
        [Some(lower), None] => format!("{name} >= {lower}"),
        [None, Some(upper)] => format!("{name} <= {upper}"),
        [None, None] => format!("{name} free"),
    }
}
