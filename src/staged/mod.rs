//! Any model as a game in which legality is a plain row check over machine integers.
//!
//! Stages are played in order. A stage's owner chooses its variables and must satisfy its rows,
//! which read nothing later. The first to fail loses; if nobody fails, ∃ wins and pays the cost.
//! Where legality depends on later variables, the mover also chooses fresh copies of them, as a
//! witness that its system can still be completed.

mod build;
mod draft;
mod integral;
mod legality;
#[cfg(test)]
pub(crate) mod tests;
mod witness;

use std::ops::Range;

pub(crate) use build::can_strand;
pub(crate) use draft::{Draft, ExactRow};
use thiserror::Error;
pub(crate) use witness::is_found_quickly;

use crate::model::{Clauses, Inequality, Interval, Number, Player, Prefix, Var};

/// The question that a staged game asks of its model.
#[derive(Clone, Debug)]
pub(crate) enum Goal {
    /// Can ∃ win at all?
    Win,
    /// Can ∃ reach this objective value or better?
    Reach(Number),
    /// The cost is the objective, scaled to whole steps.
    Optimise,
    /// The cost is the least `k` in `0..=steps` such that ∃ reaches `origin + k * step`.
    Grid { origin: Number, step: Number, steps: i64 },
}

#[derive(Clone, Debug)]
pub(crate) struct Stage {
    pub(crate) player: Player,
    pub(crate) vars: Range<Var>,
    pub(crate) rows: Vec<Inequality>,
    /// A linear program that must have a solution as well. Only stages of ∃ have one.
    pub(crate) recourse: Option<Recourse>,
}

/// Rows over continuous variables, which no other stage sees.
#[derive(Clone, Debug, Default)]
pub(crate) struct Recourse {
    /// Lower and upper bound of each continuous variable; `None` is infinite.
    pub(crate) bounds: Vec<(Option<Number>, Option<Number>)>,
    pub(crate) rows: Vec<MixedRow>,
}

/// `integers + continuous <= rhs`; the latter index [`Recourse::bounds`].
#[derive(Clone, Debug)]
pub(crate) struct MixedRow {
    pub(crate) integers: Vec<(Var, Number)>,
    pub(crate) continuous: Vec<(usize, Number)>,
    pub(crate) rhs: Number,
}

/// Invariant: stages alternate, cover the variables in order and end with ∃. Any may be empty.
/// The terms of each row and of the cost are sorted by variable.
#[derive(Clone, Debug)]
pub(crate) struct Staged {
    pub(crate) bounds: Vec<Interval>,
    pub(crate) stages: Vec<Stage>,
    /// The model's variable behind each of ours; `None` for helpers.
    pub(crate) origin: Vec<Option<Var>>,
    /// What ∃ minimises.
    pub(crate) cost: Vec<(Var, i64)>,
    /// False if ∀ is known to have a legal move wherever it has played legally.
    pub(crate) can_strand: bool,
    pub(crate) units: Units,
}

/// The way back from whole numbers to the model's.
#[derive(Clone, Debug, Default)]
pub(crate) struct Units {
    /// The objective is `offset + step * cost`.
    pub(crate) step: Number,
    pub(crate) offset: Number,
    /// Continuous variables of the model that count in multiples of a fraction, in order.
    pub(crate) fractions: Vec<(Var, Number)>,
}

impl Units {
    #[cfg(test)]
    pub(crate) fn objective(&self, cost: i64) -> Number {
        &self.offset + &self.step * Number::from(cost)
    }

    /// The value of the model's `var` when ours has `value`.
    pub(crate) fn value(&self, var: Var, value: i64) -> Number {
        match self.fractions.binary_search_by_key(&var, |entry| entry.0) {
            Ok(index) => &self.fractions[index].1 * Number::from(value),
            Err(_) => value.into(),
        }
    }
}

/// Why a model has no staged game of the kind asked for.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
pub(crate) enum StagingError {
    #[error("{0} is continuous, and its rows do not make it an implied integer")]
    Continuous(String),
    #[error("the bounds of the variables in one row add up to more than 10^16")]
    RangeTooLarge,
    /// [`Goal::Grid`] still works.
    #[error("the objective has no whole steps that fit a machine integer")]
    NoLattice,
}

