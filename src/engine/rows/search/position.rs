//! The intervals of all variables, and what they leave of each row.
//!
//! Invariant: only variables of the stage in hand are ever narrowed. Later ones keep their full
//! range, so a position is determined by the slacks alone.

use super::layout::{Layout, UNENFORCED};
use crate::engine::Score;
use crate::model::{Interval, Player, Var};
use crate::staged::Staged;

#[derive(Clone, Copy)]
pub(super) struct Margin {
    /// The right side less the least activity and the threats to come: negative means failed.
    pub(super) slack: i64,
    /// The greatest activity less the right side: unless positive, the row cannot fail.
    pub(super) excess: i64,
}

pub(super) struct Position {
    pub(super) bounds: Vec<Interval>,
    /// By row.
    pub(super) margins: Vec<Margin>,
    least_cost: Score,
    trail: Vec<(Var, Interval)>,
    /// Segments whose slack has shrunk.
    queue: Vec<u32>,
    steps: usize,
}

impl Position {
    pub(super) fn new(game: &Staged, layout: &Layout) -> Self {
        Self::after(game, layout, 0, &[])
    }

    /// The position at the start of `stage`.
    pub(super) fn after(game: &Staged, layout: &Layout, stage: usize, opening: &[i64]) -> Self {
        let mut bounds = game.bounds.clone();
        bounds.iter_mut().zip(opening).for_each(|(bounds, &value)| *bounds = Interval::point(value));
        let margin = |row: &crate::model::Inequality| {
            let range = row.range(&bounds);
            Margin { slack: row.rhs - range.lower, excess: range.upper - row.rhs }
        };
        let margins = game.rows().map(|entry| margin(entry.1)).collect();
        let least_cost = Interval::of_sum(&game.cost, &bounds).lower;
        let mut position =
            Self { bounds, margins, least_cost, trail: Vec::new(), queue: Vec::new(), steps: 0 };
        (stage..game.stages.len()).for_each(|later| position.reserve_threats(layout, later, 1));
        position
    }

    /// The cost if ∃ pays the least everywhere and ∀ carries out its threats.
    pub(super) fn least_cost(&self) -> Score {
        self.least_cost
    }

    pub(super) fn charge(&mut self, steps: usize) {
        self.steps += steps;
    }

    pub(super) fn take_work(&mut self) -> u64 {
        3 * std::mem::take(&mut self.steps) as u64
    }

    pub(super) fn mark(&self) -> usize {
        self.trail.len()
    }

    pub(super) fn enter(&mut self, layout: &Layout, stage: usize) {
        self.reserve_threats(layout, stage, -1);
        self.queue.clear();
        self.queue.extend(layout.stages[stage].segments.clone().map(|segment| segment as u32));
    }

    pub(super) fn leave(&mut self, layout: &Layout, stage: usize, mark: usize) {
        self.undo(layout, mark);
        self.reserve_threats(layout, stage, 1);
    }

    fn reserve_threats(&mut self, layout: &Layout, stage: usize, times: i64) {
        let stage = &layout.stages[stage];
        stage.threats.iter().for_each(|&(row, threat)| self.margins[row].slack -= times * threat);
        self.least_cost += times * stage.cost_threat;
        self.steps += stage.threats.len();
    }

    pub(super) fn narrow(&mut self, layout: &Layout, var: Var, narrower: Interval) {
        self.trail.push((var, self.bounds[var]));
        self.set::<true>(layout, var, narrower);
    }

    pub(super) fn undo(&mut self, layout: &Layout, mark: usize) {
        self.queue.clear();
        while self.trail.len() > mark
            && let Some((var, wider)) = self.trail.pop()
        {
            self.set::<false>(layout, var, wider);
        }
    }

    pub(super) fn drop_queue(&mut self) {
        self.queue.clear();
    }

    #[inline]
    fn set<const ENQUEUE: bool>(&mut self, layout: &Layout, var: Var, new: Interval) {
        let old = std::mem::replace(&mut self.bounds[var], new);
        let (raised, lowered) = (new.lower - old.lower, old.upper - new.upper);
        let cost = layout.costs[var];
        self.least_cost += if cost > 0 { cost * raised } else { -cost * lowered };
        for entry in &layout.columns[var] {
            let a = entry.coefficient;
            let (used, spared) = if a > 0 { (a * raised, a * lowered) } else { (-a * lowered, -a * raised) };
            let margin = &mut self.margins[entry.row as usize];
            margin.slack -= used;
            margin.excess -= spared;
            if ENQUEUE && used > 0 && entry.segment != UNENFORCED {
                self.queue.push(entry.segment);
            }
        }
        self.steps += 2 + layout.columns[var].len();
    }

    /// Narrows the intervals to what the enforced rows allow; false if one of them fails. Once the
    /// trail reaches `limit`, rows are only checked.
    pub(super) fn propagate(&mut self, layout: &Layout, limit: usize) -> bool {
        while let Some(index) = self.queue.pop() {
            let segment = &layout.segments[index as usize];
            let slack = self.margins[segment.row].slack;
            self.steps += 1;
            if slack < 0 {
                return false;
            }
            if self.mark() >= limit {
                continue;
            }
            for &(var, coefficient, _) in segment.terms.iter().take_while(|term| term.2 > slack) {
                self.steps += 1;
                if let Some(narrower) = self.bounds[var].within_slack(coefficient, slack) {
                    self.narrow(layout, var, narrower);
                }
            }
        }
        true
    }

    /// The end of the variable's interval that is at least as good for its owner as any other
    /// value, in the cost and in every row that can still fail.
    pub(super) fn dominant_value(&mut self, layout: &Layout, var: Var) -> Option<i64> {
        let owner = layout.owners[var];
        let cost = if owner == Player::Exists { layout.costs[var] } else { -layout.costs[var] };
        let (mut down, mut up) = (cost >= 0, cost <= 0);
        for entry in &layout.columns[var] {
            self.steps += 1;
            if self.margins[entry.row as usize].excess > 0 {
                let wants_down = (entry.coefficient > 0) == (layout.row_owners[entry.row as usize] == owner);
                (down, up) = (down && wants_down, up && !wants_down);
                if !down && !up {
                    return None;
                }
            }
        }
        (!layout.locked[var]).then_some(if down { self.bounds[var].lower } else { self.bounds[var].upper })
    }

    /// A 128-bit fingerprint of all that the rest of the game depends on, but for the cost so far.
    pub(super) fn key(&mut self, layout: &Layout, stage: usize) -> u128 {
        let open = &layout.stages[stage];
        let slacks = open.open_rows.iter().map(|&row| match self.margins[row as usize] {
            Margin { excess: ..=0, .. } => i64::MAX,
            Margin { slack, .. } => slack,
        });
        let values = open.open_vars.iter().map(|&var| self.bounds[var].lower);
        let key = slacks.chain(values).fold(absorb(1, stage as i64), absorb);
        self.steps += 20 + open.open_rows.len();
        absorb(key, 0)
    }
}

/// For a given word this permutes the states, and each bit of the word reaches all of them.
#[inline]
fn absorb(state: u128, word: i64) -> u128 {
    (state.rotate_left(64) ^ u128::from(word as u64)).wrapping_mul(0x2360_ed05_1fc6_5da4_4385_df64_9fcc_f645)
}
