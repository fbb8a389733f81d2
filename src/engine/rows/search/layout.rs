//! The game as the search reads it, worked out once.

use std::cmp::Reverse;

use crate::model::{Player, Var};
use crate::staged::Staged;

/// Marks an entry whose row is not enforced while its variable is chosen.
pub(super) const UNENFORCED: u32 = u32::MAX;
/// Wider integers are chosen last, when propagation has mostly settled them.
const NARROW: i64 = 3;

/// A variable's place in a row.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub(super) row: u32,
    pub(super) segment: u32,
    pub(super) coefficient: i64,
}

/// The terms of a row that belong to one stage in which the row is enforced.
pub(super) struct Segment {
    pub(super) row: usize,
    /// Variable, coefficient, and the most that the term can add; greatest first.
    pub(super) terms: Vec<(Var, i64, i64)>,
}

#[derive(Default)]
pub(super) struct StageLayout {
    /// The order of branching.
    pub(super) order: Vec<Var>,
    /// From here on in the order, variables have no effect beyond this stage's rows.
    pub(super) first_witness: usize,
    pub(super) segments: std::ops::Range<usize>,
    /// The stage's terms of the cost, as in a segment; `None` unless the bound is enforced.
    pub(super) costs: Option<Vec<(Var, i64, i64)>>,
    /// Rows of ∃ with what this stage's unconstrained variables of ∀ can add to them. Until ∀ has
    /// moved, ∃ must keep that much in reserve: universal reduction, on the fly.
    pub(super) threats: Vec<(usize, i64)>,
    pub(super) cost_threat: i64,
    /// The rows that earlier stages have touched and that are still to be checked.
    pub(super) open_rows: Vec<u32>,
    /// Earlier variables that linear programs still to come will read.
    pub(super) open_vars: Vec<Var>,
}

pub(super) struct Layout {
    pub(super) stages: Vec<StageLayout>,
    pub(super) segments: Vec<Segment>,
    /// By variable.
    pub(super) columns: Vec<Vec<Entry>>,
    pub(super) costs: Vec<i64>,
    pub(super) owners: Vec<Player>,
    /// Negative where the owner is likelier to want a great value.
    pub(super) leaning: Vec<i64>,
    /// Linear programs read these, so no value is known to be best.
    pub(super) locked: Vec<bool>,
    /// By row.
    pub(super) row_owners: Vec<Player>,
}

impl Layout {
    pub(super) fn new(game: &Staged) -> Self {
        let count = game.bounds.len();
        let mut layout = Self {
            stages: game.stages.iter().map(|_| StageLayout::default()).collect(),
            segments: Vec::new(),
            columns: vec![Vec::new(); count],
            costs: vec![0; count],
            owners: (0..count).map(|var| game.owner(var)).collect(),
            leaning: Vec::new(),
            locked: vec![false; count],
            row_owners: game.rows().map(|(stage, _)| game.stages[stage].player).collect(),
        };
        game.cost.iter().for_each(|&(var, cost)| layout.costs[var] = cost);
        let mut reaches_on: Vec<bool> = layout.costs.iter().map(|&cost| cost != 0).collect();
        layout.add_rows(game, &mut reaches_on);
        for (index, stage) in game.stages.iter().enumerate() {
            let mut inputs: Vec<Var> = stage.recourse_inputs().collect();
            inputs.sort_unstable();
            inputs.dedup();
            for var in inputs {
                layout.locked[var] = true;
                reaches_on[var] |= var < stage.vars.start;
                layout.stages[game.stage_of(var) + 1..=index]
                    .iter_mut()
                    .for_each(|later| later.open_vars.push(var));
            }
        }
        layout.leaning = (0..count).map(|var| layout.leaning_of(var)).collect();
        (0..game.stages.len()).for_each(|index| layout.order_stage(game, index, &reaches_on));
        if !game.can_strand {
            layout.add_threats(game);
        }
        layout
    }

