//! The clauses under simplification, with units, pure literals and universal reduction.
//!
//! Invariant: a stored clause is sorted, universally reduced and no tautology, and after
//! [`Formula::propagate`] it has two or more literals, all unassigned. Clauses never change: a
//! shorter one is a new one. Even levels are ∃'s and odd levels ∀'s.

use super::trace::Trace;
use crate::budget::{Budget, Stopped};
use crate::model::{Clauses, Lit, Player, Prefix, Var};

pub(super) type ClauseId = u32;

const WORK_PER_STEP: u64 = 7;

#[derive(Clone, Copy)]
pub(super) struct Header {
    start: u32,
    /// Zero once the clause is removed.
    pub(super) len: u32,
    /// One bit for each variable, modulo 64.
    pub(super) signature: u64,
}

/// What has happened to a variable's clauses since each technique last looked.
#[derive(Clone, Copy)]
pub(super) struct Changes {
    pub(super) for_subsumption: bool,
    pub(super) for_elimination: bool,
    pub(super) for_blocking: bool,
}

pub(super) struct Formula {
    literals: Vec<Lit>,
    pub(super) headers: Vec<Header>,
    /// By literal. May still list removed clauses.
    pub(super) occurrences: Vec<Vec<ClauseId>>,
    counts: Vec<u32>,
    pub(super) levels: Vec<u32>,
    /// The level of the first move, which may be empty by now.
    pub(super) first_level: u32,
    pub(super) changes: Vec<Changes>,
    /// By literal.
    assigned: Vec<bool>,
    /// By literal: scratch space, all false between uses.
    pub(super) marks: Vec<bool>,
    units: Vec<Lit>,
    maybe_pure: Vec<Var>,
    pub(super) refuted: bool,
    /// The number of literals in all clauses.
    pub(super) size: usize,
    pub(super) trace: Trace,
    /// Work not yet reported, in memory accesses or so.
    pub(super) steps: u64,
    /// Work reported so far, in nanoseconds.
    pub(super) work: u64,
}

impl Formula {
    pub(super) fn new(
        prefix: &Prefix,
        clauses: &Clauses,
        keeps: bool,
        budget: &Budget,
    ) -> Result<Self, Stopped> {
        let first_level = u32::from(prefix.first_player() == Player::ForAll);
        let mut formula = Self {
            literals: Vec::new(),
            headers: Vec::new(),
            occurrences: Vec::new(),
            counts: Vec::new(),
            levels: Vec::new(),
            first_level,
            changes: Vec::new(),
            assigned: Vec::new(),
            marks: Vec::new(),
            units: Vec::new(),
            maybe_pure: Vec::new(),
            refuted: false,
            size: 0,
            trace: Trace::default(),
            steps: 0,
            work: 0,
        };
        formula.trace.is_complete = keeps;
        for var in 0..prefix.variable_count() {
            formula.add_variable(first_level + prefix.level(var) as u32);
        }
        let mut lits = Vec::new();
        for clause in clauses.iter() {
            lits.clear();
            lits.extend_from_slice(clause);
            formula.add(&mut lits);
            formula.report(budget)?;
        }
        formula.propagate();
        Ok(formula)
    }

    pub(super) fn report(&mut self, budget: &Budget) -> Result<(), Stopped> {
        let work = WORK_PER_STEP * std::mem::take(&mut self.steps);
        self.work += work;
        budget.spend(work)
    }

    /// Reports the work, and says whether a technique that must end at `limit` can go on.
    pub(super) fn may_continue(&mut self, limit: u64, budget: &Budget) -> Result<bool, Stopped> {
        self.report(budget)?;
        Ok(!self.refuted && self.work < limit)
    }

    pub(super) fn add_variable(&mut self, level: u32) -> Var {
        self.maybe_pure.push(self.levels.len());
        self.levels.push(level);
        self.changes.push(Changes { for_subsumption: true, for_elimination: true, for_blocking: true });
        self.occurrences.extend([Vec::new(), Vec::new()]);
        self.counts.extend([0; 2]);
        self.assigned.extend([false; 2]);
        self.marks.extend([false; 2]);
        self.levels.len() - 1
    }

    pub(super) fn variable_count(&self) -> usize {
        self.levels.len()
    }

    #[inline]
    pub(super) fn level(&self, lit: Lit) -> u32 {
        self.levels[lit.var()]
    }

    #[inline]
    pub(super) fn is_universal(&self, lit: Lit) -> bool {
        self.level(lit) % 2 == 1
    }

    #[inline]
    pub(super) fn is_first(&self, lit: Lit) -> bool {
        self.level(lit) == self.first_level
    }

    #[inline]
    pub(super) fn count(&self, lit: Lit) -> usize {
        self.counts[lit.index()] as usize
    }

    pub(super) fn occurs(&self, var: Var) -> bool {
        self.counts[2 * var] > 0 || self.counts[2 * var + 1] > 0
    }

    /// Empty for a removed clause.
    #[inline]
    pub(super) fn clause(&self, id: ClauseId) -> &[Lit] {
        let Header { start, len, .. } = self.headers[id as usize];
        &self.literals[start as usize..(start + len) as usize]
    }

    pub(super) fn clauses(&self) -> impl Iterator<Item = &[Lit]> {
        (0..self.headers.len() as ClauseId).map(|id| self.clause(id)).filter(|clause| !clause.is_empty())
    }

    /// Drops the removed clauses from the literal's list.
    pub(super) fn tidy(&mut self, lit: Lit) {
        let list = &mut self.occurrences[lit.index()];
        if list.len() != self.counts[lit.index()] as usize {
            self.steps += list.len() as u64;
            list.retain(|&id| self.headers[id as usize].len > 0);
        }
    }

