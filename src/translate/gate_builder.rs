//! Builds circuits in which no gate has a constant, repeated or complementary input.

use std::borrow::Cow;

use crate::model::{Circuit, Clauses, GateKind, Lit, have_distinct_vars};

/// Up to this many operands are compared with each other, and more through a table.
const FEW_OPERANDS: usize = 8;

/// Invariant: the first gate is the constant true, and no other gate reads it.
pub(crate) struct GateBuilder {
    circuit: Circuit,
    /// By literal index: whether it is among the operands being collected.
    collected: Vec<bool>,
    operands: Vec<Lit>,
}

impl GateBuilder {
    pub(crate) fn new(inputs: usize) -> Self {
        let mut circuit = Circuit::new(inputs);
        circuit.add_gate(GateKind::And, &[]);
        Self { circuit, collected: Vec::new(), operands: Vec::new() }
    }

    pub(crate) fn constant(&self, value: bool) -> Lit {
        Lit::new(self.circuit.input_count(), value)
    }

    /// The gates so far, the unused ones too.
    pub(crate) fn circuit(&self) -> &Circuit {
        &self.circuit
    }

    pub(crate) fn and(&mut self, operands: &[Lit]) -> Lit {
        self.junction(GateKind::And, operands)
    }

    pub(crate) fn or(&mut self, operands: &[Lit]) -> Lit {
        self.junction(GateKind::Or, operands)
    }

    fn junction(&mut self, kind: GateKind, operands: &[Lit]) -> Lit {
        let neutral = self.constant(kind == GateKind::And);
        if (2..=FEW_OPERANDS).contains(&operands.len())
            && operands.iter().all(|lit| lit.var() != neutral.var())
            && have_distinct_vars(operands, |lit| lit.var())
        {
            return self.circuit.add_gate(kind, operands);
        }
        self.collected.resize(2 * self.circuit.node_count(), false);
        self.operands.clear();
        let mut decided = false;
        for &lit in operands {
            decided |= lit == !neutral || self.collected[(!lit).index()];
            if lit != neutral && !std::mem::replace(&mut self.collected[lit.index()], true) {
                self.operands.push(lit);
            }
        }
        self.operands.iter().for_each(|lit| self.collected[lit.index()] = false);
        match *self.operands {
            _ if decided => !neutral,
            [] => neutral,
            [only] => only,
            _ => self.circuit.add_gate(kind, &self.operands),
        }
    }

    pub(crate) fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        let constant = self.circuit.input_count();
        match (a.var(), b.var()) {
            (first, second) if first == second => self.constant(a != b),
            (first, _) if first == constant => b.negated_if(a.is_positive()),
            (_, second) if second == constant => a.negated_if(b.is_positive()),
            _ => self.circuit.add_gate(GateKind::Xor, &[a, b]),
        }
    }

    pub(crate) fn ite(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        let vars = [condition.var(), then.var(), otherwise.var()];
        if then == otherwise {
            then
        } else if then == !otherwise {
            self.xor(condition, otherwise)
        } else if vars.contains(&self.circuit.input_count()) || vars[1..].contains(&vars[0]) {
            self.cases(condition, then, otherwise)
        } else {
            self.circuit.add_gate(GateKind::Ite, &[condition, then, otherwise])
        }
    }

    /// An ite from and and or.
    fn cases(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        let cases = [self.and(&[condition, then]), self.and(&[!condition, otherwise])];
        self.or(&cases)
    }

    pub(crate) fn gate(&mut self, kind: GateKind, operands: &[Lit]) -> Lit {
        match kind {
            GateKind::And | GateKind::Or => self.junction(kind, operands),
            GateKind::Xor => self.xor(operands[0], operands[1]),
            GateKind::Ite => self.ite(operands[0], operands[1], operands[2]),
        }
    }

    /// The conjunction of `clauses`.
    pub(crate) fn all_of(&mut self, clauses: &Clauses) -> Lit {
        let gates: Vec<Lit> = clauses.iter().map(|clause| self.or(clause)).collect();
        self.and(&gates)
    }

    /// The circuit of just the gates that `output` needs. A constant is a gate without inputs.
    pub(crate) fn finish(self, output: Lit) -> Circuit {
        let inputs = self.circuit.input_count();
        let mut result = Circuit::new(inputs);
        if output.var() == inputs {
            let constant =
                result.add_gate(if output.is_positive() { GateKind::And } else { GateKind::Or }, &[]);
            result.set_output(constant);
            return result;
        }
        let needed = needed_gates(&self.circuit, output);
        let images = map_gates(&self.circuit, |node, kind, operands| {
            if needed[node - inputs] { result.add_gate(kind, operands) } else { output }
        });
        result.set_output(images.of(output));
        result
    }
}

