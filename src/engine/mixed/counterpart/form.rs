//! Sums of products of at most one variable of ∃ and one of ∀.

use crate::engine::mixed::constraint::scaled;
use crate::model::{Domain, Number, Var};
use crate::oracle::Limits;

/// The factors of one term: ∀'s, then ∃'s.
pub(super) type Factors = (Option<Var>, Option<Var>);

type Term = (Factors, Number);

/// Invariant: sorted by factors, with none twice and no zero coefficient.
#[derive(Clone, Debug, Default)]
pub(super) struct Form(Vec<(Factors, Number)>);

impl FromIterator<(Factors, Number)> for Form {
    fn from_iter<I: IntoIterator<Item = (Factors, Number)>>(terms: I) -> Self {
        let mut terms: Vec<_> = terms.into_iter().collect();
        terms.sort_by_key(|term| term.0);
        terms.dedup_by(|later, earlier| {
            let is_same = later.0 == earlier.0;
            if is_same {
                earlier.1 += std::mem::take(&mut later.1);
            }
            is_same
        });
        terms.retain(|term| !term.1.is_zero());
        Self(terms)
    }
}

impl Form {
    pub(super) fn constant(value: Number) -> Self {
        [((None, None), value)].into_iter().collect()
    }

    pub(super) fn terms(&self) -> &[(Factors, Number)] {
        &self.0
    }

    /// The terms without a variable of ∀, and those with one.
    pub(super) fn split(&self) -> (&[Term], &[Term]) {
        self.0.split_at(self.0.partition_point(|term| term.0.0.is_none()))
    }

    pub(super) fn has_products(&self) -> bool {
        self.split().1.iter().any(|term| term.0.1.is_some())
    }

    pub(super) fn times(&self, factor: &Number) -> impl Iterator<Item = (Factors, Number)> {
        self.0.iter().map(move |(factors, a)| (*factors, a * factor))
    }

    pub(super) fn minus(&self, other: &Self) -> Self {
        self.0.iter().cloned().chain(other.times(&-Number::ONE)).collect()
    }

    /// With `var` at `value`.
    pub(super) fn at(&self, var: Var, value: &Number) -> Self {
        let term = |(factors, a): &(Factors, Number)| match *factors {
            (first, second) if first == Some(var) => ((None, second), a * value),
            (first, second) if second == Some(var) => ((first, None), a * value),
            _ => (*factors, a.clone()),
        };
        self.0.iter().map(term).collect()
    }

    /// With ∀'s variables, which begin at `start`, at `values`.
    pub(super) fn under(&self, start: Var, values: &[Number]) -> Self {
        let term = |((var, own), a): &(Factors, Number)| {
            ((None, *own), var.map_or(a.clone(), |var| a * &values[var - start]))
        };
        self.0.iter().map(term).filter(|term| !term.1.is_zero()).collect()
    }

    /// Each variable of ∀, with what a unit of it adds.
    pub(super) fn gain_forms(&self) -> impl Iterator<Item = (Var, Self)> {
        self.split().1.chunk_by(|a, b| a.0.0 == b.0.0).filter_map(|group| {
            Some((group[0].0.0?, Self(group.iter().map(|((_, own), a)| ((None, *own), a.clone())).collect())))
        })
    }

    /// The same after `first_move`, where it is not zero.
    pub(super) fn gains(&self, first_move: &[Number]) -> Vec<(Var, Number)> {
        self.gain_forms()
            .map(|(var, gain)| (var, gain.value(first_move)))
            .filter(|gain| !gain.1.is_zero())
            .collect()
    }

    /// The value of the terms without a variable of ∀.
    pub(super) fn certain_value(&self, first_move: &[Number]) -> Number {
        self.split().0.iter().map(|((_, own), a)| own.map_or(a.clone(), |own| a * &first_move[own])).sum()
    }

    pub(super) fn value(&self, play: &[Number]) -> Number {
        let product = |((first, second), a): &(Factors, Number)| {
            first.iter().chain(second).fold(a.clone(), |product, &var| product * &play[var])
        };
        self.0.iter().map(product).sum()
    }

    /// No value of it is greater; `None` is infinite.
    pub(super) fn greatest(&self, domains: &[Domain]) -> Option<Number> {
        let greatest = |((of_for_all, of_exists), a): &(Factors, Number)| {
            let range: Limits = of_exists
                .map_or_else(|| (Some(a.clone()), Some(a.clone())), |var| scaled(&domains[var].bounds(), a));
            let Some(var) = of_for_all else { return range.1 };
            let (lower, upper) = domains[*var].bounds();
            let at = |end: Number| if end.is_zero() { Some(end) } else { scaled(&range, &end).1 };
            Some(at(lower?)?.max(at(upper?)?))
        };
        self.0.iter().map(greatest).sum()
    }

    pub(super) fn is_never_positive(&self, domains: &[Domain]) -> bool {
        self.greatest(domains).is_some_and(|greatest| !greatest.is_positive())
    }

    pub(super) fn is_integral(&self, domains: &[Domain]) -> bool {
        self.0.iter().all(|((first, second), a)| {
            a.is_integer() && first.iter().chain(second).all(|&var| !domains[var].is_continuous())
        })
    }
}
