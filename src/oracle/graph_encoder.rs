//! Hands the gates of a growing graph to a SAT solver, each only in the direction that is needed
//! (Plaisted and Greenbaum).
//!
//! Invariant: the solver's literal for an encoded graph literal implies that literal. A node that
//! has a variable is always read through it, so assumptions on it bind all later gates.

use fastrand::Rng;

use super::{Sat, SatBackend};
use crate::budget::{Budget, Stopped};
use crate::model::graph::{Graph, TRUE};
use crate::model::{Lit, Var};
use crate::translate::encode::ClauseSink;

/// A clause of at most this many literals is copied into the gates that read it.
const MOST_INLINED: usize = 4;

#[derive(Clone, Copy, Default)]
struct Node {
    variable: Option<Lit>,
    /// Indexed by the literal's sign.
    encoded: [bool; 2],
    asserted: [bool; 2],
    /// How many gates read it below the roots that were asserted compactly, up to 2.
    readers: u8,
}

pub(crate) struct GraphEncoder<S = Box<dyn Sat>> {
    pub(crate) sat: S,
    nodes: Vec<Node>,
    pending: Vec<Lit>,
    clause: Vec<Lit>,
    disjuncts: Vec<Lit>,
    /// Picks the value that the solver tries first for each new variable.
    phases: Option<Rng>,
}

impl GraphEncoder {
    pub(crate) fn new(backend: SatBackend, budget: &Budget) -> Self {
        Self::over(backend.create(budget))
    }
}

impl<S: Sat + ?Sized> GraphEncoder<Box<S>> {
    /// Takes the solver's own literals, as does [`Self::core`].
    pub(crate) fn solve(&mut self, assumptions: &[Lit]) -> Result<bool, Stopped> {
        self.sat.solve(assumptions)
    }

    pub(crate) fn core(&mut self) -> Vec<Lit> {
        self.sat.core()
    }

    /// An input's value in the solution, if the clauses mention it.
    pub(crate) fn value(&self, input: Var) -> Option<bool> {
        self.nodes.get(input)?.variable.map(|lit| self.sat.value(lit))
    }
}

impl<S: ClauseSink> GraphEncoder<S> {
    pub(crate) fn over(sat: S) -> Self {
        Self {
            sat,
            nodes: Vec::new(),
            pending: Vec::new(),
            clause: Vec::new(),
            disjuncts: Vec::new(),
            phases: None,
        }
    }

    /// Starts the search from random values, unless `seed` is 0.
    pub(crate) fn with_seed(self, seed: u64) -> Self {
        Self { phases: (seed != 0).then(|| Rng::with_seed(seed)), ..self }
    }

    /// As [`Self::assert`], but a gate with one reader becomes part of that one's clauses where it can.
    /// The solver then has less to propagate, and cannot be asked about such a gate as cheaply.
    pub(crate) fn assert_compactly(&mut self, graph: &Graph, root: Lit) {
        self.nodes.resize(graph.node_count(), Node::default());
        let mut stack = vec![root.var()];
        while let Some(node) = stack.pop() {
            let readers = &mut self.nodes[node].readers;
            if *readers == 0 {
                stack.extend(graph.operands(node).iter().map(|lit| lit.var()));
            }
            *readers = (*readers + 1).min(2);
        }
        self.assert(graph, root);
    }

    /// Makes `root` hold from now on.
    pub(crate) fn assert(&mut self, graph: &Graph, root: Lit) {
        self.nodes.resize(graph.node_count(), Node::default());
        let mut stack = vec![root];
        while let Some(lit) = stack.pop() {
            let node = &mut self.nodes[lit.var()];
            if lit == TRUE || std::mem::replace(&mut node.asserted[lit.index() & 1], true) {
                continue;
            }
            let operands = graph.operands(lit.var());
            if lit == !TRUE {
                self.sat.add_clause(&[]);
            } else if node.variable.is_some() || operands.is_empty() {
                self.emit(None, [lit]);
            } else if lit.is_positive() {
                stack.extend(operands.iter().rev());
            } else if let Some([condition, then, otherwise]) = self.as_ite(graph, lit) {
                self.emit(None, [!condition, !then]);
                self.emit(None, [condition, !otherwise]);
            } else {
                self.emit_merged(graph, None, operands.iter().map(|&operand| !operand));
            }
        }
        self.flush(graph);
    }

    /// Makes one of `lits` hold from now on.
    pub(crate) fn add_clause(&mut self, graph: &Graph, lits: impl IntoIterator<Item = Lit>) {
        self.nodes.resize(graph.node_count(), Node::default());
        self.emit(None, lits);
        self.flush(graph);
    }

    /// The solver's literal that implies `lit`, which is no constant.
    pub(crate) fn literal(&mut self, graph: &Graph, lit: Lit) -> Lit {
        self.nodes.resize(graph.node_count(), Node::default());
        let external = self.request(lit);
        self.flush(graph);
        external
    }

    fn request(&mut self, lit: Lit) -> Lit {
        let node = &mut self.nodes[lit.var()];
        if !std::mem::replace(&mut node.encoded[lit.index() & 1], true) {
            self.pending.push(lit);
        }
        let fresh = || {
            let variable = self.sat.new_var();
            if let Some(rng) = &mut self.phases {
                self.sat.prefer(variable.negated_if(rng.bool()));
            }
            variable
        };
        node.variable.get_or_insert_with(fresh).negated_if(!lit.is_positive())
    }

