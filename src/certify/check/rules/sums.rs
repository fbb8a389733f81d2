//! Linear forms, each stored as "an earlier form plus the terms of one round".
//!
//! Invariant: equal forms have one index. So a bound on what a row has added up to before a round
//! is found by its index, with no reasoning about the variables behind it.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::parts::{Column, Terms};
use crate::model::Number;

pub(in crate::certify) type SumId = usize;
/// The terms of one round.
pub(in crate::certify) type PartId = usize;

/// The index of the sum, and of the part, without terms.
pub(in crate::certify) const EMPTY: usize = 0;

/// `sum <= limit`.
#[derive(Clone, Debug)]
pub(in crate::certify) struct Bound {
    pub(in crate::certify) sum: SumId,
    pub(in crate::certify) limit: Number,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::certify) struct Link {
    pub(in crate::certify) earlier: SumId,
    pub(in crate::certify) round: usize,
    pub(in crate::certify) part: PartId,
}

/// A sum as seen from a round: what came before, the round's own terms, and those of the next.
#[derive(Clone, Copy)]
pub(in crate::certify) struct Split {
    pub(in crate::certify) base: SumId,
    pub(in crate::certify) own: PartId,
    pub(in crate::certify) reply: PartId,
}

pub(in crate::certify) struct Sums {
    links: IndexSet<Link, FxBuildHasher>,
    parts: IndexSet<Terms, FxBuildHasher>,
    /// By sum: its greatest value within the bounds; `None` if there is none.
    greatest: Vec<Option<Number>>,
}

impl Sums {
    pub(super) fn new() -> Self {
        Self {
            links: [Link { earlier: EMPTY, round: 0, part: EMPTY }].into_iter().collect(),
            parts: [Terms::new()].into_iter().collect(),
            greatest: vec![Some(Number::ZERO)],
        }
    }

    /// `terms` has no column twice.
    pub(super) fn intern(&mut self, mut terms: Terms, columns: &[Column]) -> SumId {
        terms.sort_by_key(|term| (columns[term.0].round, term.0));
        let mut sum = EMPTY;
        for part in terms.chunk_by(|a, b| columns[a.0].round == columns[b.0].round) {
            let (earlier, round) = (sum, columns[part[0].0].round);
            let part_id = self.parts.insert_full(part.to_vec()).0;
            sum = self.links.insert_full(Link { earlier, round, part: part_id }).0;
            if sum == self.greatest.len() {
                let most = part.iter().map(|(column, a)| Some(columns[*column].cheapest(&-a)? * a));
                let greatest = most.chain([self.greatest[earlier].clone()]).sum();
                self.greatest.push(greatest);
            }
        }
        sum
    }

    pub(in crate::certify) fn len(&self) -> usize {
        self.links.len()
    }

    pub(in crate::certify) fn link(&self, sum: SumId) -> Link {
        self.links[sum]
    }

    pub(in crate::certify) fn part(&self, part: PartId) -> &Terms {
        &self.parts[part]
    }

    pub(in crate::certify) fn evaluate(&self, part: PartId, values: &[Number]) -> Number {
        let terms = self.parts[part].iter().filter(|term| !values[term.0].is_zero());
        terms.map(|(column, a)| a * &values[*column]).sum()
    }

    /// For a sum over the rounds before some other, all of whose variables are bounded.
    pub(in crate::certify) fn greatest(&self, base: SumId) -> &Number {
        self.greatest[base].as_ref().expect("only the last round of a sum can be unbounded")
    }

    /// For a sum that reads nothing after `round + 1`.
    pub(in crate::certify) fn split(&self, sum: SumId, round: usize) -> Split {
        let peel = |sum: SumId, round: usize| match self.links[sum] {
            link if link.round == round => (link.earlier, link.part),
            _ => (sum, EMPTY),
        };
        assert!(self.links[sum].round <= round + 1, "the sum reads a later round");
        let (rest, reply) = peel(sum, round + 1);
        let (base, own) = peel(rest, round);
        Split { base, own, reply }
    }
}
