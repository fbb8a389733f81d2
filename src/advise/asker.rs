//! Many questions to the solver under one set of limits.

use std::sync::Arc;
use std::time::Instant;

use thiserror::Error;

use crate::model::{Domain, Matrix, Model, Names, Number, Objective, Player, Program, Relation, Row, Var};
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
    pub(crate) fn advance(&self, model: &Model, play: &mut Vec<Number>) -> Result<Outcome, Halt> {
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

    /// A [`Self::solution`] in the variables of `model` that begins with `play`.
    pub(crate) fn completion(
        &self,
        model: &Model,
        rows: &[Row],
        play: &[Number],
        objective: Option<Objective>,
    ) -> Result<Option<Vec<Number>>, Halt> {
        let domains = (0..model.variable_count()).map(|var| model.domain(var).clone()).collect();
        let fix =
            |(var, value): (Var, &Number)| Row::new(vec![(var, Number::ONE)], Relation::Equal, value.clone());
        self.solution(
            domains,
            rows.iter().cloned().chain(play.iter().enumerate().map(fix)).collect(),
            objective,
        )
    }

    /// A change of ∃'s continuous variables that keeps every row and bound, and gains 1 or more.
    pub(crate) fn improving_ray(&self, model: &Model) -> Result<Option<Vec<Number>>, Halt> {
        let Some((program, objective)) =
            model.program().and_then(|program| Some((program, program.objective.as_ref()?)))
        else {
            return Ok(None);
        };
        let recession = |(var, domain): (Var, &Domain)| {
            let is_fixed = !domain.is_continuous() || model.prefix().owner(var) == Player::ForAll;
            let [lower, upper] = <[_; 2]>::from(domain.bounds())
                .map(|end| (is_fixed || end.is_some()).then_some(Number::ZERO));
            Domain::Continuous { lower, upper }
        };
        let rows = program.rows.iter().map(|row| Row::new(row.terms().to_vec(), row.relation, Number::ZERO));
        let gain = Row::new(objective.costs().collect(), Relation::AtMost, -Number::ONE);
        self.solution(
            program.domains.iter().enumerate().map(recession).collect(),
            rows.chain([gain]).collect(),
            None,
        )
    }

    /// Values with which `rows` hold, the best if there is an objective with a bound.
    pub(crate) fn solution(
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
