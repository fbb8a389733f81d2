//! A quantified Boolean formula over a hashed circuit, as all Boolean engines take it.
//!
//! Invariant: variable `v` is node `v + 1` of the graph, and all later nodes are gates.

use super::way_back::{Step, Substitution};
use crate::budget::{Budget, Stopped};
use crate::model::graph::{Graph, TRUE, constant, input, mapped};
use crate::model::strategy::Strategy;
use crate::model::{Circuit, Clauses, Lit, Player, Prefix, Var};

/// The work of copying one node or edge into another graph.
pub(super) const WORK_PER_COPY: u64 = 20;
const PREPARING_ROUNDS: usize = 12;
const INLINING_ROUNDS: usize = 6;

#[derive(Clone)]
pub(crate) struct Game {
    pub(super) prefix: Prefix,
    pub(super) graph: Graph,
    /// What ∃ wants to be true.
    pub(super) root: Lit,
}

/// The result of a game.
pub(crate) struct Outcome {
    pub(crate) winner: Player,
    /// A value for every variable. Those of the first block win, if its owner is the winner.
    pub(crate) opening: Vec<bool>,
    pub(crate) strategy: Option<Strategy>,
}

/// The way back from a simplified game: each old variable's value or its new node.
pub(super) struct Renaming(Vec<Lit>);

impl Renaming {
    pub(super) fn images(&self) -> &[Lit] {
        &self.0
    }

    /// By new variable: the old one.
    pub(super) fn origins(&self) -> Vec<Var> {
        (0..self.0.len()).filter(|&var| self.0[var].var() > 0).collect()
    }

    pub(super) fn into_step(self) -> Step {
        let origins = self.origins();
        Step::Substitution(Substitution {
            graph: Graph::new(origins.len()),
            images: self.0,
            origins,
            implying: Vec::new(),
        })
    }

    pub(super) fn restore(&self, opening: &[bool]) -> Vec<bool> {
        let value = |lit: &Lit| lit.var().checked_sub(1).is_none_or(|var| opening[var]) == lit.is_positive();
        self.0.iter().map(value).collect()
    }
}

impl Outcome {
    pub(super) fn with(self, strategy: Option<Strategy>) -> Self {
        Self { strategy, ..self }
    }
}

impl Game {
    fn new(prefix: &Prefix, build: impl FnOnce(&mut Graph, &[Lit]) -> Lit) -> Self {
        let mut graph = Graph::new(prefix.variable_count());
        let root = build(&mut graph, &(0..prefix.variable_count()).map(input).collect::<Vec<_>>());
        Self { prefix: prefix.clone(), graph, root }
    }

    pub(crate) fn from_circuit(prefix: &Prefix, circuit: &Circuit) -> Self {
        Self::new(prefix, |graph, inputs| graph.add_circuit(circuit, inputs))
    }

    pub(crate) fn from_clauses(prefix: &Prefix, clauses: &Clauses) -> Self {
        Self::new(prefix, |graph, inputs| graph.add_clauses(clauses, inputs))
    }

    /// One without moves yet, in a copy of the game's graph.
    pub(super) fn strategy(&self, winner: Player) -> Strategy {
        Strategy::new(winner, self.variable_count(), self.graph.clone(), self.goal(winner))
    }

    /// Whether parity gates make up most of the circuit. Each takes three nodes.
    pub(crate) fn is_mostly_parity(&self) -> bool {
        let is_used = self.graph.cone([self.root]);
        let gates = (self.variable_count() + 1..self.graph.node_count()).filter(|&node| is_used[node]);
        let is_parity =
            |&node: &Var| self.graph.as_ite(node).is_some_and(|[_, then, otherwise]| then == !otherwise);
        4 * gates.clone().filter(is_parity).count() > gates.count()
    }

    pub(crate) fn prefix(&self) -> &Prefix {
        &self.prefix
    }

    /// Nodes and edges together.
    pub(crate) fn size(&self) -> usize {
        self.graph.size()
    }

    pub(super) fn variable_count(&self) -> usize {
        self.prefix.variable_count()
    }

    /// What `player` wants to be true.
    pub(super) fn goal(&self, player: Player) -> Lit {
        self.root.negated_if(player == Player::ForAll)
    }

    /// An outcome whose opening starts with `first_move`.
    pub(super) fn won_by(&self, winner: Player, mut first_move: Vec<bool>) -> Outcome {
        first_move.resize(self.variable_count(), false);
        Outcome { winner, opening: first_move, strategy: None }
    }

