//! Cardinality constraints as a tree of unary counters (Bailleux and Boufkhad, 2003).
//!
//! A counter has only the outputs that can decide the constraint, so "at most 2" and "at least 2"
//! are equally small.

use super::{Helpers, Knapsack};
use crate::model::{Clauses, Lit};

/// The most clauses, roughly, before the adder takes over.
const MAX_SIZE: usize = 1 << 21;

pub(super) fn encode(helpers: &mut dyn Helpers, knapsack: &Knapsack) -> Option<Clauses> {
    let Knapsack { items, bound } = knapsack;
    if items[0].1 != 1 {
        return None;
    }
    let (total, bound) = (items.len(), *bound as usize);
    let width = (bound + 1).min(total - bound);
    (width <= 16 || total * width <= MAX_SIZE).then(|| {
        let mut tree = Tree { helpers, total, bound };
        let (left, right) = tree.halves(items);
        sum_at_most(&left, &right, bound)
    })
}

/// `at_most[i]` implies that no more than `first + i` of `size` literals hold.
struct Counter {
    size: usize,
    first: usize,
    at_most: Vec<Lit>,
}

impl Counter {
    /// A literal for "fewer than `count`"; `None` is false.
    fn below(&self, count: usize) -> Option<Lit> {
        count.checked_sub(1).map(|most| self.at_most[most - self.first])
    }
}

struct Tree<'a> {
    helpers: &'a mut dyn Helpers,
    total: usize,
    bound: usize,
}

impl Tree<'_> {
    fn halves(&mut self, items: &[(Lit, i128)]) -> (Counter, Counter) {
        let (left, right) = items.split_at(items.len() / 2);
        (self.counter(left), self.counter(right))
    }

    fn counter(&mut self, items: &[(Lit, i128)]) -> Counter {
        let size = items.len();
        if let [(lit, _)] = *items {
            return Counter { size, first: 0, at_most: vec![!lit] };
        }
        let (left, right) = self.halves(items);
        let first = self.bound.saturating_sub(self.total - size);
        let outputs = first..=self.bound.min(size - 1);
        let at_most = outputs.map(|most| self.helpers.implying(&sum_at_most(&left, &right, most))).collect();
        Counter { size, first, at_most }
    }
}

/// Forbids every split of `most + 1` between the two sides.
fn sum_at_most(left: &Counter, right: &Counter, most: usize) -> Clauses {
    let splits = (most + 1).saturating_sub(right.size)..=(most + 1).min(left.size);
    splits.map(|count| left.below(count).into_iter().chain(right.below(most + 1 - count))).collect()
}
