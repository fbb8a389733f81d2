//! Bounds that hold in spite of rounding (Neumaier and Shcherbina 2004).
//!
//! Any multipliers give a bound on the objective, since every solution has `A x = 0`. The margin
//! covers the rounding of this sum, and that of the exact data to doubles.

use super::{DUAL_TOLERANCE, Simplex};

impl Simplex {
    /// A lower bound on the objective from the last duals. After `Infeasible` it is positive if the
    /// ray is a proof. Unless it `is_rigorous`, it overlooks tiny slopes towards infinite bounds.
    pub(in crate::oracle) fn bound(&mut self, is_rigorous: bool) -> f64 {
        for (multiplier, &own) in self.multipliers.iter_mut().zip(&self.logical) {
            let end = if *multiplier < 0.0 { self.lower[own as usize] } else { self.upper[own as usize] };
            if !end.is_finite() || multiplier.abs() < 1e-100 {
                *multiplier = 0.0;
            }
        }
        let (mut sum, mut size, mut margin) = (0.0, 0.0, 0.0);
        for var in 0..self.columns.len() {
            let (slope, error) = self.slope_with_error(var);
            if error == 0.0 {
                continue;
            }
            let (lower, upper) = (self.lower[var], self.upper[var]);
            let end = if slope > 0.0 { lower } else { upper };
            let reach = if slope.abs() > error { end.abs() } else { lower.abs().max(upper.abs()) };
            if reach.is_finite() {
                (sum, size, margin) = (sum + slope * end, size + (slope * end).abs(), margin + error * reach);
            } else if is_rigorous || slope.abs() > DUAL_TOLERANCE {
                return f64::NEG_INFINITY;
            }
        }
        let bound = sum - margin - size * (self.columns.len() + 8) as f64 * f64::EPSILON;
        if bound.is_finite() { bound } else { f64::NEG_INFINITY }
    }

    /// The least by which the last [`Self::bound`] rises for each unit that the column `var` keeps
    /// away from its lower bound; negative if that holds of its upper bound.
    pub(in crate::oracle) fn safe_slope(&self, var: usize) -> f64 {
        let (slope, error) = self.slope_with_error(var);
        slope.signum() * (slope.abs() - error).max(0.0)
    }

    fn slope_with_error(&self, var: usize) -> (f64, f64) {
        let mut slope = if self.culprit.is_some() { 0.0 } else { self.costs[var] };
        let mut size = slope.abs();
        for &(row, a) in &self.columns[var] {
            let product = a * self.multipliers[row as usize];
            (slope, size) = (slope - product, size + product.abs());
        }
        (slope, size * (self.columns[var].len() + 8) as f64 * f64::EPSILON)
    }
}
