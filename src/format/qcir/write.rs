//! Writes prenex QCIR: in the cleansed form that every solver reads, or with the user's names.

use std::io;

use super::syntax::is_standard_name;
use crate::format::numbering::{Numbering, distinct_names, on_one_line};
use crate::format::printer::Printer;
use crate::model::{Circuit, GateKind, Lit, Model, Player};
use crate::translate::gate_builder::and_or_form;

const GATES_PER_BATCH: usize = 128;

/// Numbers for names, and/or gates without repeated inputs, and a gate as the output.
pub(in crate::format) fn write_cleansed(
    model: &Model,
    circuit: &Circuit,
    out: &mut Printer,
) -> io::Result<()> {
    let mut circuit = and_or_form(circuit);
    let output = circuit.output().expect("a built circuit has an output");
    if !output.is_positive() || circuit.gate(output.var()).is_none() {
        let gate = circuit.to_mut().add_gate(GateKind::And, &[output]);
        circuit.to_mut().set_output(gate);
    }
    let mut numbering = Numbering::new(model.names());
    numbering.extend(circuit.gate_count());
    out.line(format_args!("#QCIR-G14 {}", numbering.greatest))?;
    numbering.print_names(model.names(), "#", out)?;
    statements(model, &circuit, out, |lits| numbering.touch(lits), |lit, out| numbering.print(lit, out))
}

/// The circuit gate for gate, xor and ite included, under its own names where QCIR allows them.
pub(in crate::format) fn write_named(model: &Model, circuit: &Circuit, out: &mut Printer) -> io::Result<()> {
    let mut circuit = std::borrow::Cow::Borrowed(circuit);
    if circuit.output().is_none() {
        let truth = circuit.to_mut().add_gate(GateKind::And, &[]);
        circuit.to_mut().set_output(truth);
    }
    let (inputs, gate_names) = (circuit.input_count(), model.gate_names());
    let wishes = (0..circuit.node_count()).map(|node| match node.checked_sub(inputs) {
        None => model.names().preferred(node),
        Some(gate) if gate < gate_names.len() => gate_names.get(gate),
        Some(_) => "",
    });
    let names = distinct_names(wishes.clone(), is_standard_name, |node, wish| match wish {
        "" => format!("g{}", node + 1),
        _ => wish.replace(|c: char| !c.is_ascii_alphanumeric(), "_"),
    });
    out.line("#QCIR-G14")?;
    for (name, wish) in names.iter().zip(wishes).take(inputs) {
        if name != wish && !wish.is_empty() {
            out.line(format_args!("#VarName {name} : {}", on_one_line(wish)))?;
        }
    }
    statements(
        model,
        &circuit,
        out,
        |_| (),
        |lit, out| {
            out.text(if lit.is_positive() { "" } else { "-" }).text(&names[lit.var()]);
        },
    )
}

/// `prepare` hears of operands some time before they are printed.
fn statements(
    model: &Model,
    circuit: &Circuit,
    out: &mut Printer,
    prepare: impl Fn(&[Lit]),
    print: impl Fn(Lit, &mut Printer),
) -> io::Result<()> {
    for block in model.prefix().blocks() {
        let keyword = if block.player == Player::Exists { "exists" } else { "forall" };
        call(keyword, block.vars.clone().map(Lit::positive), &print, out)?;
    }
    call("output", circuit.output().into_iter(), &print, out)?;
    let mut ahead = circuit.gates();
    circuit.gates().enumerate().try_for_each(|(index, (node, kind, operands))| {
        if index.is_multiple_of(GATES_PER_BATCH) {
            ahead.by_ref().take(GATES_PER_BATCH).for_each(|gate| prepare(gate.2));
        }
        print(Lit::positive(node), out);
        call(kind.keyword(), operands.iter().copied(), &print, out.text(" = "))
    })
}

#[inline]
fn call(
    keyword: &str,
    mut operands: impl Iterator<Item = Lit>,
    print: impl Fn(Lit, &mut Printer),
    out: &mut Printer,
) -> io::Result<()> {
    out.text(keyword).text("(");
    operands.next().into_iter().for_each(|first| print(first, out));
    operands.for_each(|lit| print(lit, out.text(", ")));
    out.text(")").end_line()
}
