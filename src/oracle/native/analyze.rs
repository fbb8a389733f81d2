//! Conflict analysis: the first unique implication point, minimisation, and cores.

use super::{Assignment, Native, Reason, TRUE};
use crate::model::{Lit, Var};

/// Minimisation gives up below this depth, which also bounds its recursion.
const MAX_DEPTH: u32 = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    None,
    /// In the clause, resolved away, or implied by the clause's literals.
    Covered,
    Needed,
}

#[derive(Default)]
pub(super) struct Scratch {
    marks: Vec<Mark>,
    marked: Vec<Var>,
    /// A stack of antecedents: true literals that together force something.
    causes: Vec<Lit>,
    weighted: Vec<(Lit, i64)>,
    learnt: Vec<Lit>,
    /// By level: the last conflict whose clause had a literal there.
    level_stamps: Vec<u64>,
}

impl Scratch {
    pub(super) fn add_variable(&mut self) {
        self.marks.push(Mark::None);
        self.level_stamps.resize(self.marks.len() + 2, u64::MAX);
    }

    fn mark(&mut self, var: Var, mark: Mark) {
        self.marks[var] = mark;
        self.marked.push(var);
    }

    fn clear_marks(&mut self) {
        for var in self.marked.drain(..) {
            self.marks[var] = Mark::None;
        }
    }
}

impl Native {
    /// Pushes the true literals above the root through which `reason` forces `implied`, or fails.
    fn push_causes(&mut self, reason: Reason, implied: Option<Lit>) {
        let Scratch { causes, weighted, marks, .. } = &mut self.analysis;
        let assignments = &self.assignments;
        match reason {
            Reason::Decision => {}
            Reason::Lookahead => causes.extend(&self.lookahead.causes),
            Reason::Clause(clause) => {
                let literals = self.clauses.literals(clause);
                self.steps += 2 + literals.len() as u64;
                let others =
                    literals.iter().filter(|&&lit| Some(lit) != implied && assignments[lit.var()].level > 0);
                causes.extend(others.map(|&lit| !lit));
            }
            Reason::Row(row) => {
                let row = &self.rows[row as usize];
                self.steps += 2 + row.terms.len() as u64 / 2;
                let before = implied.map_or(self.propagated as u32, |lit| assignments[lit.var()].position);
                let mut surplus = -row.capacity - 1;
                weighted.clear();
                for &(lit, weight) in &row.terms {
                    if Some(!lit) == implied {
                        surplus += weight;
                    } else if self.values[lit.index()] == TRUE && assignments[lit.var()].position < before {
                        surplus += weight;
                        weighted.extend((assignments[lit.var()].level > 0).then_some((lit, weight)));
                    }
                }
                // The overload can spare some literals: the light ones that the clause lacks so far.
                for &(lit, weight) in weighted.iter().rev() {
                    if weight <= surplus && marks[lit.var()] != Mark::Covered {
                        surplus -= weight;
                    } else {
                        causes.push(lit);
                    }
                }
            }
        }
    }

