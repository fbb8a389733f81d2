//! Learning by long-distance Q-resolution (Zhang and Malik; Egly, Lonsing and Widl).
//!
//! Invariant: only the owner's literals are resolved, latest first. A literal of the opponent can
//! then meet its negation only if it is played after the pivot, which is what keeps the step sound.

use std::collections::BinaryHeap;

use super::{Assignment, ClauseId, DECISION, Solver};
use crate::model::Lit;

/// How far back a literal is traced to show that the others imply it.
const MOST_MINIMISING_DEPTH: u32 = 30;

pub(super) enum Learnt {
    /// A clause without a literal of its owner.
    Loss(Vec<Lit>),
    /// The first literal is unit at `depth`, and the second is assigned there.
    Asserting { clause: Vec<Lit>, depth: u32, glue: u32 },
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Mark {
    #[default]
    None,
    Present,
    Implied,
    NotImplied,
}

/// The clause being derived.
#[derive(Default)]
pub(super) struct Analysis {
    /// By literal.
    marks: Vec<Mark>,
    marked: Vec<Lit>,
    /// The opponent's literals with their blocks.
    foreign: BinaryHeap<(u32, Lit)>,
    /// How many literals the owner has in each block and at each depth.
    by_block: Vec<u32>,
    by_depth: Vec<u32>,
    /// No literal of the owner lies in a later block.
    innermost: usize,
}

impl Analysis {
    pub(super) fn resize(&mut self, variables: usize, blocks: usize) {
        self.marks.resize(2 * variables, Mark::None);
        self.by_block.resize(blocks, 0);
    }

    fn mark(&mut self, lit: Lit, mark: Mark) {
        self.marks[lit.index()] = mark;
        self.marked.push(lit);
    }

    /// Drops the opponent's literals after the owner's last; false if the owner has none.
    fn reduce(&mut self) -> bool {
        let Some(innermost) = self.by_block[..=self.innermost].iter().rposition(|&count| count > 0) else {
            return false;
        };
        self.innermost = innermost;
        while let Some(&(_, lit)) = self.foreign.peek().filter(|last| last.0 as usize > innermost) {
            self.marks[lit.index()] = Mark::None;
            self.foreign.pop();
        }
        true
    }
}

impl Solver {
    pub(super) fn analyse(&mut self, conflict: ClauseId) -> Learnt {
        let side = self.clauses[conflict as usize].side;
        self.analysis.by_depth.clear();
        self.analysis.by_depth.resize(self.decisions.len() + 1, 0);
        self.include(conflict, None);
        let mut place = self.trail.len();
        let learnt = loop {
            let foreign = self.analysis.foreign.len();
            let has_own = self.analysis.reduce();
            if self.derivation.is_some() && (!has_own || self.analysis.foreign.len() < foreign) {
                self.record_reduction(side, has_own);
            }
            if !has_own {
                break Learnt::Loss(self.analysis.foreign.iter().map(|entry| entry.1).collect());
            }
            let pivot = loop {
                place -= 1;
                let lit = !self.trail[place];
                if self.analysis.marks[lit.index()] == Mark::Present && self.block(lit) % 2 == side {
                    break lit;
                }
            };
            if self.asserts(pivot) {
                break self.asserting_clause(pivot, side);
            }
            let (block, depth) = (self.block(pivot), self.depth(pivot));
            self.analysis.marks[pivot.index()] = Mark::None;
            self.analysis.by_block[block as usize] -= 1;
            self.analysis.by_depth[depth as usize] -= 1;
            self.include(self.assignments[pivot.var()].reason, Some(!pivot));
        };
        let analysis = &mut self.analysis;
        self.steps += (self.trail.len() - place) as u64 / 2 + 6 * analysis.marked.len() as u64 + 30;
        analysis.marked.drain(..).for_each(|lit| analysis.marks[lit.index()] = Mark::None);
        analysis.foreign.clear();
        analysis.by_block.fill(0);
        self.order.decay();
        learnt
    }

    fn record_reduction(&mut self, side: u32, has_own: bool) {
        let Self { derivation: Some(derivation), analysis, blocks, .. } = self else { return };
        let is_own =
            |lit: &Lit| analysis.marks[lit.index()] == Mark::Present && blocks[lit.var()] % 2 == side;
        let is_kept = |var: usize| has_own && (blocks[var] as usize) < analysis.innermost;
        derivation.reduce(analysis.marked.iter().copied().filter(is_own), is_kept);
    }

