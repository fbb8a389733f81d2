//! Rows with two sides, and the interval arithmetic on them.

use crate::model::{Domain, Interval, Number, Relation, Row, Var};
use crate::oracle::{Limits, Mip, Variable};

pub(super) type Terms = Vec<(Var, Number)>;

/// The sum of `terms` lies within `limits`.
#[derive(Clone, Debug)]
pub(super) struct Constraint {
    pub(super) terms: Terms,
    pub(super) limits: Limits,
}

impl Constraint {
    pub(super) fn of_row(row: &Row) -> Self {
        let side = |absent: Relation| (row.relation != absent).then(|| row.rhs.clone());
        Self { terms: row.terms().to_vec(), limits: (side(Relation::AtMost), side(Relation::AtLeast)) }
    }

    /// Over integers alone the sum is a multiple of the coefficients' common divisor, so the sides
    /// round inwards. They cross where that divisor does not divide an equation's right side.
    pub(super) fn rounded(mut self, domains: &[Domain]) -> Self {
        if !self.terms.is_empty() && self.terms.iter().all(|term| !domains[term.0].is_continuous()) {
            let unit = Number::unit_of(self.terms.iter().map(|term| &term.1));
            let (lower, upper) = rounded_inwards(&scaled(&self.limits, &(Number::ONE / &unit)));
            self.limits = scaled(&(lower, upper), &unit);
        }
        self
    }

    /// The leading terms, whose variables come before `end`. The terms must be sorted.
    pub(super) fn terms_before(&self, end: Var) -> &[(Var, Number)] {
        &self.terms[..self.terms.partition_point(|term| term.0 < end)]
    }

    /// Its finite sides as `terms <= rhs`.
    pub(super) fn halves(&self) -> impl Iterator<Item = (Terms, Number)> {
        let negated = || self.terms.iter().map(|(var, a)| (*var, -a)).collect();
        let upper = self.limits.1.iter().map(|upper| (self.terms.clone(), upper.clone()));
        upper.chain(self.limits.0.iter().map(move |lower| (negated(), -lower)))
    }
}

pub(super) fn activity(terms: &[(Var, Number)], values: &[Number]) -> Number {
    terms.iter().filter(|term| !values[term.0].is_zero()).map(|(var, a)| a * &values[*var]).sum()
}

pub(super) fn point(value: Number) -> Limits {
    (Some(value.clone()), Some(value))
}

/// What is left of `limits` for the other terms, once some add up to `used`.
pub(super) fn less(limits: &Limits, used: &Number) -> Limits {
    (limits.0.as_ref().map(|lower| lower - used), limits.1.as_ref().map(|upper| upper - used))
}

pub(super) fn scaled(limits: &Limits, factor: &Number) -> Limits {
    let [lower, upper] = [&limits.0, &limits.1].map(|end| end.as_ref().map(|end| end * factor));
    if factor.is_negative() { (upper, lower) } else { (lower, upper) }
}

pub(super) fn rounded_inwards((lower, upper): &Limits) -> Limits {
    (lower.as_ref().map(Number::ceil), upper.as_ref().map(Number::floor))
}

pub(super) fn intersection(first: Limits, second: Limits) -> Limits {
    (first.0.max(second.0), first.1.into_iter().chain(second.1).min())
}

pub(super) fn is_empty(limits: &Limits) -> bool {
    matches!(limits, (Some(lower), Some(upper)) if lower > upper)
}

/// The sides of `limits` that a sum within `range` can break.
pub(super) fn breakable((lower, upper): Limits, range: &Limits) -> Limits {
    let lower = lower.filter(|lower| range.0.as_ref().is_none_or(|least| least < lower));
    (lower, upper.filter(|upper| range.1.as_ref().is_none_or(|most| most > upper)))
}

/// The range of a sum, given the limits of its variables.
pub(super) fn range_of<'a>(
    terms: impl IntoIterator<Item = &'a (usize, Number)>,
    limits_of: impl Fn(usize) -> Limits,
) -> Limits {
    let add = |sum: Option<Number>, end: Option<Number>| Some(sum? + end?);
    terms.into_iter().fold(point(Number::ZERO), |sum, (var, a)| {
        let (lower, upper) = scaled(&limits_of(*var), a);
        (add(sum.0, lower), add(sum.1, upper))
    })
}

/// The integers within finite `limits` that lie within a machine integer's.
pub(super) fn whole_range(limits: &Limits) -> Interval {
    let (lower, upper) = rounded_inwards(limits);
    let end = |end: Option<Number>| end.and_then(|end| end.to_i64()).expect("an integer has bounds");
    Interval { lower: end(lower), upper: end(upper) }
}

/// Adds a column of the same kind as `domain`, within `limits` that hold some value of that kind.
pub(super) fn add_like(
    mip: &mut Mip,
    domain: &Domain,
    limits: Limits,
    cost: Number,
    rank: usize,
) -> Variable {
    match domain {
        Domain::Integer { .. } => mip.add_integer(whole_range(&limits), cost, rank),
        Domain::Continuous { .. } => mip.lp.add_column(limits, cost),
    }
}

/// The program of the `rows` alone, without an objective. Its first columns are the variables.
pub(super) fn program_of(domains: &[Domain], rows: impl IntoIterator<Item = Constraint>) -> Mip {
    let mut mip = Mip::default();
    domains.iter().for_each(|domain| _ = add_like(&mut mip, domain, domain.bounds(), Number::ZERO, 0));
    rows.into_iter()
        .map(|row| row.rounded(domains))
        .for_each(|row| _ = mip.lp.add_row(row.terms, row.limits));
    mip
}
