//! Rules for a goal, walked out on the model as it was read, with the engines as advisers.

mod adviser;
mod assemble;
mod recourse;
mod walk;

use super::question::Question;
use adviser::Adviser;
use walk::Walk;

use super::error::CertifyError;
use crate::budget::Budget;
use crate::certify::certificate::{Goal, RuleStrategy, Target};
use crate::certify::check::rules::game::Game;
use crate::model::{Model, Number};

/// If the winner moves first, it opens with the integers among the values `first_move`. The strategy's names
/// are the model's variables and gates.
pub(super) fn walk_out(
    model: &Model,
    mut goal: Goal,
    first_move: &[Number],
    budget: &Budget,
) -> Result<RuleStrategy, CertifyError> {
    let mut ray = Vec::new();
    if let Some(program) = model.program().filter(|_| goal.target == Target::Outright) {
        ray = recourse::improving_ray(program, budget)?;
        goal.target = if ray.is_empty() { Target::Outright } else { Target::Any };
    }
    let is_first = goal.winner == model.prefix().first_player();
    let question = Question::new(model, &goal, if is_first { first_move } else { &[] })?;
    let mut walk = Walk::new(Game::new(model, &goal), Adviser::new(&question, budget), budget);
    let root = walk.find_rule(0)?;
    Ok(assemble::strategy(&walk, root, &ray))
}
