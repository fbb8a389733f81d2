//! Numbers and right sides as they were meant, with a remark where that is not as they were written.

use super::doubles::{meant_by, stands_for_infinity};
use crate::format::diagnostic::{Fault, Warnings};
use crate::model::{Number, Relation};

/// Solvers that compute in doubles take no greater coefficient, so a row with one is meant exactly.
const MAX_INEXACT_COEFFICIENT: i64 = 1_000_000_000_000_000;

/// A bound or a right side: a number, or infinity with its sign.
#[derive(Clone, PartialEq)]
pub(in crate::format) enum Limit {
    Finite(Number),
    Infinite { negative: bool },
}

/// How and where a limit stands in the text.
#[derive(Clone, Copy)]
pub(in crate::format) struct Written<'a> {
    pub(in crate::format) text: &'a [u8],
    pub(in crate::format) offset: usize,
}

/// What one side of a row asks of its sum.
pub(in crate::format) enum Demand {
    Nothing,
    Impossible,
    Finite(Number),
}

/// `digits` is a decimal without a sign.
#[inline]
pub(in crate::format) fn read_number(
    digits: &str,
    offset: usize,
    exact_numbers: bool,
    warnings: &mut Warnings,
) -> Result<Number, Fault> {
    let written: Number = digits.parse().map_err(|error| Fault::new(offset, error))?;
    let meant = if exact_numbers { None } else { meant_by(digits) };
    let Some(meant) = meant.filter(|meant| *meant != written) else { return Ok(written) };
    let message = format_args!(
        "{digits} is read as {meant}, and other printed doubles alike; --exact-numbers keeps them as written"
    );
    warnings.remark("printed double", offset, message);
    Ok(meant)
}

/// The demand that a sum with these `coefficients` stand in `relation` to `limit`.
pub(in crate::format) fn demand<'a>(
    relation: Relation,
    limit: Limit,
    written: Written,
    mut coefficients: impl Iterator<Item = &'a Number>,
    exact_numbers: bool,
    warnings: &mut Warnings,
) -> Demand {
    let is_slack = |negative| relation == if negative { Relation::AtLeast } else { Relation::AtMost };
    match limit {
        Limit::Infinite { negative } if is_slack(negative) => Demand::Nothing,
        Limit::Infinite { .. } => {
            warnings.add_plain(written.offset, "no sum reaches infinity, so this row never holds");
            Demand::Impossible
        }
        // A right side in plain digits is an exact integer, however long.
        Limit::Finite(rhs)
            if stands_for_infinity(&rhs)
                && !exact_numbers
                && is_slack(rhs.is_negative())
                && written.text.iter().any(|byte| matches!(byte, b'e' | b'E' | b'd' | b'D'))
                && coefficients.all(|a| a.abs() <= MAX_INEXACT_COEFFICIENT.into()) =>
        {
            let message = "this side is read as infinite; --exact-numbers keeps it as written";
            warnings.remark("huge side", written.offset, message);
            Demand::Nothing
        }
        Limit::Finite(rhs) => Demand::Finite(rhs),
    }
}
