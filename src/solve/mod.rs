//! The front door. A run is one pass: prepare the model, plan its lanes, race them, and read the
//! answer back from their ledger.

mod audit;
mod boolean;
mod contest;
mod continuous;
mod grid;
mod keeping;
mod moves;
mod opening;
mod options;
mod outcome;
mod plan;
mod portfolio;
mod run;
mod shares;
mod staging;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub(crate) use grid::separation;
pub(crate) use keeping::Keeper;
pub(crate) use moves::all_moves;
pub(crate) use opening::{Opening, remaining, solve_after, widened_for};
pub use options::{EngineChoice, OracleChoice, SolveOptions};
pub use outcome::{Outcome, Status, Turn};
use plan::Task;
pub(crate) use run::{Limit, Limits, wait_for_lanes};
use thiserror::Error;

use crate::engine::{Ending, Ledger};
use crate::model::Model;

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
        .map(|outcome| outcome.without_witnesses(model))
}

/// Tells `watcher` of each better bound on the way.
pub(crate) fn solve_watched(
    model: Arc<Model>,
    options: &SolveOptions,
    watcher: &mut dyn FnMut(&Outcome),
) -> Result<Outcome, SolveError> {
    solve_keeping(model, options, None, watcher)
}

/// If the model is a formula, the `keeper` gets the strategy of the lane that decides it.
pub(crate) fn solve_keeping(
    model: Arc<Model>,
    options: &SolveOptions,
    keeper: Option<Arc<Keeper>>,
    watcher: &mut dyn FnMut(&Outcome),
) -> Result<Outcome, SolveError> {
    let limits = Limits::new(options);
    let task = Arc::new(Task { keeper, ..Task::prepare(model.clone(), options)? });
    let ledger = Arc::new(Ledger::new(&model, options.gap));
    let lanes = plan::lanes(&task, &ledger);

    let start = Opening::of_leading(&model, &[]);
    let read_back = || {
        let standing = ledger.read(Clone::clone);
        let mut outcome = Outcome::of(&model, &standing)?;
        outcome.exact &= !task.trusts_highs();
        audit::audit(&model, &start, &outcome).map(|()| (outcome, standing))
    };
    // A run that is cut short prints the last that the watcher has heard.
    let mut on_progress = || read_back().iter().for_each(|(better, _)| watcher(better));
    let finish = run::race(&ledger, lanes, model.variable_count(), (options, &limits), &mut on_progress)?;

    let (mut outcome, standing) = read_back()?;
    if outcome.status == Status::Unknown {
        outcome.limit = (standing.ending == Some(Ending::WithinGap)).then_some(Limit::Gap).or(finish.limit);
        if let Some(reason) = standing.refusal.filter(|_| outcome.limit.is_none()) {
            return Err(SolveError::Unsupported(reason));
        }
    }
    Ok(Outcome { solved_by: finish.winner, statistics: ledger.counters.all(), ..outcome })
}
