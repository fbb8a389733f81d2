//! Trees of affine moves for a program, in the model's own variables.

mod countermoves;
mod following;
mod knapsack;
mod moves;
mod search;

pub(super) use countermoves::from_expansion;
use moves::Mover;

use super::error::CertifyError;
use crate::advise::Asker;
use crate::budget::Budget;
use crate::certify::certificate::{AffineStrategy, Goal, Target};
use crate::certify::check::affine::challenge::Challenge;
use crate::certify::check::affine::knapsack::game::Game;
use crate::model::{Model, Number, Player, Var};

/// Branches and the proof that they suffice. If the winner moves first, it opens with `first_move`.
/// `None` if it needs a witness and has none.
pub(super) fn with_proof(
    model: &Model,
    mut goal: Goal,
    first_move: &[Number],
    asker: &Asker,
    table_bytes: u64,
    budget: &Budget,
) -> Result<Option<AffineStrategy>, CertifyError> {
    let program = model.program().expect("it is a program");
    let mut ray = Vec::new();
    if goal.target == Target::Outright
        && let Some(direction) = asker.improving_ray(model)?
    {
        (ray, goal.target) = (nonzero(direction), Target::Any);
    }
    let mut opening = Vec::new();
    if let Some(first) = model.prefix().blocks().first().filter(|block| block.player == goal.winner) {
        opening = first_move.to_vec();
        if opening.len() < first.vars.end {
            asker.advance(model, &mut opening)?;
        }
    }
    let mut witness = None;
    if program.is_decision_dependent(model.prefix()) {
        let fixed = if goal.winner == Player::Exists { &opening[..] } else { &[] };
        witness = asker.completion(model, program.system(goal.winner), fixed, None)?;
        if witness.is_none() {
            return Ok(None);
        }
    }
    let mut challenge = Challenge::new(model, &goal, witness.clone()).map_err(CertifyError::Failed)?;
    let mover = Mover { opening, asker, budget };
    mover.open(&mut challenge)?;
    let (proof, knapsack) = match Game::of(&challenge) {
        Some(_) if goal.winner == Player::Exists => (Vec::new(), Some(Vec::new())),
        Some(game) => (Vec::new(), Some(knapsack::tables(&game, table_bytes, budget)?)),
        None => (search::refute(&mut challenge, &mover, budget)?, None),
    };
    Ok(Some(AffineStrategy {
        ray,
        witness: witness.map(nonzero),
        branches: challenge.branches,
        proof,
        knapsack,
    }))
}

fn nonzero(values: Vec<Number>) -> Vec<(Var, Number)> {
    values.into_iter().enumerate().filter(|entry| !entry.1.is_zero()).collect()
}
