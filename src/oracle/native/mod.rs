//! A CDCL solver that propagates pseudo-Boolean rows natively and costs next to nothing a call.
//!
//! It follows MiniSat (Eén and Sörensson 2003) with Glucose's clause quality (Audemard and Simon
//! 2009). Rows keep a running slack and are turned into clauses only when a conflict needs the
//! reason. All assumptions share decision level 1, so they do not distort clause quality.

mod activity;
mod analyze;
mod lookahead;
mod order;
mod propagate;
mod recency;
mod store;

use order::{Ranking, VariableOrder};
use store::{ClauseRef, ClauseStore, Watch};

use super::Sat;
use crate::budget::{Budget, Stopped};
use crate::model::Lit;

const TRUE: i8 = 1;
const FALSE: i8 = -1;
const UNSET: i8 = 0;

const ASSUMPTION_LEVEL: u32 = 1;
const REDUCTION_GROWTH: u64 = if cfg!(test) { 2 } else { 100 };
const WORK_PER_STEP: u64 = 6;

#[derive(Clone, Copy)]
struct Style {
    /// The least numbers of conflicts between restarts, and between reductions.
    restart: u64,
    reduction: u64,
    /// The value that a choice under a budget is tried with.
    choice: bool,
}

const USUAL: Style = Style { restart: 50, reduction: if cfg!(test) { 10 } else { 2000 }, choice: false };
/// A hard problem under a budget is refuted by going through its choices, which restarts and
/// forgetting only delay.
const EXHAUSTIVE: Style =
    Style { restart: 1000, reduction: if cfg!(test) { 20 } else { 6000 }, choice: true };
/// The conflicts in one call from which a problem counts as hard.
const HARD: u64 = if cfg!(test) { 2 } else { 200 };

/// The conflicts in one call from which the ranking by activity is worth its cost. With rows it always is.
const LONG: u64 = if cfg!(test) { 3 } else { 2000 };

#[derive(Clone, Copy, PartialEq, Eq)]
enum Reason {
    Decision,
    Clause(ClauseRef),
    Row(u32),
    /// Only ever a conflict.
    Lookahead,
}

#[derive(Clone, Copy)]
struct Assignment {
    level: u32,
    position: u32,
    reason: Reason,
}

/// `Σ weight * literal <= capacity`.
struct Row {
    /// Heaviest first.
    terms: Vec<(Lit, i64)>,
    capacity: i64,
}

/// Kept apart from the row, because every assignment reads it.
#[derive(Clone, Copy)]
struct Load {
    /// The capacity less the weights of the true literals that propagation has seen.
    slack: i64,
    heaviest: i64,
}

pub(crate) struct Native {
    /// By literal.
    values: Vec<i8>,
    assignments: Vec<Assignment>,
    phases: Vec<bool>,
    trail: Vec<Lit>,
    level_starts: Vec<usize>,
    propagated: usize,
    clauses: ClauseStore,
    /// By literal: the clauses to visit when it becomes false.
    watches: Vec<Vec<Watch>>,
    rows: Vec<Row>,
    loads: Vec<Load>,
    /// By literal: the rows that it loads when it becomes true, and by how much.
    occurrences: Vec<Vec<(u32, i64)>>,
    order: VariableOrder,
    analysis: analyze::Scratch,
    lookahead: lookahead::Lookahead,
    core: Vec<Lit>,
    refuted: bool,
    conflicts: u64,
    style: Style,
    has_choices: bool,
    next_reduction: u64,
    reductions: u64,
    /// Moving averages of the learnt clauses' glue.
    recent_glue: f64,
    overall_glue: f64,
    steps: u64,
    budget: Budget,
}

