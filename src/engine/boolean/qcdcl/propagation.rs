//! Unit propagation with reduction: a player cannot count on the opponent's literals that are
//! played after all its own open ones.
//!
//! Invariant: a clause that is neither true, unit nor broken watches an open literal of its owner,
//! and either another such or an earlier one of the opponent. Backtracking can weaken the pair,
//! which only delays a unit.

use super::{ClauseId, Solver, Watch};
use crate::model::Lit;

enum Visit {
    Stay(Lit),
    Moved,
    Broken,
}

impl Solver {
    /// Returns a broken clause, if it meets one.
    pub(super) fn propagate(&mut self) -> Option<ClauseId> {
        while let Some(&assigned) = self.trail.get(self.propagated) {
            self.propagated += 1;
            let mut watches = std::mem::take(&mut self.watches[(!assigned).index()]);
            self.steps += 2 + watches.len() as u64 / 2;
            let mut conflict = None;
            watches.retain_mut(|watch| {
                if conflict.is_some() || self.value(watch.blocker) > 0 {
                    return true;
                }
                match self.visit(watch.clause, !assigned) {
                    Visit::Stay(blocker) => watch.blocker = blocker,
                    Visit::Moved => return false,
                    Visit::Broken => conflict = Some(watch.clause),
                }
                true
            });
            self.watches[(!assigned).index()] = watches;
            if conflict.is_some() {
                return conflict;
            }
        }
        None
    }

    #[inline]
    fn visit(&mut self, id: ClauseId, falsified: Lit) -> Visit {
        let (range, side) = (self.range(id), self.clauses[id as usize].side);
        let start = range.start;
        if self.literals[start] == falsified {
            self.literals.swap(start, start + 1);
        }
        let other = self.literals[start];
        self.steps += 3;
        if self.value(other) > 0 {
            return Visit::Stay(other);
        }
        // The place of the owner's innermost open literal, and of the opponent's outermost.
        let (mut own, mut foreign): (Option<usize>, Option<usize>) = (None, None);
        if self.value(other) == 0 {
            *if self.block(other) % 2 == side { &mut own } else { &mut foreign } = Some(start);
        }
        for place in start + 2..range.end {
            let lit = self.literals[place];
            if self.value(lit) < 0 {
                continue;
            }
            let block_at = |place: usize| self.block(self.literals[place]);
            let partner = if self.value(lit) > 0 {
                self.steps += (place - start) as u64 / 4;
                return Visit::Stay(lit);
            } else if self.block(lit) % 2 == side {
                let partner = own.or(foreign.filter(|&at| block_at(at) < self.block(lit)));
                own = Some(place);
                partner
            } else {
                foreign = foreign.filter(|&at| block_at(at) <= self.block(lit)).or(Some(place));
                own.filter(|&at| self.block(lit) < block_at(at))
            };
            if let Some(partner) = partner {
                self.steps += (place - start) as u64 / 4;
                self.watch_first(id, start, partner);
                self.literals.swap(start + 1, place);
                self.watches[lit.index()].push(Watch { clause: id, blocker: self.literals[start] });
                return Visit::Moved;
            }
        }
        self.steps += range.len() as u64 / 4;
        let Some(place) = own else { return Visit::Broken };
        self.watch_first(id, start, place);
        self.assign(self.literals[start], id);
        Visit::Stay(self.literals[start])
    }

    /// Makes the literal at `place` the clause's first watch.
    #[inline]
    fn watch_first(&mut self, id: ClauseId, start: usize, place: usize) {
        if place != start {
            let watches = &mut self.watches[self.literals[start].index()];
            self.steps += watches.len() as u64 / 8;
            if let Some(position) = watches.iter().rposition(|watch| watch.clause == id) {
                watches.swap_remove(position);
            }
            self.literals.swap(start, place);
            self.watches[self.literals[start].index()]
                .push(Watch { clause: id, blocker: self.literals[start] });
        }
    }
}
