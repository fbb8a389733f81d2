//! A small dense dual simplex for the bounds of a search, where a call to HiGHS would cost more
//! than the nodes that it saves.
//!
//! Every variable and row is boxed, so any basis is dual feasible once each nonbasic variable sits
//! at the bound that its reduced cost favours, and the last basis is always a warm start.
//! Floating point only finds multipliers. The bound is then derived from them and the original
//! rows, less a margin far above the rounding error (Neumaier and Shcherbina 2004), so a bad basis
//! can weaken a bound but not falsify it.

use rustc_hash::FxHashMap;

use crate::model::{Inequality, Interval, Var};

const FEASIBILITY_TOLERANCE: f64 = 1e-7;
const MIN_PIVOT: f64 = 1e-7;
/// Relative to the sum of absolute terms; a million roundings stay below it.
const ERROR_MARGIN: f64 = 1e-9;
/// Errors build up in the tableau, so it restarts from the original rows this often.
const PIVOTS_PER_RESTART: u64 = 5000;

pub(crate) enum Relaxed {
    Infeasible,
    /// No solution costs less.
    AtLeast(f64),
}

struct RangedRow {
    terms: Vec<(Var, f64)>,
    /// Brings the greatest coefficient near 1; a power of two, so exact.
    scale: f64,
}

/// Its variables are the columns, then one for each row's scaled activity.
///
/// Invariant: `basic[r] = Σ tableau[r][c] * nonbasic[c]`, for the variables and for `values`.
pub(crate) struct Relaxation {
    rows: Vec<RangedRow>,
    cost: Vec<f64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
    values: Vec<f64>,
    basic: Vec<usize>,
    nonbasic: Vec<usize>,
    tableau: Vec<f64>,
    /// By tableau column.
    reduced: Vec<f64>,
    /// By tableau column: 1 if its variable can rise, -1 if it can fall, 0 if it is fixed.
    freedom: Vec<f64>,
    /// By variable, as derived with the last bound.
    safe_reduced: Vec<f64>,
    magnitudes: Vec<f64>,
    candidates: Vec<(f64, usize)>,
    pivot_row: Vec<f64>,
    pivots: u64,
    work: u64,
}

