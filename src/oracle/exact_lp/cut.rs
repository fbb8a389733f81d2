//! An exact inequality over integers, weakened to machine integers without losing its point.

use crate::model::{Inequality, Interval, MAX_MAGNITUDE, Number, Relation, Row, Var};

/// `terms <= rhs` with coprime integer coefficients, and a point that violates it.
pub(crate) struct Cut {
    terms: Vec<(Var, Number, i64)>,
    rhs: Number,
}

impl Cut {
    pub(crate) fn at_most(terms: Vec<(Var, Number)>, rhs: Number, point: &[i64]) -> Self {
        Self::new(terms, rhs, point, |rhs| rhs.floor())
    }

    pub(crate) fn less_than(terms: Vec<(Var, Number)>, rhs: Number, point: &[i64]) -> Self {
        Self::new(terms, rhs, point, |rhs| rhs.ceil() - Number::ONE)
    }

    fn new(terms: Vec<(Var, Number)>, rhs: Number, point: &[i64], round: fn(Number) -> Number) -> Self {
        let row = Row::new(terms, Relation::AtMost, rhs);
        let divisor =
            row.terms().iter().map(|term| term.1.abs()).reduce(|a, b| a.gcd(&b)).unwrap_or(Number::ONE);
        let mut terms: Vec<_> =
            row.terms().iter().map(|(var, a)| (*var, a / &divisor, point[*var])).collect();
        terms.sort();
        Self { terms, rhs: round(row.rhs / divisor) }
    }

    /// Inequalities of which one holds wherever the cut does, and none at its point.
    pub(crate) fn alternatives(&self, bounds: &[Interval]) -> Vec<Inequality> {
        if let Some(rounded) = self.rounded(bounds) {
            return vec![rounded];
        }
        // Some variable has to move the way that eases the cut.
        let easing = |(var, a, at): &(Var, Number, i64)| {
            let sign = if a.is_negative() { -1 } else { 1 };
            Inequality { terms: vec![(*var, sign)], rhs: sign * at - 1 }
        };
        self.terms.iter().map(easing).collect()
    }

    /// Measured from the lower bounds every variable is non-negative, so rounding down is sound.
    fn rounded(&self, bounds: &[Interval]) -> Option<Inequality> {
        let reach = |var: Var| Number::from(bounds[var].lower.abs().max(bounds[var].upper.abs()).max(1));
        let magnitude =
            self.terms.iter().map(|(var, a, _)| a.abs() * reach(*var)).sum::<Number>() + self.rhs.abs();
        let divisor = (magnitude / Number::from(MAX_MAGNITUDE / 16)).ceil().max(Number::ONE);
        let at_lower: Number =
            self.terms.iter().map(|(var, a, _)| a * Number::from(bounds[*var].lower)).sum();
        let mut row =
            Inequality { terms: Vec::new(), rhs: ((&self.rhs - at_lower) / &divisor).floor().to_i64()? };
        let mut at_point = 0;
        for (var, a, at) in &self.terms {
            let coefficient = (a / &divisor).floor().to_i64()?;
            row.terms.extend((coefficient != 0).then_some((*var, coefficient)));
            row.rhs += coefficient * bounds[*var].lower;
            at_point += coefficient * at;
        }
        (at_point > row.rhs).then_some(row)
    }
}