impl Native {
    pub(crate) fn new(budget: &Budget) -> Self {
        Self {
            values: Vec::new(),
            assignments: Vec::new(),
            phases: Vec::new(),
            trail: Vec::new(),
            level_starts: Vec::new(),
            propagated: 0,
            clauses: ClauseStore::default(),
            watches: Vec::new(),
            rows: Vec::new(),
            loads: Vec::new(),
            occurrences: Vec::new(),
            order: VariableOrder::default(),
            analysis: analyze::Scratch::default(),
            lookahead: lookahead::Lookahead::default(),
            core: Vec::new(),
            refuted: false,
            conflicts: 0,
            style: USUAL,
            has_choices: false,
            next_reduction: USUAL.reduction,
            reductions: 0,
            recent_glue: 0.0,
            overall_glue: 0.0,
            steps: 0,
            budget: budget.clone(),
        }
    }

    #[inline]
    fn state(&self, lit: Lit) -> i8 {
        self.values[lit.index()]
    }

    fn level(&self) -> u32 {
        self.level_starts.len() as u32
    }

    fn settle_at_root(&mut self) {
        self.refuted |= self.propagate().is_some();
    }

    /// Opens the assumptions' level; false, with the core set, if one of them is already false.
    fn assume(&mut self, assumptions: &[Lit]) -> bool {
        self.level_starts.push(self.trail.len());
        for &lit in assumptions {
            match self.state(lit) {
                UNSET => self.assign(lit, Reason::Decision),
                FALSE => {
                    self.core.push(lit);
                    self.core.extend((self.assignments[lit.var()].level > 0).then_some(!lit));
                    return false;
                }
                _ => {}
            }
        }
        true
    }

    fn decide(&mut self) -> bool {
        if self.trail.len() == self.phases.len() {
            return false;
        }
        let values = &self.values;
        let var = self.order.pop_first(|var| values[2 * var] == UNSET).expect("open variables are queued");
        self.level_starts.push(self.trail.len());
        self.assign(
            Lit::new(
                var,
                if self.lookahead.row_of[var].is_some() { self.style.choice } else { self.phases[var] },
            ),
            Reason::Decision,
        );
        self.steps += 10;
        true
    }

    /// Looks at the row of the latest decision, and on a conflict goes back to that one's level.
    fn look_ahead(&mut self) -> Option<Reason> {
        let start = *self.level_starts.last().filter(|_| self.level() > ASSUMPTION_LEVEL)?;
        let row = self.lookahead.row_of[self.trail[start].var()]?;
        if !self.will_overflow(row) {
            return None;
        }
        let levels = self.lookahead.causes.iter().map(|lit| self.assignments[lit.var()].level);
        self.backtrack(levels.max().unwrap_or(0));
        Some(Reason::Lookahead)
    }

    fn learn_from(&mut self, conflict: Reason) {
        let glue = f64::from(self.analyze(conflict));
        self.conflicts += 1;
        self.recent_glue += (glue - self.recent_glue) / self.conflicts.min(32) as f64;
        self.overall_glue += (glue - self.overall_glue) / self.conflicts.min(8192) as f64;
    }

    fn pay(&mut self) -> Result<(), Stopped> {
        self.budget.spend(std::mem::take(&mut self.steps) * WORK_PER_STEP)
    }
}

impl Sat for Native {
    fn new_var(&mut self) -> Lit {
        self.values.extend([UNSET; 2]);
        self.watches.extend([Vec::new(), Vec::new()]);
        self.occurrences.extend([Vec::new(), Vec::new()]);
        self.assignments.push(Assignment { level: 0, position: 0, reason: Reason::Decision });
        self.phases.push(false);
        self.lookahead.row_of.push(None);
        self.analysis.add_variable();
        self.order.add_variable();
        self.steps += 20;
        Lit::positive(self.phases.len() - 1)
    }

