//! Small inequalities without helpers: one clause for each minimal set of items that is too heavy.

use super::Knapsack;
use crate::model::{Clauses, Lit};

const MAX_ITEMS: usize = 12;
const MAX_CLAUSES: usize = 20;

pub(super) fn encode(knapsack: &Knapsack) -> Option<Clauses> {
    let mut clauses = Clauses::default();
    (knapsack.items.len() <= MAX_ITEMS
        && extend(&knapsack.items, knapsack.bound, &mut Vec::new(), &mut clauses))
    .then_some(clauses)
}

/// Adds the covers that extend `chosen` by some of `items`; false once there are too many.
/// The item that tips a cover is its lightest, so the cover is minimal.
fn extend(items: &[(Lit, i128)], room: i128, chosen: &mut Vec<Lit>, clauses: &mut Clauses) -> bool {
    if room < 0 {
        clauses.push(chosen.iter().map(|&lit| !lit));
        return clauses.len() <= MAX_CLAUSES;
    }
    if items.iter().map(|(_, weight)| weight).sum::<i128>() <= room {
        return true;
    }
    chosen.push(items[0].0);
    let within_limit = extend(&items[1..], room - items[0].1, chosen, clauses);
    chosen.pop();
    within_limit && extend(&items[1..], room, chosen, clauses)
}
