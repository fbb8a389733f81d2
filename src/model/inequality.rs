//! A row over machine integers, as engines, oracles and encoders want it.

use num_integer::Integer;

use super::{Lit, Var};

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

    /// The values that raise `coefficient * value` by at most `slack`, if that is not all of them.
    #[inline]
    pub(crate) fn within_slack(self, coefficient: i64, slack: i64) -> Option<Self> {
        (coefficient.abs() * self.width() > slack)
            .then(|| self.near_cheapest(coefficient, slack / coefficient.abs()))
    }

    /// The values up to `steps` from the cheapest end.
    #[inline]
    pub(crate) fn near_cheapest(self, coefficient: i64, steps: i64) -> Self {
        if coefficient >= 0 {
            Self { upper: self.lower + steps, ..self }
        } else {
            Self { lower: self.upper - steps, ..self }
        }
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
    /// The row of a clause over binary variables, sorted; `None` for a tautology.
    pub(crate) fn from_clause(clause: &[Lit]) -> Option<Self> {
        let mut terms: Vec<_> =
            clause.iter().map(|lit| (lit.var(), if lit.is_positive() { -1 } else { 1 })).collect();
        terms.sort_unstable();
        terms.dedup();
        let rhs = terms.iter().filter(|term| term.1 == 1).count() as i64 - 1;
        terms.windows(2).all(|pair| pair[0].0 != pair[1].0).then_some(Self { terms, rhs })
    }

    pub(crate) fn is_clause(&self, bounds: &[Interval]) -> bool {
        self.terms.iter().all(|&(var, a)| a.abs() == 1 && bounds[var] == Interval::BINARY)
            && self.range(bounds).upper == self.rhs + 1
    }

    pub(crate) fn activity(&self, values: &[i64]) -> i64 {
        self.terms.iter().map(|&(var, coefficient)| coefficient * values[var]).sum()
    }

    pub(crate) fn holds(&self, values: &[i64]) -> bool {
        self.activity(values) <= self.rhs
    }

    /// `terms >= rhs`: the other half of an equation.
    pub(crate) fn mirrored(&self) -> Self {
        Self { terms: self.terms.iter().map(|&(var, a)| (var, -a)).collect(), rhs: -self.rhs }
    }

    /// The inequality that holds exactly where this one fails.
    pub(crate) fn negated(&self) -> Self {
        Self { rhs: -self.rhs - 1, ..self.mirrored() }
    }

    /// The same integer solutions within `bounds`, without constants and with the least
    /// coefficients that are easy to find. `None` if it always holds; no terms if it never does.
    pub(crate) fn simplified(mut self, bounds: &[Interval]) -> Option<Self> {
        let range = self.range(bounds);
        let excess = range.upper - self.rhs;
        if excess <= 0 {
            return None;
        }
        if range.lower > self.rhs {
            return Some(Self { terms: Vec::new(), rhs: -1 });
        }
        let mut divisor = 0;
        self.terms.retain_mut(|(var, a)| {
            // One step from the worst end already mends the row, if it is worth the excess.
            let reduced = if bounds[*var].width() == 0 { 0 } else { (*a).clamp(-excess, excess) };
            self.rhs -= (*a - reduced) * bounds[*var].cheapest(-*a);
            *a = reduced;
            divisor = if divisor == 1 { 1 } else { reduced.gcd(&divisor) };
            reduced != 0
        });
        if divisor > 1 {
            self.terms.iter_mut().for_each(|term| term.1 /= divisor);
            self.rhs = self.rhs.div_euclid(divisor);
        }
        Some(self)
    }

    pub(crate) fn range(&self, bounds: &[Interval]) -> Interval {
        Interval::of_sum(&self.terms, bounds)
    }
}
