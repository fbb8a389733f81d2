//! The strategy behind an expansion's verdict.
//!
//! If the mover loses, its abstraction is the proof: the tree of the countermoves that refined it. If it
//! wins, the opponent has lost the game after its move.

use crate::engine::boolean::game::{Game, Renaming};
use crate::engine::boolean::way_back::renamed;
use crate::model::graph::{FALSE, Graph, constant, input};
use crate::model::strategy::{Branch, Strategy};
use crate::model::{Lit, Prefix, Var};

/// The opponent's countermoves, in the game's variables.
pub(super) struct Countermoves<'a> {
    game: &'a Game,
    strategy: Strategy,
    /// By branch: whether it, or one below it, has added to the mover's clauses.
    counts: Vec<bool>,
}

impl<'a> Countermoves<'a> {
    pub(super) fn new(game: &'a Game) -> Self {
        Self { game, strategy: game.strategy(game.prefix.first_player().opponent()), counts: Vec::new() }
    }

    /// `functions` are in `source`, a subgame with `blocks` left whose leading inputs are the mover's variables.
    pub(super) fn add(
        &mut self,
        parent: Option<usize>,
        blocks: usize,
        source: &Graph,
        functions: &[Lit],
    ) -> usize {
        let all = self.game.prefix.blocks();
        let level = all.len() - blocks;
        let own = all[..level].iter().step_by(2).flat_map(|block| block.vars.clone()).map(input);
        let inputs: Vec<Lit> =
            own.chain((all[level].vars.start..self.game.variable_count()).map(|_| FALSE)).collect();
        let is_constant = functions.iter().all(|function| function.var() == 0);
        let values = if is_constant {
            functions.to_vec()
        } else {
            self.strategy.graph.import(source, functions, &inputs)
        };
        let picks = all[level].vars.clone().zip(values).filter(|pick| pick.1 != FALSE).collect();
        self.strategy.branches.push(Branch { parent, start: all[level].vars.start, picks });
        self.counts.push(false);
        self.counts.len() - 1
    }

    pub(super) fn count(&mut self, branch: usize) {
        let mut next = Some(branch);
        while let Some(branch) = next.filter(|&branch| !self.counts[branch]) {
            (self.counts[branch], next) = (true, self.strategy.branches[branch].parent);
        }
    }

    pub(super) fn finish(mut self) -> Strategy {
        let mut places = Vec::new();
        for (branch, counts) in std::mem::take(&mut self.strategy.branches).into_iter().zip(self.counts) {
            places.push(self.strategy.branches.len());
            let parent = branch.parent.map(|parent| places[parent]);
            self.strategy.branches.extend(counts.then_some(Branch { parent, ..branch }));
        }
        self.strategy
    }
}

/// The mover's win in what was left after its move, once that was simplified.
pub(super) struct Sequel {
    pub(super) strategy: Strategy,
    pub(super) prefix: Prefix,
    pub(super) renaming: Renaming,
}

/// Opens with `first_move`, and goes on as the `sequel` does.
pub(super) fn opening_with(game: &Game, first_move: &[bool], sequel: Option<Sequel>) -> Strategy {
    let winner = game.prefix.first_player();
    let mut picks: Vec<(Var, Lit)> = first_move.iter().copied().map(constant).enumerate().collect();
    let mut strategy = game.strategy(winner);
    if let Some(Sequel { strategy: later, prefix, renaming }) = sequel {
        let origins: Vec<Var> = renaming.origins().into_iter().map(|var| first_move.len() + var).collect();
        strategy = Strategy { winner, ..renamed(&later, &prefix, &origins, game.variable_count()) };
        strategy.goal = strategy.graph.import(&game.graph, &[game.goal(winner)], &strategy.played)[0];
        strategy
            .branches
            .iter_mut()
            .for_each(|branch| branch.parent = Some(branch.parent.map_or(0, |parent| parent + 1)));
        let settled = (first_move.len()..).zip(renaming.images()).filter(|entry| entry.1.var() == 0);
        picks.extend(
            settled.filter(|entry| game.prefix.owner(entry.0) == winner).map(|(var, &value)| (var, value)),
        );
    }
    strategy.branches.insert(0, Branch { parent: None, start: 0, picks });
    strategy
}