    fn emit(&mut self, guard: Option<Lit>, lits: impl IntoIterator<Item = Lit>) {
        self.clause.clear();
        self.clause.extend(guard);
        for lit in lits {
            let external = self.request(lit);
            self.clause.push(external);
        }
        self.sat.add_clause(&self.clause);
    }

    /// As [`Graph::as_ite`] for the literal's node, unless that would read past an operand's variable.
    fn as_ite(&self, graph: &Graph, lit: Lit) -> Option<[Lit; 3]> {
        let is_unnamed = |operand: &Lit| self.nodes[operand.var()].variable.is_none();
        graph.as_ite(lit.var()).filter(|_| graph.operands(lit.var()).iter().all(is_unnamed))
    }

    /// Whether `lit` is a gate that needs no variable for another reader's sake.
    fn is_private(&self, graph: &Graph, lit: Lit) -> bool {
        let node = &self.nodes[lit.var()];
        node.readers == 1 && node.variable.is_none() && graph.is_gate(lit.var())
    }

    /// As [`Self::emit`], with private disjunctions spelt out. So is a private conjunction that stands
    /// beside one literal at most, which each of its clauses then repeats.
    fn emit_merged(&mut self, graph: &Graph, guard: Option<Lit>, lits: impl IntoIterator<Item = Lit>) {
        self.clause.clear();
        self.clause.extend(guard);
        self.disjuncts.extend(lits);
        // Further clauses: how much of the one in hand they share, and what else they take.
        let mut others: Vec<(usize, Lit, Option<Lit>)> = Vec::new();
        loop {
            let spared = self.take_disjuncts(graph);
            // Another disjunct may have named an operand of a spared multiplexer. A negated one is
            // then a plain disjunction, and needs its variable.
            let ite = spared.and_then(|gate| self.as_ite(graph, gate));
            match (spared, self.clause.len()) {
                (Some(gate), shared @ ..=1) if gate.is_positive() || ite.is_some() => match ite {
                    Some([condition, then, otherwise]) => {
                        let signed = |branch: Lit| Some(branch.negated_if(!gate.is_positive()));
                        others.extend([
                            (shared, !condition, signed(then)),
                            (shared, condition, signed(otherwise)),
                        ]);
                    }
                    None => {
                        others.extend(graph.operands(gate.var()).iter().rev().map(|&lit| (shared, lit, None)))
                    }
                },
                (gate, _) => {
                    let external = gate.map(|gate| self.request(gate));
                    self.clause.extend(external);
                    self.sat.add_clause(&self.clause);
                }
            }
            let Some((shared, first, second)) = others.pop() else { return };
            self.clause.truncate(shared);
            self.disjuncts.extend([first].into_iter().chain(second));
        }
    }

    /// Moves the disjuncts to the clause, but for the narrowest private conjunction or multiplexer.
    fn take_disjuncts(&mut self, graph: &Graph) -> Option<Lit> {
        let (mut spared, width) = (None, |lit: Lit| graph.operands(lit.var()).len());
        while let Some(mut lit) = self.disjuncts.pop() {
            if self.is_private(graph, lit) {
                if !lit.is_positive() && self.as_ite(graph, lit).is_none() {
                    self.disjuncts.extend(graph.operands(lit.var()).iter().map(|&operand| !operand));
                    continue;
                } else if spared.is_none_or(|other| width(other) > width(lit)) {
                    let Some(other) = spared.replace(lit) else { continue };
                    lit = other;
                }
            }
            let external = self.request(lit);
            self.clause.push(external);
        }
        spared
    }

    fn flush(&mut self, graph: &Graph) {
        while let Some(lit) = self.pending.pop() {
            let operands = graph.operands(lit.var());
            if operands.is_empty() {
                continue;
            }
            let guard = Some(!self.request(lit));
            if let Some([condition, then, otherwise]) = self.as_ite(graph, lit) {
                self.emit(guard, [!condition, then.negated_if(!lit.is_positive())]);
                self.emit(guard, [condition, otherwise.negated_if(!lit.is_positive())]);
            } else if lit.is_positive() {
                for &operand in operands {
                    let inner = graph.operands(operand.var());
                    if !operand.is_positive()
                        && (1..=MOST_INLINED).contains(&inner.len())
                        && self.nodes[operand.var()].variable.is_none()
                    {
                        self.emit_merged(graph, guard, inner.iter().map(|&lit| !lit));
                    } else {
                        self.emit_merged(graph, guard, [operand]);
                    }
                }
            } else {
                self.emit_merged(graph, guard, operands.iter().map(|&operand| !operand));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::graph::input;

    #[test]
    fn a_multiplexer_beside_its_own_operand_keeps_its_meaning() {
        for signs in 0..4 {
            let mut graph = Graph::new(3);
            let then = graph.and(&mut vec![input(0), input(1)]);
            let otherwise = graph.and(&mut vec![!input(0), input(2)]);
            let multiplexer = graph.or([then, otherwise]);
            let root = graph.or([multiplexer.negated_if(signs & 1 == 1), then.negated_if(signs & 2 == 2)]);
            let mut encoder = GraphEncoder::new(SatBackend::Native, &Budget::unlimited());
            encoder.assert_compactly(&graph, root);
            for bits in 0..8 {
                let values = [0, 1, 2].map(|var| bits >> var & 1 == 1);
                let fixed = [0, 1, 2].map(|var| encoder.literal(&graph, input(var).negated_if(!values[var])));
                assert_eq!(encoder.solve(&fixed), Ok(graph.evaluate(&values, &[root])[0]), "{signs} {bits}");
            }
        }
    }
}
