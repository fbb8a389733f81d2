//! Clauses in one buffer, and the forgetting of learnt ones.

use super::{FALSE, Native, TRUE};
use crate::model::Lit;

pub(super) type ClauseRef = u32;

/// Learnt clauses of at most this glue stay for good.
const PERMANENT_GLUE: usize = 3;
/// Length, glue (0 unless learnt), and whether the clause was used since the last reduction.
const HEADER: usize = 3;
const BINARY: ClauseRef = 1 << 31;

#[derive(Clone, Copy)]
pub(super) struct Watch {
    /// With [`BINARY`] set if the blocker is all the rest of it.
    pub(super) clause: ClauseRef,
    /// Another literal of the clause: if it is true, the clause need not be read.
    pub(super) blocker: Lit,
}

impl Watch {
    #[inline]
    pub(super) fn binary_clause(self) -> Option<ClauseRef> {
        self.clause.checked_sub(BINARY)
    }
}

/// Headers are stored as literals too, which keeps them in the clause's cache line.
#[derive(Default)]
pub(super) struct ClauseStore {
    words: Vec<Lit>,
}

impl ClauseStore {
    fn range(&self, clause: ClauseRef) -> std::ops::Range<usize> {
        let start = clause as usize + HEADER;
        start..start + self.words[clause as usize].index()
    }

    #[inline]
    pub(super) fn literals(&self, clause: ClauseRef) -> &[Lit] {
        &self.words[self.range(clause)]
    }

    #[inline]
    pub(super) fn literals_mut(&mut self, clause: ClauseRef) -> &mut [Lit] {
        let range = self.range(clause);
        &mut self.words[range]
    }

    pub(super) fn mark_used(&mut self, clause: ClauseRef) {
        self.words[clause as usize + 2] = Lit::from_index(1);
    }

    fn glue(&self, clause: ClauseRef) -> usize {
        self.words[clause as usize + 1].index()
    }

    fn was_used(&self, clause: ClauseRef) -> bool {
        self.words[clause as usize + 2].index() == 1
    }

    fn all(&self) -> impl Iterator<Item = ClauseRef> {
        let within = |start: usize| (start < self.words.len()).then_some(start as ClauseRef);
        std::iter::successors(within(0), move |&clause| within(self.range(clause).end))
    }
}

impl Native {
    /// Stores a clause of two or more literals and watches the first two.
    pub(super) fn attach(&mut self, literals: &[Lit], glue: usize) -> ClauseRef {
        let words = &mut self.clauses.words;
        assert!(words.len() < BINARY as usize, "clauses take less than 8 GB");
        let clause = words.len() as ClauseRef;
        words.extend([literals.len(), glue, 0].map(Lit::from_index));
        words.extend_from_slice(literals);
        let marked = if literals.len() == 2 { clause | BINARY } else { clause };
        self.watches[literals[0].index()].push(Watch { clause: marked, blocker: literals[1] });
        self.watches[literals[1].index()].push(Watch { clause: marked, blocker: literals[0] });
        clause
    }

    /// Drops the worse half of the learnt clauses and whatever the root level satisfies.
    /// Runs at the root with nothing to propagate, where no reason is ever read again.
    pub(super) fn reduce(&mut self) {
        let old = std::mem::take(&mut self.clauses);
        let rank = |clause| (!old.was_used(clause), old.glue(clause), old.literals(clause).len(), !clause);
        let mut ranks: Vec<_> =
            old.all().filter(|&clause| old.glue(clause) > PERMANENT_GLUE).map(rank).collect();
        let middle = ranks.len() / 2;
        let median = (!ranks.is_empty()).then(|| *ranks.select_nth_unstable(middle).1);
        self.watches.iter_mut().for_each(Vec::clear);
        let mut open = Vec::new();
        for clause in
            old.all().filter(|&clause| old.glue(clause) <= PERMANENT_GLUE || Some(rank(clause)) < median)
        {
            if old.literals(clause).iter().all(|&lit| self.state(lit) != TRUE) {
                open.clear();
                open.extend(old.literals(clause).iter().filter(|&&lit| self.state(lit) != FALSE));
                self.attach(&open, old.glue(clause));
            }
        }
        self.steps += old.words.len() as u64;
    }
}