    /// Learns a clause, jumps back and asserts it. Returns its glue.
    pub(super) fn analyze(&mut self, conflict: Reason) -> u32 {
        let mut learnt = std::mem::take(&mut self.analysis.learnt);
        learnt.clear();
        learnt.push(Lit::positive(0));
        let (mut reason, mut implied) = (conflict, None);
        let mut unresolved = 0;
        let mut position = self.trail.len();
        loop {
            if let Reason::Clause(clause) = reason {
                self.clauses.mark_used(clause);
            }
            self.push_causes(reason, implied);
            while let Some(cause) = self.analysis.causes.pop() {
                if self.analysis.marks[cause.var()] == Mark::None {
                    self.analysis.mark(cause.var(), Mark::Covered);
                    self.order.bump(cause.var());
                    if self.assignments[cause.var()].level == self.level() {
                        unresolved += 1;
                    } else {
                        learnt.push(!cause);
                    }
                }
            }
            position = self.trail[..position]
                .iter()
                .rposition(|lit| self.analysis.marks[lit.var()] == Mark::Covered)
                .expect("a conflict involves its own level");
            let lit = self.trail[position];
            unresolved -= 1;
            if unresolved == 0 {
                learnt[0] = !lit;
                break;
            }
            (reason, implied) = (self.assignments[lit.var()].reason, Some(lit));
        }
        self.steps += 40 + 4 * self.analysis.marked.len() as u64;

        let glue = self.stamp_levels(&learnt);
        let asserted = learnt[0];
        learnt.retain(|&lit| lit == asserted || !self.is_implied(!lit, 0));
        self.analysis.clear_marks();
        self.order.end_conflict();

        match (1..learnt.len()).max_by_key(|&index| self.assignments[learnt[index].var()].level) {
            None => {
                self.backtrack(0);
                self.assign(asserted, Reason::Decision);
            }
            Some(deepest) => {
                learnt.swap(1, deepest);
                self.backtrack(self.assignments[learnt[1].var()].level);
                let clause = self.attach(&learnt, glue as usize);
                self.clauses.mark_used(clause);
                self.assign(asserted, Reason::Clause(clause));
            }
        }
        self.analysis.learnt = learnt;
        glue
    }

    fn stamp_levels(&mut self, clause: &[Lit]) -> u32 {
        let mut glue = 0;
        for lit in clause {
            let stamp = &mut self.analysis.level_stamps[self.assignments[lit.var()].level as usize];
            glue += u32::from(std::mem::replace(stamp, self.conflicts) != self.conflicts);
        }
        glue
    }

    /// Whether the true literal `lit` follows from the covered literals before it.
    fn is_implied(&mut self, lit: Lit, depth: u32) -> bool {
        let assignment = self.assignments[lit.var()];
        if assignment.reason == Reason::Decision
            || depth > MAX_DEPTH
            || self.analysis.level_stamps[assignment.level as usize] != self.conflicts
        {
            return false;
        }
        let base = self.analysis.causes.len();
        self.push_causes(assignment.reason, Some(lit));
        let implied = (base..self.analysis.causes.len()).all(|index| {
            let cause = self.analysis.causes[index];
            if self.analysis.marks[cause.var()] == Mark::None {
                let mark = if self.is_implied(cause, depth + 1) { Mark::Covered } else { Mark::Needed };
                self.analysis.mark(cause.var(), mark);
            }
            self.analysis.marks[cause.var()] == Mark::Covered
        });
        self.analysis.causes.truncate(base);
        implied
    }

    /// Traces a conflict to the decisions of its level, whose negations leave `spare`, and to the
    /// literals of earlier levels, which join `earlier`.
    pub(super) fn trace_within_level(
        &mut self,
        conflict: Reason,
        spare: &mut Vec<Lit>,
        earlier: &mut Vec<Lit>,
    ) {
        self.push_causes(conflict, None);
        while let Some(lit) = self.analysis.causes.pop() {
            if self.analysis.marks[lit.var()] == Mark::None {
                self.analysis.mark(lit.var(), Mark::Covered);
                let Assignment { level, reason, .. } = self.assignments[lit.var()];
                if level < self.level() { earlier.push(lit) } else { self.push_causes(reason, Some(lit)) }
            }
        }
        spare.retain(|lit| self.analysis.marks[lit.var()] == Mark::None);
        self.analysis.clear_marks();
    }

    /// Traces a conflict on the assumptions' level back to them.
    pub(super) fn collect_core(&mut self, conflict: Reason) {
        self.push_causes(conflict, None);
        while let Some(lit) = self.analysis.causes.pop() {
            if self.analysis.marks[lit.var()] == Mark::None {
                self.analysis.mark(lit.var(), Mark::Covered);
                match self.assignments[lit.var()].reason {
                    Reason::Decision => self.core.push(lit),
                    reason => self.push_causes(reason, Some(lit)),
                }
            }
        }
        self.analysis.clear_marks();
    }
}
