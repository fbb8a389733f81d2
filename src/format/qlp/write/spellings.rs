//! The names of the variables, laid out for rows that read them in any order.

use std::borrow::Cow;

use crate::format::printer::Printer;
use crate::model::{Row, Var};

const SHORT_NAME: usize = 15;

pub(super) enum Spellings {
    /// `x1`, `x2` and so on, which need no table.
    Counting,
    /// Each name and, in the last byte, its length; 0 if it does not fit.
    Short(Vec<[u8; SHORT_NAME + 1]>),
}

impl Spellings {
    pub(super) fn of(names: &[Cow<str>]) -> Self {
        let counts = |(name, count): (&Cow<str>, u32)| {
            matches!(name.as_bytes(), [b'x', b'1'..=b'9', ..]) && name[1..].parse() == Ok(count)
        };
        let short = |name: &Cow<str>| {
            let mut short = [0; SHORT_NAME + 1];
            if name.len() <= SHORT_NAME {
                short[..name.len()].copy_from_slice(name.as_bytes());
                short[SHORT_NAME] = name.len() as u8;
            }
            short
        };
        if names.iter().zip(1..).all(counts) {
            Self::Counting
        } else {
            Self::Short(names.iter().map(short).collect())
        }
    }

    /// Fetches the names in `rows` together, so that their cache misses overlap.
    pub(super) fn touch(&self, rows: &[Row]) {
        if let Self::Short(names) = self {
            let lengths = rows.iter().flat_map(Row::terms).map(|term| names[term.0][SHORT_NAME]);
            std::hint::black_box(lengths.fold(0, |all, length| all | length));
        }
    }

    /// A blank, and the name of `var` among the `names` that these were made of.
    #[inline]
    pub(super) fn print(&self, var: Var, names: &[Cow<str>], out: &mut Printer) {
        match self {
            Self::Counting => out.text(" x").number(var as u32 + 1),
            Self::Short(short) => match &short[var] {
                [.., 0] => out.text(" ").text(&names[var]),
                short => out.text(" ").leading(short, short[SHORT_NAME].into()),
            },
        };
    }
}
