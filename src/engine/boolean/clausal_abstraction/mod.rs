//! Circuit abstraction: the players move block by block, each asking its own SAT solver for a
//! move that could still win. It generalises clausal abstraction (CAQE, QESTO) to gates.
//!
//! A solver sees earlier moves only through the gates that later gates read. When it finds no
//! move, its core is traced back through the opponent's last move, and becomes a clause.
//!
//! Invariant: a player loses every play that breaks a clause of its solver.

mod record;

use self::record::Record;
use super::game::{Game, Outcome, WORK_PER_COPY};
use crate::budget::{Budget, Stopped};
use crate::model::graph::{TRUE, holds, mapped};
use crate::model::{Lit, Player, Var};
use crate::oracle::GraphEncoder;
use crate::oracle::SatBackend;

/// The engine gives up if the interfaces of all blocks have more literals than this.
const MOST_INTERFACE_LITERALS: usize = 50_000_000;

pub(crate) fn solve(
    game: &Game,
    backend: SatBackend,
    keeps: bool,
    budget: &Budget,
) -> Result<Outcome, Stopped> {
    budget.spend(8 * WORK_PER_COPY * game.size() as u64)?;
    let game = game.stratified();
    if let Some(outcome) = game.trivial_outcome() {
        return Ok(outcome);
    }
    Search::new(&game, backend, budget)?.run(keeps.then(Record::default))
}

struct Side {
    encoder: GraphEncoder,
    /// The graph literal behind each literal of the solver that can be assumed.
    meanings: Vec<Lit>,
}

struct Search<'a> {
    game: &'a Game,
    levels: Vec<u32>,
    gates_by_level: Vec<Vec<Var>>,
    /// For each block, the literals of earlier blocks that its owner gains from, each with the
    /// solver's literal.
    interfaces: Vec<Vec<(Lit, Lit)>>,
    sides: [Side; 2],
    values: Vec<bool>,
    /// Whether a node's value follows from the move of its own block alone.
    self_made: Vec<bool>,
    marked: Vec<bool>,
    budget: &'a Budget,
}

impl<'a> Search<'a> {
    fn new(game: &'a Game, backend: SatBackend, budget: &'a Budget) -> Result<Self, Stopped> {
        let (graph, blocks, levels) = (&game.graph, game.prefix.blocks(), game.levels());
        let wanted = graph.polarities(game.root);
        let mut gates_by_level = vec![Vec::new(); blocks.len()];
        // The last block in which ∃ gains from the literal, and so ∀ from its negation.
        let mut last_use = vec![0; wanted.len()];
        last_use[game.root.index()] = blocks.len() - 1;
        for node in game.variable_count() + 1..graph.node_count() {
            let level = levels[node] as usize;
            gates_by_level[level].push(node);
            for value in [true, false].into_iter().filter(|&value| wanted[Lit::new(node, value).index()]) {
                for operand in graph.operands(node) {
                    let last = &mut last_use[operand.negated_if(!value).index()];
                    *last = level.max(*last);
                }
            }
        }
        let span = |(index, last): (usize, &usize)| last.saturating_sub(levels[index / 2] as usize);
        let interface_literals: usize = last_use.iter().enumerate().map(span).sum();
        if interface_literals > MOST_INTERFACE_LITERALS {
            return Err(Stopped);
        }
        budget.spend(8 * interface_literals as u64)?;
        let mut interfaces = vec![Vec::new(); blocks.len()];
        let sides = [Player::Exists, Player::ForAll].map(|player| {
            let mut side = Side { encoder: GraphEncoder::new(backend, budget), meanings: Vec::new() };
            let mut order: Vec<usize> = (2..last_use.len()).collect();
            order.sort_by_key(|&index| levels[index / 2]);
            for index in order {
                let lit = Lit::from_index(index).negated_if(player == Player::ForAll);
                let readers = levels[lit.var()] as usize + 1..=last_use[index];
                if readers.is_empty() {
                    continue;
                }
                let external = side.encoder.literal(graph, lit);
                side.meanings.resize(side.meanings.len().max(external.var() + 1), TRUE);
                side.meanings[external.var()] = Lit::positive(lit.var());
                for level in readers.filter(|&level| blocks[level].player == player) {
                    interfaces[level].push((lit, external));
                }
            }
            side.encoder.assert_compactly(graph, game.goal(player));
            side
        });
        let flags = vec![true; graph.node_count()];
        Ok(Self {
            game,
            levels,
            gates_by_level,
            interfaces,
            sides,
            values: flags.clone(),
            marked: vec![false; flags.len()],
            self_made: flags,
            budget,
        })
    }

