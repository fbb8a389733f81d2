//! Cheap tests of whether the follower has an answer.
//!
//! Invariant: a test passes only when it has found values that prove it. Failing proves nothing.

use crate::model::{Domain, MAX_INTEGER_BOUND, Number, Player, Row};
use crate::staged::{ExactRow, is_found_quickly};
use crate::translate::implied_bounds::Bounds;

/// How far from its nearest value to 0 the search takes a variable without a bound.
const REACH: i64 = 1 << 20;

/// Whether one answer meets the follower's `rows` whatever the leader plays within its bounds.
pub(super) fn always_has_answer(rows: &[Row], bounds: &[Bounds], owners: &[Player]) -> bool {
    let at_its_tightest = |(terms, mut rhs): (Vec<(usize, Number)>, Number)| {
        let (leaders, terms): (Vec<_>, _) =
            terms.into_iter().partition(|term| owners[term.0] == Player::Exists);
        for (var, a) in leaders {
            rhs -= bounds[var][usize::from(a.is_positive())].as_ref()? * a;
        }
        Some(ExactRow { terms, rhs })
    };
    let rows: Option<Vec<ExactRow>> = rows.iter().flat_map(Row::as_at_most).map(at_its_tightest).collect();
    rows.is_some_and(|rows| is_solvable(&rows, bounds))
}

/// Whether some move within the leader's bounds, legal or not, has an answer.
pub(super) fn sometimes_has_answer(rows: &[Row], bounds: &[Bounds]) -> bool {
    let rows = rows.iter().flat_map(Row::as_at_most).map(|(terms, rhs)| ExactRow { terms, rhs });
    is_solvable(&rows.collect::<Vec<_>>(), bounds)
}

/// For each variable the value nearest to 0. That of an integer is whole, as its bounds are.
pub(super) fn nearest_to_zero(bounds: &[Bounds]) -> Vec<Number> {
    let nearest = |[lower, upper]: &Bounds| {
        let positive = lower.clone().filter(Number::is_positive);
        positive.or(upper.clone().filter(Number::is_negative)).unwrap_or_default()
    };
    bounds.iter().map(nearest).collect()
}

/// Tries doing next to nothing, and then a short search among whole values.
fn is_solvable(rows: &[ExactRow], bounds: &[Bounds]) -> bool {
    let point = nearest_to_zero(bounds);
    let holds = |row: &ExactRow| row.terms.iter().map(|(var, a)| a * &point[*var]).sum::<Number>() <= row.rhs;
    if rows.iter().all(holds) {
        return true;
    }
    let whole_values = |([lower, upper], nearest): (&Bounds, &Number)| {
        let end =
            |bound: &Option<Number>, step: i64| bound.clone().unwrap_or_else(|| nearest + Number::from(step));
        let lower = end(lower, -REACH).ceil().max((-MAX_INTEGER_BOUND).into()).to_i64()?;
        let upper = end(upper, REACH).floor().min(MAX_INTEGER_BOUND.into()).to_i64()?;
        (lower <= upper).then_some(Domain::Integer { lower, upper })
    };
    let domains: Option<Vec<Domain>> = bounds.iter().zip(&point).map(whole_values).collect();
    domains.is_some_and(|domains| is_found_quickly(rows, &domains))
}
