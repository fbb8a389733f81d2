//! From a circuit to clauses.
//!
//! What the output asserts outright is flattened, so an and of ors becomes plain clauses. Every
//! other gate gets a helper variable. Invariant: a helper is existential, has the empty name, and
//! stands at the end of the first existential block that is not before any of its inputs.

use super::gate_builder::{GateBuilder, rebuild};
use crate::model::{Circuit, Clauses, GateKind, Lit, Matrix, Model, Names, Player, Prefix};

/// How a helper variable is tied to its gate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Definitions {
    /// It equals the gate.
    Full,
    /// Only the implications that the output needs (Plaisted and Greenbaum, 1986), and no helper
    /// for a gate that fits into the clauses of its only reader.
    OneSided,
}

impl Definitions {
    /// For the circuit that comes from `source`. The encodings of rows are made for one direction.
    pub(crate) fn suiting(source: &Model) -> Self {
        if source.program().is_some() { Self::OneSided } else { Self::Full }
    }
}

/// The game of `model`'s variables and `circuit` as clauses. The variables keep their order.
pub(crate) fn tseitin(model: &Model, circuit: &Circuit, definitions: Definitions) -> Model {
    let circuit = rebuild(circuit, |builder, kind, operands| {
        hidden_ite(builder, kind, operands, definitions).unwrap_or_else(|| builder.gate(kind, operands))
    });
    let mut readers = vec![0_u8; circuit.node_count()];
    for lit in circuit.gates().flat_map(|(_, _, operands)| operands) {
        readers[lit.var()] = readers[lit.var()].saturating_add(1);
    }
    let literals = 2 * circuit.node_count();
    let mut encoder = Encoder {
        circuit: &circuit,
        definitions,
        readers,
        asserted: vec![false; literals],
        wanted: vec![false; literals],
        clauses: Clauses::default(),
        conjuncts: Vec::new(),
        disjuncts: Vec::new(),
    };
    encoder.require(None, circuit.output().expect("a built circuit has an output"));
    // Readers come after what they read, so one backward pass meets every wanted gate.
    for (node, ..) in circuit.gates().rev() {
        for lit in [Lit::positive(node), !Lit::positive(node)] {
            if encoder.wanted[lit.index()] {
                encoder.require(Some(lit), lit);
            }
        }
    }
    place_helpers(model, &circuit, &encoder.wanted, encoder.clauses)
}

/// The xor or ite that `¬(c ∧ t) ∧ ¬(¬c ∧ e)` spells, in any mix of and and or gates.
fn hidden_ite(
    builder: &mut GateBuilder,
    kind: GateKind,
    operands: &[Lit],
    definitions: Definitions,
) -> Option<Lit> {
    let (&[left, right], GateKind::And | GateKind::Or) = (operands, kind) else { return None };
    let is_and = kind == GateKind::And;
    let conjuncts = |lit: Lit| match builder.circuit().gate(lit.var())? {
        (GateKind::And, &[a, b]) if lit.is_positive() => Some([a, b]),
        (GateKind::Or, &[a, b]) if !lit.is_positive() => Some([!a, !b]),
        _ => None,
    };
    let (first, second) = (conjuncts(left.negated_if(is_and))?, conjuncts(right.negated_if(is_and))?);
    let (i, j) = [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().find(|&(i, j)| first[i] == !second[j])?;
    let (then, otherwise) = (first[1 - i], second[1 - j]);
    (then == !otherwise || definitions == Definitions::Full)
        .then(|| builder.ite(first[i], then, otherwise).negated_if(is_and))
}

/// Until [`place_helpers`], the variables of the clauses are nodes of the circuit.
struct Encoder<'a> {
    circuit: &'a Circuit,
    definitions: Definitions,
    readers: Vec<u8>,
    /// By literal index: whether its clauses already stand without a guard.
    asserted: Vec<bool>,
    /// By literal index: whether a clause relies on it to imply its gate.
    wanted: Vec<bool>,
    clauses: Clauses,
    conjuncts: Vec<Lit>,
    disjuncts: Vec<Lit>,
}

