//! The winner's strategy from the loser's derivation (Balabanov, Jiang, Janota and Widl 2015).
//!
//! Where a clause drops literals of the opponent, the opponent falsifies them as soon as the rest is false.
//! A variable that stands in a clause with both signs has a *phase*: the value that falsifies it, as a
//! function of the pivots that merged it.

use rustc_hash::FxHashMap;

use super::ClauseId;
use crate::engine::boolean::game::Game;
use crate::model::graph::{Graph, TRUE, constant, input, mapped};
use crate::model::strategy::{DecisionList, Strategy};
use crate::model::{Lit, Player, Var};

/// The record is given up beyond this many literals.
const MOST_LITERALS: usize = 60_000_000;

/// A clause that follows from earlier ones: "if all of `cube` holds, play `values`, and the loser has lost".
struct Rule {
    cube: Box<[Lit]>,
    values: Box<[(Var, Lit)]>,
}

#[derive(Default)]
struct Proof {
    rules: Vec<Rule>,
    /// Earlier proofs.
    premises: Vec<u32>,
}

#[derive(Clone, Default)]
struct Note {
    proof: Option<u32>,
    merged: Vec<(Var, Lit)>,
}

pub(super) struct Derivation {
    graph: Graph,
    /// By variable of the solver: its node.
    pub(super) nodes: Vec<Lit>,
    proofs: Vec<Proof>,
    /// By clause.
    notes: Vec<Note>,
    /// Of the clause being derived.
    current: Proof,
    phases: FxHashMap<Var, Lit>,
    size: usize,
}

impl Derivation {
    pub(super) fn new(game: &Game) -> Self {
        let (proofs, notes, current, phases) = Default::default();
        let nodes = (0..game.variable_count()).map(input).collect();
        Self { graph: game.graph.clone(), nodes, proofs, notes, current, phases, size: 0 }
    }

    pub(super) fn is_too_large(&self) -> bool {
        self.size > MOST_LITERALS
    }

    pub(super) fn rely_on(&mut self, clause: ClauseId) {
        self.current.premises.extend(self.notes[clause as usize].proof);
    }

    /// Resolves with `clause`, which has the opponent's literals `foreign`, on its literal `pivot`.
    pub(super) fn resolve(
        &mut self,
        clause: ClauseId,
        foreign: impl Iterator<Item = Lit>,
        pivot: Option<Lit>,
    ) {
        self.rely_on(clause);
        let merged = &self.notes[clause as usize].merged;
        let plain = foreign.filter(|lit| merged.binary_search_by_key(&lit.var(), |entry| entry.0).is_err());
        for (var, phase) in
            plain.map(|lit| (lit.var(), constant(!lit.is_positive()))).chain(merged.iter().copied())
        {
            let known = self.phases.entry(var).or_insert(phase);
            if let Some(pivot) = pivot {
                *known = self.graph.ite(mapped(&self.nodes, pivot), *known, phase);
            }
        }
    }

    /// The clause is cut down to the owner's literals `own` and the opponent's variables that are `kept`.
    pub(super) fn reduce(&mut self, own: impl Iterator<Item = Lit>, is_kept: impl Fn(Var) -> bool) {
        let values = self.phases.extract_if(|&var, _| !is_kept(var)).collect();
        let mut cube: Vec<Lit> = own.map(|lit| !mapped(&self.nodes, lit)).collect();
        cube.extend(self.phases.iter().map(|(&var, &phase)| self.graph.ite(phase, input(var), !input(var))));
        self.size += 8 + cube.len();
        self.current.rules.push(Rule { cube: cube.into(), values });
    }

    /// Takes a clause of the formula, which has dropped the literals `dropped`.
    pub(super) fn admit(&mut self, kept: &[Lit], dropped: &[Lit]) {
        if !dropped.is_empty() {
            let cube = kept.iter().map(|&lit| !mapped(&self.nodes, lit)).collect();
            let values = dropped.iter().map(|lit| (lit.var(), constant(!lit.is_positive()))).collect();
            self.current.rules.push(Rule { cube, values });
        }
        self.conclude();
    }

    /// The clause in hand becomes the next of the solver's.
    pub(super) fn conclude(&mut self) {
        let mut merged: Vec<(Var, Lit)> = self.phases.drain().filter(|entry| entry.1.var() != 0).collect();
        merged.sort_unstable();
        let proof = (!self.current.rules.is_empty()).then_some(self.proofs.len() as u32);
        self.size += self.current.premises.len();
        self.proofs.extend(proof.map(|_| std::mem::take(&mut self.current)));
        self.notes.push(Note { proof, merged });
    }

    pub(super) fn keep_clauses(&mut self, kept: &[bool]) {
        let mut kept = kept.iter();
        self.notes.retain(|_| kept.next() == Some(&true));
    }

    /// Once the loser's empty clause is in hand. Only the proofs that it rests on take part.
    pub(super) fn finish(mut self, game: &Game, winner: Player) -> Strategy {
        self.proofs.push(std::mem::take(&mut self.current));
        let mut is_needed = vec![false; self.proofs.len()];
        is_needed[self.proofs.len() - 1] = true;
        for (index, proof) in self.proofs.iter().enumerate().rev() {
            if is_needed[index] {
                proof.premises.iter().for_each(|&premise| is_needed[premise as usize] = true);
            }
        }
        let mut strategy = Strategy::new(winner, game.variable_count(), self.graph, game.goal(winner));
        let mut list = DecisionList::new(&game.prefix);
        for rule in self.proofs.iter().zip(is_needed).filter(|entry| entry.1).flat_map(|entry| &entry.0.rules)
        {
            let condition =
                if rule.values.is_empty() { TRUE } else { strategy.graph.and(&mut rule.cube.to_vec()) };
            list.add(&mut strategy.graph, condition, rule.values.iter().copied());
            strategy.path_lemmas.push(rule.cube.iter().map(|&lit| !lit));
            if condition != TRUE {
                strategy.path_lemmas.push([!condition]);
            }
        }
        let functions = list.functions(&mut strategy.graph);
        strategy.add_path(&game.prefix, |var| functions[var]);
        strategy
    }
}
