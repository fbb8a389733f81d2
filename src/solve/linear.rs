//! Integer programs: from the model to a staged game, and from the scoreboard back.

use std::sync::Arc;

use super::run::Run;
use super::{EngineChoice, Outcome, SolveError, Status, continuous, decide_formula, grid, portfolio};
use crate::budget::Budget;
use crate::engine::{LOST, OUTRIGHT, Score, Scoreboard};
use crate::model::{Model, Number, Player, Program};
use crate::simplify::linear::presolve;
use crate::staged::{Goal, Staged, StagingError};

/// What a race has proved about a staged game, in the model's variables.
pub(super) struct Standing {
    pub(super) lower: Score,
    pub(super) upper: Score,
    /// Its leading values are the first move.
    pub(super) first_move: Option<Vec<Number>>,
    pub(super) play: Option<Vec<Number>>,
}

impl Standing {
    /// `None` while it is open.
    pub(super) fn winner(&self) -> Option<Player> {
        if self.upper < LOST { Some(Player::Exists) } else { (self.lower == LOST).then_some(Player::ForAll) }
    }
}

impl From<StagingError> for SolveError {
    fn from(error: StagingError) -> Self {
        Self::Unsupported(error.to_string())
    }
}

pub(super) fn solve(run: &mut Run, model: &Model, program: &Program) -> Result<Outcome, SolveError> {
    match has_scenario(run, program)? {
        None => return Ok(Outcome::new(Status::Unknown)),
        Some(true) => {}
        Some(false) => {
            let any_move = continuous::fill(model, vec![None; model.variable_count()]);
            let mut outcome = Outcome::won_outright(model).with_first_move(model, Some(any_move));
            outcome.is_forfeit = true;
            outcome
                .warnings
                .push("the uncertainty set is empty, so ∃ wins whatever the other rows say".to_owned());
            return Ok(outcome);
        }
    }
    let game = match Staged::with_inhabited_uncertainty(model, &Goal::Optimise) {
        Err(StagingError::NoLattice) => {
            return require_row_engine(run).and_then(|()| grid::optimise(run, model));
        }
        game => game?,
    };
    if !model.has_objective()
        && let Some(formula) = game.as_formula()
    {
        return decide_formula(run, model, Arc::new(formula));
    }
    require_row_engine(run)?;
    let units = game.units.clone();
    let describe = |standing: Standing| {
        let finite =
            |score: Score| (score.abs() < LOST && model.has_objective()).then(|| units.objective(score));
        let outcome = match (standing.winner(), &standing.play) {
            (Some(Player::ForAll), _) => Outcome::lost(model),
            (Some(Player::Exists), _) if standing.upper == OUTRIGHT || !model.has_objective() => {
                Outcome::won_outright(model)
            }
            (_, Some(play)) => Outcome::optimal(model, play),
            _ => {
                let status = if standing.lower == standing.upper { Status::Optimal } else { Status::Unknown };
                Outcome {
                    objective: finite(standing.upper),
                    bound: finite(standing.lower),
                    ..Outcome::new(status)
                }
            }
        };
        outcome.with_first_move(model, standing.first_move)
    };
    let standing = play_out(run, model, game, model.has_objective(), &describe)?;
    Ok(describe(standing))
}

fn require_row_engine(run: &Run) -> Result<(), SolveError> {
    let engine = run.options.engine;
    if engine != EngineChoice::Auto && portfolio::boolean_method(engine).is_some() {
        let reason = "this engine solves formulas only; choose another, or convert the model with qipconv";
        return Err(SolveError::Unsupported(reason.to_owned()));
    }
    Ok(())
}

/// Whether the uncertainty system has a solution; `None` if a limit came first.
fn has_scenario(run: &mut Run, program: &Program) -> Result<Option<bool>, SolveError> {
    if program.uncertainty.is_empty() {
        return Ok(Some(true));
    }
    let lanes = portfolio::for_game(Arc::new(Staged::uncertainty_set(program)?), run.options, false);
    let board = run.race(Scoreboard::new(Player::Exists, 0), lanes, &|_| Outcome::new(Status::Unknown))?;
    Ok(board.is_settled().then(|| board.upper() == 0))
}

/// Races the engines on `game`. Unless it `optimises`, any win ends the race.
pub(super) fn play_out(
    run: &mut Run,
    model: &Model,
    mut game: Staged,
    optimises: bool,
    describe: &dyn Fn(Standing) -> Outcome,
) -> Result<Standing, SolveError> {
    if run.options.presolve {
        presolve(&mut game, &Budget::unlimited()).expect("the budget is unlimited");
    }
    let game = Arc::new(game);
    let least = if optimises && game.can_strand { OUTRIGHT } else { game.cost_range().lower };
    // Continuous variables belong to the last block, which is the first if there is no other.
    let is_last_move = |length: usize| length == game.origin.len() || model.prefix().blocks().len() == 1;
    let in_model = |values: &[i64]| {
        let mut known = vec![None; model.variable_count()];
        for (origin, &value) in game.origin.iter().zip(values) {
            origin.iter().for_each(|&var| known[var] = Some(game.units.value(var, value)));
        }
        if is_last_move(values.len()) {
            continuous::complete(model, known)
        } else {
            continuous::fill(model, known)
        }
    };
    let read = |board: &Scoreboard| {
        let (lower, upper, first_move) = board.standing();
        Standing {
            lower,
            upper,
            first_move: first_move.as_deref().map(in_model),
            play: board.play().map(in_model),
        }
    };
    let lanes = portfolio::for_game(game.clone(), run.options, optimises);
    let board =
        run.race(Scoreboard::new(game.stages[0].player, least), lanes, &|board| describe(read(board)))?;
    Ok(read(&board))
}