    fn include(&mut self, id: ClauseId, skipped: Option<Lit>) {
        self.clauses[id as usize].last_used = self.conflicts;
        let side = self.clauses[id as usize].side;
        self.steps += 4 + self.range(id).len() as u64 / 2;
        let range = self.range(id);
        if let Some(derivation) = &mut self.derivation {
            let foreign =
                self.literals[range].iter().copied().filter(|lit| self.blocks[lit.var()] % 2 != side);
            derivation.resolve(id, foreign, skipped);
        }
        for &lit in &self.literals[self.range(id)] {
            let (block, assignment) = (self.blocks[lit.var()], self.assignments[lit.var()]);
            let analysis = &mut self.analysis;
            if Some(lit) == skipped || analysis.marks[lit.index()] == Mark::Present {
                continue;
            }
            if block % 2 != side {
                analysis.foreign.push((block, lit));
            } else if assignment.unconditional {
                continue;
            } else {
                analysis.by_block[block as usize] += 1;
                analysis.by_depth[assignment.depth as usize] += 1;
                analysis.innermost = analysis.innermost.max(block as usize);
            }
            analysis.mark(lit, Mark::Present);
            self.order.bump(lit.var());
        }
    }

    /// Whether the clause is unit on `lit`, the owner's latest, once its decision is undone.
    fn asserts(&mut self, lit: Lit) -> bool {
        let depth = self.depth(lit);
        if depth == 0 || self.analysis.by_depth[depth as usize] > 1 {
            return false;
        }
        self.steps += self.analysis.foreign.len() as u64 / 4;
        let harmless =
            |&(block, other): &(u32, Lit)| block > self.block(lit) || self.is_false_before(other, depth);
        self.analysis.foreign.iter().all(harmless)
    }

    fn is_false_before(&self, lit: Lit, depth: u32) -> bool {
        self.value(lit) < 0 && self.depth(lit) < depth
    }

    fn asserting_clause(&mut self, asserted: Lit, side: u32) -> Learnt {
        let mut clause = vec![asserted];
        for index in 0..self.analysis.marked.len() {
            let lit = self.analysis.marked[index];
            if self.analysis.marks[lit.index()] == Mark::Present
                && self.block(lit) % 2 == side
                && lit != asserted
                && !self.is_implied(lit, side, 0)
            {
                clause.push(lit);
            }
        }
        let innermost = clause.iter().map(|&lit| self.block(lit)).max().unwrap_or(0);
        if let Some(derivation) = &mut self.derivation {
            derivation.reduce(clause.iter().copied(), |var| self.blocks[var] < innermost);
            derivation.conclude();
        }
        let foreign = || self.analysis.foreign.iter().filter(|entry| entry.0 < innermost);
        clause.extend(foreign().filter(|entry| entry.0 < self.block(asserted)).map(|entry| entry.1));
        let mut depths: Vec<u32> = clause.iter().map(|&lit| self.depth(lit)).collect();
        let latest = (1..clause.len()).max_by_key(|&index| depths[index]);
        let depth = latest.map_or(0, |index| depths[index]);
        latest.into_iter().for_each(|index| clause.swap(1, index));
        clause.extend(foreign().filter(|entry| entry.0 > self.block(asserted)).map(|entry| entry.1));
        depths.sort_unstable();
        depths.dedup();
        Learnt::Asserting { clause, depth, glue: depths.len() as u32 }
    }

    /// Whether resolving the owner's `lit` away would bring nothing new into the clause.
    fn is_implied(&mut self, lit: Lit, side: u32, distance: u32) -> bool {
        let Assignment { depth, reason, .. } = self.assignments[lit.var()];
        if reason == DECISION
            || distance > MOST_MINIMISING_DEPTH
            || self.analysis.by_depth[depth as usize] == 0
        {
            return false;
        }
        self.derivation.iter_mut().for_each(|derivation| derivation.rely_on(reason));
        self.range(reason).all(|place| {
            let other = self.literals[place];
            self.steps += 1;
            match self.analysis.marks[other.index()] {
                _ if other == !lit => true,
                // A merged literal may have another phase in the reason.
                _ if self.derivation.is_some() && self.analysis.marks[(!other).index()] == Mark::Present => {
                    false
                }
                Mark::Present | Mark::Implied => true,
                Mark::None if self.block(other) % 2 == side => {
                    let implied = self.assignments[other.var()].unconditional
                        || self.is_implied(other, side, distance + 1);
                    self.analysis.mark(other, if implied { Mark::Implied } else { Mark::NotImplied });
                    implied
                }
                _ => false,
            }
        })
    }
}
