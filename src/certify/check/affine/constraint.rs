//! Exact inequalities over the loser's unknowns.

use crate::model::{Number, Relation, Row, Var};

/// One of the loser's variables, on the paths below some branch.
#[derive(Clone, Debug)]
pub(in crate::certify) struct Column {
    pub(in crate::certify) origin: Var,
    pub(in crate::certify) bounds: [Option<Number>; 2],
    pub(in crate::certify) is_integer: bool,
}

/// `terms <= rhs`, or `<` if it is strict.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::certify) struct Constraint {
    pub(in crate::certify) terms: Vec<(usize, Number)>,
    pub(in crate::certify) rhs: Number,
    pub(in crate::certify) is_strict: bool,
}

impl Constraint {
    /// With each column once and in order. Over integers it has coprime whole coefficients and is not strict.
    pub(in crate::certify) fn normalised(self, columns: &[Column]) -> Self {
        let mut terms = Row::new(self.terms, Relation::AtMost, Number::ZERO).terms().to_vec();
        terms.sort_by_key(|term| term.0);
        if terms.is_empty() || terms.iter().any(|term| !columns[term.0].is_integer) {
            return Self { terms, ..self };
        }
        let unit = Number::unit_of(terms.iter().map(|term| &term.1));
        terms.iter_mut().for_each(|term| term.1 = &term.1 / &unit);
        let rhs = self.rhs / unit;
        Self {
            terms,
            rhs: if self.is_strict { rhs.ceil() - Number::ONE } else { rhs.floor() },
            is_strict: false,
        }
    }

    /// It holds exactly where this one fails.
    pub(in crate::certify) fn negated(&self) -> Self {
        Self {
            terms: self.terms.iter().map(|(column, a)| (*column, -a)).collect(),
            rhs: -&self.rhs,
            is_strict: !self.is_strict,
        }
    }

    /// The right side less the least that the terms can be; `None` is infinite.
    pub(in crate::certify) fn slack<'a>(
        &self,
        bounds: impl Fn(usize) -> &'a [Option<Number>; 2],
    ) -> Option<Number> {
        let least = self
            .terms
            .iter()
            .map(|(column, a)| Some(a * bounds(*column)[usize::from(a.is_negative())].as_ref()?));
        Some(&self.rhs - least.sum::<Option<Number>>()?)
    }

    pub(in crate::certify) fn is_broken_by(&self, slack: &Number) -> bool {
        slack.is_negative() || (self.is_strict && slack.is_zero())
    }

    pub(in crate::certify) fn is_impossible<'a>(
        &self,
        bounds: impl Fn(usize) -> &'a [Option<Number>; 2],
    ) -> bool {
        self.slack(bounds).is_some_and(|slack| self.is_broken_by(&slack))
    }
}
