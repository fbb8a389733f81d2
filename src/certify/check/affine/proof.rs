//! A refutation of a challenge by cases and linear combinations, taken one step at a time.
//!
//! The steps go through a tree of cases depth first. Invariant: every solution of the challenge lies in
//! the case in hand, or in one that waits.

use super::challenge::{Alternative, Challenge};
use super::constraint::Constraint;
use crate::certify::certificate::Inference;
use crate::model::{Lit, Number};

/// What a case may say.
#[derive(Clone)]
pub(in crate::certify) enum Fact {
    /// A column, 0 for its lower bound or 1 for its upper, and that bound.
    Bound(usize, usize, Option<Number>),
    /// A row, and whether it holds.
    Row(usize, Option<bool>),
}

#[derive(Default)]
pub(in crate::certify) struct Proof {
    pub(in crate::certify) bounds: Vec<[Option<Number>; 2]>,
    pub(in crate::certify) assumed: Vec<Option<bool>>,
    /// What was so before each change.
    trail: Vec<Fact>,
    /// The other side of each open distinction, with the length of the trail there.
    waiting: Vec<(usize, Fact)>,
    pub(in crate::certify) is_complete: bool,
}

impl Proof {
    /// A challenge may grow between steps, which leaves all of them valid.
    pub(in crate::certify) fn catch_up(&mut self, challenge: &Challenge) {
        self.bounds.extend(challenge.columns[self.bounds.len()..].iter().map(|column| column.bounds.clone()));
        self.assumed.resize(challenge.rows.len(), None);
    }

    pub(in crate::certify) fn apply(
        &mut self,
        challenge: &Challenge,
        inference: &Inference,
    ) -> Result<(), &'static str> {
        self.catch_up(challenge);
        match inference {
            _ if self.is_complete => return Err("no case is left"),
            Inference::Split(column, most) => {
                let is_integer = challenge.columns.get(*column).is_some_and(|column| column.is_integer);
                let divides = |[lower, upper]: &[Option<Number>; 2]| {
                    lower.as_ref() <= Some(most) && Some(most) < upper.as_ref()
                };
                if !is_integer || !most.is_integer() || !divides(&self.bounds[*column]) {
                    return Err("it does not divide the range of an integer");
                }
                self.distinguish(
                    Fact::Bound(*column, 1, Some(most.clone())),
                    Fact::Bound(*column, 0, Some(most + Number::ONE)),
                );
            }
            Inference::Test(row) if *row >= self.assumed.len() => return Err("there is no such row"),
            Inference::Test(row) => {
                self.distinguish(Fact::Row(*row, Some(true)), Fact::Row(*row, Some(false)))
            }
            Inference::Exhaust(clause) => {
                let alternatives = challenge.clauses.get(*clause).ok_or("there is no such clause")?;
                if alternatives.iter().any(|alternative| self.allows(challenge, alternative)) {
                    return Err("an alternative is still possible");
                }
                self.close();
            }
            Inference::Combine(multipliers) => match self.combine(challenge, multipliers)? {
                Some(facts) => facts.into_iter().for_each(|fact| self.assume(fact)),
                None => self.close(),
            },
        }
        Ok(())
    }

    /// How many cases wait.
    pub(in crate::certify) fn depth(&self) -> usize {
        self.waiting.len()
    }

    /// Whether a row holds in the case in hand, or for a negative literal fails.
    pub(in crate::certify) fn knows(&self, challenge: &Challenge, lit: Lit) -> bool {
        self.assumed[lit.var()] == Some(lit.is_positive())
            || (lit.is_positive() && challenge.is_given[lit.var()])
    }

    pub(in crate::certify) fn allows(&self, challenge: &Challenge, alternative: &Alternative) -> bool {
        let is_possible = |row: usize| !challenge.rows[row].is_impossible(|column| &self.bounds[column]);
        alternative.iter().all(|&row| self.assumed[row] != Some(false) && is_possible(row))
    }

    /// The tighter bounds on integers that follow from the combination; `None` if it is a contradiction.
    /// A negative literal stands for the failure of its row.
    pub(in crate::certify) fn combine(
        &self,
        challenge: &Challenge,
        multipliers: &[(Lit, Number)],
    ) -> Result<Option<Vec<Fact>>, &'static str> {
        let mut coefficients = vec![Number::ZERO; self.bounds.len()];
        let mut sum = Constraint { terms: Vec::new(), rhs: Number::ZERO, is_strict: false };
        for (lit, multiplier) in multipliers {
            if lit.var() >= challenge.rows.len() {
                return Err("there is no such row");
            } else if !multiplier.is_positive() || !self.knows(challenge, *lit) {
                return Err("a multiplier is not positive, or its row is not known to hold");
            }
            let row = challenge.row(*lit);
            row.terms.iter().for_each(|(column, a)| coefficients[*column] += a * multiplier);
            sum.rhs += &row.rhs * multiplier;
            sum.is_strict |= row.is_strict;
        }
        sum.terms = coefficients.into_iter().enumerate().filter(|term| !term.1.is_zero()).collect();
        let Some(slack) = sum.slack(|column| &self.bounds[column]) else { return Ok(Some(Vec::new())) };
        let tightened = |(column, a): &(usize, Number)| {
            let [Some(lower), Some(upper)] = &self.bounds[*column] else { return None };
            let steps = (challenge.columns[*column].is_integer && a.abs() * (upper - lower) > slack)
                .then(|| (&slack / a.abs()).floor())?;
            Some(if a.is_negative() {
                Fact::Bound(*column, 0, Some(upper - steps))
            } else {
                Fact::Bound(*column, 1, Some(lower + steps))
            })
        };
        Ok((!sum.is_broken_by(&slack)).then(|| sum.terms.iter().filter_map(tightened).collect()))
    }

    /// Returns what was so before.
    fn set(&mut self, fact: Fact) -> Fact {
        match fact {
            Fact::Bound(column, side, bound) => {
                Fact::Bound(column, side, std::mem::replace(&mut self.bounds[column][side], bound))
            }
            Fact::Row(row, holds) => Fact::Row(row, std::mem::replace(&mut self.assumed[row], holds)),
        }
    }

    fn assume(&mut self, fact: Fact) {
        let before = self.set(fact);
        self.trail.push(before);
    }

    fn distinguish(&mut self, first: Fact, second: Fact) {
        self.waiting.push((self.trail.len(), second));
        self.assume(first);
    }

    fn close(&mut self) {
        let Some((length, other)) = self.waiting.pop() else { return self.is_complete = true };
        for before in self.trail.split_off(length).into_iter().rev() {
            self.set(before);
        }
        self.assume(other);
    }
}
