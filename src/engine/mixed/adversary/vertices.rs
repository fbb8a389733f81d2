//! The vertices of what is left of ∀'s polytope once its other variables are set.
//!
//! At a vertex some variables lie strictly between their bounds, and as many tight rows determine them.

use std::ops::ControlFlow::Continue;

use super::enumeration::{Flow, Walk, go_on};
use super::options::cheapest;
use crate::model::Number;

impl Walk<'_, '_> {
    pub(super) fn choose_vertex(&mut self) -> Flow {
        let mut rows: Vec<usize> = self
            .on_vertices
            .iter()
            .flat_map(|&var| &self.options.columns[var])
            .map(|entry| entry.0)
            .collect();
        rows.sort_unstable();
        rows.dedup();
        self.place(0, &mut Vec::new(), &rows)
    }

    /// Puts the variable at `index` at either bound, or among those `between` their bounds.
    fn place(&mut self, index: usize, between: &mut Vec<usize>, rows: &[usize]) -> Flow {
        let Some(&var) = self.on_vertices.get(index) else {
            return self.solve_for(between, rows);
        };
        let (lower, upper) = self.region[var].clone();
        for end in [upper, lower] {
            go_on!(self.within(var, (end.clone(), end), |walk| walk.place(index + 1, between, rows)));
        }
        between.push(var);
        // Rows without slack hold their variables at a bound, and the others must be enough.
        let is_slack = |&&row: &&usize| self.slacks[row].is_positive();
        let is_usable = |row: &&usize| {
            between.iter().any(|&var| self.options.columns[var].iter().any(|entry| entry.0 == **row))
        };
        if self.options.columns[var].iter().map(|entry| &entry.0).all(|row| is_slack(&row))
            && rows.iter().filter(is_slack).filter(is_usable).count() >= between.len()
        {
            go_on!(self.place(index + 1, between, rows));
        }
        between.pop();
        Ok(Continue(()))
    }

    fn solve_for(&mut self, between: &[usize], rows: &[usize]) -> Flow {
        if between.is_empty() {
            return self.finish();
        }
        // Each line holds the coefficients of `between`, and then what they have to add up to.
        let line = |&row: &usize| {
            let coefficient = |&var: &usize| {
                self.options.columns[var]
                    .iter()
                    .find(|entry| entry.0 == row)
                    .map_or(Number::ZERO, |entry| entry.1.clone())
            };
            let mut line: Vec<Number> = between.iter().map(coefficient).collect();
            let least: Number =
                between.iter().zip(&line).map(|(&var, a)| a * cheapest(&self.region[var], a)).sum();
            line.iter().any(|a| !a.is_zero()).then(|| {
                line.push(least + &self.slacks[row]);
                line
            })
        };
        let lines: Vec<Vec<Number>> = rows.iter().filter_map(line).collect();
        let mut points = Vec::new();
        intersect(&lines, &mut Vec::new(), between.len(), &mut points);
        self.budget.spend(200 * (1 + points.len() as u64) * (lines.len() * between.len()) as u64)?;
        points.sort();
        points.dedup();
        for point in points {
            if between
                .iter()
                .zip(&point)
                .all(|(&var, value)| self.region[var].0 < *value && *value < self.region[var].1)
            {
                go_on!(self.set_all(between, &point));
            }
        }
        Ok(Continue(()))
    }

    fn set_all(&mut self, vars: &[usize], values: &[Number]) -> Flow {
        match (vars, values) {
            ([var, vars @ ..], [value, values @ ..]) => {
                self.within(*var, (value.clone(), value.clone()), |walk| walk.set_all(vars, values))
            }
            _ => self.finish(),
        }
    }
}

/// Adds the point of each set of `dimension` independent lines that extends the `chosen` ones. Those
/// are in echelon form, each with its pivot's column.
fn intersect(
    lines: &[Vec<Number>],
    chosen: &mut Vec<(usize, Vec<Number>)>,
    dimension: usize,
    points: &mut Vec<Vec<Number>>,
) {
    if chosen.len() == dimension {
        let mut point = vec![Number::ZERO; dimension];
        for (pivot, line) in chosen.iter().rev() {
            let known: Number = line.iter().zip(&point).map(|(a, value)| a * value).sum();
            point[*pivot] = (&line[dimension] - known) / &line[*pivot];
        }
        return points.push(point);
    }
    for index in 0..(lines.len() + chosen.len() + 1).saturating_sub(dimension) {
        let mut line = lines[index].clone();
        for (pivot, earlier) in chosen.iter() {
            let factor = &line[*pivot] / &earlier[*pivot];
            line.iter_mut().zip(earlier).for_each(|(a, b)| *a -= &factor * b);
        }
        if let Some(pivot) = line[..dimension].iter().position(|a| !a.is_zero()) {
            chosen.push((pivot, line));
            intersect(&lines[index + 1..], chosen, dimension, points);
            chosen.pop();
        }
    }
}
