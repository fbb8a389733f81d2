//! A strategy's paths, played out against a loser whose moves are unknowns.

use rustc_hash::FxHashMap;

use super::Strategy;
use crate::model::graph::{Copier, FALSE, Graph, input};
use crate::model::{Lit, Prefix, Var};

/// Walks the branches depth first, and builds what is asked for in another graph.
pub(crate) struct Paths<'a> {
    strategy: &'a Strategy,
    /// The goal alone, over just the variables that it reads.
    goal: (Graph, Lit),
    support: Vec<Var>,
    position: Position,
    copier: Copier,
    /// Of no branch, and then of each.
    children: Vec<Vec<usize>>,
    /// Branches still to enter, each with its depth.
    pending: Vec<(Option<usize>, usize)>,
}

struct Position {
    is_winners: Vec<bool>,
    picks: Vec<Lit>,
    path: Vec<Frame>,
    /// Whether the loser may answer each path differently, or else has the target's leading inputs.
    has_copies: bool,
}

struct Frame {
    start: Var,
    /// The loser's answers from `start` on.
    copies: FxHashMap<Var, Lit>,
    overwritten: Vec<(Var, Lit)>,
}

impl Position {
    fn value(&mut self, target: &mut Graph, var: Var) -> Lit {
        if self.is_winners[var] {
            return self.picks[var];
        } else if !self.has_copies {
            return input(var);
        }
        let depth = self.path.partition_point(|frame| frame.start <= var) - 1;
        *self.path[depth].copies.entry(var).or_insert_with(|| target.add_input())
    }
}

impl<'a> Paths<'a> {
    pub(crate) fn new(strategy: &'a Strategy, prefix: &Prefix, has_copies: bool) -> Self {
        let variables = prefix.variable_count();
        let support = strategy.graph.support(strategy.goal, variables);
        let (mut alone, mut inputs) = (Graph::new(support.len()), vec![FALSE; variables]);
        support.iter().enumerate().for_each(|(place, &var)| inputs[var] = input(place));
        let root = alone.import(&strategy.graph, &[strategy.goal], &inputs)[0];
        let mut children = vec![Vec::new(); strategy.branches.len() + 1];
        for (index, branch) in strategy.branches.iter().enumerate() {
            children[branch.parent.map_or(0, |parent| parent + 1)].push(index);
        }
        let is_winners = (0..variables).map(|var| prefix.owner(var) == strategy.winner).collect();
        let position = Position { is_winners, picks: vec![FALSE; variables], path: Vec::new(), has_copies };
        let copier = Copier::new(&strategy.graph);
        Self { strategy, goal: (alone, root), support, position, copier, children, pending: vec![(None, 0)] }
    }

    /// Goes to the end of the next path, and returns whether that reaches the goal.
    pub(crate) fn next(&mut self, target: &mut Graph) -> Option<Lit> {
        if !self.pending.is_empty() {
            self.copier.forget();
        }
        loop {
            let (index, depth) = self.pending.pop()?;
            for frame in self.position.path.drain(depth..).rev() {
                frame.overwritten.into_iter().rev().for_each(|(var, pick)| self.position.picks[var] = pick);
            }
            let branch = index.map(|index| &self.strategy.branches[index]);
            let picks = branch.into_iter().flat_map(|branch| &branch.picks);
            let picks: Vec<(Var, Lit)> =
                picks.map(|&(var, function)| (var, self.value(target, function))).collect();
            let overwrite = |(var, pick)| (var, std::mem::replace(&mut self.position.picks[var], pick));
            let overwritten = picks.into_iter().map(overwrite).collect();
            let start = branch.map_or(0, |branch| branch.start);
            self.position.path.push(Frame { start, copies: FxHashMap::default(), overwritten });
            let children = &self.children[index.map_or(0, |index| index + 1)];
            self.pending.extend(children.iter().rev().map(|&child| (Some(child), depth + 1)));
            if children.is_empty() {
                let inputs: Vec<Lit> =
                    self.support.iter().map(|&var| self.position.value(target, var)).collect();
                return Some(target.import(&self.goal.0, &[self.goal.1], &inputs)[0]);
            }
        }
    }

    /// What a literal of the strategy comes to on the path in hand.
    pub(crate) fn value(&mut self, target: &mut Graph, lit: Lit) -> Lit {
        self.copier.copy(&self.strategy.graph, target, lit, |target, var| self.position.value(target, var))
    }
}

impl Strategy {
    /// Whether the winner can tell which path wins by the time that it has to choose.
    pub(crate) fn is_functional(&self, prefix: &Prefix) -> bool {
        let is_chained = |(index, branch): (usize, &super::Branch)| branch.parent == index.checked_sub(1);
        let Some(fork) = self.branches.iter().enumerate().position(|entry| !is_chained(entry)) else {
            return true;
        };
        let first = &self.branches[fork - 1];
        let read = self.graph.support(self.goal, prefix.variable_count());
        self.branches[fork..]
            .iter()
            .all(|branch| (branch.parent, branch.start) == (first.parent, first.start))
            && read.iter().all(|&var| var < first.start || prefix.owner(var) == self.winner)
    }

    /// For a strategy that [`Self::is_functional`]: by variable, what is played, in a graph whose leading inputs
    /// are the variables and which reads only the loser's. The first path that reaches the goal is taken.
    pub(crate) fn functions(&self, prefix: &Prefix) -> (Graph, Vec<Lit>) {
        let variables = prefix.variable_count();
        let (mut graph, mut paths) = (Graph::new(variables), Paths::new(self, prefix, false));
        let last = self.branches.last().and_then(|branch| branch.parent);
        let forks: Vec<_> = self.branches.iter().filter(|branch| branch.parent == last).collect();
        let mut chosen: Vec<Var> = forks.iter().flat_map(|branch| &branch.picks).map(|pick| pick.0).collect();
        chosen.sort_unstable();
        chosen.dedup();
        let (mut picks, mut is_decided) = (Vec::<Lit>::new(), FALSE);
        while let Some(wins) = paths.next(&mut graph) {
            if picks.is_empty() {
                picks = (0..variables).map(|var| paths.position.value(&mut graph, var)).collect();
            }
            let mut previous = chosen.iter().map(|&var| (var, picks[var])).collect::<Vec<_>>();
            previous.retain(|&(var, pick)| pick != paths.position.picks[var]);
            previous
                .into_iter()
                .for_each(|(var, pick)| picks[var] = graph.ite(is_decided, pick, paths.position.picks[var]));
            is_decided = graph.or([is_decided, wins]);
        }
        let played = graph.import(&self.graph, &self.played, &picks);
        (graph, played)
    }
}
