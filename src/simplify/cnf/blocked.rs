//! Blocked clauses and blocked literals, and their extension by asymmetric and covered literals
//! (Biere, Lonsing and Seidl; Heule, Seidl and Biere).
//!
//! A literal blocks a clause if every clause with its negation clashes with that clause on another
//! variable of the same or an earlier block. ∃'s literal then removes the clause, and ∀'s itself.
//!
//! Invariant: the marked literals are those of the clause under test, with its extension.

use std::ops::Range;

use super::formula::{ClauseId, Formula};
use crate::budget::{Budget, Stopped};
use crate::model::Lit;

const MOST_PARTNERS: usize = 100;
/// The most steps spent on extending one clause.
const MOST_EXTENSION_STEPS: u64 = 1_500;

impl Formula {
    pub(super) fn remove_blocked(&mut self, limit: u64, budget: &Budget) -> Result<(), Stopped> {
        for var in (0..self.variable_count()).rev() {
            if !std::mem::take(&mut self.changes[var].for_blocking) {
                continue;
            }
            for lit in [Lit::new(var, true), Lit::new(var, false)] {
                // Dropping a literal of ∀'s first move would change which moves win.
                let protected = self.is_universal(lit) && self.is_first(lit);
                if protected || self.count(lit) == 0 || self.count(!lit) > MOST_PARTNERS {
                    continue;
                }
                self.tidy(!lit);
                for id in self.clauses_with(lit) {
                    self.try_block(id, lit);
                    self.propagate();
                }
                if !self.may_continue(limit, budget)? {
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    fn try_block(&mut self, id: ClauseId, lit: Lit) {
        let clause = smallvec::SmallVec::<[Lit; 16]>::from_slice(self.clause(id));
        if clause.is_empty() {
            return;
        }
        self.set_marks(&clause, true);
        let partners = &self.occurrences[(!lit).index()];
        let open = partners.iter().position(|&other| !self.clashes(other, lit));
        self.steps += 3 * open.unwrap_or(partners.len()) as u64 + 4;
        self.set_marks(&clause, false);
        if let Some(position) = open {
            // The same partner will probably stand in the way of the next clause.
            self.occurrences[(!lit).index()].swap(0, position);
        } else if self.is_universal(lit) {
            let others: smallvec::SmallVec<[Lit; 16]> =
                clause.iter().copied().filter(|&other| other != lit).collect();
            self.record(!lit, &others);
            self.rewrite(id, |other| (other != lit).then_some(other));
        } else {
            self.record(lit, &clause);
            self.remove(id);
        }
    }

    pub(super) fn set_marks(&mut self, lits: &[Lit], value: bool) {
        self.steps += 1 + lits.len() as u64 / 2;
        lits.iter().for_each(|lit| self.marks[lit.index()] = value);
    }

    /// Whether `partner` is gone, or resolves with the marked clause on `pivot` to a tautology.
    fn clashes(&self, partner: ClauseId, pivot: Lit) -> bool {
        let clash =
            |&lit: &Lit| self.marks[(!lit).index()] && lit != !pivot && self.level(lit) <= self.level(pivot);
        self.clause(partner).is_empty() || self.clause(partner).iter().any(clash)
    }

    /// Removes clauses that extend to a tautology or a blocked clause, longest first.
    pub(super) fn remove_covered(&mut self, limit: u64, budget: &Budget) -> Result<(), Stopped> {
        let mut order: Vec<ClauseId> = (0..self.headers.len() as ClauseId).collect();
        order.sort_by_key(|&id| std::cmp::Reverse(self.clause(id).len()));
        let mut extended = Vec::new();
        for id in order {
            if !self.may_continue(limit, budget)? {
                break;
            }
            extended.clear();
            extended.extend_from_slice(self.clause(id));
            self.set_marks(&extended, true);
            let redundant = !extended.is_empty() && self.is_covered(id, &mut extended);
            self.set_marks(&extended, false);
            if redundant {
                self.remove(id);
                self.propagate();
            }
        }
        Ok(())
    }

    fn is_covered(&mut self, id: ClauseId, extended: &mut Vec<Lit>) -> bool {
        let mut pivots = extended.clone();
        let (mut propagated, mut next_pivot, mut coverings) = (0, 0, Vec::new());
        while next_pivot < pivots.len() {
            if propagated < extended.len() && self.steps < MOST_EXTENSION_STEPS {
                propagated += 1;
                if self.count(extended[propagated - 1]) <= MOST_PARTNERS
                    && self.falsify(extended[propagated - 1], Some(id), extended)
                {
                    self.record_covering(extended, &coverings);
                    return true;
                }
                continue;
            }
            let pivot = pivots[next_pivot];
            next_pivot += 1;
            if self.is_universal(pivot) || self.count(!pivot) > MOST_PARTNERS {
                continue;
            }
            let Some(common) = self.common_literals(pivot) else {
                self.record_covering(extended, &coverings);
                self.record(pivot, extended);
                return true;
            };
            if !self.is_first(pivot) && self.steps < 2 * MOST_EXTENSION_STEPS {
                coverings.push((pivot, extended.len()..extended.len() + common.len()));
                self.set_marks(&common, true);
                extended.extend_from_slice(&common);
                pivots.extend(common);
            }
        }
        false
    }

    /// Each pivot has added a range of `extended`, and is free to become true once one of those is.
    fn record_covering(&mut self, extended: &[Lit], coverings: &[(Lit, Range<usize>)]) {
        for (pivot, added) in coverings.iter().filter(|_| self.trace.is_complete).cloned().collect::<Vec<_>>()
        {
            for &covered in &extended[added.clone()] {
                self.record(pivot, &[&extended[..added.start], &[!covered]].concat());
            }
        }
    }

    /// The new early literals that all partners without a clash share; `None` if there is no
    /// such partner.
    fn common_literals(&mut self, pivot: Lit) -> Option<Vec<Lit>> {
        let mut common: Option<Vec<Lit>> = None;
        for &partner in &self.occurrences[(!pivot).index()] {
            self.steps += 3;
            if self.clashes(partner, pivot) {
                continue;
            }
            let clause = self.clause(partner);
            let new = |lit: &Lit| {
                *lit != !pivot && !self.marks[lit.index()] && self.level(*lit) <= self.level(pivot)
            };
            let shared = common.get_or_insert_with(|| clause.iter().copied().filter(new).collect());
            shared.retain(|lit| clause.binary_search(lit).is_ok());
            if shared.is_empty() {
                break;
            }
        }
        common
    }

    /// One step of unit propagation, with the marked literals taken as false. Marks and appends
    /// what becomes false through `lit`, and returns whether a clause other than `skipped` fails.
    pub(super) fn falsify(&mut self, lit: Lit, skipped: Option<ClauseId>, falsified: &mut Vec<Lit>) -> bool {
        self.steps += 2 + 2 * self.occurrences[lit.index()].len() as u64;
        for &id in &self.occurrences[lit.index()] {
            let clause = self.clause(id);
            if clause.is_empty() || Some(id) == skipped {
                continue;
            }
            let mut open = clause.iter().filter(|lit| !self.marks[lit.index()]);
            match (open.next(), open.next()) {
                (None, _) => return true,
                (Some(&unit), None) if !self.marks[(!unit).index()] => {
                    self.marks[(!unit).index()] = true;
                    falsified.push(!unit);
                }
                _ => {}
            }
        }
        false
    }
}