    pub(super) fn clauses_with(&mut self, lit: Lit) -> Vec<ClauseId> {
        self.tidy(lit);
        self.steps += 8;
        self.occurrences[lit.index()].clone()
    }

    /// Adds a clause, using `lits` as scratch space.
    pub(super) fn add(&mut self, lits: &mut Vec<Lit>) {
        self.steps += 8 + 6 * lits.len() as u64;
        lits.retain(|&lit| !self.assigned[(!lit).index()]);
        lits.sort_unstable();
        lits.dedup();
        let satisfied = lits.iter().any(|lit| self.assigned[lit.index()]);
        if self.refuted || satisfied || lits.windows(2).any(|pair| pair[0] == !pair[1]) {
            return;
        }
        let existential = lits.iter().filter(|&&lit| !self.is_universal(lit));
        let Some(innermost) = existential.map(|&lit| self.level(lit)).max() else {
            lits.iter().for_each(|&lit| self.record(!lit, &[]));
            self.refuted = true;
            return;
        };
        let dropped: Vec<Lit> = lits.extract_if(.., |lit| self.level(*lit) > innermost).collect();
        dropped.into_iter().for_each(|lit| self.record(!lit, lits));
        if let [unit] = lits[..] {
            return self.assign(unit);
        }
        let (id, mut signature) = (self.headers.len() as ClauseId, 0);
        for lit in lits.iter() {
            signature |= 1 << (lit.var() % 64);
            self.occurrences[lit.index()].push(id);
            self.counts[lit.index()] += 1;
            self.changes[lit.var()] =
                Changes { for_subsumption: true, for_elimination: true, for_blocking: true };
        }
        self.headers.push(Header { start: self.literals.len() as u32, len: lits.len() as u32, signature });
        self.literals.extend_from_slice(lits);
        self.size += lits.len();
    }

    pub(super) fn remove(&mut self, id: ClauseId) {
        let header = &mut self.headers[id as usize];
        let range = header.start as usize..(header.start + std::mem::take(&mut header.len)) as usize;
        self.size -= range.len();
        self.steps += 2 + 2 * range.len() as u64;
        for lit in &self.literals[range] {
            self.counts[lit.index()] -= 1;
            let changes = &mut self.changes[lit.var()];
            (changes.for_elimination, changes.for_blocking) = (true, true);
            if self.counts[lit.index()] == 0 {
                self.maybe_pure.push(lit.var());
            }
        }
    }

    /// Replaces the clause, unless it is gone, by the images of its literals.
    pub(super) fn rewrite(&mut self, id: ClauseId, image: impl FnMut(Lit) -> Option<Lit>) {
        if !self.clause(id).is_empty() {
            let mut lits = self.clause(id).iter().copied().filter_map(image).collect();
            self.remove(id);
            self.add(&mut lits);
        }
    }

    pub(super) fn is_traced(&self, lit: Lit) -> bool {
        self.trace.is_complete || self.is_first(lit)
    }

    /// Notes that its owner must make `witness` true if all of `others` that are played no later are false.
    pub(super) fn record(&mut self, witness: Lit, others: &[Lit]) {
        if self.is_traced(witness) {
            let level = self.level(witness);
            self.trace.push(witness, others.iter().copied().filter(|lit| self.levels[lit.var()] <= level));
        }
    }

    fn assign(&mut self, lit: Lit) {
        self.assigned[lit.index()] = true;
        self.record(lit, &[]);
        self.units.push(lit);
    }

    /// Applies units and pure literals until none is left.
    pub(super) fn propagate(&mut self) {
        while !self.refuted {
            if let Some(unit) = self.units.pop() {
                for id in std::mem::take(&mut self.occurrences[unit.index()]) {
                    self.remove(id);
                }
                for id in std::mem::take(&mut self.occurrences[(!unit).index()]) {
                    self.rewrite(id, Some);
                }
            } else if let Some(var) = self.maybe_pure.pop() {
                let present = Lit::new(var, self.count(Lit::positive(var)) > 0);
                if self.count(present) > 0 && self.count(!present) == 0 {
                    self.assign(present.negated_if(self.is_universal(present)));
                }
            } else {
                break;
            }
        }
    }

    /// Frees removed clauses, and joins blocks that no longer have another between them.
    pub(super) fn compact(&mut self) {
        self.steps += (self.headers.len() + 2 * self.size + 4 * self.variable_count()) as u64;
        self.occurrences.iter_mut().for_each(Vec::clear);
        self.headers.retain(|header| header.len > 0);
        let mut end = 0;
        for (id, header) in self.headers.iter_mut().enumerate() {
            let start = std::mem::replace(&mut header.start, end as u32) as usize;
            self.literals.copy_within(start..start + header.len as usize, end);
            for lit in &self.literals[end..end + header.len as usize] {
                self.occurrences[lit.index()].push(id as ClauseId);
            }
            end += header.len as usize;
        }
        self.literals.truncate(end);

        let mut used = vec![false; self.levels.iter().max().map_or(0, |&level| level as usize + 1)];
        self.literals.iter().for_each(|&lit| used[self.level(lit) as usize] = true);
        let mut current = self.first_level;
        let merged: Vec<u32> = (0..used.len())
            .map(|level| {
                current += u32::from(used[level] && level as u32 % 2 != current % 2);
                current
            })
            .collect();
        for var in 0..self.variable_count() {
            if self.occurs(var) {
                self.levels[var] = merged[self.levels[var] as usize];
            }
        }
    }
}