impl Staged {
    /// The game of a CNF: each clause is checked as soon as ∃ has seen all its variables.
    pub(crate) fn from_clauses(prefix: &Prefix, clauses: &Clauses) -> Self {
        let mut stages: Vec<Stage> =
            prefix.blocks().iter().map(|block| Stage::new(block.player, block.vars.clone())).collect();
        let count = prefix.variable_count();
        if stages.last().is_none_or(|stage| stage.player == Player::ForAll) {
            stages.push(Stage::new(Player::Exists, count..count));
        }
        let (bounds, origin) = (vec![Interval::BINARY; count], (0..count).map(Some).collect());
        let mut game =
            Self { bounds, stages, origin, cost: Vec::new(), can_strand: false, units: Units::default() };
        clauses.iter().filter_map(Inequality::from_clause).for_each(|row| game.add_earliest(row));
        game
    }

    /// Gives a row of ∃ to the first stage that can check it. Sound only if ∀ cannot be stranded.
    pub(crate) fn add_earliest(&mut self, row: Inequality) {
        let stage = row.terms.iter().map(|term| term.0).max().map_or(0, |last| self.stage_of(last));
        let stage = stage + usize::from(self.stages[stage].player == Player::ForAll);
        self.stages[stage].rows.push(row);
    }

    pub(crate) fn stage_of(&self, var: Var) -> usize {
        self.stages.partition_point(|stage| stage.vars.end <= var)
    }

    pub(crate) fn owner(&self, var: Var) -> Player {
        self.stages[self.stage_of(var)].player
    }

    pub(crate) fn cost_range(&self) -> Interval {
        Interval::of_sum(&self.cost, &self.bounds)
    }

    pub(crate) fn has_recourse(&self) -> bool {
        self.stages.iter().any(|stage| stage.recourse.is_some())
    }

    /// Every row with the index of its stage.
    pub(crate) fn rows(&self) -> impl Iterator<Item = (usize, &Inequality)> {
        self.stages
            .iter()
            .enumerate()
            .flat_map(|(index, stage)| stage.rows.iter().map(move |row| (index, row)))
    }

    /// Moves each variable to the stage given for it, keeping their order within a stage.
    pub(crate) fn regroup(&mut self, stage_of: &[usize]) {
        let mut order: Vec<Var> = (0..self.bounds.len()).collect();
        order.sort_by_key(|&var| stage_of[var]);
        let mut position = vec![0; order.len()];
        order.iter().enumerate().for_each(|(new, &old)| position[old] = new);
        self.bounds = order.iter().map(|&var| self.bounds[var]).collect();
        self.origin = order.iter().map(|&var| self.origin[var]).collect();
        let rename = |terms: &mut Vec<(Var, i64)>| {
            terms.iter_mut().for_each(|term| term.0 = position[term.0]);
            terms.sort_unstable();
        };
        rename(&mut self.cost);
        for (index, stage) in self.stages.iter_mut().enumerate() {
            let start_of = |index| order.partition_point(|&var| stage_of[var] < index);
            stage.vars = start_of(index)..start_of(index + 1);
            stage.rows.iter_mut().for_each(|row| rename(&mut row.terms));
            let mixed = stage.recourse.iter_mut().flat_map(|recourse| &mut recourse.rows);
            mixed.flat_map(|row| &mut row.integers).for_each(|term| term.0 = position[term.0]);
        }
    }
}

impl Stage {
    pub(crate) fn new(player: Player, vars: Range<Var>) -> Self {
        Self { player, vars, rows: Vec::new(), recourse: None }
    }

    /// The integers that the recourse reads, with repeats.
    pub(crate) fn recourse_inputs(&self) -> impl Iterator<Item = Var> {
        let rows = self.recourse.iter().flat_map(|recourse| &recourse.rows);
        rows.flat_map(|row| &row.integers).map(|term| term.0)
    }
}
