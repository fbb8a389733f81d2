//! Writes the numbers of a program as decimals that read back as themselves.

use std::borrow::Cow;

use super::doubles::spelling;
use crate::format::WriteError;
use crate::model::{Number, Program, Row};

/// Refuses a bound or a cost without a spelling. Rows need none, as they can be scaled.
pub(in crate::format) fn check_spelling(program: &Program, format: &str) -> Result<(), WriteError> {
    let bounds = program.domains.iter().flat_map(|domain| <[_; 2]>::from(domain.bounds())).flatten();
    let costs = program.objective.iter().flat_map(|objective| {
        objective.terms().iter().map(|(_, cost)| cost.clone()).chain([objective.constant.clone()])
    });
    match bounds.chain(costs).find(|number| !is_decimal(number) && spelling(number).is_none()) {
        Some(number) => Err(WriteError::Inexpressible(format!(
            "{format} has only decimals, and {number} is none; --exact-numbers reads a file's decimals as written"
        ))),
        None => Ok(()),
    }
}

/// The row, scaled to integers if it holds a fraction without an end.
pub(in crate::format) fn in_decimals(row: &Row) -> Cow<'_, Row> {
    let numbers = || row.terms().iter().map(|(_, coefficient)| coefficient).chain([&row.rhs]);
    if numbers().all(is_decimal) {
        return Cow::Borrowed(row);
    }
    let unit = Number::unit_of(numbers());
    let terms = row.terms().iter().map(|(var, coefficient)| (*var, coefficient / &unit)).collect();
    Cow::Owned(Row::new(terms, row.relation, &row.rhs / &unit))
}

pub(in crate::format) fn spelt(number: &Number) -> String {
    spelling(number).expect("rows are scaled, and the other numbers were checked")
}

fn is_decimal(number: &Number) -> bool {
    number.to_i64().is_some() || number.decimal_places().is_some()
}
