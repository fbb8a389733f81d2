//! Subsumption and strengthening by self-subsuming resolution.
//!
//! Invariant: the clauses keep their solutions, so the prefix plays no part.

use super::formula::{ClauseId, Formula};
use crate::budget::{Budget, Stopped};
use crate::model::Lit;

/// A clause whose rarest variable is more frequent than this subsumes nothing.
const MOST_OCCURRENCES: usize = 2_000;

impl Formula {
    pub(super) fn subsume(&mut self, limit: u64, budget: &Budget) -> Result<(), Stopped> {
        // Only a clause that has all its variables in new clauses can subsume anything anew.
        let fresh: Vec<bool> =
            self.changes.iter_mut().map(|it| std::mem::take(&mut it.for_subsumption)).collect();
        let mut id = 0;
        let old_clauses = self.headers.len();
        while id < self.headers.len() && self.may_continue(limit, budget)? {
            self.steps += 2;
            if id >= old_clauses || self.clause(id as ClauseId).iter().all(|lit| fresh[lit.var()]) {
                self.subsume_with(id as ClauseId);
                self.propagate();
            }
            id += 1;
        }
        Ok(())
    }

    fn subsume_with(&mut self, id: ClauseId) {
        let frequency = |lit: &Lit| self.count(*lit) + self.count(!*lit);
        let rarest = self.clause(id).iter().copied().min_by_key(frequency);
        let Some(rarest) = rarest.filter(|lit| frequency(lit) <= MOST_OCCURRENCES) else { return };
        let header = self.headers[id as usize];
        let mut found = Vec::new();
        for lit in [rarest, !rarest] {
            self.tidy(lit);
            self.steps += 3 + self.count(lit) as u64;
            for &other in &self.occurrences[lit.index()] {
                let candidate = self.headers[other as usize];
                if header.signature & !candidate.signature == 0 && header.len <= candidate.len && other != id
                {
                    self.steps += u64::from(candidate.len);
                    found.extend(included(self.clause(id), self.clause(other)).map(|clash| (other, clash)));
                }
            }
        }
        for (other, clash) in found {
            match clash {
                None => self.remove(other),
                Some(clash) => self.rewrite(other, |lit| (lit != clash).then_some(lit)),
            }
        }
    }
}

/// Whether `long` includes `short` but for the sign of at most one literal, and that literal.
fn included(short: &[Lit], long: &[Lit]) -> Option<Option<Lit>> {
    let (mut rest, mut clash) = (long.iter(), None);
    for &lit in short {
        let &other = rest.find(|other| other.var() >= lit.var())?;
        if other != lit && (other != !lit || clash.replace(other).is_some()) {
            return None;
        }
    }
    Some(clash)
}
