//! The primal method. It has few steps to take, so it prices afresh at each.

use super::{DUAL_TOLERANCE, Ending, LEAST_PIVOT, Simplex, primal_tolerance};
use crate::budget::{Budget, Stopped};
use crate::oracle::lp::Place;

impl Simplex {
    /// From a feasible basis and its true duals.
    pub(super) fn run_primal(&mut self, limit: usize, budget: &Budget) -> Result<Ending, Stopped> {
        for _ in 0..limit {
            let Some(entering) = self.most_attractive() else {
                return Ok(Ending::Optimal);
            };
            let direction = -self.state.reduced[entering].signum();
            self.solve_column(entering);
            let width = self.upper[entering] - self.lower[entering];
            match self.blocking(direction).filter(|blocking| blocking.1 < width) {
                Some((position, step)) => {
                    let falls = direction * self.scratch.column[position] > 0.0;
                    self.shift(entering, direction * step);
                    self.exchange(position, entering, if falls { Place::Lower } else { Place::Upper });
                    self.state.weights[entering] = 1.0;
                    if self.wants_refactoring() {
                        self.refactor(budget)?;
                        self.compute_values();
                    }
                    self.compute_duals(false);
                }
                None if width.is_finite() => {
                    self.shift(entering, direction * width);
                    self.state.places[entering] = if direction > 0.0 { Place::Upper } else { Place::Lower };
                }
                None => return Ok(Ending::Unbounded),
            }
            budget.spend(self.iteration_work() + (self.entry_count + 2 * self.columns.len()) as u64)?;
        }
        Ok(Ending::Failed)
    }

    fn most_attractive(&self) -> Option<usize> {
        let (mut best, mut best_slope) = (None, 2.0 * DUAL_TOLERANCE);
        for (var, (&slope, &place)) in self.state.reduced.iter().zip(&self.state.places).enumerate() {
            let blocked = if slope < 0.0 { Place::Upper } else { Place::Lower };
            if slope.abs() > best_slope && place != blocked && self.lower[var] < self.upper[var] {
                (best, best_slope) = (Some(var), slope.abs());
            }
        }
        best
    }

    /// The position that first meets a bound, by Harris's test, and the step that takes it there.
    fn blocking(&self, direction: f64) -> Option<(usize, f64)> {
        let moving = self.scratch.column.iter().enumerate().filter(|entry| entry.1.abs() > LEAST_PIVOT);
        let stops = moving.filter_map(|(position, a)| {
            let var = self.state.head[position] as usize;
            let value = self.state.values[var];
            let room = if direction * a > 0.0 { value - self.lower[var] } else { self.upper[var] - value };
            room.is_finite().then_some((position, room.max(0.0), a.abs()))
        });
        let reach = stops
            .clone()
            .map(|(_, room, rate)| (room + 0.1 * primal_tolerance(0.0)) / rate)
            .reduce(f64::min)?;
        let (position, room, rate) =
            stops.filter(|&(_, room, rate)| room / rate <= reach).max_by(|a, b| a.2.total_cmp(&b.2))?;
        Some((position, room / rate))
    }
}
