//! Formulas that separate proof systems. All are false at every size.

use fastrand::Rng;

use super::builder::{ProgramBuilder, Variables};
use crate::model::Player::{Exists, ForAll};
use crate::model::{Circuit, Clauses, Domain, GateKind, Lit, Matrix, Model, Relation, Var};

/// The formulas of Kleine Büning, Karpinski and Flögel, hard for Q-resolution; `size >= 1`.
pub(crate) fn kbkf(size: usize) -> Model {
    let mut variables = Variables::default();
    let start = variables.add(Exists, "d_0");
    let levels: Vec<[Lit; 3]> = (1..=size)
        .map(|level| {
            [(Exists, 'd'), (Exists, 'c'), (ForAll, 'u')]
                .map(|(owner, stem)| variables.add(owner, format_args!("{stem}_{level}")))
        })
        .collect();
    let last = variables.vector(Exists, "f", size);
    let not_all_of_level = |index: usize| match levels.get(index) {
        Some(&[d, c, _]) => vec![!d, !c],
        None => last.iter().map(|&f| !f).collect(),
    };
    let mut clauses = Clauses::default();
    clauses.push([!start]);
    clauses.push([start].into_iter().chain(not_all_of_level(0)));
    for (index, &[d, c, u]) in levels.iter().enumerate() {
        clauses.push([d, !u].into_iter().chain(not_all_of_level(index + 1)));
        clauses.push([c, u].into_iter().chain(not_all_of_level(index + 1)));
        clauses.push([u, last[index]]);
        clauses.push([!u, last[index]]);
    }
    variables.finish(Matrix::Clauses(clauses))
}

/// ∃ wants `x` to differ from `u` somewhere, and ∀ wins only by copying it; `size >= 1`.
pub(crate) fn equality(size: usize) -> Model {
    let mut variables = Variables::default();
    let [x, u, differs] = [(Exists, "x"), (ForAll, "u"), (Exists, "t")]
        .map(|(owner, stem)| variables.vector(owner, stem, size));
    let mut clauses = Clauses::default();
    for index in 0..size {
        clauses.push([x[index], u[index], !differs[index]]);
        clauses.push([!x[index], !u[index], !differs[index]]);
    }
    clauses.push(differs);
    variables.finish(Matrix::Clauses(clauses))
}

/// ∀ wins only by playing the parity of `x`; `size >= 2`.
pub(crate) fn parity(size: usize) -> Model {
    let mut variables = Variables::default();
    let x = variables.vector(Exists, "x", size);
    let u = variables.add(ForAll, "u");
    let mut clauses = Clauses::default();
    let t = xor_chain(&mut clauses, &x, &variables.vector(Exists, "t", size - 1));
    clauses.push([u, t]);
    clauses.push([!u, !t]);
    variables.finish(Matrix::Clauses(clauses))
}

/// QRandomParity of Hartisch and Chew: the parity of `x`, summed in two orders, is to be 0 in one
/// if ∀ says so, and else 1 in the other.
pub(crate) struct RandomParity {
    /// A permutation of at least two indices.
    order: Vec<usize>,
}

impl RandomParity {
    pub(crate) fn new(size: usize, rng: &mut Rng) -> Self {
        let mut order: Vec<usize> = (0..size).collect();
        rng.shuffle(&mut order);
        Self { order }
    }

    /// Four clauses an XOR.
    pub(crate) fn clauses(&self) -> Model {
        let (mut variables, x, u) = self.moves();
        let mut clauses = Clauses::default();
        let [t, s] = [("t", &x), ("s", &self.permuted(&x))].map(|(stem, inputs)| {
            xor_chain(&mut clauses, inputs, &variables.vector(Exists, stem, inputs.len() - 1))
        });
        clauses.push([!u, !t]);
        clauses.push([u, s]);
        variables.finish(Matrix::Clauses(clauses))
    }

    /// One gate an XOR.
    pub(crate) fn circuit(&self) -> Model {
        let (variables, x, u) = self.moves();
        let mut circuit = Circuit::new(variables.count());
        let [t, s] = [&x, &self.permuted(&x)].map(|inputs| {
            inputs[1..].iter().fold(inputs[0], |sum, &input| circuit.add_gate(GateKind::Xor, &[sum, input]))
        });
        let cases = [[!u, !t], [u, s]].map(|clause| circuit.add_gate(GateKind::Or, &clause));
        let output = circuit.add_gate(GateKind::And, &cases);
        circuit.set_output(output);
        variables.finish(Matrix::Circuit(circuit))
    }

    /// One equation `a + b + c = 2 d` an XOR.
    pub(crate) fn linear(&self) -> Model {
        let mut builder = ProgramBuilder::default();
        let x = builder.binaries(Exists, "x", self.order.len());
        let u = builder.add(ForAll, "u", Domain::BINARY);
        let [t, s] = [("t", &x), ("s", &self.permuted(&x))].map(|(stem, inputs)| -> Var {
            let sums = builder.binaries(Exists, stem, inputs.len() - 1);
            let carries = builder.binaries(Exists, &format!("d{stem}"), inputs.len() - 1);
            (0..sums.len()).fold(inputs[0], |sum, index| {
                let terms = [(sum, 1), (inputs[index + 1], 1), (sums[index], 1), (carries[index], -2)];
                builder.require(Exists, terms, Relation::Equal, 0);
                sums[index]
            })
        });
        builder.require(Exists, [(u, 1), (t, 1)], Relation::AtMost, 1);
        builder.require(Exists, [(u, 1), (s, 1)], Relation::AtLeast, 1);
        builder.finish()
    }

    fn moves(&self) -> (Variables, Vec<Lit>, Lit) {
        let mut variables = Variables::default();
        let x = variables.vector(Exists, "x", self.order.len());
        let u = variables.add(ForAll, "u");
        (variables, x, u)
    }

    fn permuted<T: Copy>(&self, items: &[T]) -> Vec<T> {
        self.order.iter().map(|&index| items[index]).collect()
    }
}

/// Makes `sums` the running parities of `inputs`, and returns the last.
fn xor_chain(clauses: &mut Clauses, inputs: &[Lit], sums: &[Lit]) -> Lit {
    inputs[1..].iter().zip(sums).fold(inputs[0], |a, (&b, &sum)| {
        for clause in [[!a, !b, !sum], [a, b, !sum], [a, !b, sum], [!a, b, sum]] {
            clauses.push(clause);
        }
        sum
    })
}
