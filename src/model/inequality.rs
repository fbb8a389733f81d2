//! A row over machine integers, as engines, oracles and encoders want it.

use super::Var;

/// The greatest sum of `|coefficient| * |bound|` and `|rhs|` in an [`Inequality`]. It leaves room
/// for shifting bounds, negating and big-M terms within an `i64`.
pub(crate) const MAX_MAGNITUDE: i64 = 1 << 58;

/// `Σ coefficient * variable <= rhs`, with no variable twice and no zero coefficient.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Inequality {
    pub(crate) terms: Vec<(Var, i64)>,
    pub(crate) rhs: i64,
}

/// The least and the greatest value of an integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Interval {
    pub(crate) lower: i64,
    pub(crate) upper: i64,
}

impl Interval {
    pub(crate) const BINARY: Self = Self { lower: 0, upper: 1 };

    pub(crate) fn point(value: i64) -> Self {
        Self { lower: value, upper: value }
    }

    pub(crate) fn width(self) -> i64 {
        self.upper - self.lower
    }

    /// The end at which `coefficient * value` is least.
    pub(crate) fn cheapest(self, coefficient: i64) -> i64 {
        if coefficient >= 0 { self.lower } else { self.upper }
    }

    /// The range of `Σ coefficient * variable`.
    pub(crate) fn of_sum(terms: &[(Var, i64)], bounds: &[Self]) -> Self {
        terms.iter().fold(Self::point(0), |sum, &(var, a)| Self {
            lower: sum.lower + a * bounds[var].cheapest(a),
            upper: sum.upper + a * bounds[var].cheapest(-a),
        })
    }
}

impl Inequality {
    pub(crate) fn activity(&self, values: &[i64]) -> i64 {
        self.terms.iter().map(|&(var, coefficient)| coefficient * values[var]).sum()
    }

    pub(crate) fn holds(&self, values: &[i64]) -> bool {
        self.activity(values) <= self.rhs
    }

    /// The inequality that holds exactly where this one fails.
    pub(crate) fn negated(&self) -> Self {
        Self { terms: self.terms.iter().map(|&(var, a)| (var, -a)).collect(), rhs: -self.rhs - 1 }
    }

    pub(crate) fn range(&self, bounds: &[Interval]) -> Interval {
        Interval::of_sum(&self.terms, bounds)
    }
}
