//! Which lanes a run starts with.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::sync::Arc;

use super::keeping::Keeper;
use super::{EngineChoice, OracleChoice, SolveError, SolveOptions, continuous, shares, staging};
use crate::engine::mixed::{self, Counterpart};
use crate::engine::{Bound, Entry, Ledger, Value, brute};
use crate::model::{Matrix, Model, Number, Program, Row};

/// What staging costs for each coefficient. It cannot be interrupted, so it is paid for in advance.
const STAGING_WORK: u64 = 3000;

/// The tables for interdiction take at most this part of a memory limit, twice.
const TABLES_PER_MEMORY_LIMIT: u64 = 5;

/// What every lane of a run works on.
pub(super) struct Task {
    pub(super) model: Arc<Model>,
    pub(super) options: SolveOptions,
    /// For formulas only.
    pub(super) keeper: Option<Arc<Keeper>>,
}

impl Task {
    /// Refuses what has no value, or is beyond the engine that was asked for.
    pub(super) fn prepare(mut model: Arc<Model>, options: &SolveOptions) -> Result<Self, SolveError> {
        let mut options = options.clone();
        if options.exact && options.oracle == OracleChoice::Highs {
            options.oracle = OracleChoice::Native;
        }
        if let Some((program, name)) = model.program().zip(model.early_continuous()) {
            let admitted = mixed::admit(&model, program).map_err(SolveError::Unsupported)?;
            match options.engine {
                EngineChoice::Auto | EngineChoice::Brute | EngineChoice::Ccg => {}
                // On such a game, expansion is column-and-constraint generation.
                EngineChoice::Expansion | EngineChoice::Mix => options.engine = EngineChoice::Ccg,
                _ => {
                    let reason = format!(
                        "{name} is continuous before the last move, which only the engines auto and ccg take"
                    );
                    return Err(SolveError::Unsupported(reason));
                }
            }
            if let Cow::Owned(bounded) = admitted {
                model = Arc::new(
                    model
                        .with_matrix(Matrix::Linear(bounded))
                        .expect("the bounds have a solution between them"),
                );
            }
        } else if options.engine == EngineChoice::Ccg && model.program().is_none() {
            return Err(SolveError::Unsupported(
                "this engine solves programs only; convert the formula with qipconv --to qlp".to_owned(),
            ));
        }
        Ok(Self { model, options, keeper: None })
    }

    /// Whether expansion takes HiGHS's word that rows have no solution.
    pub(super) fn trusts_highs(&self) -> bool {
        let expands =
            matches!(self.options.engine, EngineChoice::Auto | EngineChoice::Expansion | EngineChoice::Mix);
        expands && self.options.oracle == OracleChoice::Highs && self.model.early_continuous().is_none()
    }
}

pub(super) fn lanes(task: &Arc<Task>, ledger: &Arc<Ledger>) -> Vec<Entry> {
    let (model, engine) = (&task.model, task.options.engine);
    let program = match model.program() {
        _ if engine == EngineChoice::Brute => return vec![by_brute_force(model.clone())],
        Some(program) => program,
        None => return staging::for_formula(task, model.clone(), ledger),
    };
    let mut lanes = Vec::new();
    if engine != EngineChoice::Ccg && model.early_continuous().is_none() {
        lanes.push(staged(task.clone(), program));
    }
    if matches!(engine, EngineChoice::Auto | EngineChoice::Ccg) {
        let counterpart = Counterpart::of(model.prefix(), program)
            .filter(|found| task.options.presolve || found.is_plain());
        let share =
            if lanes.is_empty() { 600 } else { shares::of_mixed(model, program, counterpart.is_some()) };
        if model.has_objective() && !counterpart.as_ref().is_some_and(Counterpart::is_plain) {
            lanes.push(mixed::safe_plan_lane(model.clone(), shares::SAFE_PLAN_DELAY, shares::SAFE_PLAN));
        }
        let table_bytes =
            task.options.memory_limit.map_or(usize::MAX, |limit| (limit / TABLES_PER_MEMORY_LIMIT) as usize);
        let settings = mixed::Settings {
            exact: task.options.exact,
            confirms: true,
            seed: task.options.seed,
            table_bytes,
        };
        lanes.push(mixed::lane(model.clone(), counterpart, settings, share));
    }
    lanes.sort_by_key(|lane| Reverse(lane.weight));
    lanes
}

fn staged(task: Arc<Task>, program: &Program) -> Entry {
    let size: usize = program.rows.iter().chain(&program.uncertainty).map(|row| Row::terms(row).len()).sum();
    Entry::new("staging", shares::STAGING, move |ledger, budget| {
        budget.spend(STAGING_WORK * size as u64)?;
        Ok(staging::for_program(task, ledger))
    })
}

fn by_brute_force(model: Arc<Model>) -> Entry {
    Entry::new("brute", 1, move |ledger, budget| {
        if model.early_continuous().is_some() {
            match brute::tree::solve(&model, &[], budget)? {
                (_, play) if play.is_empty() => ledger.forfeit(),
                (value, play) => ledger.settle(Bound::exact(value), Some(play)),
            }
            return Ok(Vec::new());
        }
        let (value, play) = brute::solve(&model, &[], budget)?;
        let integer = |var: usize| {
            play.get(var).filter(|_| !model.domain(var).is_continuous()).map(|&value| Number::from(value))
        };
        let integers = (0..model.variable_count()).map(integer).collect();
        match value {
            Value::Outright if play.is_empty() => ledger.forfeit(),
            _ if value != Value::Lost && play.len() == model.variable_count() => {
                ledger.settle(Bound::exact(value), Some(continuous::complete(&model, integers)));
            }
            _ => ledger.settle(Bound::exact(value), Some(continuous::fill(&model, integers))),
        }
        Ok(Vec::new())
    })
}
