//! The checker. It knows no engine and no simplifier, and computes in exact numbers.
//!
//! A strategy wins by induction from the last round: each rule's move is legal wherever its
//! conditions hold, and after each legal reply one of its next rules applies. The first is
//! arithmetic; the second is one SAT call over the variables of the reply.
//!
//! Beyond this folder it trusts the readers, [`Number`](crate::model::Number), the encodings of
//! `translate::encode` and CaDiCaL, for which any other SAT solver can stand in.

mod adder;
pub(super) mod continuous;
mod dimacs;
pub(super) mod encoder;
mod formula;
pub(super) mod game;
pub(super) mod identity;
pub(super) mod solver;
mod strategy;
pub(super) mod sums;

pub use dimacs::Obligation;
use encoder::Encoder;
use solver::Solver;
use strategy::Checker;
use thiserror::Error;

use super::certificate::Certificate;
use crate::budget::Budget;
use crate::model::{Lit, Model};
use crate::oracle::{Sat, SatBackend};
use crate::translate::encode::ClauseSink;

/// Why a certificate does not prove its claim about a model.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[error("{0}")]
pub struct Flaw(pub(super) String);

impl Certificate {
    /// Checks that the claim holds for `model`.
    pub fn check(&self, model: &Model) -> Result<(), Flaw> {
        self.each_strategy(model, |checker| {
            let mut order: Vec<usize> = (0..checker.rounds.len()).collect();
            order.sort_by_key(|&index| checker.rounds[index]);
            let rounds = checker.rounds.clone();
            for rules in order.chunk_by(|&a, &b| rounds[a] == rounds[b]) {
                let mut kept = None;
                for &index in rules {
                    let mut solver =
                        kept.unwrap_or_else(|| Solver::new(SatBackend::Cadical, &Budget::unlimited()));
                    let selector = solver.encoder.sink.new_var();
                    discharge(checker, index, &mut solver.encoder, selector)?;
                    kept = solver.retire(selector);
                }
            }
            Ok(())
        })
    }

    pub(crate) fn is_for(&self, model: &Model) -> bool {
        self.model == identity::digest(model)
    }

    /// Checks all that needs no SAT solver, and returns the rest.
    pub fn obligation(&self, model: &Model) -> Result<Obligation, Flaw> {
        let mut formula = Obligation::default();
        let mut failing_rule = Vec::new();
        self.each_strategy(model, |checker| {
            let mut encoder = Encoder::new(&mut formula, false);
            for index in 0..checker.rounds.len() {
                let clauses = checker.obligation(index, &mut encoder)?;
                let selector = encoder.sink.new_var();
                add_guarded(&mut encoder, selector, clauses);
                failing_rule.push(selector);
            }
            Ok(())
        })?;
        (&mut formula).add_clause(&failing_rule);
        Ok(formula)
    }

    fn each_strategy(
        &self,
        model: &Model,
        mut visit: impl FnMut(&mut Checker) -> Result<(), Flaw>,
    ) -> Result<(), Flaw> {
        if !self.is_for(model) {
            return Err(Flaw("the certificate was made for another model".to_owned()));
        }
        if let Some(name) = model.early_continuous() {
            return Err(Flaw(format!(
                "this format proves nothing of a model with the continuous {name} before its last move"
            )));
        }
        let words = identity::lexicon(model);
        self.goals_and_strategies()
            .try_for_each(|(goal, strategy)| visit(&mut Checker::new(model, &words, self, goal, strategy)?))
    }
}

fn add_guarded(encoder: &mut Encoder<impl encoder::Sink>, guard: Lit, clauses: Vec<Vec<Lit>>) {
    for mut clause in clauses.into_iter().filter(|clause| !clause.contains(&encoder.truth)) {
        clause.retain(|&lit| lit != !encoder.truth);
        clause.push(!guard);
        encoder.sink.add_clause(&clause);
    }
}

fn discharge(
    checker: &mut Checker,
    index: usize,
    encoder: &mut Encoder<Box<dyn Sat>>,
    selector: Lit,
) -> Result<(), Flaw> {
    let clauses = checker.obligation(index, encoder)?;
    if clauses.iter().any(|clause| clause.iter().all(|&lit| lit == !encoder.truth)) {
        return Ok(());
    }
    add_guarded(encoder, selector, clauses);
    if !encoder.sink.solve(&[selector]).expect("the budget is unlimited") {
        return Ok(());
    }
    let game = &checker.game;
    let moved = game.rounds[checker.rounds[index] + 1].columns.iter().copied();
    let reply: String = moved
        .filter(|&column| game.columns[column].origin == column && game.columns[column].step.is_some())
        .map(|column| (&checker.words[column], encoder.value(game, column)))
        .filter(|(_, value)| !value.is_zero())
        .map(|(name, value)| format!("{name}={value} "))
        .collect();
    let reply = if reply.is_empty() { "of all zeros".to_owned() } else { format!("{reply}(the rest 0)") };
    Err(checker.flaw(index, format_args!("it has no answer to the reply {reply}")))
}
