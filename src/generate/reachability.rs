//! Reachability within 2^m steps, written down as in the proof that QBF is PSPACE-hard.
//!
//! `R_m(s, t) = ∃ mid ∀ from, to: ((from, to) = (s, mid) ∨ (from, to) = (mid, t)) → R_(m-1)(from, to)`,
//! and `R_0` is "equal or joined by an arc". ∀ chooses which half to doubt, so the arcs are written
//! once and the formula grows with m, not with 2^m.

use super::builder::Variables;
use super::graph::Graph;
use crate::model::Player::{Exists, ForAll};
use crate::model::{Circuit, GateKind, Lit, Matrix, Model};

/// True exactly if a path of at most `2^doublings` arcs leads from `source` to `target`.
pub(crate) fn model(graph: &Graph, source: usize, target: usize, doublings: usize) -> Model {
    // Codes beyond the last node act as nodes without arcs, which help nobody.
    let bits = graph.node_count().next_power_of_two().ilog2().max(1) as usize;
    let mut variables = Variables::default();
    let levels: Vec<[Vec<Lit>; 3]> = (1..=doublings)
        .map(|level| {
            [(Exists, "mid"), (ForAll, "from"), (ForAll, "to")]
                .map(|(owner, stem)| variables.vector(owner, &format!("{stem}{level}"), bits))
        })
        .collect();
    let mut circuit = Circuit::new(variables.count());
    let truth = circuit.add_gate(GateKind::And, &[]);
    let mut ends = [source, target].map(|node| spelling(&vec![truth; bits], node));
    let mut ways_to_win = Vec::new();
    for [mid, from, to] in levels {
        let halves = [[&ends[0], &mid], [&mid, &ends[1]]]
            .map(|[start, end]| equal(&mut circuit, from.iter().zip(start).chain(to.iter().zip(end))));
        ways_to_win.push(!circuit.add_gate(GateKind::Or, &halves));
        ends = [from, to];
    }
    ways_to_win.push(equal(&mut circuit, ends[0].iter().zip(&ends[1])));
    for (from, to) in graph.arcs() {
        let arc = [spelling(&ends[0], from), spelling(&ends[1], to)].concat();
        ways_to_win.push(circuit.add_gate(GateKind::And, &arc));
    }
    let output = circuit.add_gate(GateKind::Or, &ways_to_win);
    circuit.set_output(output);
    variables.finish(Matrix::Circuit(circuit))
}

/// Literals that all hold exactly if `bits` spell `node`, least significant first.
fn spelling(bits: &[Lit], node: usize) -> Vec<Lit> {
    bits.iter().enumerate().map(|(index, bit)| bit.negated_if(node >> index & 1 == 0)).collect()
}

fn equal<'a>(circuit: &mut Circuit, pairs: impl Iterator<Item = (&'a Lit, &'a Lit)>) -> Lit {
    let agreements: Vec<Lit> = pairs.map(|(&a, &b)| !circuit.add_gate(GateKind::Xor, &[a, b])).collect();
    circuit.add_gate(GateKind::And, &agreements)
}
