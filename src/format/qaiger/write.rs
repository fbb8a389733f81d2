//! Writes QAIGER in AIGER's text or binary form, numbered in both as the binary form demands.

use std::io;

use smallvec::SmallVec;

use crate::format::numbering::{distinct_names, on_one_line};
use crate::format::printer::Printer;
use crate::model::{Circuit, GateKind, Lit, Model, Player};
use crate::translate::gate_builder::{and_or_form, rebuild};

pub(in crate::format) fn write(
    model: &Model,
    circuit: &Circuit,
    binary: bool,
    out: &mut Printer,
) -> io::Result<()> {
    let circuit = two_input_ands(circuit);
    let output = circuit.output().expect("a built circuit has an output");
    let code = |lit: Lit| lit.index() as u32 + 2;
    let (output, gates) = match circuit.gate(output.var()) {
        Some((kind, [])) => (u32::from(kind == GateKind::And), 0),
        _ => (code(output), circuit.gate_count()),
    };
    let inputs = circuit.input_count();
    out.line(format_args!("{} {} {inputs} 0 1 {gates}", if binary { "aig" } else { "aag" }, inputs + gates))?;
    (0..inputs).filter(|_| !binary).try_for_each(|var| out.number(code(Lit::positive(var))).end_line())?;
    out.number(output).end_line()?;
    for (node, _, operands) in circuit.gates().take(gates) {
        let (left, right) = (code(operands[0]), code(operands[1]));
        let (gate, greater, smaller) = (code(Lit::positive(node)), left.max(right), left.min(right));
        match binary {
            true => out.bytes(&binary_and_gate([gate, greater, smaller].map(|code| code as usize)))?,
            false => out.number(gate).text(" ").number(greater).text(" ").number(smaller).end_line()?,
        }
    }
    let wishes = (0..inputs).map(|var| model.names().preferred(var));
    let is_plain = |name: &str| !name.is_empty() && name.trim_ascii() == on_one_line(name);
    let names = distinct_names(wishes, is_plain, |var, wish| match on_one_line(wish).trim_ascii() {
        "" => format!("t{}", var + 1),
        name => name.to_owned(),
    });
    let first_level = usize::from(model.prefix().first_player() == Player::ForAll);
    for (block, level) in model.prefix().blocks().iter().zip(first_level..) {
        block.vars.clone().try_for_each(|var| out.line(format_args!("i{var} {level} {}", names[var])))?;
    }
    Ok(())
}

/// A gate's literal and its operands, in falling order, as their two differences: seven bits a byte,
/// the lowest first, with the top bit set where more follow.
pub(crate) fn binary_and_gate([gate, greater, smaller]: [usize; 3]) -> SmallVec<[u8; 16]> {
    let mut bytes = SmallVec::new();
    for mut delta in [gate - greater, greater - smaller] {
        while delta >= 0x80 {
            bytes.push(delta as u8 | 0x80);
            delta >>= 7;
        }
        bytes.push(delta as u8);
    }
    bytes
}

/// Wide gates become balanced trees.
fn two_input_ands(circuit: &Circuit) -> Circuit {
    rebuild(&and_or_form(circuit), |builder, kind, operands| {
        let is_or = kind == GateKind::Or;
        let mut layer: Vec<Lit> = operands.iter().map(|lit| lit.negated_if(is_or)).collect();
        while layer.len() > 2 {
            layer = layer.chunks(2).map(|pair| builder.and(pair)).collect();
        }
        builder.and(&layer).negated_if(is_or)
    })
}
