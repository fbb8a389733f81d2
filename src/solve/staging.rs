//! The lanes that play a model as a staged game or a formula, and the way back from their scores.

use std::sync::Arc;

use super::contest::contest;
use super::plan::Task;
use super::{EngineChoice, continuous, grid, portfolio};
use crate::budget::Budget;
use crate::engine::{Bound, Entry, LOST, Ledger, OUTRIGHT, Score, Scoreboard, Value};
use crate::model::{Model, Number, Player};
use crate::simplify::linear::presolve;
use crate::staged::{Goal, Staged, StagingError};

/// The lanes for a program. They first find out whether its uncertainty system has a solution.
pub(super) fn for_program(task: Arc<Task>, ledger: &Arc<Ledger>) -> Vec<Entry> {
    let program = task.model.program().expect("it is a program");
    if program.uncertainty.is_empty() {
        return with_scenario(task, ledger);
    }
    let set = match Staged::uncertainty_set(program) {
        Ok(set) => Arc::new(set),
        Err(error) => return refuse(ledger, error),
    };
    let lanes = portfolio::for_game(set, &task.options, false);
    contest(Arc::new(Scoreboard::new(Player::Exists, 0).counting_for(ledger)), lanes, move |board, ledger| {
        if board.upper() == 0 {
            return with_scenario(task, ledger);
        }
        ledger.forfeit();
        Vec::new()
    })
}

pub(super) fn refuse(ledger: &Ledger, reason: impl ToString) -> Vec<Entry> {
    ledger.refuse(reason.to_string());
    Vec::new()
}

fn with_scenario(task: Arc<Task>, ledger: &Arc<Ledger>) -> Vec<Entry> {
    let (model, engine) = (&task.model, task.options.engine);
    if let Some(formula) = model.as_formula() {
        return for_formula(&task, Arc::new(formula.into_owned()), ledger);
    }
    if engine != EngineChoice::Auto && portfolio::boolean_method(engine).is_some() {
        return refuse(
            ledger,
            "this engine solves formulas only; choose another, or convert the model with qipconv",
        );
    }
    let field = match Staged::with_inhabited_uncertainty(model, &Goal::Optimise) {
        Ok(game) => Field::new(&task, model.clone(), game),
        Err(StagingError::NoLattice) => return grid::optimise(task, ledger),
        Err(error) => return refuse(ledger, error),
    };
    let (sign, constant) = model.program().and_then(|program| program.objective.as_ref()).map_or_else(
        || (Number::ONE, Number::ZERO),
        |objective| (objective.sign(), objective.constant_cost()),
    );
    let scale = Scale {
        step: Some(&field.game.units.step * sign).filter(Number::is_positive).unwrap_or(Number::ONE),
        constant,
    };
    let reader = field.clone();
    let board =
        scale.connect(field.board(model.has_objective()), ledger, move |values| reader.in_model(values));
    field.contest(&task, board, model.has_objective(), |board, field, ledger| {
        ledger.close(board.play().map(|play| field.in_model(play)));
        Vec::new()
    })
}

/// The lanes for `formula`, which has the variables of the task's model.
pub(super) fn for_formula(task: &Task, formula: Arc<Model>, ledger: &Arc<Ledger>) -> Vec<Entry> {
    let board = Scoreboard::new(task.model.prefix().first_player(), 0);
    let scale = Scale { step: Number::ONE, constant: Number::ZERO };
    let board = scale.connect(board, ledger, |values| values.iter().map(|&value| value.into()).collect());
    contest(board, portfolio::for_formula(formula, &task.options, task.keeper.clone()), |_, ledger| {
        ledger.close(None);
        Vec::new()
    })
}

/// A score stands for the cost `constant + step * score`.
#[derive(Clone)]
struct Scale {
    step: Number,
    constant: Number,
}

impl Scale {
    fn value(&self, score: Score) -> Value {
        match score {
            LOST => Value::Lost,
            OUTRIGHT => Value::Outright,
            _ => Value::Cost(&self.constant + &self.step * Number::from(score)),
        }
    }

    fn score(&self, value: &Value, round: fn(&Number) -> Number) -> Score {
        let Value::Cost(cost) = value else { return if *value == Value::Lost { LOST } else { OUTRIGHT } };
        let steps =
            round(&((cost - &self.constant) / &self.step)).clamp((OUTRIGHT / 2).into(), (LOST / 2).into());
        steps.to_i64().expect("it lies between two machine integers")
    }

    /// Makes the board and the ledger tell each other of their bounds.
    fn connect(
        self,
        board: Scoreboard,
        ledger: &Arc<Ledger>,
        in_model: impl Fn(&[i64]) -> Vec<Number> + Send + Sync + 'static,
    ) -> Arc<Scoreboard> {
        ledger.force(Bound::exact(self.value(board.lower())), || None);
        let (listener, scale) = (ledger.clone(), self.clone());
        let board = Arc::new(board.counting_for(ledger).reporting_to(move |player, score, first_move| {
            let (bound, first_move) = (Bound::exact(scale.value(score)), || Some(in_model(first_move)));
            if player == Player::Exists {
                listener.reach(bound, first_move)
            } else {
                listener.force(bound, first_move)
            }
        }));
        let follower = Arc::downgrade(&board);
        ledger.follow(move |standing| {
            let (lower, upper) = (
                self.score(&standing.lower.value, Number::ceil),
                self.score(&standing.upper.value, Number::floor),
            );
            follower.upgrade().iter().for_each(|board| board.narrow(lower, upper));
        });
        board
    }
}

/// A presolved staged game, and the model that it stands for.
#[derive(Clone)]
pub(super) struct Field {
    model: Arc<Model>,
    pub(super) game: Arc<Staged>,
}

impl Field {
    pub(super) fn new(task: &Task, model: Arc<Model>, mut game: Staged) -> Self {
        if task.options.presolve {
            presolve(&mut game, &Budget::unlimited()).expect("the budget is unlimited");
        }
        Self { model, game: Arc::new(game) }
    }

    /// Unless it `optimises`, any win settles the board.
    pub(super) fn board(&self, optimises: bool) -> Scoreboard {
        let least = if optimises && self.game.can_strand { OUTRIGHT } else { self.game.cost_range().lower };
        Scoreboard::new(self.game.stages[0].player, least)
    }

    /// With `traces`, the `sequel` finds a best play on the board.
    pub(super) fn contest(
        self,
        task: &Task,
        board: Arc<Scoreboard>,
        traces: bool,
        sequel: impl FnOnce(&Scoreboard, &Self, &Arc<Ledger>) -> Vec<Entry> + Send + 'static,
    ) -> Vec<Entry> {
        let lanes = portfolio::for_game(self.game.clone(), &task.options, traces);
        contest(board, lanes, move |board, ledger| sequel(board, &self, ledger))
    }

    /// The model's variables, given the leading `values` of the game's.
    pub(super) fn in_model(&self, values: &[i64]) -> Vec<Number> {
        let mut known = vec![None; self.model.variable_count()];
        for (origin, &value) in self.game.origin.iter().zip(values) {
            origin.iter().for_each(|&var| known[var] = Some(self.game.units.value(var, value)));
        }
        // Continuous variables belong to the last block, which is the first if there is no other.
        match values.len() == self.game.origin.len() || self.model.prefix().blocks().len() == 1 {
            true => continuous::complete(&self.model, known),
            false => continuous::fill(&self.model, known),
        }
    }
}
