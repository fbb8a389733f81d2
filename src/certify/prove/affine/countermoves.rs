//! The winner's moves in a game of up to three blocks, from the tree on which expansion sees the loser fail.

use crate::budget::Budget;
use crate::certify::certificate::{Affine, AffineStrategy, Branch, Goal};
use crate::certify::prove::error::CertifyError;
use crate::certify::prove::question::Question;
use crate::engine::rows::Decider;
use crate::engine::rows::expansion::{Expansion, Settings, Team};
use crate::model::{Model, Number};
use crate::oracle::{RowBackend, SatBackend};

/// `None` if the staged game is not the model's block for block, or the loser fails before any reply.
/// The uncertainty must not depend on ∃.
pub(in crate::certify::prove) fn from_expansion(
    model: &Model,
    goal: &Goal,
    first_move: &[Number],
    budget: &Budget,
) -> Result<Option<AffineStrategy>, CertifyError> {
    let (blocks, is_first) = (model.prefix().blocks(), model.prefix().first_player() == goal.winner);
    let Question { game, bound, .. } = Question::new(model, goal, if is_first { first_move } else { &[] })?;
    let is_alike = blocks.iter().enumerate().all(|(level, block)| {
        block.vars.clone().all(|var| game.origin.get(var) == Some(&Some(var)) && game.stage_of(var) == level)
    });
    if !is_alike
        || game.has_recourse()
        || game.stages.len() != blocks.len()
        || game.bounds.len() != model.variable_count()
    {
        return Ok(None);
    }
    let (team, settings) =
        (Team::new(&game).filter(|_| !is_first), Settings::new(RowBackend::Sat(SatBackend::Native)));
    let mut engine = Expansion::new(&game, settings, budget).in_team(team.as_ref());
    let verdict = engine.decide(0, &[], bound, &|| budget.spend(0))?;
    let branch = |parent, level: usize, values: &[i64]| {
        let played = blocks[level].vars.clone().zip(values).filter(|entry| *entry.1 != 0);
        let picks = played
            .map(|(var, &value)| (var, Affine { terms: Vec::new(), constant: game.units.value(var, value) }));
        Branch { parent, stage: level + 1, picks: picks.collect() }
    };
    let (loser, mut branches) = (usize::from(is_first), Vec::new());
    if loser + 1 < blocks.len() && engine.countermoves(loser).next().is_none() {
        return Ok(None);
    }
    branches.extend(is_first.then(|| branch(None, 0, &verdict.choice)));
    branches.extend(engine.countermoves(loser).map(|reply| branch(is_first.then_some(0), loser + 1, reply)));
    Ok(Some(AffineStrategy { ray: Vec::new(), witness: None, branches, proof: Vec::new(), knapsack: None }))
}
