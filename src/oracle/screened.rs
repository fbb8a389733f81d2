//! Unit propagation and Gaussian elimination in front of a SAT solver, which starts only if they fail.
//!
//! A checker asks hundreds of thousands of questions that a few steps of propagation answer.

use super::parity::{eliminate, recover_xors};
use super::{Sat, SatBackend};
use crate::budget::{Budget, Stopped};
use crate::model::{Clauses, Inequality, Interval, Lit};

const WORK_PER_VISIT: u64 = 15;

pub(crate) struct Screened {
    inner: Box<dyn Sat>,
    /// All but units. The first two literals of each are watched.
    clauses: Vec<Box<[Lit]>>,
    /// By literal: the clauses that watch it.
    watches: Vec<Vec<u32>>,
    /// By literal.
    is_true: Vec<bool>,
    /// Between calls it holds what follows from the clauses alone.
    trail: Vec<Lit>,
    is_refuted: bool,
    /// What the inner solver has not been told yet, and how many variables it has.
    untold: Clauses,
    inner_variables: usize,
    /// The assumptions, if they were refuted without the inner solver.
    core: Option<Vec<Lit>>,
    budget: Budget,
}

impl Screened {
    pub(crate) fn new(backend: SatBackend, budget: &Budget) -> Self {
        let (clauses, watches, is_true, trail, untold) = Default::default();
        let (inner, budget) = (backend.create(budget), budget.clone());
        Self {
            inner,
            clauses,
            watches,
            is_true,
            trail,
            is_refuted: false,
            untold,
            inner_variables: 0,
            core: None,
            budget,
        }
    }

    /// Makes `lits` true with all that follows, and returns whether that ends in a conflict.
    fn propagate(&mut self, lits: &[Lit], visits: &mut u64) -> bool {
        let mut next = self.trail.len();
        for &lit in lits {
            if self.is_true[(!lit).index()] {
                return true;
            } else if !std::mem::replace(&mut self.is_true[lit.index()], true) {
                self.trail.push(lit);
            }
        }
        while let Some(&lit) = self.trail.get(next) {
            next += 1;
            let (mut watching, mut conflict) = (std::mem::take(&mut self.watches[(!lit).index()]), false);
            *visits += 1 + watching.len() as u64;
            watching.retain(|&index| {
                let clause = &mut self.clauses[index as usize];
                if clause[0] == !lit {
                    clause.swap(0, 1);
                }
                if conflict || self.is_true[clause[0].index()] {
                    return true;
                }
                if let Some(place) = (2..clause.len()).find(|&place| !self.is_true[(!clause[place]).index()])
                {
                    clause.swap(1, place);
                    self.watches[clause[1].index()].push(index);
                    return false;
                }
                conflict = self.is_true[(!clause[0]).index()];
                if !conflict {
                    self.is_true[clause[0].index()] = true;
                    self.trail.push(clause[0]);
                }
                true
            });
            self.watches[(!lit).index()] = watching;
            if conflict {
                return true;
            }
        }
        false
    }

    /// Whether unit propagation alone refutes the `assumptions`.
    pub(crate) fn refutes_at_once(&mut self, assumptions: &[Lit]) -> Result<bool, Stopped> {
        let (settled, mut visits) = (self.trail.len(), 0);
        let is_refuted = self.is_refuted || self.propagate(assumptions, &mut visits);
        self.trail.drain(settled..).for_each(|lit| self.is_true[lit.index()] = false);
        self.budget.spend(WORK_PER_VISIT * (1 + visits)).map(|()| is_refuted)
    }

    /// Values that meet the parity constraints, if those make up most of the clauses. `None` if there are no such.
    fn parity_guess(&self) -> Result<Option<Vec<Lit>>, Stopped> {
        let open = self.clauses.iter().filter(|clause| !clause.iter().any(|lit| self.is_true[lit.index()]));
        let unset = |clause: &[Lit]| {
            clause.iter().copied().filter(|&lit| !self.is_true[(!lit).index()]).collect::<Vec<_>>()
        };
        let rows: Vec<Inequality> =
            open.filter_map(|clause| Inequality::from_clause(&unset(clause))).collect();
        self.budget.spend(300 * rows.len() as u64)?;
        let bounds = vec![Interval::BINARY; self.is_true.len() / 2];
        let (xors, covered) = recover_xors(&rows, &bounds);
        if 2 * covered <= rows.len() {
            return Ok(Some(Vec::new()));
        }
        let values = eliminate::solve(xors, bounds.len(), &self.budget)?;
        Ok(values.map(|values| values.into_iter().map(|(var, value)| Lit::new(var, value == 1)).collect()))
    }

    fn ask_inner(&mut self, assumptions: &[Lit]) -> Result<bool, Stopped> {
        (self.inner_variables..self.is_true.len() / 2).for_each(|_| _ = self.inner.new_var());
        self.inner_variables = self.is_true.len() / 2;
        std::mem::take(&mut self.untold).iter().for_each(|clause| self.inner.add_clause(clause));
        self.core = None;
        self.inner.solve(assumptions)
    }
}

impl Sat for Screened {
    fn new_var(&mut self) -> Lit {
        self.watches.extend([Vec::new(), Vec::new()]);
        self.is_true.extend([false; 2]);
        Lit::positive(self.is_true.len() / 2 - 1)
    }

    fn add_clause(&mut self, clause: &[Lit]) {
        if self.is_refuted || clause.iter().any(|lit| self.is_true[lit.index()]) {
            return;
        }
        self.untold.push(clause.iter().copied());
        let mut open: Vec<Lit> =
            clause.iter().copied().filter(|&lit| !self.is_true[(!lit).index()]).collect();
        open.sort_unstable();
        open.dedup();
        if let [first, second, ..] = open[..] {
            [first, second]
                .into_iter()
                .for_each(|lit| self.watches[lit.index()].push(self.clauses.len() as u32));
            self.clauses.push(open.into());
        } else {
            self.is_refuted = open.is_empty() || self.propagate(&open, &mut 0);
        }
    }

    fn solve(&mut self, assumptions: &[Lit]) -> Result<bool, Stopped> {
        self.core = Some(assumptions.to_vec());
        if self.refutes_at_once(assumptions)? {
            return Ok(false);
        } else if assumptions.is_empty() {
            let Some(guess) = self.parity_guess()? else { return Ok(false) };
            if !guess.is_empty() && self.ask_inner(&guess)? {
                return Ok(true);
            }
        }
        self.ask_inner(assumptions)
    }

    fn value(&self, lit: Lit) -> bool {
        self.inner.value(lit)
    }

    fn core(&mut self) -> Vec<Lit> {
        self.core.clone().unwrap_or_else(|| self.inner.core())
    }
}
