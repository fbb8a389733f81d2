//! Any model as a game in which legality is a plain row check over machine integers.
//!
//! Stages are played in order. A stage's owner chooses its variables and must satisfy its rows,
//! which read nothing later. The first to fail loses; if nobody fails, ∃ wins.

use std::ops::Range;

use crate::model::{Inequality, Interval, Model, Number, Player, Var};

/// The question that a staged game asks of its model.
#[derive(Clone, Debug)]
pub(crate) enum Goal {
    /// Can ∃ win at all?
    Win,
    /// Can ∃ reach this objective value or better?
    Reach(Number),
}

#[derive(Clone, Debug)]
pub(crate) struct Stage {
    pub(crate) player: Player,
    pub(crate) vars: Range<Var>,
    pub(crate) rows: Vec<Inequality>,
}

/// Invariant: stages alternate, cover the variables in order and end with ∃. Any may be empty.
#[derive(Clone, Debug)]
pub(crate) struct Staged {
    pub(crate) bounds: Vec<Interval>,
    pub(crate) stages: Vec<Stage>,
    /// The model's variable behind each of ours; `None` for helpers.
    pub(crate) origin: Vec<Option<Var>>,
}

/// A continuous variable that cannot be treated as an integer.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TrulyContinuous(pub(crate) Var);

impl Staged {
    /// The game over integers alone that ∃ wins exactly if it meets `goal` in `model`.
    pub(crate) fn integer_game(_model: &Model, _goal: &Goal) -> Result<Self, TrulyContinuous> {
        todo!()
    }
}
