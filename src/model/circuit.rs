//! A Boolean circuit without quantifier gates.

use super::{Clauses, Lit, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum GateKind {
    /// True without operands.
    And,
    /// False without operands.
    Or,
    /// Exactly two operands.
    Xor,
    /// Condition, then, else.
    Ite,
}

impl GateKind {
    /// `None` if it takes any number of operands.
    pub(crate) fn arity(self) -> Option<usize> {
        match self {
            Self::And | Self::Or => None,
            Self::Xor => Some(2),
            Self::Ite => Some(3),
        }
    }

    /// Its name in QCIR and SMT-LIB.
    pub(crate) fn keyword(self) -> &'static str {
        match self {
            Self::And => "and",
            Self::Or => "or",
            Self::Xor => "xor",
            Self::Ite => "ite",
        }
    }
}

/// Nodes `0..input_count()` are the variables; the gates follow.
///
/// Invariant: a gate reads only earlier nodes, so one forward pass evaluates the circuit and
/// nothing needs to recurse.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Circuit {
    inputs: usize,
    kinds: Vec<GateKind>,
    operands: Clauses,
    /// `None` is the constant true.
    output: Option<Lit>,
}

#[inline]
fn assert_valid(node: Var, kind: GateKind, operands: &[Lit]) {
    assert!(operands.iter().all(|lit| lit.var() < node), "gates read earlier nodes");
    assert!(kind.arity().is_none_or(|arity| arity == operands.len()));
}

impl Circuit {
    /// A circuit that is true until it is given an output.
    pub(crate) fn new(inputs: usize) -> Self {
        Self { inputs, kinds: Vec::new(), operands: Clauses::default(), output: None }
    }

    /// The same with gates.
    pub(crate) fn with_gates(inputs: usize, kinds: Vec<GateKind>, operands: Clauses) -> Self {
        assert_eq!(kinds.len(), operands.len());
        let circuit = Self { inputs, kinds, operands, output: None };
        circuit.gates().for_each(|(node, kind, operands)| assert_valid(node, kind, operands));
        circuit
    }

    #[inline]
    pub(crate) fn add_gate(&mut self, kind: GateKind, operands: &[Lit]) -> Lit {
        let node = self.node_count();
        assert_valid(node, kind, operands);
        self.kinds.push(kind);
        self.operands.push(operands.iter().copied());
        Lit::positive(node)
    }

    pub(crate) fn set_output(&mut self, output: Lit) {
        assert!(output.var() < self.node_count());
        self.output = Some(output);
    }

    /// `None` is the constant true.
    pub(crate) fn output(&self) -> Option<Lit> {
        self.output
    }

    pub(crate) fn input_count(&self) -> usize {
        self.inputs
    }

    pub(crate) fn gate_count(&self) -> usize {
        self.kinds.len()
    }

    pub(crate) fn node_count(&self) -> usize {
        self.inputs + self.kinds.len()
    }

    /// The gate at `node`, or `None` for a variable.
    pub(crate) fn gate(&self, node: Var) -> Option<(GateKind, &[Lit])> {
        let index = node.checked_sub(self.inputs)?;
        Some((self.kinds[index], self.operands.get(index)))
    }

    /// Node, kind and operands of every gate, operands first.
    pub(crate) fn gates(&self) -> impl DoubleEndedIterator<Item = (Var, GateKind, &[Lit])> {
        (0..self.kinds.len()).map(|i| (self.inputs + i, self.kinds[i], self.operands.get(i)))
    }

    /// For each node, the most gates on a path from it to a variable.
    pub(crate) fn depths(&self) -> Vec<u32> {
        let mut depths = vec![0; self.node_count()];
        for (node, _, operands) in self.gates() {
            depths[node] = 1 + operands.iter().map(|lit| depths[lit.var()]).max().unwrap_or(0);
        }
        depths
    }

    pub(crate) fn evaluate(&self, play: &[bool]) -> bool {
        let mut values = play[..self.inputs].to_vec();
        for (_, kind, operands) in self.gates() {
            let holds = |lit: &Lit| values[lit.var()] == lit.is_positive();
            let value = match kind {
                GateKind::And => operands.iter().all(holds),
                GateKind::Or => operands.iter().any(holds),
                GateKind::Xor => holds(&operands[0]) != holds(&operands[1]),
                GateKind::Ite => holds(&operands[if holds(&operands[0]) { 1 } else { 2 }]),
            };
            values.push(value);
        }
        self.output.is_none_or(|lit| values[lit.var()] == lit.is_positive())
    }
}
