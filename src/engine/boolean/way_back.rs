//! From a win in a simplified game back to the formula that it came from.

use super::game::Game;
use crate::model::graph::{FALSE, Graph, input, mapped};
use crate::model::strategy::{Branch, Strategy};
use crate::model::{Clauses, Lit, Player, Prefix, Var};
use crate::simplify::cnf::WayBack;
use crate::translate::gates::Recovered;

/// One simplification, which has kept some of the variables.
pub(crate) enum Step {
    Substitution(Substitution),
    /// With the clauses that it has left.
    Preprocessing(WayBack, Clauses),
}

/// Each old variable as a function of the new ones, which its owner may as well play.
pub(crate) struct Substitution {
    /// Over the new variables.
    pub(super) graph: Graph,
    pub(super) images: Vec<Lit>,
    /// By new variable: the old one.
    pub(super) origins: Vec<Var>,
    /// Literals of old variables that imply their images wherever the old clauses hold, in order of proof.
    pub(super) implying: Vec<Lit>,
}

impl Step {
    pub(crate) fn of_gates(recovered: &Recovered) -> Self {
        let mut graph = Graph::new(recovered.circuit.input_count());
        let inputs: Vec<Lit> = (0..recovered.circuit.input_count()).map(input).collect();
        let nodes = graph.add_gates(&recovered.circuit, &inputs);
        Self::Substitution(Substitution {
            graph,
            images: recovered.nodes.iter().map(|&node| mapped(&nodes, node)).collect(),
            origins: (0..recovered.nodes.len()).filter(|&var| recovered.is_input[var]).collect(),
            implying: recovered.implying.clone(),
        })
    }

    /// `images` are in the graph of `game`, which has all the old variables.
    pub(super) fn of_images(game: &Game, images: Vec<Lit>) -> Self {
        let (graph, origins) = (game.graph.clone(), (0..images.len()).collect());
        Self::Substitution(Substitution { graph, images, origins, implying: Vec::new() })
    }

    fn origins(&self) -> &[Var] {
        match self {
            Self::Substitution(substitution) => &substitution.origins,
            Self::Preprocessing(way_back, _) => way_back.origins(),
        }
    }

    /// An opening of the old game, given one of the new.
    pub(crate) fn restore(&self, opening: &[bool]) -> Vec<bool> {
        match self {
            Self::Substitution(Substitution { graph, images, .. }) => graph.evaluate(opening, images),
            Self::Preprocessing(way_back, _) => way_back.restore(opening),
        }
    }
}

/// The strategy for the formula with this `prefix`, given one for the `game` that the `steps` made of it.
/// None of them may have added a variable.
pub(crate) fn carry_back(inner: &Strategy, game: &Game, steps: &[Step], prefix: &Prefix) -> Strategy {
    // For the formula and each game after it: its variables as the formula's.
    let mut lineage: Vec<Vec<Var>> = vec![(0..prefix.variable_count()).collect()];
    for step in steps {
        lineage.push(step.origins().iter().map(|&old| lineage[lineage.len() - 1][old]).collect());
    }
    let mut strategy = renamed(inner, game.prefix(), &lineage[steps.len()], prefix.variable_count());
    let (winner, graph) = (inner.winner, &mut strategy.graph);
    let mut values: Vec<Lit> = lineage[steps.len()].iter().copied().map(input).collect();
    let mut lemmas: Vec<Clauses> = Vec::new();
    for (step, old) in steps.iter().zip(&lineage).rev() {
        let is_winners = |var: Var| prefix.owner(old[var]) == winner;
        let mut before: Vec<Lit> =
            (0..old.len()).map(|var| if is_winners(var) { FALSE } else { input(old[var]) }).collect();
        // Against ∀ the clauses are assumed, and the checker must see that the simpler ones follow.
        let is_refutation = winner == Player::ForAll;
        match step {
            Step::Substitution(substitution) => {
                let images = graph.import(&substitution.graph, &substitution.images, &values);
                (0..old.len()).filter(|&var| is_winners(var)).for_each(|var| before[var] = images[var]);
                let implying = substitution.implying.iter().filter(|_| is_refutation);
                lemmas.push(implying.map(|&lit| [!mapped(&before, lit), mapped(&images, lit)]).collect());
            }
            Step::Preprocessing(way_back, clauses) => {
                let left = clauses.iter().filter(|_| is_refutation);
                lemmas.push(left.map(|clause| clause.iter().map(|&lit| mapped(&values, lit))).collect());
                way_back.origins().iter().zip(&values).for_each(|(&var, &value)| before[var] = value);
                way_back.mend(graph, &mut before, is_winners);
            }
        }
        values = before;
    }
    strategy.goal_lemmas =
        lemmas.iter().rev().flat_map(Clauses::iter).map(|lemma| lemma.iter().copied()).collect();
    Strategy { played: values, ..strategy }
}

/// The same in a game with more variables, of which `origins` are those of the game with this `prefix`.
/// A branch starts right after the loser's last variable, since all that is gone may depend on its picks.
pub(super) fn renamed(inner: &Strategy, prefix: &Prefix, origins: &[Var], variables: usize) -> Strategy {
    let (mut graph, inputs): (_, Vec<Lit>) =
        (Graph::new(variables), origins.iter().copied().map(input).collect());
    let picks = inner.branches.iter().flat_map(|branch| &branch.picks).map(|pick| pick.1);
    let roots: Vec<Lit> =
        [inner.goal].into_iter().chain(picks).chain(inner.path_lemmas.literals().iter().copied()).collect();
    let mut images = graph.import(&inner.graph, &roots, &inputs).into_iter();
    let mut image = || images.next().expect("each root has an image");
    let mut strategy = Strategy::new(inner.winner, variables, graph, image());
    for Branch { parent, start, picks } in &inner.branches {
        let seen = start.checked_sub(1).map_or(0, |last| match &prefix.blocks()[prefix.level(last)] {
            block if block.player == inner.winner => block.vars.start,
            _ => *start,
        });
        let start = seen.checked_sub(1).map_or(0, |last| origins[last] + 1);
        let picks = picks.iter().map(|pick| (origins[pick.0], image())).collect();
        strategy.branches.push(Branch { parent: *parent, start, picks });
    }
    strategy.path_lemmas = inner.path_lemmas.clone();
    strategy.path_lemmas.literals_mut().iter_mut().for_each(|lit| *lit = image());
    strategy
}