impl Encoder<'_> {
    /// Adds the clauses of `guard → root`, with the gate of `root` spelled out.
    fn require(&mut self, guard: Option<Lit>, root: Lit) {
        let merges = guard.is_none() || self.definitions == Definitions::OneSided;
        self.conjuncts.push(root);
        while let Some(lit) = self.conjuncts.pop() {
            let opens = match guard {
                None if std::mem::replace(&mut self.asserted[lit.index()], true) => continue,
                None => true,
                Some(_) => lit == root || (merges && self.readers[lit.var()] == 1),
            };
            let signed = |operand: &Lit| operand.negated_if(!lit.is_positive());
            match self.circuit.gate(lit.var()).filter(|_| opens) {
                None => self.add(guard, [lit], false),
                Some((GateKind::Xor, operands)) => {
                    let (a, b) = (operands[0], signed(&operands[1]));
                    self.add(guard, [a, b], false);
                    self.add(guard, [!a, !b], false);
                }
                Some((GateKind::Ite, operands)) => {
                    self.add(guard, [!operands[0], signed(&operands[1])], false);
                    self.add(guard, [operands[0], signed(&operands[2])], false);
                }
                Some((kind, operands)) if (kind == GateKind::And) == lit.is_positive() => {
                    self.conjuncts.extend(operands.iter().rev().map(signed));
                }
                Some((_, operands)) => self.add(guard, operands.iter().map(signed), merges),
            }
        }
    }

    /// Adds one clause. With `merges`, an or that nothing else reads becomes part of it.
    fn add(&mut self, guard: Option<Lit>, literals: impl IntoIterator<Item = Lit>, merges: bool) {
        guard.into_iter().for_each(|guard| self.clauses.push_literal(!guard));
        self.disjuncts.extend(literals);
        self.disjuncts.reverse();
        while let Some(lit) = self.disjuncts.pop() {
            let or = if lit.is_positive() { GateKind::Or } else { GateKind::And };
            match self.circuit.gate(lit.var()) {
                Some((kind, operands)) if merges && kind == or && self.readers[lit.var()] == 1 => {
                    self.disjuncts
                        .extend(operands.iter().rev().map(|operand| operand.negated_if(!lit.is_positive())));
                }
                _ => {
                    self.wanted[lit.index()] = true;
                    self.wanted[(!lit).index()] |= self.definitions == Definitions::Full;
                    self.clauses.push_literal(lit);
                }
            }
        }
        self.clauses.end_clause();
    }
}

fn place_helpers(model: &Model, circuit: &Circuit, wanted: &[bool], mut clauses: Clauses) -> Model {
    let blocks = model.prefix().blocks();
    let mut levels: Vec<u32> = Vec::with_capacity(circuit.node_count());
    blocks.iter().enumerate().for_each(|(level, block)| levels.resize(block.vars.end, level as u32));
    let mut helpers = vec![Vec::new(); blocks.len()];
    for (node, _, operands) in circuit.gates() {
        levels.push(operands.iter().map(|lit| levels[lit.var()]).max().unwrap_or(0));
        let lit = Lit::positive(node);
        if wanted[lit.index()] || wanted[(!lit).index()] {
            let level = levels[node] as usize;
            let next_is_better = blocks[level].player == Player::ForAll && level + 1 < blocks.len();
            helpers[level + usize::from(next_is_better)].push(node);
        }
    }
    let (mut prefix, mut names) = (Prefix::default(), Names::default());
    let mut positions = levels;
    for (block, helpers) in blocks.iter().zip(helpers) {
        for (var, position) in block.vars.clone().zip(prefix.push(block.player, block.vars.len())) {
            positions[var] = position as u32;
            names.push_from(model.names(), var);
        }
        for (&node, position) in helpers.iter().zip(prefix.push(Player::Exists, helpers.len())) {
            positions[node] = position as u32;
            names.push("");
        }
    }
    for lit in clauses.literals_mut() {
        *lit = Lit::new(positions[lit.var()] as usize, lit.is_positive());
    }
    let result = Model::new(prefix, names, Matrix::Clauses(clauses)).expect("any clauses are valid");
    result.with_first_move_len(model.first_move_len())
}
