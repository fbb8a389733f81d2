//! Unit propagation and Gaussian elimination in front of a SAT solver, which starts only if they fail.
//!
//! A checker asks hundreds of thousands of questions that a few steps of propagation answer.

use super::cadical::Cadical;
use super::parity::{eliminate, recover_xors};
use super::{Sat, SatBackend};
use crate::budget::{Budget, Stopped};
use crate::model::{Clauses, Inequality, Interval, Lit};

const WORK_PER_VISIT: u64 = 15;
const QUICK_WORK: u64 = if cfg!(test) { 300_000 } else { 100_000_000 };

/// A solver, with how many of the variables and clauses it has been told.
struct Inner {
    sat: Box<dyn Sat>,
    variables: usize,
    clauses: usize,
}

pub(crate) struct Screened {
    /// The second takes the questions that the first has no quick answer to. Inprocessing pays only there:
    /// between many small questions, undoing it would take most of the time.
    solvers: Vec<Inner>,
    /// The one that has answered last.
    answered: usize,
    /// All but units. The first two literals of each are watched.
    clauses: Vec<Box<[Lit]>>,
    /// By literal: the clauses that watch it.
    watches: Vec<Vec<u32>>,
    /// By literal.
    is_true: Vec<bool>,
    /// Between calls it holds what follows from the clauses alone.
    trail: Vec<Lit>,
    is_refuted: bool,
    given: Clauses,
    /// The assumptions, if they were refuted without the inner solver.
    core: Option<Vec<Lit>>,
    budget: Budget,
}

impl Screened {
    pub(crate) fn new(backend: SatBackend, budget: &Budget) -> Self {
        let (clauses, watches, is_true, trail, given) = Default::default();
        let quick = (backend == SatBackend::Cadical)
            .then(|| Box::new(Cadical::without_inprocessing(budget)) as Box<dyn Sat>);
        let solvers = quick
            .into_iter()
            .chain([backend.create(budget)])
            .map(|sat| Inner { sat, variables: 0, clauses: 0 })
            .collect();
        Self {
            solvers,
            answered: 0,
            clauses,
            watches,
            is_true,
            trail,
            is_refuted: false,
            given,
            core: None,
            budget: budget.clone(),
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

    /// Whether Gaussian elimination refutes the clauses.
    pub(crate) fn refutes_by_parity(&self) -> Result<bool, Stopped> {
        Ok(self.is_refuted || self.parity_guess()?.is_none())
    }

    fn ask_inner(&mut self, assumptions: &[Lit]) -> Result<bool, Stopped> {
        let last = self.solvers.len() - 1;
        (self.answered, self.core) = (if assumptions.is_empty() { last } else { 0 }, None);
        loop {
            let Inner { sat, variables, clauses } = &mut self.solvers[self.answered];
            (*variables..self.is_true.len() / 2).for_each(|_| _ = sat.new_var());
            (*clauses..self.given.len()).for_each(|index| sat.add_clause(self.given.get(index)));
            let loading = (200 * self.given.literals().len() * usize::from(*clauses == 0)) as u64;
            (*variables, *clauses) = (self.is_true.len() / 2, self.given.len());
            if self.answered == last {
                return sat.solve(assumptions);
            } else if let Some(is_met) =
                self.budget.within(QUICK_WORK + loading, || sat.solve(assumptions))?
            {
                return Ok(is_met);
            }
            self.answered += 1;
        }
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
        self.given.push(clause.iter().copied());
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
        self.solvers[self.answered].sat.value(lit)
    }

    fn core(&mut self) -> Vec<Lit> {
        self.core.clone().unwrap_or_else(|| self.solvers[self.answered].sat.core())
    }
}
