//! Unit propagation over clauses and rows, and its undoing.
//!
//! Invariant: a row's slack accounts for exactly the literals in `trail[..propagated]`.

use super::store::Watch;
use super::{Assignment, FALSE, Native, Reason, TRUE, UNSET};
use crate::model::Lit;

impl Native {
    #[inline]
    pub(super) fn assign(&mut self, lit: Lit, reason: Reason) {
        self.values[lit.index()] = TRUE;
        self.values[(!lit).index()] = FALSE;
        self.assignments[lit.var()] =
            Assignment { level: self.level(), position: self.trail.len() as u32, reason };
        self.trail.push(lit);
    }

    /// The constraint that fails, if any.
    pub(super) fn propagate(&mut self) -> Option<Reason> {
        while let Some(&lit) = self.trail.get(self.propagated) {
            self.propagated += 1;
            self.steps += 4;
            // Most problems have no rows, and are spared two cache misses a literal.
            if self.rows.is_empty() {
                match self.visit_watches(!lit) {
                    None => continue,
                    conflict => return conflict,
                }
            }
            for &(row, weight) in &self.occurrences[lit.index()] {
                self.loads[row as usize].slack -= weight;
            }
            if let Some(conflict) = self.visit_watches(!lit).or_else(|| self.visit_rows(lit)) {
                return Some(conflict);
            }
        }
        None
    }

    fn visit_rows(&mut self, lit: Lit) -> Option<Reason> {
        let count = self.occurrences[lit.index()].len();
        self.steps += count as u64;
        for index in 0..count {
            let row = self.occurrences[lit.index()][index].0;
            let load = self.loads[row as usize];
            if load.slack < 0 {
                return Some(Reason::Row(row));
            }
            if load.slack < load.heaviest {
                self.forbid_overloads(row);
            }
        }
        None
    }

    /// Falsifies the open literals that no longer fit the row.
    pub(super) fn forbid_overloads(&mut self, row: u32) {
        let slack = self.loads[row as usize].slack;
        let mut index = 0;
        while let Some(&(lit, _)) = self.rows[row as usize].terms.get(index).filter(|term| term.1 > slack) {
            if self.state(lit) == UNSET {
                self.assign(!lit, Reason::Row(row));
            }
            index += 1;
        }
        self.steps += index as u64 / 4;
    }

    #[inline(always)]
    fn visit_watches(&mut self, falsified: Lit) -> Option<Reason> {
        let mut watches = std::mem::take(&mut self.watches[falsified.index()]);
        let (mut next, mut kept) = (0, 0);
        let mut conflict = None;
        while next < watches.len() {
            let watch = watches[next];
            next += 1;
            watches[kept] = watch;
            kept += 1;
            if self.state(watch.blocker) == TRUE {
                continue;
            }
            self.steps += 2;
            if let Some(clause) = watch.binary_clause() {
                if self.state(watch.blocker) == FALSE {
                    conflict = Some(Reason::Clause(clause));
                    break;
                }
                self.assign(watch.blocker, Reason::Clause(clause));
                continue;
            }
            let (values, literals) = (&self.values, self.clauses.literals_mut(watch.clause));
            let other = Lit::from_index(literals[0].index() ^ literals[1].index() ^ falsified.index());
            watches[kept - 1].blocker = other;
            if values[other.index()] == TRUE {
                continue;
            }
            if let Some(found) = literals[2..].iter().position(|lit| values[lit.index()] != FALSE) {
                let replacement = std::mem::replace(&mut literals[found + 2], falsified);
                (literals[0], literals[1]) = (other, replacement);
                self.watches[replacement.index()].push(Watch { clause: watch.clause, blocker: other });
                kept -= 1;
            } else if values[other.index()] == UNSET {
                self.assign(other, Reason::Clause(watch.clause));
            } else {
                conflict = Some(Reason::Clause(watch.clause));
                break;
            }
        }
        self.steps += next as u64 / 2;
        if kept < next {
            watches.drain(kept..next);
        }
        self.watches[falsified.index()] = watches;
        conflict
    }

    pub(super) fn backtrack(&mut self, level: u32) {
        self.unwind::<true>(level);
    }

    /// Levels that were not `SEARCHED` took nothing off the order, and their values mean nothing.
    pub(super) fn unwind<const SEARCHED: bool>(&mut self, level: u32) {
        let Some(&start) = self.level_starts.get(level as usize) else {
            return;
        };
        for (position, &lit) in self.trail.iter().enumerate().skip(start) {
            self.values[lit.index()] = UNSET;
            self.values[(!lit).index()] = UNSET;
            if SEARCHED {
                self.phases[lit.var()] = lit.is_positive();
                self.order.requeue(lit.var());
            }
            if position < self.propagated && !self.rows.is_empty() {
                for &(row, weight) in &self.occurrences[lit.index()] {
                    self.loads[row as usize].slack += weight;
                }
            }
        }
        self.steps += 2 * (self.trail.len() - start) as u64;
        self.trail.truncate(start);
        self.level_starts.truncate(level as usize);
        self.propagated = self.propagated.min(start);
    }
}
