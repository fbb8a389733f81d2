//! Which integer to branch on: reliability branching (Achterberg, Koch and Martin 2005).

use super::{Integer, Mip};
use crate::budget::{Budget, Stopped};
use crate::model::{Interval, Number};

const INTEGRALITY_TOLERANCE: f64 = 1e-7;
/// Pseudocosts count once they rest on this many observations each way.
const RELIABLE: f64 = 2.0;
/// Trials end after this many that brought nothing better.
const LOOKAHEAD: usize = 3;
const TRIAL_STEPS: usize = 20;

/// The objective's gain for each unit that a branch moves the variable: down, then up.
#[derive(Default)]
pub(super) struct Pseudocosts {
    sums: [f64; 2],
    counts: [f64; 2],
}

impl Pseudocosts {
    /// `distance` is negative for a branch down.
    pub(super) fn record(&mut self, distance: f64, gain: f64) {
        let side = usize::from(distance > 0.0);
        if distance.abs() > 1e-5 && gain.is_finite() {
            self.sums[side] += gain.max(0.0) / distance.abs();
            self.counts[side] += 1.0;
        }
    }

    fn gain(&self, distance: f64) -> f64 {
        let side = usize::from(distance > 0.0);
        distance.abs() * if self.counts[side] > 0.0 { self.sums[side] / self.counts[side] } else { 1e9 }
    }
}

pub(super) struct Branching {
    pub(super) index: usize,
    /// Each child's range, and how far it moves the integer. The first is visited first.
    pub(super) children: [(Interval, f64); 2],
}

fn score([down, up]: [f64; 2]) -> f64 {
    down.max(1e-6) * up.max(1e-6)
}

impl Mip {
    /// The decisive integers that keep the solution from being a candidate, each with the greatest
    /// value of its lower child.
    pub(super) fn fractional(&self) -> impl Iterator<Item = (usize, i64)> {
        let is_open = |integer: &Integer| {
            integer.narrowed.width() > 0 && (integer.rank == 0 || !self.first_rank_decides)
        };
        let open = self.integers.iter().enumerate().filter(move |entry| is_open(entry.1));
        open.filter_map(|(index, integer)| {
            let Interval { lower, upper } = integer.narrowed;
            let value = self.lp.rough_value(integer.column).clamp(lower as f64, upper as f64);
            let is_leaky = |&column: &usize| match self.lp.is_exact() {
                true => !self.lp.value(column).is_zero(),
                false => self.lp.rough_value(column) > INTEGRALITY_TOLERANCE,
            };
            if value > 0.5 && integer.switched.iter().any(is_leaky) {
                Some((index, lower))
            } else if self.lp.is_exact() {
                let value = Some(self.lp.value(integer.column)).filter(|value| !value.is_integer());
                Some((index, value.as_ref().map(Number::floor)?.to_i64()?))
            } else {
                ((value - value.round()).abs() > INTEGRALITY_TOLERANCE).then(|| (index, value.floor() as i64))
            }
        })
    }

    /// A child whose objective gains `room` is hopeless.
    pub(super) fn choose_branching(&mut self, room: f64, budget: &Budget) -> Result<Branching, Stopped> {
        let rank = self.fractional().map(|(index, _)| self.integers[index].rank).min();
        let weigh = |(index, split): (usize, i64)| {
            let Integer { column, narrowed, pseudocosts, .. } = &self.integers[index];
            let value = self.lp.rough_value(*column);
            let children = [
                (Interval { upper: split, ..*narrowed }, split as f64 - value),
                (Interval { lower: split + 1, ..*narrowed }, (split + 1) as f64 - value),
            ];
            (children.map(|child| pseudocosts.gain(child.1)), Branching { index, children })
        };
        let mut options: Vec<_> =
            self.fractional().filter(|entry| Some(self.integers[entry.0].rank) == rank).map(weigh).collect();
        options.sort_by(|a, b| score(b.0).total_cmp(&score(a.0)));

        let has_choice = options.len() > 1 && !self.lp.is_exact();
        let (mut best, mut idle_trials): (Option<([f64; 2], Branching)>, _) = (None, 0);
        for (mut gains, option) in options {
            let Integer { column, pseudocosts, .. } = &mut self.integers[option.index];
            if has_choice && pseudocosts.counts.iter().any(|&count| count < RELIABLE) {
                if idle_trials >= LOOKAHEAD {
                    continue;
                }
                idle_trials += 1;
                for (gain, (range, distance)) in gains.iter_mut().zip(option.children) {
                    let bounds = (range.lower as f64, range.upper as f64);
                    *gain = self.lp.simplex.try_bounds(*column, bounds, (TRIAL_STEPS, room), budget)?;
                    pseudocosts.record(distance, gain.min(2.0 * room));
                }
                if let Some(side) = gains.iter().position(|&gain| gain >= room) {
                    return Ok(Branching {
                        children: [option.children[side], option.children[1 - side]],
                        ..option
                    });
                }
            }
            if best.as_ref().is_none_or(|best| score(gains) > score(best.0)) {
                (best, idle_trials) = (Some((gains, option)), 0);
            }
        }
        let ([down, up], mut branching) = best.expect("some integer is fractional");
        // Rounding up keeps more plunges feasible, since integers mostly buy capacity.
        if up <= 2.0 * down {
            branching.children.reverse();
        }
        Ok(branching)
    }
}
