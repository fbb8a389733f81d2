//! A game that stands for the user's model, with the way back for its moves.

use std::sync::Arc;

use crate::budget::{Budget, Stopped};
use crate::engine::boolean::{Game, Outcome, Step, carry_back};
use crate::engine::{Lane, Scoreboard};
use crate::model::{Clauses, Matrix, Model, Prefix};
use crate::simplify::cnf::Simplified;
use crate::solve::keeping::Keeper;
use crate::translate::gates;

pub(super) struct Form {
    pub(super) game: Game,
    /// Earliest first.
    steps: Vec<Step>,
    /// The model's.
    prefix: Prefix,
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
        let mut steps = Vec::new();
        let game = game_of(&prefix, &clauses, true, &mut steps, budget)?;
        steps.insert(0, Step::Preprocessing(way_back, clauses));
        Self::new(model, game, steps, budget)
    }

    fn new(model: &Model, game: Game, mut steps: Vec<Step>, budget: &Budget) -> Result<Self, Stopped> {
        budget.spend(20 * game.size() as u64)?;
        Ok(Self { game: game.prepared(&mut steps, budget)?, steps, prefix: model.prefix().clone() })
    }

    /// A lane that posts what `engine` finds. An engine that gives up just ends its lane.
    pub(super) fn lane(
        self: &Arc<Self>,
        name: &'static str,
        weight: u64,
        keeper: Option<Arc<Keeper>>,
        engine: impl FnOnce(&Game, &Budget) -> Result<Outcome, Stopped> + Send + 'static,
    ) -> Lane {
        let form = self.clone();
        Lane::new(name, weight, move |board: &Scoreboard, budget| {
            if let Ok(Outcome { winner, opening, strategy }) = engine(&form.game, budget) {
                let strategy = || Some(carry_back(&strategy?, &form.game, &form.steps, &form.prefix));
                if keeper.is_none_or(|keeper| keeper.accepts(strategy(), &form.prefix)) {
                    let opening =
                        form.steps.iter().rev().fold(opening, |opening, step| step.restore(&opening));
                    let length = form.prefix.blocks().first().map_or(0, |block| block.vars.len());
                    board.decide(
                        winner,
                        &opening[..length].iter().map(|&value| value.into()).collect::<Vec<_>>(),
                    );
                }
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
    steps.push(Step::of_gates(&recovered));
    Ok(Game::from_circuit(&recovered.prefix, &recovered.circuit))
}
