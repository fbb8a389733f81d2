//! From QCIR statements to a prenex circuit: orders the gates, finds cycles and free variables.
//!
//! Invariant: nothing recurses on the depth of the circuit.

use super::syntax::{self, Role, Statements};
use crate::format::content::Content;
use crate::format::cursor::Cursor;
use crate::format::diagnostic::{Fault, Warnings};
use crate::format::ordering::operands_first;
use crate::model::{Circuit, Lit, Matrix, Model, Names, Player};
use crate::translate::prenex::{Nested, Operator, Prenexing};

pub(in crate::format) fn read(
    text: &[u8],
    prenexing: Prenexing,
    warnings: &mut Warnings,
) -> Result<Content, Fault> {
    let cursor = Cursor::new(text);
    let mut file = syntax::parse(text, warnings)?;
    let output = checked_output(&file, text.len(), warnings)?;
    let order = gate_order(&file, warnings)?;

    // Nodes are the undeclared variables, the free ones, the prefix, and then the gates.
    let undeclared = (0..file.roles.len()).filter(|&symbol| file.roles[symbol] == Role::Undeclared);
    let declared =
        file.free.iter().map(|&symbol| (Player::Exists, symbol)).chain(file.prefix.iter().copied());
    let variables: Vec<usize> = undeclared.chain(declared.clone().map(|(_, symbol)| symbol)).collect();
    let owners: Vec<Player> = declared.map(|(player, _)| player).collect();
    let gates = order.iter().map(|&index| file.definitions[index].symbol as usize);
    let mut nodes = vec![0_u32; file.roles.len()];
    variables
        .iter()
        .copied()
        .chain(gates.clone())
        .enumerate()
        .for_each(|(node, symbol)| nodes[symbol] = node as u32);
    // Most files declare their variables first, which spares those a cache miss.
    let unmoved = nodes.iter().enumerate().take_while(|(symbol, node)| *symbol == **node as usize).count();
    let node_of = |&lit: &Lit| {
        if lit.var() < unmoved { lit } else { Lit::new(nodes[lit.var()] as usize, lit.is_positive()) }
    };

    let mut names: Names = variables.iter().map(|&symbol| file.symbols[symbol]).collect();
    for (name, label) in &file.labels {
        let symbol = str::from_utf8(name).ok().and_then(|name| file.symbols.index_of(name));
        if let Some(var) = symbol.map(|symbol| nodes[symbol] as usize).filter(|&node| node < variables.len())
        {
            names.set_label(var, label.clone());
        }
    }
    let operators: Vec<Operator> = order.iter().map(|&index| file.definitions[index].operator).collect();
    let mut operands = std::mem::take(&mut file.operands);
    if !order.is_sorted() {
        operands = order.iter().map(|&index| operands.get(index).iter().copied()).collect();
    }
    operands.literals_mut().iter_mut().for_each(|lit| *lit = node_of(lit));
    let undeclared_count = variables.len() - owners.len();
    let kind = |operator: &Operator| if let Operator::Logic(kind) = *operator { Some(kind) } else { None };
    let (model, first_free) = if let Some(kinds) = operators.iter().map(kind).collect() {
        let mut circuit = Circuit::with_gates(variables.len(), kinds, operands);
        circuit.set_output(node_of(&output));
        let prefix = std::iter::repeat_n(Player::Exists, undeclared_count).chain(owners).collect();
        let model = Model::new(prefix, names, Matrix::Circuit(circuit)).expect("any circuit is valid");
        let mut gate_names = Names::default();
        gates.for_each(|symbol| gate_names.push_str(file.symbols[symbol]));
        (model.with_gate_names(gate_names), (undeclared_count > 0).then_some(0))
    } else {
        let nested = Nested { names, owners, operators, operands, output: node_of(&output) };
        nested.prenex(prenexing).map_err(|error| {
            Fault::new(0, error).hint("each quantifier gate under xor or an ite's condition is copied twice")
        })?
    };
    if let Some(name) = first_free.map(|var| file.symbols[variables[var]]) {
        let message = format_args!("{name} is not declared, so it is existential and outermost");
        warnings.add("undeclared", cursor.offset_of(name), message);
    }
    Ok(Content { model, variables: variables.len(), constraints: order.len() })
}

fn checked_output(file: &Statements, end: usize, warnings: &mut Warnings) -> Result<Lit, Fault> {
    let Some((output, offset)) = file.output else {
        return Err(Fault::new(end, "the circuit has no output").hint("add `output(GATE)` after the prefix"));
    };
    // The output's gate usually comes last, so it is the first thing that a cut file loses. Yet
    // whole public files have such an output too, so only one without any gate is refused.
    if file.roles[output.var()] == Role::Undeclared && file.roles.len() > 1 {
        let problem =
            format!("the output {} is neither a gate nor a declared variable", file.symbols[output.var()]);
        if file.definitions.is_empty() {
            return Err(Fault::new(offset, problem).hint("the file looks cut short"));
        }
        warnings.add(
            "undeclared",
            offset,
            format_args!("{problem}, so it is free; the file may be cut short"),
        );
    }
    Ok(output)
}

/// The definitions with every gate after its operands, and otherwise as in the file.
fn gate_order(file: &Statements, warnings: &mut Warnings) -> Result<Vec<usize>, Fault> {
    let first_gate = file.roles.iter().take_while(|role| !matches!(role, Role::Gate(_))).count();
    let gate_of = |lit: Lit| match file.roles[first_gate..].get(lit.var().checked_sub(first_gate)?)? {
        Role::Gate(index) => Some(*index as usize),
        _ => None,
    };
    let mut is_ordered = true;
    for (index, (definition, operands)) in file.definitions.iter().zip(file.operands.iter()).enumerate() {
        let offset = definition.offset as usize;
        if let (Operator::Quantifier(_), [bound @ .., _]) = (definition.operator, operands)
            && let Some(gate) = bound.iter().find(|&&lit| gate_of(lit).is_some())
        {
            let name = file.symbols[gate.var()];
            return Err(Fault::new(offset, format_args!("{name} is both a gate and a quantified variable")));
        }
        if operands.iter().all(|&lit| gate_of(lit) < Some(index)) {
            continue;
        }
        is_ordered = false;
        if let Some(early) = operands.iter().find(|&&lit| gate_of(lit) > Some(index)) {
            let name = file.symbols[early.var()];
            warnings.add("order", offset, format_args!("gate {name} is used before its definition"));
        }
    }
    if is_ordered {
        return Ok((0..file.definitions.len()).collect());
    }
    operands_first(&file.operands, gate_of).map_err(|index| {
        let (offset, name) =
            (file.definitions[index].offset, file.symbols[file.definitions[index].symbol as usize]);
        Fault::new(offset as usize, format_args!("gate {name} depends on itself in a cycle"))
    })
}
