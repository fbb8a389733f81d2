//! Whether answers may rest on floating point, and whether any has.

use std::cell::Cell;

use crate::budget::Budget;
use crate::model::Number;

/// In floating point, values this close count as equal.
const RELATIVE_TOLERANCE: f64 = 1e-9;
const ABSOLUTE_TOLERANCE: f64 = 1e-6;

/// What every linear and integer solve of one engine shares.
pub(crate) struct Arithmetic {
    pub(crate) budget: Budget,
    is_exact: Cell<bool>,
    has_rounded: Cell<bool>,
}

impl Arithmetic {
    pub(crate) fn new(is_exact: bool, budget: &Budget) -> Self {
        Self { budget: budget.clone(), is_exact: is_exact.into(), has_rounded: false.into() }
    }

    pub(crate) fn is_exact(&self) -> bool {
        self.is_exact.get()
    }

    /// From here on all is exact. The caller forgets what it has concluded so far.
    pub(crate) fn become_exact(&self) {
        self.is_exact.set(true);
        self.has_rounded.set(false);
    }

    /// Whether a result in floating point was taken at its word.
    pub(crate) fn has_rounded(&self) -> bool {
        self.has_rounded.get()
    }

    /// Asks to take a result in floating point at its word.
    pub(crate) fn may_round(&self) -> bool {
        self.has_rounded.set(!self.is_exact());
        !self.is_exact()
    }

    pub(crate) fn tolerance(value: f64) -> f64 {
        ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * value.abs()
    }

    /// Whether values a `step` apart near `value` are told apart in floating point too.
    pub(crate) fn resolves(step: &Number, value: &Number) -> bool {
        step.to_f64() > 10.0 * Self::tolerance(value.to_f64())
    }

    /// Whether `value` is greater than `limit`, by more than rounding could explain.
    pub(crate) fn exceeds(&self, value: &Number, limit: &Number) -> bool {
        value > limit
            && (!self.has_rounded() || value.to_f64() - limit.to_f64() > Self::tolerance(limit.to_f64()))
    }
}

/// A short number close to `value`. Its denominator is a power of two, so that sums stay short too.
pub(crate) fn near(value: f64) -> Number {
    let whole = value.round();
    if (value - whole).abs() <= 1e-9 || whole.abs() > 1e15 {
        return Number::from_i128(whole as i128);
    }
    let unit = 1_i64 << (52 - (value.abs() + 1.0).log2() as u32).min(34);
    Number::from((value * unit as f64).round() as i64) / Number::from(unit)
}
