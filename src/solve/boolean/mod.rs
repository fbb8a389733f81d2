//! The portfolio for quantified Boolean formulas.
//!
//! No one form of a formula suits every engine, so lanes first prepare three forms and then hand
//! each to the engines that do best on it: the circuit, the preprocessed clauses, and those after
//! universal expansion.
//!
//! Invariant: some lane of every method never gives up before memory runs short.

mod form;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use self::form::Form;
use crate::budget::{Budget, Stopped};
use crate::engine::Lane;
use crate::engine::boolean::{abstraction, diagrams, expansion, qcdcl};
use crate::model::{Matrix, Model};
use crate::oracle::SatBackend;
use crate::simplify::cnf::Preprocessor;
use crate::translate::tseitin::{Definitions, tseitin};

/// Prefixes with at least this many blocks count as deep.
const DEEP: usize = 4;
/// Countermoves from which expansion learns one strategy.
const BATCH: usize = 64;
/// Universal expansion may double the formula and add this many literals, within this work.
const EXPANSION_SLACK: usize = 30_000;
const EXPANSION_WORK: u64 = 400_000_000;
/// The steps after which diagrams give up, in a portfolio and when they were asked for.
const DIAGRAM_STEPS: u64 = 1_500_000;
const FORCED_DIAGRAM_STEPS: u64 = 1 << 40;
/// A game that compiles into this few diagrams is one that search on them usually wins.
const FEW_PARTS: usize = 600;

/// Which engines run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Method {
    #[default]
    Auto,
    Expansion,
    Abstraction,
    Qcdcl,
    /// Elimination and search on decision diagrams.
    Diagrams,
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
    let plan = Plan { model, options: *options };
    let mut lanes = vec![plan.stage("gate recovery", 60, Plan::on_circuit)];
    if options.preprocess {
        // A circuit loses its structure as clauses, so preprocessing gains less there.
        let weight = if matches!(plan.model.matrix(), Matrix::Clauses(_)) { 30 } else { 10 };
        lanes.push(plan.stage("preprocessing", weight, Plan::on_clauses));
    }
    lanes
}

#[derive(Clone)]
struct Plan {
    model: Arc<Model>,
    options: BooleanOptions,
}

/// An engine with its settings.
#[derive(Clone, Copy)]
enum Entrant {
    Expansion,
    Abstraction { expand: bool },
    Qcdcl,
    Elimination,
    Search,
}

impl Plan {
    fn stage(
        &self,
        name: &'static str,
        weight: u64,
        prepare: impl FnOnce(&Self, &Budget) -> Result<Vec<Lane>, Stopped> + Send + 'static,
    ) -> Lane {
        let plan = self.clone();
        Lane::new(name, weight, move |_, budget| prepare(&plan, budget))
    }

    fn on_circuit(&self, budget: &Budget) -> Result<Vec<Lane>, Stopped> {
        let form = Form::of(&self.model, self.options.preprocess, budget)?;
        let deep = form.game.prefix().blocks().len() >= DEEP;
        Ok(self.enter(
            form,
            &[
                ("circuit expansion", Entrant::Expansion, if deep { 25 } else { 40 }),
                ("circuit abstraction", Entrant::Abstraction { expand: false }, if deep { 4 } else { 0 }),
                ("circuit QCDCL", Entrant::Qcdcl, 0),
                ("diagram elimination", Entrant::Elimination, 6),
                ("diagram search", Entrant::Search, if deep { 20 } else { 0 }),
            ],
        ))
    }