    fn run(&mut self, mut record: Option<Record>) -> Result<Outcome, Stopped> {
        let blocks = self.game.prefix.blocks();
        let mut level = 0;
        loop {
            let (loser, mut reason) = match blocks.get(level) {
                Some(block) => match self.make_move(level)? {
                    None => {
                        level += 1;
                        continue;
                    }
                    Some(core) => (block.player, core),
                },
                None if holds(&self.values, self.game.root) => (Player::ForAll, vec![self.game.root]),
                None => (Player::Exists, vec![!self.game.root]),
            };
            loop {
                let Some(last) = reason.iter().map(|lit| self.levels[lit.var()] as usize).max() else {
                    let first_move = self.values[1..=blocks[0].vars.end].to_vec();
                    let strategy = record.map(|record| record.finish(self.game, loser.opponent()));
                    return Ok(self.game.won_by(loser.opponent(), first_move).with(strategy));
                };
                level = last;
                if blocks[level].player == loser {
                    break;
                }
                reason = self.before_move(reason, level as u32)?;
                record = record.and_then(|record| record.add(self.game, level, &reason, &self.values));
            }
            self.sides[loser as usize].encoder.add_clause(&self.game.graph, reason.iter().map(|&lit| !lit));
        }
    }

    /// Plays the block, or returns true literals of earlier blocks that leave its owner no move.
    fn make_move(&mut self, level: usize) -> Result<Option<Vec<Lit>>, Stopped> {
        let block = &self.game.prefix.blocks()[level];
        let side = &mut self.sides[block.player as usize];
        let denied = self.interfaces[level].iter().filter(|(lit, _)| !holds(&self.values, *lit));
        let assumptions: Vec<Lit> = denied.map(|&(_, external)| !external).collect();
        self.budget
            .spend(4 * self.interfaces[level].len() as u64 + 15 * self.gates_by_level[level].len() as u64)?;
        if !side.encoder.solve(&assumptions)? {
            return Ok(Some(
                side.encoder.core().into_iter().map(|lit| mapped(&side.meanings, lit)).collect(),
            ));
        }
        for var in block.vars.clone() {
            self.values[var + 1] = side.encoder.value(var + 1) == Some(true);
        }
        for &node in &self.gates_by_level[level] {
            let operands = self.game.graph.operands(node);
            let own = |lit: &Lit| self.levels[lit.var()] as usize == level && self.self_made[lit.var()];
            let value = operands.iter().all(|&lit| holds(&self.values, lit));
            self.self_made[node] = if value {
                operands.iter().all(own)
            } else {
                operands.iter().any(|lit| !holds(&self.values, *lit) && own(lit))
            };
            self.values[node] = value;
        }
        Ok(None)
    }

    /// True literals of blocks before `level` under which that block's move makes `reason` true.
    fn before_move(&mut self, mut stack: Vec<Lit>, level: u32) -> Result<Vec<Lit>, Stopped> {
        let (mut earlier, mut visited) = (Vec::new(), Vec::new());
        // Gates that leave a choice wait, so that they can reuse what the others need anyway.
        let mut choices: Vec<Var> = Vec::new();
        loop {
            while let Some(lit) = stack.pop() {
                let node = lit.var();
                if std::mem::replace(&mut self.marked[node], true) {
                    continue;
                }
                visited.push(node);
                if self.levels[node] < level {
                    earlier.push(lit);
                } else if !self.self_made[node] {
                    if lit.is_positive() {
                        stack.extend(self.game.graph.operands(node));
                    } else {
                        choices.push(node);
                    }
                }
            }
            let Some(node) = choices.pop() else { break };
            let false_operands =
                self.game.graph.operands(node).iter().filter(|&&lit| !holds(&self.values, lit));
            let cheapest = false_operands.min_by_key(|lit| (!self.marked[lit.var()], self.levels[lit.var()]));
            stack.extend(cheapest.map(|&lit| !lit));
        }
        visited.iter().for_each(|&node| self.marked[node] = false);
        self.budget.spend(20 * visited.len() as u64)?;
        Ok(earlier)
    }
}
