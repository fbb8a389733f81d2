//! Which lanes a run starts with.

use std::sync::Arc;

use super::{EngineChoice, SolveOptions, continuous, staging};
use crate::engine::{Bound, Entry, Ledger, Value, brute};
use crate::model::{Model, Number};

/// What every lane of a run works on.
pub(super) struct Task {
    pub(super) model: Arc<Model>,
    pub(super) options: SolveOptions,
}

pub(super) fn lanes(task: Arc<Task>, ledger: &Arc<Ledger>) -> Vec<Entry> {
    if task.options.engine == EngineChoice::Brute {
        vec![by_brute_force(task.model.clone())]
    } else if task.model.program().is_none() {
        staging::for_formula(&task, task.model.clone(), ledger)
    } else {
        vec![Entry::new("staging", 10, move |ledger, _| Ok(staging::for_program(task, ledger)))]
    }
}

fn by_brute_force(model: Arc<Model>) -> Entry {
    Entry::new("brute", 1, move |ledger, budget| {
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
