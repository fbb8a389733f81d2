//! Strategies whose moves are affine in the loser's earlier ones, for programs.
//!
//! The branches pose the loser a [`Challenge`]. A proof with rational multipliers shows that it cannot be
//! met; where all is whole numbers, a SAT solver may do so instead.

pub(in crate::certify) mod challenge;
pub(in crate::certify) mod clausal;
pub(in crate::certify) mod constraint;
pub(in crate::certify) mod knapsack;
pub(in crate::certify) mod proof;

use challenge::Challenge;
use indexmap::IndexSet;
use proof::Proof;

use super::flaw::Flaw;
use super::rules::continuous::is_improving_ray;
use crate::certify::certificate::{Affine, AffineStrategy, Branch, Goal, Target, Values};
use crate::model::{Model, Number, Player, Row, Var};

/// The challenge, unless the strategy's own proof has refuted it. `variables` are by name in the certificate.
pub(super) fn resolve<'a>(
    model: &'a Model,
    mut goal: Goal,
    strategy: &AffineStrategy,
    (variables, words): (&[Var], &IndexSet<String>),
) -> Result<Option<Challenge<'a>>, Flaw> {
    let winner = goal.winner;
    let flaw = |cause: String| Flaw::of(winner, cause);
    let program = model.program().ok_or_else(|| flaw("affine moves are for programs".to_owned()))?;
    let named = |values: &Values| -> Values {
        values.iter().map(|(name, value)| (variables[*name], value.clone())).collect()
    };
    if !strategy.ray.is_empty() {
        let ray = named(&strategy.ray);
        let is_read = |var: Var| program.uncertainty.iter().flat_map(Row::terms).any(|term| term.0 == var);
        let is_free =
            ray.iter().all(|&(var, _)| model.prefix().owner(var) == Player::Exists && !is_read(var));
        if goal.target != Target::Outright || !is_free || !is_improving_ray(program, &ray) {
            return Err(flaw("the ray does not prove the objective unbounded".to_owned()));
        }
        goal.target = Target::Any;
    }
    let witness = strategy.witness.as_ref().map(|witness| {
        let mut play = vec![Number::ZERO; model.variable_count()];
        named(witness).into_iter().for_each(|(var, value)| play[var] = value);
        play
    });
    let mut challenge = Challenge::new(model, &goal, witness).map_err(flaw)?;
    for (Branch { parent, stage, picks }, number) in strategy.branches.iter().zip(1..) {
        let pick = |(name, function): &(usize, Affine)| {
            (variables[*name], Affine { terms: named(&function.terms), constant: function.constant.clone() })
        };
        let branch = Branch { parent: *parent, stage: *stage, picks: picks.iter().map(pick).collect() };
        challenge
            .add(branch, &|var| words[var].clone())
            .map_err(|cause| flaw(format!("branch {number}: {cause}")))?;
    }
    if let Some(tables) = &strategy.knapsack {
        return knapsack::check(&challenge, tables).map(|()| None).map_err(|cause| flaw(cause.to_owned()));
    } else if strategy.proof.is_empty() {
        return Ok(Some(challenge));
    }
    let mut proof = Proof::default();
    for (inference, number) in strategy.proof.iter().zip(1..) {
        proof
            .apply(&challenge, inference)
            .map_err(|cause| flaw(format!("step {number} of the proof: {cause}")))?;
    }
    if proof.is_complete { Ok(None) } else { Err(flaw("the proof leaves a case open".to_owned())) }
}
