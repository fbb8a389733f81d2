//! Many questions to the solver under one set of limits.

use std::sync::Arc;
use std::time::Instant;

use thiserror::Error;

use crate::model::{Domain, Matrix, Model, Names, Number, Objective, Player, Program, Row};
use crate::solve::{
    EngineChoice, Limits, Opening, Outcome, SolveError, SolveOptions, Status, remaining, solve_after,
    solve_watched,
};

/// Why there is no advice.
#[derive(Debug, Error)]
pub(crate) enum Halt {
    #[error("a limit came first")]
    Limit,
    #[error(transparent)]
    Solving(#[from] SolveError),
}

pub(crate) struct Asker {
    options: SolveOptions,
    limits: Limits,
    started: Instant,
}

impl Asker {
    /// The time counts from now. The questions differ in kind, so each gets the portfolio, and on one
    /// thread, so that ties are always broken alike.
    pub(crate) fn new(options: &SolveOptions) -> Self {
        let options = SolveOptions { engine: EngineChoice::Auto, gap: None, threads: 1, ..options.clone() };
        Self { limits: Limits::new(&options), options, started: Instant::now() }
    }

    fn ask(&self, solve: impl FnOnce(&SolveOptions) -> Result<Outcome, SolveError>) -> Result<Outcome, Halt> {
        if self.limits.reached().is_some() {
            return Err(Halt::Limit);
        }
        let outcome = solve(&remaining(&self.options, self.started))?;
        if outcome.status == Status::Unknown { Err(Halt::Limit) } else { Ok(outcome) }
    }

    pub(super) fn solve(&self, model: Model) -> Result<Outcome, Halt> {
        self.ask(|options| solve_watched(Arc::new(model), options, &mut |_| {}))
    }

    /// The outcome after `play`, which it extends to the end of the next block if the mover has a best move.
    pub(super) fn advance(&self, model: &Model, play: &mut Vec<Number>) -> Result<Outcome, Halt> {
        let end = model.prefix().blocks().get(model.prefix().level(play.len())).map(|block| block.vars.end);
        loop {
            let opening = Opening::of_leading(model, play);
            let outcome = self.ask(|options| solve_after(model, &opening, options, &mut |_| {}))?;
            let chosen = outcome.best_move();
            play.extend(chosen.iter().map(|entry| entry.1.clone()));
            // A first move leaves out its witnesses, which then take a second call.
            if chosen.is_empty() || Some(play.len()) == end {
                return Ok(outcome);
            }
        }
    }

    /// Values with which `rows` hold, the best if there is an objective with a bound.
    pub(super) fn solution(
        &self,
        domains: Vec<Domain>,
        rows: Vec<Row>,
        objective: Option<Objective>,
    ) -> Result<Option<Vec<Number>>, Halt> {
        let count = domains.len();
        let prefix = domains.iter().map(|_| Player::Exists).collect();
        let program = Program { domains, rows, uncertainty: Vec::new(), objective };
        let model = Model::new(prefix, Names::numbered(count), Matrix::Linear(program));
        let outcome = self.solve(model.expect("the domains are those of a valid model"))?;
        let values = outcome.best_move().iter().map(|entry| entry.1.clone()).collect();
        Ok(matches!(outcome.status, Status::True | Status::Optimal).then_some(values))
    }
}