    fn add_clause(&mut self, clause: &[Lit]) {
        self.backtrack(0);
        self.steps += 20 + 4 * clause.len() as u64;
        if self.refuted || clause.iter().any(|&lit| self.state(lit) == TRUE) {
            return;
        }
        let mut open: smallvec::SmallVec<[Lit; 16]> =
            clause.iter().copied().filter(|&lit| self.state(lit) == UNSET).collect();
        open.sort_unstable();
        open.dedup();
        match open[..] {
            [] => self.refuted = true,
            [unit] => {
                self.assign(unit, Reason::Decision);
                self.settle_at_root();
            }
            _ if open.windows(2).any(|pair| pair[0] == !pair[1]) => {}
            _ => _ = self.attach(&open, 0),
        }
    }

    fn add_at_most(&mut self, guard: Option<Lit>, terms: &[(Lit, i64)], mut capacity: i64) {
        self.backtrack(0);
        self.steps += 20 + 8 * terms.len() as u64;
        if self.refuted {
            return;
        }
        let mut terms = terms.to_vec();
        if let Some(guard) = guard {
            let excess = terms.iter().map(|term| term.1).sum::<i64>() - capacity;
            if excess <= 0 {
                return;
            }
            terms.push((guard, excess));
            capacity += excess;
        }
        capacity -= terms.iter().filter(|term| self.state(term.0) == TRUE).map(|term| term.1).sum::<i64>();
        terms.retain(|term| self.state(term.0) == UNSET);
        terms.sort_by_key(|term| std::cmp::Reverse(term.1));
        let index = self.rows.len() as u32;
        terms.iter().for_each(|&(lit, weight)| self.occurrences[lit.index()].push((index, weight)));
        self.loads.push(Load { slack: capacity, heaviest: terms.first().map_or(0, |term| term.1) });
        self.rows.push(Row { terms, capacity });
        self.refuted = capacity < 0;
        if !self.refuted {
            self.forbid_overloads(index);
            self.settle_at_root();
        }
    }

    fn add_budget(&mut self, guard: Option<Lit>, terms: &[(Lit, i64)], capacity: i64, choices: &[Lit]) {
        let index = self.rows.len();
        self.add_at_most(guard, terms, capacity);
        for &lit in choices {
            self.lookahead.row_of[lit.var()] = (index < self.rows.len()).then_some(index as u32);
            self.order.favour(lit.var());
            self.has_choices = true;
        }
    }

    fn solve(&mut self, assumptions: &[Lit]) -> Result<bool, Stopped> {
        self.backtrack(0);
        self.core.clear();
        self.steps +=
            50 + self.order.rank_by(if self.rows.is_empty() { Ranking::Recency } else { Ranking::Activity });
        self.pay()?;
        let (start, mut last_restart) = (self.conflicts, self.conflicts);
        while !self.refuted {
            if let Some(conflict) = self.propagate().or_else(|| self.look_ahead()) {
                match self.level() {
                    0 => self.refuted = true,
                    ASSUMPTION_LEVEL => {
                        self.collect_core(conflict);
                        return Ok(false);
                    }
                    _ => self.learn_from(conflict),
                }
                if self.conflicts == start + LONG {
                    self.steps += self.order.rank_by(Ranking::Activity);
                }
                if self.has_choices && self.conflicts == start + HARD {
                    self.style = EXHAUSTIVE;
                }
                self.pay()?;
            } else if self.conflicts >= self.next_reduction {
                self.backtrack(0);
                self.reduce();
                self.reductions += 1;
                self.next_reduction =
                    self.conflicts + self.style.reduction + REDUCTION_GROWTH * self.reductions;
            } else if self.level() == 0 {
                if !self.assume(assumptions) {
                    return Ok(false);
                }
            } else if self.conflicts >= last_restart + self.style.restart
                && self.recent_glue > 1.1 * self.overall_glue
            {
                last_restart = self.conflicts;
                self.backtrack(ASSUMPTION_LEVEL);
            } else if !self.decide() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn value(&self, lit: Lit) -> bool {
        self.state(lit) == TRUE
    }

    fn core(&mut self) -> Vec<Lit> {
        self.core.clone()
    }

    fn prefer(&mut self, lit: Lit) {
        self.backtrack(0);
        self.phases[lit.var()] = lit.is_positive();
    }
}
