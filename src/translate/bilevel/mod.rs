//! Between zero-sum bilevel programs and games in which ∃ moves once and then ∀.
//!
//! The two differ on one rule: a move that leaves the follower no answer is illegal in a bilevel
//! program, and wins a game outright.

mod answers;
mod from_game;
mod to_game;

pub(crate) use from_game::{Bilevel, to_bilevel};
pub(crate) use to_game::{Game, Role, to_game};

use crate::model::{Objective, Row, Var};

pub(crate) fn renumbered(row: &Row, position: impl Fn(Var) -> Var) -> Row {
    let terms = row.terms().iter().map(|(var, a)| (position(*var), a.clone()));
    Row::new(terms.collect(), row.relation, row.rhs.clone())
}

fn renumbered_objective(objective: &Objective, position: impl Fn(Var) -> Var) -> Objective {
    let terms = objective.terms().iter().map(|(var, cost)| (position(*var), cost.clone()));
    Objective::new(objective.sense, terms.collect(), objective.constant.clone())
}
