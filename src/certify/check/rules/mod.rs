//! Strategies that are rules with constant moves.
//!
//! A strategy wins by induction from the last round: each rule's move is legal wherever its
//! conditions hold, and after each legal reply one of its next rules applies. The first is
//! arithmetic; the second is one SAT call over the variables of the reply.

pub(super) mod adder;
pub(in crate::certify) mod continuous;
pub(in crate::certify) mod encoder;
mod formula;
pub(in crate::certify) mod game;
pub(in crate::certify) mod parts;
pub(in crate::certify) mod solver;
mod strategy;
pub(in crate::certify) mod sums;

use encoder::Encoder;
use solver::Solver;
pub(super) use strategy::Checker;

use super::dimacs::Obligation;
use super::flaw::Flaw;
use crate::budget::Budget;
use crate::model::Lit;
use crate::oracle::{Sat, SatBackend};
use crate::translate::encode::ClauseSink;

pub(super) fn check(checker: &mut Checker) -> Result<(), Flaw> {
    let mut order: Vec<usize> = (0..checker.rounds.len()).collect();
    order.sort_by_key(|&index| checker.rounds[index]);
    let rounds = checker.rounds.clone();
    for rules in order.chunk_by(|&a, &b| rounds[a] == rounds[b]) {
        let mut kept = None;
        for &index in rules {
            let mut solver = kept.unwrap_or_else(|| Solver::new(SatBackend::Cadical, &Budget::unlimited()));
            let selector = solver.encoder.sink.new_var();
            discharge(checker, index, &mut solver.encoder, selector)?;
            kept = solver.retire(selector);
        }
    }
    Ok(())
}

/// Adds a literal for each rule, which can be true only if that is flawed.
pub(super) fn add_obligation(
    checker: &mut Checker,
    formula: &mut Obligation,
    flaws: &mut Vec<Lit>,
) -> Result<(), Flaw> {
    let mut encoder = Encoder::new(formula, false);
    for index in 0..checker.rounds.len() {
        let clauses = checker.obligation(index, &mut encoder)?;
        let selector = encoder.sink.new_var();
        add_guarded(&mut encoder, selector, clauses);
        flaws.push(selector);
    }
    Ok(())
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
