//! Recovers a circuit from clauses, so that ∀ faces a negated circuit and not a negated encoding.
//!
//! Variables are settled in order of play. One of ∃ becomes a gate when its clauses over settled
//! variables always force its value, or when they include all its clauses of one sign, so that it
//! may as well take the other sign whenever it can (a one-sided definition).
//!
//! Invariant: a gate reads only variables of its own or earlier blocks, and the game keeps its
//! value after any opening of the remaining variables.

mod definition;
mod search;
#[cfg(test)]
mod tests;

use self::search::{Definition, Formula, InputOrder};
use crate::budget::{Budget, Stopped};
use crate::model::{Circuit, Clauses, GateKind, Lit, Matrix, Model, Names, Prefix, Var};

/// A circuit that stands for some clauses.
pub(crate) struct Recovered {
    pub(crate) prefix: Prefix,
    pub(crate) circuit: Circuit,
    /// The node of each of the clauses' variables.
    pub(crate) nodes: Vec<Lit>,
    pub(crate) is_input: Vec<bool>,
    /// Literals that imply their nodes wherever the clauses hold, each after those that its node reads.
    pub(crate) implying: Vec<Lit>,
}

/// The model with a circuit in place of its clauses; other models stay as they are. Variables
/// that become gates leave the prefix, and the rest keep their names.
pub(crate) fn to_circuit(model: &Model) -> Model {
    let Matrix::Clauses(clauses) = model.matrix() else { return model.clone() };
    let recovered = recover(model.prefix(), clauses, &Budget::unlimited()).expect("the budget is unlimited");
    let mut names = Names::default();
    for var in (0..model.variable_count()).filter(|&var| recovered.is_input[var]) {
        if let Some(label) = model.names().label(var) {
            names.set_label(names.len(), label.to_owned());
        }
        names.push_str(model.names().get(var));
    }
    Model::new(recovered.prefix, names, Matrix::Circuit(recovered.circuit))
        .expect("circuits are always valid")
}

/// A further order is tried only if all passes together stay within so many literals.
const MOST_VISITED: usize = 10_000_000;

pub(crate) fn recover(prefix: &Prefix, clauses: &Clauses, budget: &Budget) -> Result<Recovered, Stopped> {
    let formula = Formula::new(prefix, clauses, budget)?;
    let mut best = formula.definitions(InputOrder::UndefinedFirst, budget)?;
    let further = (MOST_VISITED / (1 + clauses.literals().len())).saturating_sub(1);
    for order in [InputOrder::Ascending, InputOrder::Descending].into_iter().take(further) {
        let other = formula.definitions(order, budget)?;
        if other.len() > best.len() {
            best = other;
        }
    }
    budget.spend(30 * clauses.literals().len() as u64)?;
    Ok(build(prefix, &formula, &best))
}

fn build(old_prefix: &Prefix, formula: &Formula, definitions: &[Definition]) -> Recovered {
    let mut is_input: Vec<bool> = formula.fixed.iter().map(Option::is_none).collect();
    definitions.iter().for_each(|definition| is_input[definition.output.var()] = false);
    let mut prefix = Prefix::default();
    let mut nodes = vec![Lit::positive(0); is_input.len()];
    for var in (0..is_input.len()).filter(|&var| is_input[var]) {
        nodes[var] = Lit::positive(prefix.push(old_prefix.owner(var), 1).start);
    }
    let mut circuit = Circuit::new(prefix.variable_count());
    let mut truth = None;
    for (var, value) in formula.fixed.iter().enumerate() {
        if let Some(value) = value {
            nodes[var] = truth.get_or_insert_with(|| circuit.add_gate(GateKind::And, &[])).negated_if(!value);
        }
    }
    let images = |nodes: &[Lit], clauses: &mut dyn Iterator<Item = usize>, skipped: Option<Var>| {
        let kept = |clause| {
            formula.clauses.get(clause).iter().copied().filter(move |lit| Some(lit.var()) != skipped)
        };
        let mut images: Clauses = clauses.map(kept).collect();
        images
            .literals_mut()
            .iter_mut()
            .for_each(|lit| *lit = nodes[lit.var()].negated_if(!lit.is_positive()));
        images
    };
    let mut dropped = vec![false; formula.clauses.len()];
    let mut implying = Vec::new();
    for Definition { output, conditions, implied, is_two_sided } in definitions {
        implying.extend([*output].into_iter().chain(is_two_sided.then_some(!*output)));
        conditions.iter().chain(implied).for_each(|&clause| dropped[clause as usize] = true);
        let rests = images(&nodes, &mut conditions.iter().map(|&clause| clause as usize), Some(output.var()));
        nodes[output.var()] = conjunction(&mut circuit, &rests).negated_if(!output.is_positive());
    }
    let constraints = images(&nodes, &mut (0..dropped.len()).filter(|&clause| !dropped[clause]), None);
    let output = conjunction(&mut circuit, &constraints);
    circuit.set_output(output);
    Recovered { prefix, circuit, nodes, is_input, implying }
}

fn conjunction(circuit: &mut Circuit, clauses: &Clauses) -> Lit {
    if clauses.len() == 2
        && let (&[a, b], &[c, d]) = (clauses.get(0), clauses.get(1))
        && let Some((condition, then, _, otherwise)) =
            [(a, b, c, d), (a, b, d, c), (b, a, c, d), (b, a, d, c)].into_iter().find(|p| p.0 == !p.2)
    {
        return if then == !otherwise {
            circuit.add_gate(GateKind::Xor, &[condition, then])
        } else {
            circuit.add_gate(GateKind::Ite, &[!condition, then, otherwise])
        };
    }
    let mut gate = |kind, operands: &[Lit]| match operands {
        &[only] => only,
        _ => circuit.add_gate(kind, operands),
    };
    let conjuncts: Vec<Lit> = clauses.iter().map(|clause| gate(GateKind::Or, clause)).collect();
    gate(GateKind::And, &conjuncts)
}
