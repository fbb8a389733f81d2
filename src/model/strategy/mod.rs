//! How one player wins a formula, with moves that are functions of earlier ones.
//!
//! A strategy is a tree of *branches*, each of which picks values for some of the winner's variables.
//! It claims that no strategy of the loser beats all paths. A single path is a set of Skolem or Herbrand
//! functions; several need not say which of them wins, as in an expansion proof.
//!
//! In the graph, a variable of the winner stands for its pick, which is false until a branch sets it.

mod decisions;
mod paths;

pub(crate) use decisions::DecisionList;
pub(crate) use paths::Paths;

use super::graph::{Graph, input};
use super::{Clauses, Lit, Player, Prefix, Var};

#[derive(Clone, Debug)]
pub(crate) struct Branch {
    /// An earlier branch, with no later `start`.
    pub(crate) parent: Option<usize>,
    /// The loser chooses its variables from here on anew, and the picks read only what comes before.
    pub(crate) start: Var,
    pub(crate) picks: Vec<(Var, Lit)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Strategy {
    pub(crate) winner: Player,
    /// Its leading inputs are the variables, and it has no others.
    pub(crate) graph: Graph,
    /// Some path makes it true, and then the winner has won.
    pub(crate) goal: Lit,
    /// By variable: what is really played. That is the variable itself, unless a simplification is undone.
    pub(crate) played: Vec<Lit>,
    pub(crate) branches: Vec<Branch>,
    /// Steps, in order, towards showing that `goal` wins; they hold wherever it does not.
    pub(crate) goal_lemmas: Clauses,
    /// Steps, in order, that hold on the last path if all paths miss the goal.
    pub(crate) path_lemmas: Clauses,
}

impl Strategy {
    /// Without branches: the winner plays false throughout.
    pub(crate) fn new(winner: Player, variables: usize, graph: Graph, goal: Lit) -> Self {
        let (branches, goal_lemmas, path_lemmas) = Default::default();
        Self {
            winner,
            graph,
            goal,
            played: (0..variables).map(input).collect(),
            branches,
            goal_lemmas,
            path_lemmas,
        }
    }

    /// Adds a branch after the last one for each of the winner's blocks.
    pub(crate) fn add_path(&mut self, prefix: &Prefix, function: impl Fn(Var) -> Lit) {
        for block in prefix.blocks().iter().filter(|block| block.player == self.winner) {
            let picks = block.vars.clone().map(|var| (var, function(var))).collect();
            let parent = self.branches.len().checked_sub(1);
            self.branches.push(Branch { parent, start: block.vars.start, picks });
        }
    }
}
