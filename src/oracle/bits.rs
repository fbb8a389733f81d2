//! Integer rows on a SAT solver: each integer is its lower bound plus weighted literals.

use smallvec::SmallVec;

use super::{RowOracle, Sat};
use crate::budget::Stopped;
use crate::model::{Inequality, Interval, Lit, Var};

/// Up to this width an integer counts in ones, so that learnt clauses speak of its bounds.
const MAX_UNARY_WIDTH: i64 = if cfg!(test) { 2 } else { 24 };
/// Without literals for the carries, learnt clauses list the sums of such wide integers one by one.
const WIDE_DIGIT: i64 = if cfg!(test) { 4 } else { 1 << 12 };

pub(super) struct Bits {
    sat: Box<dyn Sat>,
    integers: Vec<Integer>,
    terms: Vec<(Lit, i64)>,
    literals: Vec<Lit>,
}

struct Integer {
    lower: i64,
    /// Heaviest first; unary digits fill up from the front.
    digits: SmallVec<[(Lit, i64); 1]>,
}

impl Bits {
    pub(super) fn new(sat: Box<dyn Sat>) -> Self {
        Self { sat, integers: Vec::new(), terms: Vec::new(), literals: Vec::new() }
    }

    fn literal(&self, lit: Lit) -> Lit {
        self.integers[lit.var()].digits[0].0.negated_if(!lit.is_positive())
    }

    /// Adds `guard → self.terms <= capacity`, as clauses where that is all it is.
    fn add_terms(&mut self, guard: Option<Lit>, mut capacity: i64, choices: &[Lit], needs_carries: bool) {
        let Self { sat, terms, literals, .. } = self;
        let mut forbid = |together: &mut dyn Iterator<Item = Lit>| {
            literals.clear();
            literals.extend(together.chain(guard).map(|lit| !lit));
            sat.add_clause(literals);
        };
        if capacity < 0 {
            return forbid(&mut std::iter::empty());
        }
        for &(lit, _) in terms.iter().filter(|term| term.1 > capacity) {
            forbid(&mut std::iter::once(lit));
        }
        terms.retain(|term| term.1 <= capacity);
        let excess = terms.iter().map(|term| term.1).sum::<i64>() - capacity;
        if excess <= 0 {
            return;
        }
        if terms.iter().all(|term| term.1 >= excess) {
            return forbid(&mut terms.iter().map(|term| term.0));
        }
        for (_, weight) in terms.iter_mut().filter(|term| term.1 > excess) {
            capacity -= std::mem::replace(weight, excess) - excess;
        }
        if needs_carries {
            return sat.add_as_clauses(guard, terms, capacity);
        }
        sat.add_budget(guard, terms, capacity, choices);
    }
}

impl RowOracle for Bits {
    fn new_var(&mut self, bounds: Interval) -> Var {
        let width = bounds.width();
        let digits: SmallVec<[(Lit, i64); 1]>;
        if width <= MAX_UNARY_WIDTH {
            digits = (0..width).map(|_| (self.sat.new_var(), 1)).collect();
            digits.windows(2).for_each(|pair| self.sat.add_clause(&[pair[0].0, !pair[1].0]));
        } else {
            digits = (0..=width.ilog2()).rev().map(|power| (self.sat.new_var(), 1 << power)).collect();
            self.terms = digits.to_vec();
            self.add_terms(None, width, &[], false);
        }
        self.integers.push(Integer { lower: bounds.lower, digits });
        self.integers.len() - 1
    }

    fn add_row(&mut self, guard: Option<Lit>, row: &Inequality) {
        self.add_budget(guard, row, &[]);
    }

    fn add_budget(&mut self, guard: Option<Lit>, row: &Inequality, choices: &[Lit]) {
        let mut capacity = row.rhs;
        self.terms.clear();
        for &(var, coefficient) in &row.terms {
            let integer = &self.integers[var];
            capacity -= coefficient * integer.lower;
            for &(lit, weight) in &integer.digits {
                capacity -= coefficient.min(0) * weight;
                self.terms.push((lit.negated_if(coefficient < 0), coefficient.abs() * weight));
            }
        }
        let choices: Vec<Lit> = choices.iter().map(|&lit| self.literal(lit)).collect();
        let is_wide = |var: Var| self.integers[var].digits.first().is_some_and(|digit| digit.1 >= WIDE_DIGIT);
        let needs_carries = row.terms.iter().filter(|term| is_wide(term.0)).count() > 1;
        self.add_terms(guard.map(|guard| self.literal(guard)), capacity, &choices, needs_carries);
    }

    fn add_clause(&mut self, clause: &[Lit]) {
        let clause: SmallVec<[Lit; 16]> = clause.iter().map(|&lit| self.literal(lit)).collect();
        self.sat.add_clause(&clause);
    }

    fn solve(&mut self, fixed: &[(Var, i64)]) -> Result<bool, Stopped> {
        self.literals.clear();
        for &(var, value) in fixed {
            let mut rest = value - self.integers[var].lower;
            for &(lit, weight) in &self.integers[var].digits {
                self.literals.push(lit.negated_if(rest < weight));
                rest -= if rest < weight { 0 } else { weight };
            }
        }
        self.sat.solve(&self.literals)
    }

    fn value(&self, var: Var) -> i64 {
        let Integer { lower, digits } = &self.integers[var];
        lower + digits.iter().filter(|digit| self.sat.value(digit.0)).map(|digit| digit.1).sum::<i64>()
    }
}