    fn on_clauses(&self, budget: &Budget) -> Result<Vec<Lane>, Stopped> {
        let encoded = match self.model.matrix() {
            Matrix::Circuit(circuit) => {
                budget.spend(1_000 * circuit.gate_count() as u64)?;
                Some(tseitin(&self.model, circuit, Definitions::OneSided))
            }
            _ => None,
        };
        let model = encoded.as_ref().unwrap_or(&self.model);
        let Matrix::Clauses(clauses) = model.matrix() else { unreachable!("circuits were encoded") };
        let mut preprocessor = Preprocessor::new(model.prefix(), clauses, budget)?;
        preprocessor.simplify(budget)?;

        let plain = Form::of_simplified(&self.model, preprocessor.result(), false, budget)?;
        let deep = plain.game.prefix().blocks().len() >= DEEP;
        let mut lanes = self.enter(
            plain,
            &[
                ("abstraction", Entrant::Abstraction { expand: false }, if deep { 12 } else { 5 }),
                ("QCDCL", Entrant::Qcdcl, if deep { 8 } else { 3 }),
            ],
        );
        let recovered = Form::of_simplified(&self.model, preprocessor.result(), true, budget)?;
        lanes.extend(self.enter(recovered, &[("preprocessed diagram elimination", Entrant::Elimination, 6)]));
        lanes.push(
            self.stage("universal expansion", 20, |plan, budget| plan.on_expanded(preprocessor, budget)),
        );
        Ok(lanes)
    }

    fn on_expanded(&self, mut preprocessor: Preprocessor, budget: &Budget) -> Result<Vec<Lane>, Stopped> {
        if preprocessor.expand(2 * preprocessor.size() + EXPANSION_SLACK, EXPANSION_WORK, budget)? > 0 {
            preprocessor.simplify(budget)?;
        }
        let recovered = Form::of_simplified(&self.model, preprocessor.result(), true, budget)?;
        let blocks = recovered.game.prefix().blocks().len();
        let mut lanes =
            self.enter(recovered, &[("expansion", Entrant::Expansion, if blocks <= 1 { 50 } else { 16 })]);
        if blocks > 2 {
            let plain = Form::of_simplified(&self.model, preprocessor.result(), false, budget)?;
            let weight = if blocks >= DEEP { 14 } else { 6 };
            lanes.extend(
                self.enter(
                    plain,
                    &[("expanding abstraction", Entrant::Abstraction { expand: true }, weight)],
                ),
            );
        }
        Ok(lanes)
    }

    /// The lanes of the chosen method. An entrant without weight runs only if it was asked for.
    fn enter(&self, form: Form, entrants: &[(&'static str, Entrant, u64)]) -> Vec<Lane> {
        let (form, BooleanOptions { method, backend, .. }) = (Arc::new(form), self.options);
        let (for_hard_calls, for_many_calls) =
            (backend.unwrap_or(SatBackend::Cadical), backend.unwrap_or(SatBackend::Native));
        let steps = if method == Method::Auto { DIAGRAM_STEPS } else { FORCED_DIAGRAM_STEPS };
        let chosen = |&&(_, entrant, weight): &&(_, Entrant, u64)| match entrant {
            _ if method == Method::Auto => weight > 0,
            Entrant::Expansion => method == Method::Expansion,
            Entrant::Abstraction { .. } => method == Method::Abstraction,
            Entrant::Qcdcl => method == Method::Qcdcl,
            Entrant::Elimination | Entrant::Search => method == Method::Diagrams,
        };
        let lane = |&(name, entrant, weight): &(_, Entrant, u64)| {
            let weight = if weight == 0 { 10 } else { weight };
            form.lane(name, weight, move |game, budget| match entrant {
                Entrant::Expansion => {
                    let settings =
                        expansion::Settings { outer: for_hard_calls, inner: for_many_calls, batch: BATCH };
                    expansion::solve(game, settings, budget)
                }
                Entrant::Abstraction { expand } => abstraction::solve(
                    game,
                    abstraction::Settings { backend: for_many_calls, expand },
                    budget,
                ),
                Entrant::Qcdcl => {
                    qcdcl::solve(game, qcdcl::Settings { full: false, stratify: false }, budget)
                }
                Entrant::Elimination => diagrams::eliminate(game, steps, for_hard_calls, budget),
                Entrant::Search => {
                    let promote =
                        |parts| budget.set_weight(if parts <= FEW_PARTS { 5 * weight } else { weight / 4 });
                    diagrams::search(game, steps, promote, budget)
                }
            })
        };
        entrants.iter().filter(chosen).map(lane).collect()
    }
}
