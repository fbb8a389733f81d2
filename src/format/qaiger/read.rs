//! Reads QAIGER in AIGER's text and binary forms.
//!
//! Invariant: memory follows the size of the input, never a number in it. The symbol table comes
//! last, so an input without a level means a cut file and is refused.

use nom::Parser;
use nom::bytes::complete::{tag, take, take_while_m_n};
use nom::character::complete::{digit1, one_of, u32 as number};
use nom::combinator::{eof, opt, peek};
use nom::multi::many_m_n;
use nom::sequence::{preceded, terminated};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::format::content::Content;
use crate::format::cursor::{Cursor, Parsed, blanks, blanks1, line_end, rest_of_line, spaces};
use crate::format::diagnostic::Fault;
use crate::format::ordering::operands_first;
use crate::model::{Circuit, Clauses, GateKind, Lit, Matrix, Model, Player, Var};

/// `aag` or `aig`, as whether the gates are in binary.
pub(in crate::format) fn magic(input: &[u8]) -> Parsed<'_, bool> {
    terminated(tag("aag").map(|_| false).or(tag("aig").map(|_| true)), peek((blanks1, digit1)))
        .parse_complete(input)
}

pub(in crate::format) fn is_binary(bytes: &[u8]) -> bool {
    matches!(magic(bytes), Ok((_, true)))
}

fn literal(input: &[u8]) -> Parsed<'_, Lit> {
    preceded(blanks, number).map(|code| Lit::from_index(code as usize)).parse_complete(input)
}

/// Seven bits a byte, the lowest first; a set top bit says that more follow.
fn delta(input: &[u8]) -> Parsed<'_, u64> {
    let value = |(low, high): (&[u8], &[u8])| {
        low.iter().chain(high).rfold(0, |value, byte| value << 7 | u64::from(byte & 0x7f))
    };
    (take_while_m_n(0, 4, |byte: u8| byte >= 0x80), take(1_usize)).map(value).parse_complete(input)
}

#[derive(Clone, Copy)]
enum Signal {
    Input(usize),
    Gate(usize),
}

/// The variables of the literals here are AIGER's, with 0 as the constant false.
struct Reader<'a> {
    cursor: Cursor<'a>,
    signals: FxHashMap<Var, Signal>,
    operands: Clauses,
    gate_offsets: Vec<usize>,
}

pub(in crate::format) fn read(text: &[u8]) -> Result<Content, Fault> {
    let mut reader = Reader {
        cursor: Cursor::new(text),
        signals: FxHashMap::default(),
        operands: Clauses::default(),
        gate_offsets: Vec::new(),
    };
    let (binary, inputs, gates) = reader.header()?;
    for input in 0..inputs {
        let (offset, lit) =
            if binary { (0, Lit::positive(input + 1)) } else { reader.line(literal, "an input")? };
        reader.define(lit, Signal::Input(input), offset)?;
    }
    let output = reader.line(literal, "the output")?;
    for gate in 0..gates {
        let (offset, (lit, left, right)) = match binary {
            true => reader.binary_gate(inputs + gate + 1)?,
            false => reader.line((literal, literal, literal), "an and gate of three literals")?,
        };
        reader.define(lit, Signal::Gate(gate), offset)?;
        reader.operands.push([left, right]);
        reader.gate_offsets.push(offset);
    }
    let symbols = reader.symbols(inputs)?;
    Ok(Content { model: reader.model(&symbols, output)?, variables: inputs, constraints: gates })
}

impl<'a> Reader<'a> {
    /// One whole line, with its offset.
    fn line<O>(
        &mut self,
        parser: impl Parser<&'a [u8], Output = O, Error = ()>,
        what: &str,
    ) -> Result<(usize, O), Fault> {
        self.cursor.accept(spaces);
        let offset = self.cursor.offset();
        match self.cursor.accept(terminated(parser, (line_end, opt(tag("\n"))))) {
            Some(output) => Ok((offset, output)),
            None if self.cursor.peek().is_none() => Err(self.cursor.unexpected(what)),
            None => Err(Fault::new(offset, format_args!("expected {what} on this line"))),
        }
    }

    /// Whether the file is binary, and the numbers of inputs and gates.
    fn header(&mut self) -> Result<(bool, usize, usize), Fault> {
        let counts = many_m_n(5, 9, preceded(blanks1, number));
        let (offset, (binary, counts)) = self.line((magic, counts), "the header `aag M I L O A`")?;
        let [inputs, latches, outputs, gates] = [1, 2, 3, 4].map(|index| counts[index] as usize);
        if latches > 0 || counts[5..].iter().any(|&count| count > 0) {
            Err(Fault::new(offset, "QAIGER has no latches, and none of the properties of AIGER 1.9"))
        } else if outputs != 1 {
            Err(Fault::new(offset, format_args!("QAIGER has one output, not {outputs}")))
        } else if inputs + gates > self.cursor.text().len() / 2 {
            Err(Fault::new(offset, "the header announces more inputs and gates than the file can hold")
                .hint("the file may be cut short"))
        } else {
            Ok((binary, inputs, gates))
        }
    }

