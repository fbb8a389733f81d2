//! What is left of a circuit after some moves, kept up to date move by move.
//!
//! A literal is *live* if it has no value, and the root leads to it through gates without one. The live
//! literals fix the rest of the game, whatever moves have led there.
//!
//! Invariant, between moves: `readers` counts a literal's live parents, and `position` sums the keys of the live literals.

use crate::engine::boolean::game::Game;
use crate::engine::boolean::table::key;
use crate::model::graph::input;
use crate::model::{Clauses, Lit, Player, Var};

#[derive(Clone, Copy, Default)]
struct Node {
    /// By sign: how many live literals need it for ∃'s sake. Both are 0 once it has a value.
    readers: [u32; 2],
    /// The operands that are not yet known to be true.
    open: u32,
    value: Option<bool>,
    /// A bit for each player and sign, set if the player loses without that literal.
    needed: u8,
}

fn sign(lit: Lit) -> usize {
    lit.index() & 1
}

fn need_bit(player: Player, lit: Lit) -> u8 {
    1 << (2 * player as usize + sign(lit))
}

/// A state to go back to.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    changes: usize,
    pub(super) position: u128,
}

/// By literal: the gates below the root that it is an operand of.
pub(super) fn parents(game: &Game) -> Clauses {
    let mut parents = vec![Vec::new(); 2 * game.graph.node_count()];
    for (node, _) in game.graph.cone([game.root]).into_iter().enumerate().filter(|entry| entry.1) {
        game.graph
            .operands(node)
            .iter()
            .for_each(|operand| parents[operand.index()].push(Lit::positive(node)));
    }
    parents.into_iter().collect()
}

pub(super) struct Residual<'a> {
    game: &'a Game,
    parents: &'a Clauses,
    keys: Vec<u128>,
    owners: Vec<Player>,
    nodes: Vec<Node>,
    trail: Vec<(u32, Node)>,
    position: u128,
    /// True literals whose parents have not heard of it.
    news: Vec<Lit>,
    needs: Vec<(Player, Lit)>,
    /// Inputs that may have become pure.
    suspects: Vec<Var>,
    dying: Vec<Lit>,
    pub(super) steps: u64,
}

impl<'a> Residual<'a> {
    /// The root is no constant.
    pub(super) fn new(game: &'a Game, parents: &'a Clauses) -> Self {
        let (graph, count) = (&game.graph, game.graph.node_count());
        let mut nodes = vec![Node::default(); count];
        let keys: Vec<u128> = (0..2 * count).map(|index| key(Lit::from_index(index))).collect();
        let mut position = 0_u128;
        nodes[game.root.var()].readers[sign(game.root)] = 1;
        for node in (1..count).rev() {
            let (operands, readers) = (graph.operands(node), nodes[node].readers);
            nodes[node].open = operands.len() as u32;
            for lit in [true, false].map(|is_positive| Lit::new(node, is_positive)) {
                if readers[sign(lit)] > 0 {
                    position = position.wrapping_add(keys[lit.index()]);
                    let wanted = operands.iter().map(|operand| operand.negated_if(!lit.is_positive()));
                    wanted.for_each(|operand| nodes[operand.var()].readers[sign(operand)] += 1);
                }
            }
        }
        Self {
            game,
            parents,
            keys,
            owners: (0..game.variable_count()).map(|var| game.prefix.owner(var)).collect(),
            nodes,
            trail: Vec::new(),
            position,
            news: Vec::new(),
            needs: [Player::Exists, Player::ForAll].map(|player| (player, game.goal(player))).into(),
            suspects: (0..game.variable_count()).collect(),
            dying: Vec::new(),
            steps: 0,
        }
    }

    pub(super) fn owner(&self, var: Var) -> Player {
        self.owners[var]
    }

    pub(super) fn value(&self, var: Var) -> Option<bool> {
        self.nodes[var + 1].value
    }

    /// The first live variable from `start` on. There is one while nobody has won.
    pub(super) fn next_variable(&mut self, start: Var) -> Var {
        let distance = self.nodes[start + 1..].iter().take_while(|node| node.readers == [0; 2]).count();
        self.steps += distance as u64 / 4;
        start + distance
    }

    pub(super) fn mark(&self) -> Mark {
        Mark { changes: self.trail.len(), position: self.position }
    }

    pub(super) fn go_back(&mut self, mark: Mark) {
        self.steps += (self.trail.len() - mark.changes) as u64;
        self.trail.drain(mark.changes..).rev().for_each(|(node, before)| self.nodes[node as usize] = before);
        self.position = mark.position;
    }