    /// The outcome, if the matrix is a constant.
    pub(crate) fn trivial_outcome(&self) -> Option<Outcome> {
        let winner =
            [Player::Exists, Player::ForAll].into_iter().find(|&player| self.goal(player) == TRUE)?;
        let strategy = Strategy::new(winner, self.variable_count(), Graph::new(self.variable_count()), TRUE);
        Some(self.won_by(winner, Vec::new()).with(Some(strategy)))
    }

    /// For each node, the innermost block that it depends on.
    pub(super) fn levels(&self) -> Vec<u32> {
        let mut levels = vec![0];
        for (level, block) in self.prefix.blocks().iter().enumerate() {
            levels.extend(block.vars.clone().map(|_| level as u32));
        }
        for node in levels.len()..self.graph.node_count() {
            levels.push(self.graph.operands(node).iter().map(|lit| levels[lit.var()]).max().unwrap_or(0));
        }
        levels
    }

    /// Splits every gate into a chain, so that its operands from earlier blocks form one gate.
    pub(super) fn stratified(&self) -> Self {
        let levels = self.levels();
        let mut graph = Graph::new(self.variable_count());
        let mut images: Vec<Lit> = (0..=self.variable_count()).map(Lit::positive).collect();
        let (mut operands, mut link) = (Vec::new(), Vec::new());
        for node in images.len()..self.graph.node_count() {
            operands.clear();
            operands.extend_from_slice(self.graph.operands(node));
            operands.sort_by_key(|lit| levels[lit.var()]);
            let mut chain = TRUE;
            for group in operands.chunk_by(|a, b| levels[a.var()] == levels[b.var()]) {
                link.clear();
                link.extend(group.iter().map(|&lit| mapped(&images, lit)).chain([chain]));
                chain = graph.and(&mut link);
            }
            images.push(chain);
        }
        Self { prefix: self.prefix.clone(), graph, root: mapped(&images, self.root) }
    }

    /// The game without the variables that are unit, pure, unused or defined by the circuit.
    pub(crate) fn prepared(mut self, steps: &mut Vec<Step>, budget: &Budget) -> Result<Self, Stopped> {
        for round in 0..=INLINING_ROUNDS {
            if round > 0 {
                let result = match self.with_definitions_inlined(budget)? {
                    None => self.with_cases_split(budget)?,
                    inlined => inlined,
                };
                let Some((inlined, images)) = result else { break };
                steps.push(Step::of_images(&inlined, images));
                self = inlined;
            }
            let (smaller, renaming) = self.simplified(PREPARING_ROUNDS, budget)?;
            steps.push(renaming.into_step());
            self = smaller;
        }
        Ok(self)
    }

    /// The game after up to `rounds` of setting unit, pure and unused variables.
    pub(super) fn simplified(mut self, rounds: usize, budget: &Budget) -> Result<(Self, Renaming), Stopped> {
        let mut renaming: Vec<Lit> = (0..self.variable_count()).map(input).collect();
        for _ in 0..rounds {
            budget.spend(3 * self.size() as u64)?;
            let values = self.obvious_values();
            if values.iter().all(Option::is_none) {
                break;
            }
            budget.spend(WORK_PER_COPY * self.size() as u64)?;
            let (mut prefix, mut images) = (Prefix::default(), vec![TRUE]);
            for block in self.prefix.blocks() {
                for var in block.vars.clone() {
                    images.push(
                        values[var].map_or_else(|| input(prefix.push(block.player, 1).start), constant),
                    );
                }
            }
            let mut graph = Graph::new(prefix.variable_count());
            let root = graph.import(&self.graph, &[self.root], &images[1..])[0];
            renaming.iter_mut().for_each(|lit| *lit = mapped(&images, *lit));
            self = Self { prefix, graph, root };
        }
        Ok((self, Renaming(renaming)))
    }

    /// An owner loses nothing by making a literal favour it, if the literal helps only one side,
    /// or is a conjunct or a disjunct of the whole matrix.
    fn obvious_values(&self) -> Vec<Option<bool>> {
        let wanted = self.graph.polarities(self.root);
        let mut values = Vec::with_capacity(self.variable_count());
        for block in self.prefix.blocks() {
            values.extend(block.vars.clone().map(|var| {
                let (positive, negative) = (wanted[input(var).index()], wanted[(!input(var)).index()]);
                (!(positive && negative)).then_some(positive == (block.player == Player::Exists))
            }));
        }
        let player = if self.root.is_positive() { Player::Exists } else { Player::ForAll };
        for lit in self.graph.conjuncts(self.goal(player)) {
            if !self.graph.is_gate(lit.var()) {
                let var = lit.var() - 1;
                values[var] = Some(lit.is_positive() == (self.prefix.owner(var) == player));
            }
        }
        values
    }
}
