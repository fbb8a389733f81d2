//! Writes each player's goal as its clauses.
//!
//! Invariant: a player's variable for a gate lies in that player's first block that is not before
//! any input of the gate.

use super::order::Order;
use super::{ClauseId, Solver};
use crate::engine::boolean::game::Game;
use crate::model::graph::mapped;
use crate::model::{Clauses, Lit};

impl Solver {
    /// Returns a clause that is broken from the start, if there is one.
    pub(super) fn encode(&mut self, game: &Game) -> Option<ClauseId> {
        let levels = game.levels();
        for &level in &levels[1..=game.variable_count()] {
            self.add_variable(level);
        }
        self.order = Order::new(&self.blocks);
        let first = game.prefix.first_player();
        let mut short = Vec::new();
        for (side, player) in [(0, first), (1, first.opponent())] {
            let clauses = goal_clauses(game, game.goal(player));
            let mut images: Vec<Lit> =
                (0..levels.len()).map(|node| Lit::positive(node.saturating_sub(1))).collect();
            let mut named = vec![false; levels.len()];
            clauses.literals().iter().for_each(|lit| named[lit.var()] = true);
            for node in (0..named.len()).filter(|&node| named[node] && game.graph.is_gate(node)) {
                images[node] = self.add_variable(levels[node] + (levels[node] + side) % 2);
                self.derivation.iter_mut().for_each(|derivation| derivation.nodes.push(Lit::positive(node)));
            }
            let mut lits = Vec::new();
            for clause in clauses.iter() {
                lits.clear();
                lits.extend(clause.iter().map(|&lit| mapped(&images, lit)));
                lits.sort_unstable_by_key(|&lit| std::cmp::Reverse((self.block(lit), lit)));
                lits.dedup();
                if lits.windows(2).any(|pair| pair[0] == !pair[1]) {
                    continue;
                }
                let innermost_own = lits.iter().position(|&lit| self.block(lit) % 2 == side);
                let (dropped, kept) = lits.split_at(innermost_own.unwrap_or(0));
                self.derivation.iter_mut().for_each(|derivation| derivation.admit(kept, dropped));
                let id = self.attach(kept, side, 0);
                if innermost_own.is_none_or(|position| position + 1 == lits.len()) {
                    short.push((id, innermost_own.map(|position| lits[position])));
                }
            }
        }
        self.analysis.resize(self.blocks.len(), game.prefix.blocks().len() + 1);
        for (id, unit) in short {
            match unit.filter(|&lit| self.value(lit) >= 0) {
                None => return Some(id),
                Some(lit) if self.value(lit) == 0 => self.assign(lit, id),
                Some(_) => {}
            }
        }
        None
    }
}

/// Clauses over the nodes of the graph that can hold exactly when `goal` does. A gate only implies
/// its definition, which is enough for a complete play to break a clause of its loser.
fn goal_clauses(game: &Game, goal: Lit) -> Clauses {
    let graph = &game.graph;
    let mut clauses = Clauses::default();
    for conjunct in graph.conjuncts(goal) {
        match graph.operands(conjunct.var()) {
            [] => clauses.push([conjunct]),
            operands => clauses.push(operands.iter().map(|&lit| !lit)),
        }
    }
    let mut wanted = vec![false; 2 * graph.node_count()];
    let mut scanned = 0;
    for node in (1..graph.node_count()).rev().filter(|&node| graph.is_gate(node)) {
        clauses.literals()[scanned..].iter().for_each(|lit| wanted[lit.index()] = true);
        scanned = clauses.literals().len();
        for lit in [Lit::new(node, true), Lit::new(node, false)] {
            if !wanted[lit.index()] {
                continue;
            }
            if let Some([condition, then, otherwise]) = graph.as_ite(node) {
                clauses.push([!lit, !condition, then.negated_if(!lit.is_positive())]);
                clauses.push([!lit, condition, otherwise.negated_if(!lit.is_positive())]);
            } else if lit.is_positive() {
                graph.operands(node).iter().for_each(|&operand| clauses.push([!lit, operand]));
            } else {
                clauses.push(graph.operands(node).iter().map(|&operand| !operand).chain([!lit]));
            }
        }
    }
    clauses
}