    /// Makes the move and all that follow from it, and returns the winner if that decides the game.
    pub(super) fn play(&mut self, var: Var, value: bool) -> Option<Player> {
        self.assign(input(var).negated_if(!value));
        self.settle()
    }

    /// Plays the units and the pure variables of both players.
    pub(super) fn settle(&mut self) -> Option<Player> {
        let root = self.game.root;
        let winner = loop {
            if let Some(value) = self.nodes[root.var()].value {
                break if value == root.is_positive() { Player::Exists } else { Player::ForAll };
            } else if let Some(lit) = self.news.pop() {
                self.tell_parents(lit);
            } else if let Some((player, lit)) = self.needs.pop() {
                if !self.need(player, lit) {
                    break player.opponent();
                }
            } else {
                self.bury();
                let var = self.suspects.pop()?;
                let readers = self.nodes[var + 1].readers;
                if (readers[0] == 0) != (readers[1] == 0) {
                    let helps_exists = input(var).negated_if(readers[sign(input(var))] == 0);
                    self.assign(helps_exists.negated_if(self.owners[var] == Player::ForAll));
                }
            }
        };
        self.news.clear();
        self.needs.clear();
        self.suspects.clear();
        self.dying.clear();
        Some(winner)
    }

    #[inline]
    fn change(&mut self, node: Var) -> &mut Node {
        self.trail.push((node as u32, self.nodes[node]));
        &mut self.nodes[node]
    }

    #[inline]
    fn assign(&mut self, lit: Lit) {
        let node = self.change(lit.var());
        node.value = Some(lit.is_positive());
        let readers = std::mem::take(&mut node.readers);
        self.news.push(lit);
        for lit in [lit, !lit] {
            if readers[sign(lit)] > 0 {
                self.dying.push(lit);
            }
        }
    }

    /// This waits until no value is left to find, since a move that ends the game needs none of it.
    fn bury(&mut self) {
        while let Some(dead) = self.dying.pop() {
            self.position = self.position.wrapping_sub(self.keys[dead.index()]);
            let operands = self.game.graph.operands(dead.var());
            self.steps += 2 + operands.len() as u64 / 2;
            for operand in operands.iter().map(|operand| operand.negated_if(!dead.is_positive())) {
                if self.nodes[operand.var()].value.is_none() {
                    let readers = &mut self.change(operand.var()).readers[sign(operand)];
                    *readers -= 1;
                    if *readers == 0 {
                        self.dying.push(operand);
                        self.suspects.extend((operand.var() <= self.owners.len()).then(|| operand.var() - 1));
                    }
                }
            }
        }
    }

    fn tell_parents(&mut self, lit: Lit) {
        let (helped, failed) = (self.parents.get(lit.index()), self.parents.get((!lit).index()));
        self.steps += 2 + (helped.len() + failed.len()) as u64 / 2;
        for &gate in failed {
            if self.nodes[gate.var()].readers != [0; 2] {
                self.assign(!gate);
            }
        }
        for &gate in helped {
            if self.nodes[gate.var()].readers != [0; 2] {
                if self.nodes[gate.var()].open == 1 {
                    self.assign(gate);
                    continue;
                }
                let node = self.change(gate.var());
                node.open -= 1;
                let needed = if node.open == 1 { node.needed } else { 0 };
                for player in [Player::Exists, Player::ForAll] {
                    if needed & need_bit(player, !gate) != 0 {
                        self.need_operands(player, !gate);
                    }
                }
            }
        }
    }

    /// Notes that `player` loses without `lit`. False if it also loses with it.
    fn need(&mut self, player: Player, lit: Lit) -> bool {
        let Node { value, needed, open, .. } = self.nodes[lit.var()];
        if value.is_some() || needed & need_bit(player, lit) != 0 {
            return true;
        } else if let Some(&owner) = self.owners.get(lit.var() - 1) {
            self.assign(lit.negated_if(owner != player));
            return true;
        }
        self.change(lit.var()).needed |= need_bit(player, lit);
        if lit.is_positive() || open == 1 {
            self.need_operands(player, lit);
        }
        needed & need_bit(player, !lit) == 0
    }

    /// `gate` is a conjunction, or the negation of one with a single open operand.
    fn need_operands(&mut self, player: Player, gate: Lit) {
        let operands = self.game.graph.operands(gate.var());
        self.steps += 1 + operands.len() as u64 / 2;
        let open = operands.iter().filter(|operand| self.nodes[operand.var()].value.is_none());
        self.needs.extend(open.map(|operand| (player, operand.negated_if(!gate.is_positive()))));
    }
}