    fn add_rows(&mut self, game: &Staged, reaches_on: &mut [bool]) {
        let mut by_stage: Vec<Vec<Segment>> = game.stages.iter().map(|_| Vec::new()).collect();
        for (row, (own_stage, inequality)) in game.rows().enumerate() {
            let first = inequality.terms.first().map_or(own_stage, |term| game.stage_of(term.0));
            let mut rest = &inequality.terms[..];
            let mut was_touched = false;
            for (index, stage) in game.stages[..=own_stage].iter().enumerate().skip(first) {
                let terms;
                (terms, rest) = rest.split_at(rest.partition_point(|term| term.0 < stage.vars.end));
                self.stages[index].open_rows.extend((index > first).then_some(row as u32));
                // A row of ∃ that can no longer hold has lost the game, unless ∀ gets stuck first.
                let is_early = stage.player == Player::Exists
                    && self.row_owners[row] == Player::Exists
                    && !game.can_strand;
                if index == own_stage || (is_early && (was_touched || !terms.is_empty())) {
                    by_stage[index].push(Segment { row, terms: weighted(game, terms) });
                }
                was_touched = !terms.is_empty();
                for &(var, coefficient) in terms {
                    reaches_on[var] |= index < own_stage;
                    self.columns[var].push(Entry { row: row as u32, segment: UNENFORCED, coefficient });
                }
            }
        }
        for (stage, segments) in self.stages.iter_mut().zip(by_stage) {
            stage.segments = self.segments.len()..self.segments.len() + segments.len();
            self.segments.extend(segments);
        }
        for (index, segment) in self.segments.iter().enumerate() {
            for column in segment.terms.iter().map(|term| term.0) {
                let position =
                    self.columns[column].partition_point(|entry| (entry.row as usize) < segment.row);
                self.columns[column][position].segment = index as u32;
            }
        }
    }

    /// The cost decides; else the majority of ∃'s rows.
    fn leaning_of(&self, var: Var) -> i64 {
        let of_exists =
            self.columns[var].iter().filter(|entry| self.row_owners[entry.row as usize] == Player::Exists);
        let votes: i64 = of_exists.map(|entry| entry.coefficient.signum()).sum();
        let for_exists = if self.costs[var] != 0 {
            self.costs[var].signum()
        } else if votes < 0 {
            -1
        } else {
            1
        };
        if self.owners[var] == Player::Exists { for_exists } else { -for_exists }
    }

    fn order_stage(&mut self, game: &Staged, index: usize, reaches_on: &[bool]) {
        let (stage, layout) = (&game.stages[index], &mut self.stages[index]);
        let is_final = index + 1 == game.stages.len();
        // In the final stage the first legal move ends the search, so witnesses need no care.
        let is_witness = |var: Var| !reaches_on[var] && !is_final;
        layout.order = stage.vars.clone().collect();
        layout.order.sort_by_key(|&var| (is_witness(var), game.bounds[var].width() > NARROW));
        layout.first_witness = layout.order.partition_point(|&var| !is_witness(var));
        if stage.player == Player::Exists && (is_final || !game.can_strand) {
            let terms: Vec<_> =
                stage.vars.clone().map(|var| (var, self.costs[var])).filter(|term| term.1 != 0).collect();
            layout.costs = Some(weighted(game, &terms));
        }
    }

    fn add_threats(&mut self, game: &Staged) {
        for (stage, layout) in
            game.stages.iter().zip(&mut self.stages).filter(|pair| pair.0.player == Player::ForAll)
        {
            for var in stage.vars.clone() {
                let (column, width) = (&self.columns[var], game.bounds[var].width());
                if column.iter().all(|entry| self.row_owners[entry.row as usize] == Player::Exists) {
                    layout.threats.extend(
                        column.iter().map(|entry| (entry.row as usize, entry.coefficient.abs() * width)),
                    );
                    layout.cost_threat += self.costs[var].abs() * width;
                }
            }
        }
    }
}

fn weighted(game: &Staged, terms: &[(Var, i64)]) -> Vec<(Var, i64, i64)> {
    let mut weighted: Vec<_> =
        terms.iter().map(|&(var, a)| (var, a, a.abs() * game.bounds[var].width())).collect();
    weighted.sort_by_key(|term| Reverse(term.2));
    weighted
}
