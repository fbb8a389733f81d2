//! The portfolio for quantified Boolean formulas.
//!
//! No one form of a formula suits every engine, so lanes first prepare three forms and then hand
//! each to the engines that do best on it: the circuit, the preprocessed clauses, and those after
//! universal expansion.

mod form;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use self::form::Form;
use super::keeping::Keeper;
use crate::budget::{Budget, Stopped};
use crate::engine::Lane;
use crate::engine::boolean::{circuit_expansion, clausal_abstraction, diagrams, positions, qcdcl};
use crate::model::{Matrix, Model};
use crate::oracle::SatBackend::{self, Cadical, Native, Varisat};
use crate::simplify::cnf::Preprocessor;
use crate::translate::tseitin::{Definitions, tseitin};

/// Prefixes with at least this many blocks count as deep.
const DEEP: usize = 4;
/// Diagram search plays out games of at most this many variables.
const MOST_SEARCHED: usize = 800;
/// On circuits of up to this size Varisat is as good as CaDiCaL, which still gets the expanded form.
const MOST_SMALL: usize = 4_000;
/// From this many threads on, further engines cost the others little.
const MANY_THREADS: usize = 6;
/// Universal expansion may double the formula and add this many literals, within this work.
const EXPANSION_SLACK: usize = 30_000;
const EXPANSION_WORK: u64 = 400_000_000;
/// The steps after which diagrams give up, in a portfolio and when they were asked for.
const DIAGRAM_STEPS: u64 = 1_500_000;
const FORCED_DIAGRAM_STEPS: u64 = 1 << 40;
/// A game that compiles into this few diagrams is one that search on them usually wins.
const FEW_PARTS: usize = 600;
/// Position search gets so many times its share while this percentage of its positions are known ones.
const PROMOTION: u64 = 8;
const MANY_HITS: u64 = 12;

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
    Positions,
}

#[derive(Clone, Debug)]
pub(crate) struct BooleanOptions {
    pub(crate) method: Method,
    /// `None` leaves the choice to each engine.
    pub(crate) backend: Option<SatBackend>,
    pub(crate) preprocess: bool,
    pub(crate) seed: u64,
    pub(crate) threads: usize,
    /// Present if a strategy is wanted. Steps that have no way back for one are then left out.
    pub(crate) keeper: Option<Arc<Keeper>>,
}

impl Default for BooleanOptions {
    fn default() -> Self {
        Self { method: Method::Auto, backend: None, preprocess: true, seed: 0, threads: 1, keeper: None }
    }
}

