//! Many linear expressions in one buffer. The host keeps their shapes, as arrays of indices into it.

use super::{Failure, misuse};
use crate::model::{Lit, Number};

/// An index into the table of [`Atoms`](super::atoms::Atoms).
pub(super) type Atom = usize;
pub(super) type Term = (Atom, Number);

/// The atom whose value is 1.
pub(super) const ONE: Atom = 0;

/// Invariant: each form is sorted by atom, with none twice and no zero coefficient.
#[derive(Clone, Debug, Default)]
pub struct Forms {
    terms: Vec<Term>,
    ends: Vec<usize>,
}

impl Forms {
    /// One form for each number.
    pub fn constants(numbers: impl Iterator<Item = Number>) -> Self {
        let mut forms = Self::default();
        numbers.for_each(|number| forms.push([(ONE, number)]));
        forms
    }

    /// Each double stands for its shortest decimal.
    pub fn doubles(values: impl Iterator<Item = f64>) -> Result<Self, Failure> {
        let mut forms = Self::default();
        for value in values {
            forms.push([(ONE, shortest_decimal(value)?)]);
        }
        Ok(forms)
    }

    /// The number of forms.
    pub fn count(&self) -> usize {
        self.ends.len()
    }

    pub(super) fn get(&self, index: usize) -> &[Term] {
        &self.terms[index.checked_sub(1).map_or(0, |previous| self.ends[previous])..self.ends[index]]
    }

    /// The terms may come in any order, and repeat atoms.
    pub(super) fn push(&mut self, terms: impl IntoIterator<Item = Term>) {
        let start = self.terms.len();
        self.terms.extend(terms.into_iter().filter(|term| !term.1.is_zero()));
        if !self.terms[start..].is_sorted_by(|a, b| a.0 < b.0) {
            self.terms[start..].sort_by_key(|term| term.0);
            let mut end = start;
            for index in start..self.terms.len() {
                let (atom, a) = std::mem::take(&mut self.terms[index]);
                if end > start && self.terms[end - 1].0 == atom {
                    self.terms[end - 1].1 += a;
                    end -= usize::from(self.terms[end - 1].1.is_zero());
                } else {
                    self.terms[end] = (atom, a);
                    end += 1;
                }
            }
            self.terms.truncate(end);
        }
        self.ends.push(self.terms.len());
    }

    pub(super) fn push_literal(&mut self, lit: Lit) {
        self.push(literal_terms(lit));
    }

    /// Appends the forms of `other` that `picks` names.
    pub fn extend(&mut self, other: &Self, picks: &[usize]) {
        picks.iter().for_each(|&pick| self.push(other.get(pick).iter().cloned()));
    }

    /// Pair by pair, the sums or the differences.
    pub fn plus(&self, picks: &[usize], other: &Self, others: &[usize], subtracts: bool) -> Self {
        let mut sums = Self::default();
        for (&first, &second) in picks.iter().zip(others) {
            let signed = |(atom, a): &Term| (*atom, if subtracts { -a } else { a.clone() });
            sums.push(self.get(first).iter().cloned().chain(other.get(second).iter().map(signed)));
        }
        sums
    }

    /// One sum for each run of `picks`, with the `lengths` given. The `weights` are constants, one a pick.
    pub fn sums(&self, picks: &[usize], lengths: &[usize], weights: Option<&Self>) -> Self {
        let (mut sums, mut places) = (Self::default(), 0..picks.len());
        sums.terms.reserve(picks.len());
        for &length in lengths {
            sums.push(places.by_ref().take(length).flat_map(|place| {
                let weight = weights.map_or(Number::ONE, |weights| constant_of(weights.get(place)));
                self.get(picks[place]).iter().map(move |(atom, a)| (*atom, a * &weight))
            }));
        }
        sums
    }

    /// For constants: one over each.
    pub fn reciprocals(&self, picks: &[usize]) -> Result<Self, Failure> {
        let reciprocal = |&pick: &usize| match self.get(pick) {
            [(ONE, a)] => Ok(Number::ONE / a),
            [] => misuse("division by zero"),
            _ => misuse("a quotient by a variable is not linear"),
        };
        Ok(Self::constants(picks.iter().map(reciprocal).collect::<Result<Vec<_>, _>>()?.into_iter()))
    }

    /// The number that a form without variables is.
    pub fn constant(&self, index: usize) -> Result<Number, Failure> {
        match self.get(index) {
            form @ ([] | [(ONE, _)]) => Ok(constant_of(form)),
            _ => misuse("expected a number, not an expression with variables"),
        }
    }
}

pub(super) fn constant_of(form: &[Term]) -> Number {
    form.first().filter(|term| term.0 == ONE).map(|term| term.1.clone()).unwrap_or_default()
}

pub(super) fn without_constant(form: &[Term]) -> &[Term] {
    &form[usize::from(form.first().is_some_and(|term| term.0 == ONE))..]
}

/// `x`, or `1 - x`.
pub(super) fn literal_terms(lit: Lit) -> impl Iterator<Item = Term> {
    let sign = if lit.is_positive() { Number::ONE } else { -Number::ONE };
    (!lit.is_positive()).then_some((ONE, Number::ONE)).into_iter().chain([(lit.var(), sign)])
}

fn shortest_decimal(value: f64) -> Result<Number, Failure> {
    /// Below this, a whole double is its own shortest decimal.
    const EXACT: f64 = 1e15;
    if !value.is_finite() {
        misuse(format_args!("expected a finite number, not {value}"))
    } else if value.abs() < EXACT && value.fract() == 0.0 {
        Ok((value as i64).into())
    } else {
        format!("{value:e}").parse().or_else(misuse)
    }
}
