//! A short search for a solution of the uncertainty system. Without one, the game has to open
//! with ∀ showing that it can play at all.

use super::draft::ExactRow;
use crate::model::{Domain, Number, Var};

const STEPS_PER_VARIABLE: usize = 8;
const EXTRA_STEPS: usize = 20_000;

/// Depth-first search that backs up as soon as a row can no longer hold.
pub(crate) fn is_found_quickly(rows: &[ExactRow], domains: &[Domain]) -> bool {
    let range = |var: Var| match domains[var] {
        Domain::Integer { lower, upper } => (lower, upper),
        Domain::Continuous { .. } => unreachable!("the uncertainty system is over integers"),
    };
    let best = |var: Var, a: &Number| if a.is_negative() { range(var).1 } else { range(var).0 };
    let mut columns: Vec<Vec<(usize, &Number)>> = vec![Vec::new(); domains.len()];
    let mut slack = Vec::new();
    for (index, row) in rows.iter().enumerate() {
        row.terms.iter().for_each(|(var, a)| columns[*var].push((index, a)));
        slack.push(
            &row.rhs - row.terms.iter().map(|(var, a)| a * Number::from(best(*var, a))).sum::<Number>(),
        );
    }
    if slack.iter().any(Number::is_negative) {
        return false;
    }
    let order: Vec<Var> = (0..domains.len()).filter(|&var| !columns[var].is_empty()).collect();
    let usage = |var: Var, a: &Number, value: i64| a * Number::from(value - best(var, a));

    let mut chosen: Vec<i64> = Vec::new();
    let mut at_least = i64::MIN;
    for _ in 0..EXTRA_STEPS + STEPS_PER_VARIABLE * order.len() {
        let Some(&var) = order.get(chosen.len()) else {
            return true;
        };
        // The least value that the rows which want it great allow; the others then decide.
        let mut value = at_least.max(range(var).0);
        for &(row, a) in columns[var].iter().filter(|entry| entry.1.is_negative()) {
            let room = (&slack[row] / -a).floor().to_i64().unwrap_or(i64::MAX);
            value = value.max(range(var).1.saturating_sub(room));
        }
        if value <= range(var).1 && columns[var].iter().all(|&(row, a)| usage(var, a, value) <= slack[row]) {
            columns[var].iter().for_each(|&(row, a)| slack[row] -= usage(var, a, value));
            chosen.push(value);
            at_least = i64::MIN;
        } else {
            let Some(value) = chosen.pop() else {
                return false;
            };
            let var = order[chosen.len()];
            columns[var].iter().for_each(|&(row, a)| slack[row] += usage(var, a, value));
            at_least = value + 1;
        }
    }
    false
}