    fn binary_gate(&mut self, var: Var) -> Result<(usize, (Lit, Lit, Lit)), Fault> {
        let (offset, lit) = (self.cursor.offset(), Lit::positive(var));
        let below = |lit: Lit, delta: u64| {
            (lit.index() as u64).checked_sub(delta).map(|code| Lit::from_index(code as usize))
        };
        let operands =
            |(first, second)| below(lit, first).and_then(|left| Some((lit, left, below(left, second)?)));
        let gate = self.cursor.accept((delta, delta).map_opt(operands));
        Ok((offset, gate.ok_or_else(|| Fault::new(offset, "the binary gates are damaged or cut short"))?))
    }

    fn define(&mut self, lit: Lit, signal: Signal, offset: usize) -> Result<(), Fault> {
        if !lit.is_positive() || lit.var() == 0 {
            Err(Fault::new(offset, "an input or gate is defined by an even literal above 0"))
        } else if self.signals.insert(lit.var(), signal).is_some() {
            Err(Fault::new(offset, format_args!("literal {} is defined twice", lit.index())))
        } else {
            Ok(())
        }
    }

    /// The level and the name of each input.
    fn symbols(&mut self, inputs: usize) -> Result<Vec<(u32, String)>, Fault> {
        let mut symbols = vec![None; inputs];
        let mut taken = FxHashSet::default();
        while !self.cursor.sees((spaces, eof.or(terminated(tag("c"), line_end)))) {
            let entry = (one_of("io"), number, blanks1, rest_of_line);
            let (offset, (kind, index, _, symbol)) = self.line(entry, "a symbol such as `i0 1 x`")?;
            if kind == 'o' {
                continue;
            }
            let fault = |problem: &str| Fault::new(offset, format_args!("input {index} {problem}"));
            let mut level = terminated(number, line_end.or(blanks1.map(|_| ())));
            let (name, level) =
                level.parse_complete(symbol).map_err(|_| fault("has no quantifier level before its name"))?;
            let name =
                match str::from_utf8(name.trim_ascii()).map_err(|_| fault("has a name that is not UTF-8"))? {
                    "" => (u64::from(index) + 1).to_string(),
                    name => name.to_owned(),
                };
            let slot = symbols.get_mut(index as usize).ok_or_else(|| fault("does not exist"))?;
            if slot.replace((level, name.clone())).is_some() {
                return Err(fault("has two symbols"));
            } else if !taken.insert(name) {
                return Err(fault("has the name of another"));
            }
        }
        let missing = |index| {
            Fault::new(self.cursor.offset(), format_args!("input {index} has no quantifier level"))
                .hint("each input needs a line `iINDEX LEVEL NAME`; even levels are existential")
        };
        symbols.into_iter().enumerate().map(|(index, symbol)| symbol.ok_or_else(|| missing(index))).collect()
    }

    fn model(
        &self,
        symbols: &[(u32, String)],
        (output_offset, output): (usize, Lit),
    ) -> Result<Model, Fault> {
        let gate_of = |lit: Lit| match self.signals.get(&lit.var()) {
            Some(&Signal::Gate(gate)) => Some(gate),
            _ => None,
        };
        let order = operands_first(&self.operands, gate_of)
            .map_err(|gate| Fault::new(self.gate_offsets[gate], "this gate depends on itself in a cycle"))?;
        let mut by_level: Vec<usize> = (0..symbols.len()).collect();
        by_level.sort_by_key(|&input| symbols[input].0);
        let mut input_nodes = vec![0; symbols.len()];
        by_level.iter().enumerate().for_each(|(var, &input)| input_nodes[input] = var);

        let mut circuit = Circuit::new(symbols.len());
        let uses_constant = self.operands.literals().iter().chain([&output]).any(|lit| lit.var() == 0);
        let falsity = uses_constant.then(|| circuit.add_gate(GateKind::Or, &[]).var());
        let mut gate_nodes = vec![0; order.len()];
        order.iter().enumerate().for_each(|(rank, &gate)| gate_nodes[gate] = circuit.node_count() + rank);
        let node_of = |lit: Lit, offset: usize| {
            let node = match self.signals.get(&lit.var()) {
                Some(&Signal::Input(input)) => Some(input_nodes[input]),
                Some(&Signal::Gate(gate)) => Some(gate_nodes[gate]),
                None => falsity.filter(|_| lit.var() == 0),
            };
            let undefined = || Fault::new(offset, format_args!("literal {} is never defined", lit.index()));
            node.map(|node| Lit::new(node, lit.is_positive())).ok_or_else(undefined)
        };
        for gate in order {
            let [left, right] =
                [0, 1].map(|side| node_of(self.operands.get(gate)[side], self.gate_offsets[gate]));
            circuit.add_gate(GateKind::And, &[left?, right?]);
        }
        circuit.set_output(node_of(output, output_offset)?);

        let owner =
            |&input: &usize| if symbols[input].0.is_multiple_of(2) { Player::Exists } else { Player::ForAll };
        let names = by_level.iter().map(|&input| &symbols[input].1).collect();
        Ok(Model::new(by_level.iter().map(owner).collect(), names, Matrix::Circuit(circuit))
            .expect("any circuit is valid"))
    }
}
