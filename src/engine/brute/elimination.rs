//! The end of a play: Fourier–Motzkin elimination of the continuous variables.

use super::Value;
use crate::budget::{Budget, Stopped};
use crate::model::{Number, Program, Row, Var};

/// The least of `cost` over the continuous variables within `system`, the integers being `play`.
pub(super) fn least_cost(
    program: &Program,
    system: &[Row],
    cost: &[(Var, Number)],
    play: &[i64],
    budget: &Budget,
) -> Result<Value, Stopped> {
    let continuous: Vec<Var> = (0..play.len()).filter(|&var| program.domains[var].is_continuous()).collect();
    if continuous.is_empty() {
        let play: Vec<Number> = play.iter().map(|&value| value.into()).collect();
        let holds = system.iter().all(|row| row.holds(&play));
        return Ok(if holds {
            Value::Cost(cost.iter().map(|(var, a)| a * &play[*var]).sum())
        } else {
            Value::Lost
        });
    }

    // An inequality is dense: the continuous variables, then the cost, then the right side.
    let (cost_column, rhs_column) = (continuous.len(), continuous.len() + 1);
    let inequality = |terms: &[(Var, Number)], rhs: Number| {
        let mut dense = vec![Number::ZERO; rhs_column + 1];
        dense[rhs_column] = rhs;
        for (var, coefficient) in terms {
            match continuous.binary_search(var) {
                Ok(column) => dense[column] = coefficient.clone(),
                Err(_) => dense[rhs_column] -= coefficient * Number::from(play[*var]),
            }
        }
        dense
    };
    let mut rows = vec![inequality(cost, Number::ZERO)];
    rows[0][cost_column] = -Number::ONE;
    rows.extend(system.iter().flat_map(Row::as_at_most).map(|(terms, rhs)| inequality(&terms, rhs)));
    for &var in &continuous {
        let (lower, upper) = program.domains[var].bounds();
        rows.extend(lower.map(|lower| inequality(&[(var, -Number::ONE)], -lower)));
        rows.extend(upper.map(|upper| inequality(&[(var, Number::ONE)], upper)));
    }

    for column in 0..cost_column {
        let mut next: Vec<_> = rows.iter().filter(|row| row[column].is_zero()).cloned().collect();
        for above in rows.iter().filter(|row| row[column].is_positive()) {
            for below in rows.iter().filter(|row| row[column].is_negative()) {
                budget.spend(100 * rhs_column as u64)?;
                next.push(
                    above.iter().zip(below).map(|(a, b)| a / &above[column] - b / &below[column]).collect(),
                );
            }
        }
        next.sort();
        next.dedup();
        rows = next;
    }
    let verdict = |row: &Vec<Number>| match (row[cost_column].is_zero(), row[rhs_column].is_negative()) {
        (true, true) => Value::Lost,
        (true, false) => Value::Outright,
        (false, _) => Value::Cost(&row[rhs_column] / &row[cost_column]),
    };
    Ok(rows.iter().map(verdict).max().unwrap_or(Value::Outright))
}