/// By gate: whether `output` reads it.
fn needed_gates(circuit: &Circuit, output: Lit) -> Vec<bool> {
    let (inputs, mut needed) = (circuit.input_count(), vec![false; circuit.gate_count()]);
    let gate_of = |lit: &Lit| lit.var().checked_sub(inputs);
    gate_of(&output).into_iter().for_each(|gate| needed[gate] = true);
    for (node, _, operands) in circuit.gates().rev() {
        if needed[node - inputs] {
            operands.iter().filter_map(gate_of).for_each(|gate| needed[gate] = true);
        }
    }
    needed
}

/// What has become of each node. A variable stays as it is.
struct Images {
    inputs: usize,
    gates: Vec<Lit>,
}

impl Images {
    fn of(&self, lit: Lit) -> Lit {
        lit.var().checked_sub(self.inputs).map_or(lit, |gate| self.gates[gate].negated_if(!lit.is_positive()))
    }
}

/// `map` makes a gate's image from those of its operands.
fn map_gates(circuit: &Circuit, mut map: impl FnMut(usize, GateKind, &[Lit]) -> Lit) -> Images {
    let mut images =
        Images { inputs: circuit.input_count(), gates: Vec::with_capacity(circuit.gate_count()) };
    let mut mapped = Vec::new();
    for (node, kind, operands) in circuit.gates() {
        mapped.clear();
        mapped.extend(operands.iter().map(|&lit| images.of(lit)));
        images.gates.push(map(node, kind, &mapped));
    }
    images
}

/// `circuit` with each gate replaced by what `build` makes of it.
pub(crate) fn rebuild(
    circuit: &Circuit,
    mut build: impl FnMut(&mut GateBuilder, GateKind, &[Lit]) -> Lit,
) -> Circuit {
    let mut builder = GateBuilder::new(circuit.input_count());
    let images = map_gates(circuit, |_, kind, operands| build(&mut builder, kind, operands));
    let output = circuit.output().map_or(builder.constant(true), |lit| images.of(lit));
    builder.finish(output)
}

/// The same function, with an output, without xor and ite, and with no gate that could be left out.
pub(crate) fn and_or_form(circuit: &Circuit) -> Cow<'_, Circuit> {
    let is_plain = |(_, kind, operands): (_, GateKind, &[Lit])| {
        kind.arity().is_none() && operands.len() > 1 && have_distinct_vars(operands, |lit| lit.var())
    };
    if circuit.gates().all(is_plain)
        && circuit.output().is_some_and(|output| !needed_gates(circuit, output).contains(&false))
    {
        return Cow::Borrowed(circuit);
    }
    Cow::Owned(rebuild(circuit, |builder, kind, operands| match kind {
        GateKind::And | GateKind::Or => builder.junction(kind, operands),
        GateKind::Xor => builder.cases(operands[0], !operands[1], operands[1]),
        GateKind::Ite => builder.cases(operands[0], operands[1], operands[2]),
    }))
}

/// One or gate a clause, under one and gate.
pub(crate) fn and_of_ors(variables: usize, clauses: &Clauses) -> Circuit {
    let mut builder = GateBuilder::new(variables);
    let output = builder.all_of(clauses);
    builder.finish(output)
}
