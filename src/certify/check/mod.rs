//! The checker. It knows no engine and no simplifier, and computes in exact numbers.
//!
//! Beyond this folder it trusts the readers, `model/`, the encodings of `translate::encode` and
//! `translate::clausal`, and of `oracle/` the encoder of graphs, unit propagation, Gaussian elimination and
//! CaDiCaL. Any other SAT solver can stand in for the last three.

pub(super) mod affine;
mod circuit;
mod dimacs;
mod flaw;
pub(super) mod identity;
pub(super) mod rules;

use affine::challenge::Challenge;
pub use dimacs::Obligation;
pub use flaw::Flaw;
use indexmap::IndexSet;

use super::certificate::{Certificate, Evidence, Target};
use crate::budget::Budget;
use crate::model::strategy::Strategy;
use crate::model::{Model, Var};
use crate::oracle::SatBackend;
use crate::translate::encode::ClauseSink;

/// A strategy whose names and stages make sense for the model.
enum Resolved<'a> {
    Rules(&'a mut rules::Checker<'a>),
    Circuit(&'a Model, Strategy),
    /// One that comes without a proof.
    Affine(Challenge<'a>),
}

impl Certificate {
    /// Checks that the claim holds for `model`.
    pub fn check(&self, model: &Model) -> Result<(), Flaw> {
        self.each_strategy(model, |resolved, words| match resolved {
            Resolved::Rules(checker) => rules::check(checker),
            Resolved::Circuit(formula, strategy) => circuit::check(formula, &strategy, words),
            Resolved::Affine(challenge) => {
                let (mut solver, flaw) = (SatBackend::Cadical.create(&Budget::unlimited()), |cause| {
                    Flaw::of(challenge.winner, cause)
                });
                affine::clausal::encode(&challenge, &mut solver, None).map_err(flaw)?;
                let is_met = solver.solve(&[]).expect("the budget is unlimited");
                if is_met { Err(flaw("the opponent can answer all its branches")) } else { Ok(()) }
            }
        })
    }

    pub(crate) fn is_for(&self, model: &Model) -> bool {
        self.model == identity::digest(model)
    }

    /// Checks all that needs no SAT solver, and returns the rest.
    pub fn obligation(&self, model: &Model) -> Result<Obligation, Flaw> {
        let (mut rest, mut flaws) = (Obligation::default(), Vec::new());
        self.each_strategy(model, |resolved, _| {
            match resolved {
                Resolved::Rules(checker) => rules::add_obligation(checker, &mut rest, &mut flaws)?,
                Resolved::Affine(challenge) => {
                    flaws.push((&mut rest).new_var());
                    affine::clausal::encode(&challenge, &mut &mut rest, flaws.last().copied())
                        .map_err(|cause| Flaw::of(challenge.winner, cause))?
                }
                Resolved::Circuit(formula, strategy) => {
                    circuit::add_obligation(formula, &strategy, &mut rest, &mut flaws)
                }
            }
            Ok(())
        })?;
        (&mut rest).add_clause(&flaws);
        Ok(rest)
    }

    /// The strategy in the model's variables, if it is a circuit.
    pub(super) fn circuit(&self, model: &Model) -> Result<Option<Strategy>, Flaw> {
        let mut found = None;
        if matches!(self.strategies[..], [Evidence::Circuit(_)]) {
            self.each_strategy(model, |resolved, _| {
                if let Resolved::Circuit(_, strategy) = resolved {
                    found = Some(strategy);
                }
                Ok(())
            })?;
        }
        Ok(found)
    }

    fn each_strategy(
        &self,
        model: &Model,
        mut visit: impl FnMut(Resolved, &IndexSet<String>) -> Result<(), Flaw>,
    ) -> Result<(), Flaw> {
        if !self.is_for(model) {
            return Err(Flaw("the certificate was made for another model".to_owned()));
        }
        let words = identity::lexicon(model);
        let variable = |name: &String| {
            words.get_index_of(name).ok_or_else(|| Flaw(format!("the model has no variable {name}")))
        };
        let variables = self.names.iter().map(variable).collect::<Result<Vec<Var>, _>>()?;
        for (goal, evidence) in self.goals_and_strategies() {
            if goal.target != Target::Any && !model.has_objective() {
                return Err(Flaw(format!("`claim {}` needs a model with an objective", self.claim)));
            }
            match evidence {
                Evidence::Rules(strategy) => {
                    if let Some(name) = model.early_continuous() {
                        return Err(Flaw::of(
                            goal.winner,
                            format_args!(
                                "rules prove nothing with the continuous {name} before the last move"
                            ),
                        ));
                    }
                    visit(
                        Resolved::Rules(&mut rules::Checker::new(model, &words, &variables, goal, strategy)?),
                        &words,
                    )
                }
                Evidence::Affine(strategy) => affine::resolve(model, goal, strategy, (&variables, &words))?
                    .map_or(Ok(()), |challenge| visit(Resolved::Affine(challenge), &words)),
                Evidence::Circuit(strategy) => {
                    let formula = model
                        .as_formula()
                        .ok_or_else(|| Flaw::of(goal.winner, "a circuit proves nothing of this program"))?;
                    let strategy = circuit::resolve(&formula, goal.winner, strategy, (&variables, &words))?;
                    visit(Resolved::Circuit(&formula, strategy), &words)
                }
            }?;
        }
        Ok(())
    }
}