impl Relaxation {
    /// `None` if the tableau would have more than `max_entries`.
    pub(crate) fn new<'a>(
        rows: impl Iterator<Item = &'a Inequality>,
        cost: &[(Var, i64)],
        bounds: &[Interval],
        max_entries: usize,
    ) -> Option<Self> {
        let columns = bounds.len();
        let (mut lower, mut upper) = (vec![0.0; columns], vec![0.0; columns]);
        let mut ranged: Vec<RangedRow> = Vec::new();
        let mut known: FxHashMap<&[(Var, i64)], usize> = FxHashMap::default();
        for row in rows.filter(|row| !row.terms.is_empty()) {
            if let Some(&index) = known.get(&row.mirrored().terms[..]) {
                lower[columns + index] = -row.rhs as f64 * ranged[index].scale;
                continue;
            }
            known.insert(&row.terms, ranged.len());
            let scale = 0.5_f64.powi(row.terms.iter().map(|term| term.1.abs().ilog2()).max()? as i32);
            lower.push(row.range(bounds).lower.min(row.rhs) as f64 * scale);
            upper.push(row.rhs as f64 * scale);
            ranged.push(RangedRow {
                terms: row.terms.iter().map(|&(var, a)| (var, a as f64 * scale)).collect(),
                scale,
            });
            if ranged.len() * columns > max_entries {
                return None;
            }
        }
        let mut dense_cost = vec![0.0; columns];
        cost.iter().for_each(|&(var, a)| dense_cost[var] = a as f64);
        let mut lp = Self {
            tableau: vec![0.0; ranged.len() * columns],
            rows: ranged,
            cost: dense_cost,
            values: vec![0.0; lower.len()],
            lower,
            upper,
            basic: Vec::new(),
            nonbasic: Vec::new(),
            reduced: Vec::new(),
            freedom: vec![0.0; columns],
            safe_reduced: vec![0.0; columns],
            magnitudes: vec![0.0; columns],
            candidates: Vec::new(),
            pivot_row: Vec::new(),
            pivots: 0,
            work: 0,
        };
        lp.restart();
        Some(lp)
    }

    /// The variable's value in the last solution: a guide, nothing to rely on.
    pub(crate) fn value(&self, var: Var) -> f64 {
        self.values[var]
    }

    /// What each step away from the favoured bound adds to the last bound, at least. Positive
    /// favours the lower bound.
    pub(crate) fn reduced_cost(&self, var: Var) -> f64 {
        self.safe_reduced[var]
    }

    /// The work since the last call of this, in nanoseconds.
    pub(crate) fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
    }

    /// Bounds the cost within `bounds`, stopping early once that passes `cutoff`.
    pub(crate) fn solve(&mut self, bounds: impl Iterator<Item = Interval>, cutoff: f64) -> Relaxed {
        if self.pivots >= PIVOTS_PER_RESTART {
            self.restart();
        }
        for (var, bounds) in bounds.enumerate() {
            (self.lower[var], self.upper[var]) = (bounds.lower as f64, bounds.upper as f64);
        }
        let columns = self.cost.len();
        for column in 0..columns {
            let var = self.nonbasic[column];
            let stays_up = self.values[var] == self.upper[var] && self.reduced[column] <= MIN_PIVOT;
            let target =
                if stays_up || self.reduced[column] < -MIN_PIVOT { self.upper[var] } else { self.lower[var] };
            self.move_to(column, target);
        }
        self.work += 6 * columns as u64;
        let mut objective: f64 = self.cost.iter().zip(&self.values).map(|(cost, value)| cost * value).sum();

        for _ in 0..20 + 4 * self.rows.len() {
            let Some((row, excess)) = self.most_violated().filter(|_| objective <= cutoff) else { break };
            let Some(column) = self.ratio_test(row, excess, &mut objective) else {
                if self.safe_bound(Some((row, excess.signum()))) > 0.0 {
                    return Relaxed::Infeasible;
                }
                break;
            };
            self.pivot(row, column, excess > 0.0);
        }
        Relaxed::AtLeast(self.safe_bound(None))
    }

    fn restart(&mut self) {
        let columns = self.cost.len();
        self.tableau.fill(0.0);
        for (index, row) in self.rows.iter().enumerate() {
            row.terms.iter().for_each(|&(var, a)| self.tableau[index * columns + var] = a);
        }
        self.values.fill(0.0);
        self.nonbasic = (0..columns).collect();
        self.basic = (columns..self.values.len()).collect();
        // Distinct tiny nudges break the ties that would make the method stall.
        let nudge = |var: usize| 1e-6 * (1.0 + (var as f64 * 0.618_033_988_75).fract());
        self.reduced =
            self.cost.iter().enumerate().map(|(var, &cost)| cost + nudge(var).copysign(cost)).collect();
        self.pivots = 0;
    }

    #[inline]
    fn move_to(&mut self, column: usize, target: f64) {
        let step = target - std::mem::replace(&mut self.values[self.nonbasic[column]], target);
        self.note_freedom(column);
        if step != 0.0 {
            for (&var, row) in self.basic.iter().zip(self.tableau.chunks_exact(self.cost.len())) {
                self.values[var] += row[column] * step;
            }
            self.work += self.basic.len() as u64;
        }
    }

    #[inline]
    fn note_freedom(&mut self, column: usize) {
        let var = self.nonbasic[column];
        self.freedom[column] =
            f64::from(self.values[var] < self.upper[var]) - f64::from(self.values[var] > self.lower[var]);
    }

    /// The row whose variable is furthest out of bounds, and by how much; negative is below.
    fn most_violated(&self) -> Option<(usize, f64)> {
        let excess =
            |var: usize| self.values[var] - self.values[var].min(self.upper[var]).max(self.lower[var]);
        let violations = self.basic.iter().map(|&var| excess(var)).enumerate();
        violations
            .filter(|entry| entry.1.abs() > FEASIBILITY_TOLERANCE)
            .max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
    }

    /// The column to enter. Cheaper columns that cannot mend the row alone flip to their other bound.
    fn ratio_test(&mut self, row: usize, excess: f64, objective: &mut f64) -> Option<usize> {
        let columns = self.cost.len();
        // Which columns qualify is unpredictable, so this loop has no branch.
        let mut count = 0;
        self.candidates.resize(columns + 1, (0.0, 0));
        let slopes = self.tableau[row * columns..][..columns].iter().zip(&self.freedom);
        for (column, (slope, freedom)) in slopes.enumerate() {
            self.candidates[count].1 = column;
            count += usize::from(slope * freedom * excess.signum() < -MIN_PIVOT);
        }
        self.candidates.truncate(count);
        for (ratio, column) in &mut self.candidates {
            // The addend makes great slopes win among ratios near zero.
            *ratio = (self.reduced[*column].abs() + 1e-9) / self.tableau[row * columns + *column].abs();
        }
        self.work += 3 * columns as u64;
        let mut left = excess.abs();
        loop {
            self.work += self.candidates.len() as u64;
            let best = (0..self.candidates.len())
                .min_by(|&a, &b| self.candidates[a].0.total_cmp(&self.candidates[b].0))?;
            let (ratio, column) = self.candidates.swap_remove(best);
            let var = self.nonbasic[column];
            let relief = self.tableau[row * columns + column].abs() * (self.upper[var] - self.lower[var]);
            *objective += ratio * relief.min(left);
            if relief >= left - FEASIBILITY_TOLERANCE {
                return Some(column);
            }
            left -= relief;
            self.move_to(
                column,
                if self.values[var] == self.lower[var] { self.upper[var] } else { self.lower[var] },
            );
        }
    }

    fn pivot(&mut self, row: usize, column: usize, to_upper: bool) {
        let columns = self.cost.len();
        let (leaving, slope) = (self.basic[row], self.tableau[row * columns + column]);
        let target = if to_upper { self.upper[leaving] } else { self.lower[leaving] };
        self.move_to(column, self.values[self.nonbasic[column]] + (target - self.values[leaving]) / slope);
        self.values[leaving] = target;

        let inverse = 1.0 / slope;
        self.pivot_row.clear();
        self.pivot_row.extend(self.tableau[row * columns..][..columns].iter().map(|entry| -entry * inverse));
        self.pivot_row[column] = inverse;
        for other in self.tableau.chunks_exact_mut(columns).chain([&mut self.reduced[..]]) {
            let factor = std::mem::take(&mut other[column]);
            if factor.abs() > 1e-12 {
                other.iter_mut().zip(&self.pivot_row).for_each(|(entry, addend)| *entry += factor * addend);
                self.work += columns as u64 / 3;
            }
        }
        self.tableau[row * columns..][..columns].copy_from_slice(&self.pivot_row);
        std::mem::swap(&mut self.basic[row], &mut self.nonbasic[column]);
        self.note_freedom(column);
        self.pivots += 1;
        self.work += (columns + 4 * self.basic.len()) as u64;
    }

    /// The Lagrangian bound on the cost. With a `ray` (a row, and the sign of its excess) it is the
    /// bound on zero instead, which proves infeasibility if positive.
    fn safe_bound(&mut self, ray: Option<(usize, f64)>) -> f64 {
        let columns = self.cost.len();
        for (var, &cost) in self.cost.iter().enumerate() {
            self.safe_reduced[var] = if ray.is_some() { 0.0 } else { cost };
            self.magnitudes[var] = self.safe_reduced[var].abs();
        }
        let multiplier = |column: usize| {
            ray.map_or(self.reduced[column], |(row, sign)| sign * self.tableau[row * columns + column])
        };
        let multipliers = (0..columns)
            .filter(|&column| self.nonbasic[column] >= columns)
            .map(|column| (self.nonbasic[column], multiplier(column)));
        let own = ray.map(|(row, sign)| (self.basic[row], -sign)).filter(|entry| entry.0 >= columns);
        let (mut bound, mut magnitude) = (0.0, 0.0);
        for (var, multiplier) in multipliers.chain(own).filter(|entry| entry.1 != 0.0) {
            let term = multiplier * if multiplier > 0.0 { self.lower[var] } else { self.upper[var] };
            bound += term;
            magnitude += term.abs();
            let terms = &self.rows[var - columns].terms;
            for &(column, a) in terms {
                self.safe_reduced[column] -= multiplier * a;
                self.magnitudes[column] += (multiplier * a).abs();
            }
            self.work += 2 * terms.len() as u64;
        }
        for var in 0..columns {
            let (slope, lower, upper) = (self.safe_reduced[var], self.lower[var], self.upper[var]);
            bound += slope * if slope > 0.0 { lower } else { upper };
            // The margin also covers the slope's own error over the whole interval.
            magnitude += self.magnitudes[var] * (lower.abs() + upper.abs());
        }
        self.work += 4 * columns as u64;
        let safe = bound - ERROR_MARGIN * magnitude;
        if safe.is_finite() {
            safe
        } else {
            self.restart();
            self.safe_reduced.fill(0.0);
            f64::NEG_INFINITY
        }
    }
}
