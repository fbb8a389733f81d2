//! The columns and rows that a game is made of.

use crate::model::{Number, Var};

pub(in crate::certify) type Terms = Vec<(Var, Number)>;

/// The model's variables, then its gates, then the witnesses.
#[derive(Clone)]
pub(in crate::certify) struct Column {
    pub(in crate::certify) round: usize,
    /// The variable or gate that it is, or is a witness for.
    pub(in crate::certify) origin: Var,
    pub(in crate::certify) lower: Option<Number>,
    pub(in crate::certify) upper: Option<Number>,
    /// Its values, and its bounds, are multiples of this; `None` if it is truly continuous.
    pub(in crate::certify) step: Option<Number>,
}

impl Column {
    /// The bound at which `coefficient * column` is least.
    pub(in crate::certify) fn cheapest(&self, coefficient: &Number) -> Option<&Number> {
        if coefficient.is_negative() { self.upper.as_ref() } else { self.lower.as_ref() }
    }

    pub(in crate::certify) fn admits(&self, value: &Number) -> bool {
        self.lower.as_ref().is_none_or(|lower| lower <= value)
            && self.upper.as_ref().is_none_or(|upper| value <= upper)
            && self.step.as_ref().is_none_or(|step| (value / step).is_integer())
    }
}

/// `terms <= rhs`, or `<` if it is strict.
#[derive(Clone, Debug, Default)]
pub(in crate::certify) struct ExactRow {
    pub(in crate::certify) terms: Terms,
    pub(in crate::certify) rhs: Number,
    pub(in crate::certify) is_strict: bool,
}

impl ExactRow {
    pub(super) fn never() -> Self {
        Self { rhs: -Number::ONE, ..Self::default() }
    }
}
