//! A goal as a staged game, without any simplification.

use super::error::CertifyError;
use crate::certify::certificate::{Goal, Target};
use crate::engine::Score;
use crate::model::{Interval, Matrix, Model, Names, Number, Objective, Player, Program, Sense, Var};
use crate::solve::separation;
use crate::staged::{self, Staged, StagingError};
use crate::translate::tseitin::{Definitions, tseitin};

/// A goal as the engines see it.
pub(super) struct Question {
    /// Its `origin` is in the model's variables, for a circuit too.
    pub(super) game: Staged,
    pub(super) bound: Score,
    pub(super) winner: Player,
    /// By variable of the model: the integers that the first move is given.
    pub(super) given: Vec<Option<Number>>,
}

impl Question {
    pub(super) fn new(model: &Model, goal: &Goal, first_move: &[Number]) -> Result<Self, CertifyError> {
        let (mut game, bound) =
            pose(model, &goal.target).map_err(|error| CertifyError::Failed(error.to_string()))?;
        let mut given = vec![None; model.variable_count()];
        for (var, value) in first_move.iter().enumerate().take(model.first_move_len()) {
            given[var] = (!model.domain(var).is_continuous()).then(|| value.clone());
        }
        for (bounds, origin) in game.bounds.iter_mut().zip(&game.origin) {
            if let Some(value) = origin.and_then(|var| given[var].as_ref()?.to_i64()) {
                *bounds = Interval::point(value);
            }
        }
        Ok(Self { game, bound, winner: goal.winner, given })
    }
}

/// A game, and the score within which ∃ meets `target`.
fn pose(model: &Model, target: &Target) -> Result<(Staged, Score), StagingError> {
    let build = Staged::with_inhabited_uncertainty;
    let program = match model.matrix() {
        Matrix::Clauses(clauses) => return Ok((Staged::from_clauses(model.prefix(), clauses), 0)),
        Matrix::Circuit(circuit) => {
            let names = Names::numbered(model.variable_count());
            let numbered = Model::new(model.prefix().clone(), names, model.matrix().clone());
            let formula = tseitin(&numbered.expect("only the names differ"), circuit, Definitions::Full);
            let mut game = build(&formula, &staged::Goal::Win)?;
            let own = |var: Var| Some(formula.names().get(var).parse::<Var>().ok()? - 1);
            game.origin.iter_mut().for_each(|origin| *origin = origin.and_then(own));
            return Ok((game, 0));
        }
        Matrix::Linear(program) => program,
    };
    let (objective, value) = match (&program.objective, target) {
        (None, _) | (_, Target::Any) => return Ok((build(model, &staged::Goal::Win)?, 0)),
        (_, Target::Outright) => {
            let objective = Some(Objective::new(Sense::Minimize, Vec::new(), Number::ZERO));
            let flat = model.with_matrix(Matrix::Linear(Program { objective, ..program.clone() }));
            return Ok((build(&flat.expect("the domains stay"), &staged::Goal::Optimise)?, -1));
        }
        (Some(objective), Target::Reach(value) | Target::Beat(value)) => (objective, value),
    };
    let is_strict = matches!(target, Target::Beat(_));
    match build(model, &staged::Goal::Optimise) {
        Err(StagingError::NoLattice) => {
            let sign = objective.sign();
            let margin = separation(program, objective) / value.denominator() * sign;
            Ok((
                build(model, &staged::Goal::Reach(if is_strict { value - margin } else { value.clone() }))?,
                0,
            ))
        }
        game => {
            let game = game?;
            let sign = objective.sign();
            let steps =
                (value - &game.units.offset) / if game.cost.is_empty() { &sign } else { &game.units.step };
            let bound = if is_strict { steps.ceil() - Number::ONE } else { steps.floor() };
            let range = game.cost_range();
            let bound = bound.clamp((range.lower - 1).into(), range.upper.into());
            Ok((game, bound.to_i64().expect("it lies between two machine integers")))
        }
    }
}
