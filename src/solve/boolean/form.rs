//! A game that stands for the user's model, with the way back for its first move.

use std::sync::Arc;

use crate::budget::{Budget, Stopped};
use crate::engine::boolean::{Game, Outcome};
use crate::engine::{Lane, Scoreboard};
use crate::model::{Clauses, Matrix, Model, Prefix};
use crate::simplify::cnf::Simplified;
use crate::translate::gates;

/// Turns an opening into one of the formula that came before.
type Step = Box<dyn Fn(&[bool]) -> Vec<bool> + Send + Sync>;

pub(super) struct Form {
    pub(super) game: Game,
    /// Earliest first.
    steps: Vec<Step>,
    /// The length of the model's first block.
    first_block: usize,
}

impl Form {
    pub(super) fn of(model: &Model, recover_gates: bool, budget: &Budget) -> Result<Self, Stopped> {
        let mut steps = Vec::new();
        let game = match model.matrix() {
            Matrix::Clauses(clauses) => game_of(model.prefix(), clauses, recover_gates, &mut steps, budget)?,
            Matrix::Circuit(circuit) => Game::from_circuit(model.prefix(), circuit),
            Matrix::Linear(_) => unreachable!("integer programs have their own portfolio"),
        };
        Self::new(model, game, steps, budget)
    }

    /// `simplified` must come from a formula that starts with the first block of `model`.
    pub(super) fn of_simplified(
        model: &Model,
        Simplified { prefix, clauses, way_back }: Simplified,
        budget: &Budget,
    ) -> Result<Self, Stopped> {
        let mut steps: Vec<Step> = vec![Box::new(move |opening| way_back.restore(opening))];
        let game = game_of(&prefix, &clauses, true, &mut steps, budget)?;
        Self::new(model, game, steps, budget)
    }

    fn new(model: &Model, game: Game, mut steps: Vec<Step>, budget: &Budget) -> Result<Self, Stopped> {
        budget.spend(20 * game.size() as u64)?;
        let (game, renaming) = game.prepared(budget)?;
        steps.push(Box::new(move |opening| renaming.restore(opening)));
        let first_block = model.prefix().blocks().first().map_or(0, |block| block.vars.len());
        Ok(Self { game, steps, first_block })
    }

    /// A lane that posts what `engine` finds. An engine that gives up just ends its lane.
    pub(super) fn lane(
        self: &Arc<Self>,
        name: &'static str,
        weight: u64,
        engine: impl FnOnce(&Game, &Budget) -> Result<Outcome, Stopped> + Send + 'static,
    ) -> Lane {
        let form = self.clone();
        Lane::new(name, weight, move |board: &Scoreboard, budget| {
            if let Ok(Outcome { winner, opening }) = engine(&form.game, budget) {
                let opening = form.steps.iter().rev().fold(opening, |opening, step| step(&opening));
                let first_move: Vec<i64> =
                    opening[..form.first_block].iter().map(|&value| value.into()).collect();
                board.decide(winner, &first_move);
            }
            budget.spend(0).map(|()| Vec::new())
        })
    }
}

fn game_of(
    prefix: &Prefix,
    clauses: &Clauses,
    recover_gates: bool,
    steps: &mut Vec<Step>,
    budget: &Budget,
) -> Result<Game, Stopped> {
    if !recover_gates {
        return Ok(Game::from_clauses(prefix, clauses));
    }
    let recovered = gates::recover(prefix, clauses, budget)?;
    let game = Game::from_circuit(&recovered.prefix, &recovered.circuit);
    steps.push(Box::new(move |opening| recovered.restore(opening)));
    Ok(game)
}
