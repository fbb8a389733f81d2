//! The strategy behind an abstraction's verdict.

use crate::engine::boolean::game::Game;
use crate::model::graph::constant;
use crate::model::strategy::{DecisionList, Strategy};
use crate::model::{Lit, Player};

/// The record is given up beyond this many literals and changes of value.
const MOST_RECORDED: usize = 40_000_000;

/// "Wherever these literals hold, this move wins", for both players and in the order found. The winner
/// follows the first of its rules that applies.
#[derive(Default)]
pub(super) struct Record {
    /// The block, the literals, and the variables whose values differ from the block's last rule.
    rules: Vec<(usize, Vec<Lit>, Vec<Lit>)>,
    /// By variable.
    last: Vec<Option<bool>>,
    size: usize,
}

impl Record {
    /// `values` are by node.
    pub(super) fn add(mut self, game: &Game, level: usize, reason: &[Lit], values: &[bool]) -> Option<Self> {
        self.last.resize(game.variable_count(), None);
        let vars = game.prefix.blocks()[level].vars.clone();
        let changed = vars.filter(|&var| self.last[var].replace(values[var + 1]) != Some(values[var + 1]));
        let changes: Vec<Lit> = changed.map(|var| Lit::new(var, values[var + 1])).collect();
        self.size += reason.len() + changes.len();
        self.rules.push((level, reason.to_vec(), changes));
        (self.size <= MOST_RECORDED).then_some(self)
    }

    pub(super) fn finish(self, game: &Game, winner: Player) -> Strategy {
        let (mut strategy, mut list) = (game.strategy(winner), DecisionList::new(&game.prefix));
        let mut moves = vec![Vec::new(); game.prefix.blocks().len()];
        for (level, mut cube, changes) in
            self.rules.into_iter().filter(|rule| game.prefix.blocks()[rule.0].player == winner)
        {
            strategy.path_lemmas.push(cube.iter().map(|&lit| !lit));
            let condition = strategy.graph.and(&mut cube);
            strategy.path_lemmas.push([!condition]);
            // A rule without changes must still count for its block.
            if !changes.is_empty() {
                moves[level] = changes;
            }
            list.add(
                &mut strategy.graph,
                condition,
                moves[level].iter().map(|lit| (lit.var(), constant(lit.is_positive()))),
            );
        }
        let functions = list.functions(&mut strategy.graph);
        strategy.add_path(&game.prefix, |var| functions[var]);
        strategy
    }
}
