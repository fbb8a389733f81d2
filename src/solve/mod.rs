//! The front door: choice of engines, limits and results.

mod audit;
mod boolean;
mod continuous;
mod grid;
mod linear;
mod moves;
mod opening;
mod options;
mod outcome;
mod portfolio;
mod run;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub(crate) use grid::separation;
pub(crate) use moves::all_moves;
pub(crate) use opening::{Opening, remaining, solve_after, widened_for};
pub use options::{EngineChoice, OracleChoice, SolveOptions};
pub use outcome::{Outcome, Status, Turn};
use run::Run;
pub(crate) use run::{Limit, Limits};
use thiserror::Error;

use crate::engine::brute::{self, Value};
use crate::engine::{LOST, Lane, Scoreboard};
use crate::model::{Matrix, Model, Number, Player};

/// Why a model could not be solved. Running out of time or memory is no error.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
pub enum SolveError {
    /// The model lies beyond a limit, or beyond the engine that was asked for.
    #[error("not supported: {0}")]
    Unsupported(String),
    /// An engine failed or contradicted another, so no answer can be trusted.
    #[error("internal error, please report it: {0}")]
    Internal(String),
}

/// Solves a model, or stops at a limit with what is known by then.
pub fn solve(model: &Model, options: &SolveOptions) -> Result<Outcome, SolveError> {
    solve_watched(Arc::new(model.clone()), options, &mut |_| {})
}

/// Tells `watcher` of each better bound on the way.
pub(crate) fn solve_watched(
    model: Arc<Model>,
    options: &SolveOptions,
    watcher: &mut dyn FnMut(&Outcome),
) -> Result<Outcome, SolveError> {
    let start = Opening::of_leading(&model, &[]);
    // A run that is cut short prints the last of these.
    let mut audited = |better: &Outcome| {
        if audit::audit(&model, &start, better).is_ok() {
            watcher(better);
        }
    };
    let mut run = Run::new(&model, options, &mut audited);
    let mut outcome = match model.matrix() {
        _ if options.engine == EngineChoice::Brute => by_brute_force(&mut run, &model)?,
        Matrix::Linear(program) => linear::solve(&mut run, &model, program)?,
        Matrix::Clauses(_) | Matrix::Circuit(_) => decide_formula(&mut run, &model, model.clone())?,
    };
    run.annotate(&mut outcome);
    audit::audit(&model, &start, &outcome)?;
    Ok(outcome)
}

/// `formula` has the first block of `model`, whose names the answer uses.
fn decide_formula(run: &mut Run, model: &Model, formula: Arc<Model>) -> Result<Outcome, SolveError> {
    let board = Scoreboard::new(model.prefix().first_player(), 0);
    let lanes = portfolio::for_formula(formula, run.options);
    let describe = |board: &Scoreboard| {
        let (lower, upper, first_move) = board.standing();
        let status = if upper <= 0 {
            Status::True
        } else if lower == LOST {
            Status::False
        } else {
            Status::Unknown
        };
        Outcome::new(status)
            .with_first_move(model, first_move.map(|values| values.into_iter().map(Number::from).collect()))
    };
    let board = run.race(board, lanes, &describe)?;
    Ok(describe(&board))
}

fn by_brute_force(run: &mut Run, model: &Arc<Model>) -> Result<Outcome, SolveError> {
    let (sender, receiver) = std::sync::mpsc::channel();
    let shared = model.clone();
    let lane = Lane::new("brute", 1, move |_, budget| {
        _ = sender.send(brute::solve(&shared, &[], budget)?);
        Ok(Vec::new())
    });
    run.race(Scoreboard::new(Player::Exists, 0), vec![lane], &|_| Outcome::new(Status::Unknown))?;
    let Ok((value, play)) = receiver.try_recv() else {
        return Ok(Outcome::new(Status::Unknown));
    };
    let play_length = play.len();
    let is_whole = play_length == model.variable_count();
    let integers = (0..model.variable_count())
        .map(|var| (!model.domain(var).is_continuous()).then(|| play.get(var)).flatten());
    let integers: Vec<_> = integers.map(|value| value.map(|&value| Number::from(value))).collect();
    let play = if is_whole && value != Value::Lost {
        continuous::complete(model, integers)
    } else {
        continuous::fill(model, integers)
    };
    let is_forfeit = play_length == 0;
    let outcome = match value {
        Value::Cost(_) if model.has_objective() => Outcome::optimal(model, &play),
        Value::Lost => Outcome::lost(model),
        _ => Outcome::won_outright(model),
    };
    Ok(Outcome { is_forfeit, ..outcome }.with_first_move(model, Some(play)))
}