/// The lanes that decide `model`, whose matrix is clauses or a circuit.
pub(crate) fn lanes(model: Arc<Model>, options: &BooleanOptions) -> Vec<Lane> {
    let plan = Plan { model, options: options.clone(), has_diagrams: Arc::default() };
    let mut lanes = vec![plan.stage("gate recovery", 60, Plan::on_circuit)];
    if plan.preprocesses() {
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
    /// Whether diagram search is playing, which it does faster than search on the circuit.
    has_diagrams: Arc<AtomicBool>,
}

/// An engine with its settings.
#[derive(Clone, Copy)]
enum Entrant {
    /// With the SAT solver for its outermost calls, and the countermoves for one learnt strategy.
    Expansion(SatBackend, usize),
    /// Expansion with Gaussian elimination.
    Parity,
    Abstraction,
    Qcdcl,
    Elimination,
    Search,
    Positions,
}

impl Plan {
    /// A strategy has no place for the helper variables of an encoded circuit.
    fn preprocesses(&self) -> bool {
        self.options.preprocess
            && (self.options.keeper.is_none() || matches!(self.model.matrix(), Matrix::Clauses(_)))
    }

    /// Whether a verdict without a strategy is of no use.
    fn insists(&self) -> bool {
        self.options.keeper.as_ref().is_some_and(|keeper| keeper.insists())
    }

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
        let prefix = form.game.prefix();
        let (deep, narrow) = (prefix.blocks().len() >= DEEP, prefix.variable_count() <= MOST_SEARCHED);
        // QCDCL mostly does better on the preprocessed form.
        let spare = if self.options.threads >= MANY_THREADS || !self.preprocesses() { 8 } else { 0 };
        let second = if form.game.size() <= MOST_SMALL && self.preprocesses() { Varisat } else { Cadical };
        let plays = deep && !self.insists();
        let parity = if form.game.is_mostly_parity() { 200 } else { 0 };
        let entrants = [
            ("parity expansion", Entrant::Parity, parity),
            // The time of expansion varies widely with the solutions that it meets, so two lanes beat one.
            ("circuit expansion", Entrant::Expansion(Native, 32), if deep { 10 } else { 42 }),
            ("second circuit expansion", Entrant::Expansion(second, 64), if deep { 20 } else { 24 }),
            ("circuit abstraction", Entrant::Abstraction, if deep { 5 } else { 9 }),
            ("circuit position search", Entrant::Positions, if plays { 18 } else { 0 }),
            ("circuit QCDCL", Entrant::Qcdcl, spare),
            ("circuit diagram elimination", Entrant::Elimination, if deep { 3 } else { 6 }),
            ("diagram search", Entrant::Search, if deep && narrow { 30 } else { 0 }),
        ];
        Ok(self.enter(form, &entrants))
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
        let mut preprocessor =
            Preprocessor::new(model.prefix(), clauses, self.options.keeper.is_some(), budget)?;
        preprocessor.simplify(budget)?;

        let form = Form::of_simplified(&self.model, preprocessor.result(), budget)?;
        let deep = form.game.prefix().blocks().len() >= DEEP;
        let entrants = [
            ("abstraction", Entrant::Abstraction, if deep { 18 } else { 10 }),
            ("position search", Entrant::Positions, if deep && !self.insists() { 6 } else { 0 }),
            ("QCDCL", Entrant::Qcdcl, if deep { 12 } else { 3 }),
            ("diagram elimination", Entrant::Elimination, if deep { 3 } else { 5 }),
        ];
        let mut lanes = self.enter(form, &entrants);
        lanes.push(
            self.stage("universal expansion", 25, |plan, budget| plan.on_expanded(preprocessor, budget)),
        );
        Ok(lanes)
    }

    fn on_expanded(&self, mut preprocessor: Preprocessor, budget: &Budget) -> Result<Vec<Lane>, Stopped> {
        let most_size = 2 * preprocessor.size() + EXPANSION_SLACK;
        if self.options.keeper.is_none() && preprocessor.expand(most_size, EXPANSION_WORK, budget)? > 0 {
            preprocessor.simplify(budget)?;
        }
        let form = Form::of_simplified(&self.model, preprocessor.result(), budget)?;
        let blocks = form.game.prefix().blocks().len();
        let entrants = [
            ("expansion", Entrant::Expansion(Cadical, 64), if blocks <= 1 { 80 } else { 14 }),
            ("expanded abstraction", Entrant::Abstraction, if blocks >= DEEP { 8 } else { 0 }),
        ];
        Ok(self.enter(form, &entrants))
    }

    /// The lanes of the chosen method. An entrant without weight runs only if it was asked for.
    fn enter(&self, form: Form, entrants: &[(&'static str, Entrant, u64)]) -> Vec<Lane> {
        let (form, BooleanOptions { method, backend, seed, .. }) = (Arc::new(form), self.options.clone());
        let keeps = self.options.keeper.is_some();
        let oracle = move |usual| backend.unwrap_or(usual);
        let steps = if method == Method::Auto { DIAGRAM_STEPS } else { FORCED_DIAGRAM_STEPS };
        let chosen = |&&(_, entrant, weight): &&(_, Entrant, u64)| match entrant {
            _ if method == Method::Auto => weight > 0,
            Entrant::Parity => method == Method::Expansion && weight > 0,
            Entrant::Expansion(..) => method == Method::Expansion,
            Entrant::Abstraction => method == Method::Abstraction,
            Entrant::Positions => method == Method::Positions,
            Entrant::Qcdcl => method == Method::Qcdcl,
            Entrant::Elimination | Entrant::Search => method == Method::Diagrams,
        };
        let lane = |&(name, entrant, weight): &(_, Entrant, u64)| {
            let weight = if weight == 0 { 10 } else { weight };
            let expansion = move |outer, batch, gauss| circuit_expansion::Settings {
                outer: oracle(outer),
                // Which countermoves can be learnt from depends on their solver, so the lanes differ there too.
                inner: oracle(if outer == Varisat { Varisat } else { Native }),
                batch,
                seed,
                gauss,
                keeps,
            };
            let has_diagrams = self.has_diagrams.clone();
            form.lane(name, weight, self.options.keeper.clone(), move |game, budget| match entrant {
                Entrant::Expansion(outer, batch) => {
                    circuit_expansion::solve(game, expansion(outer, batch, false), budget)
                }
                Entrant::Parity => circuit_expansion::solve(game, expansion(Native, 64, true), budget),
                Entrant::Abstraction => clausal_abstraction::solve(game, oracle(Native), keeps, budget),
                Entrant::Qcdcl => qcdcl::solve(game, keeps, budget),
                Entrant::Elimination => diagrams::eliminate(game, steps, oracle(Cadical), keeps, budget),
                Entrant::Positions => {
                    let promote = |hits| {
                        let leads = hits >= MANY_HITS && !has_diagrams.load(Relaxed);
                        budget.set_weight(if leads { PROMOTION * weight } else { weight });
                    };
                    positions::solve(game, promote, budget)
                }
                Entrant::Search => {
                    let promote = |parts| {
                        has_diagrams.store(parts <= FEW_PARTS, Relaxed);
                        budget.set_weight(if parts <= FEW_PARTS { 5 * weight } else { weight / 4 })
                    };
                    diagrams::search(game, steps, promote, keeps, budget)
                }
            })
        };
        entrants.iter().filter(chosen).map(lane).collect()
    }
}
