//! The portfolio for quantified Boolean formulas.
//!
//! No one form of a formula suits every engine, so lanes first prepare its forms (the circuit, and
//! the preprocessed clauses) and then hand each to several engines.

mod form;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use self::form::Form;
use crate::budget::{Budget, Stopped};
use crate::engine::Lane;
use crate::engine::boolean::{abstraction, expansion};
use crate::model::{Matrix, Model};
use crate::oracle::SatBackend;
use crate::simplify::cnf::Preprocessor;

/// Which engines run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Method {
    #[default]
    Auto,
    Expansion,
    Abstraction,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct BooleanOptions {
    pub(crate) method: Method,
    /// `None` leaves the choice to each engine.
    pub(crate) backend: Option<SatBackend>,
    pub(crate) preprocess: bool,
    pub(crate) seed: u64,
    pub(crate) threads: usize,
}

impl Default for BooleanOptions {
    fn default() -> Self {
        Self { method: Method::Auto, backend: None, preprocess: true, seed: 0, threads: 1 }
    }
}

/// The lanes that decide `model`, whose matrix is clauses or a circuit.
pub(crate) fn lanes(model: Arc<Model>, options: &BooleanOptions) -> Vec<Lane> {
    let options = *options;
    let mut lanes = Vec::new();
    if options.preprocess && matches!(model.matrix(), Matrix::Clauses(_)) {
        let model = model.clone();
        lanes.push(Lane::new("preprocessor", 20, move |_, budget| {
            Ok(engines(preprocessed(&model, budget)?, options))
        }));
    }
    lanes.push(Lane::new("circuit", 20, move |_, budget| {
        Ok(engines(Form::of(&model, options.preprocess, budget)?, options))
    }));
    lanes
}

fn preprocessed(model: &Model, budget: &Budget) -> Result<Form, Stopped> {
    let Matrix::Clauses(clauses) = model.matrix() else { unreachable!() };
    let mut preprocessor = Preprocessor::new(model.prefix(), clauses, budget)?;
    preprocessor.simplify(budget)?;
    Form::of_simplified(model, preprocessor.result(), true, budget)
}

fn engines(form: Form, options: BooleanOptions) -> Vec<Lane> {
    let form = Arc::new(form);
    let backend = options.backend.unwrap_or(SatBackend::Cadical);
    let mut lanes = Vec::new();
    if options.method != Method::Abstraction {
        let settings = expansion::Settings { outer: backend, inner: backend, batch: 64 };
        lanes.push(form.lane("expansion", 10, move |game, budget| expansion::solve(game, settings, budget)));
    }
    if options.method != Method::Expansion {
        let settings = abstraction::Settings { backend, expand: false };
        lanes.push(
            form.lane("abstraction", 10, move |game, budget| abstraction::solve(game, settings, budget)),
        );
    }
    lanes
}
