//! The strategy for a formula as Skolem or Herbrand functions in AIGER.
//!
//! The inputs are the loser's variables and the outputs the winner's, both in order of play, and a
//! last output `result` is the verdict. At each stage the first rule that applies gives the move.

use std::io::{self, Write};

use rustc_hash::FxHashMap;

use crate::certify::certificate::{Certificate, Strategy};
use crate::certify::check::identity::lexicon;
use crate::format::binary_and_gate;
use crate::model::{Circuit, GateKind, Lit, Matrix, Model, Number, Player, Var};
use crate::translate::encode::at_most_gate;
use crate::translate::gate_builder::GateBuilder;

const VERDICT: &str = "result";

/// `certificate` must be valid for `model`, which is a formula.
pub(crate) fn write_aiger(
    out: &mut dyn Write,
    model: &Model,
    certificate: &Certificate,
    binary: bool,
) -> io::Result<()> {
    let (goal, strategy) = certificate.goals_and_strategies().next().expect("every claim has a strategy");
    let words = lexicon(model);
    let variables: Vec<Var> = certificate.names.iter().filter_map(|name| words.get_index_of(name)).collect();
    let (outputs, inputs): (Vec<Var>, Vec<Var>) =
        (0..model.variable_count()).partition(|&var| model.prefix().owner(var) == goal.winner);
    let mut functions = Functions {
        builder: GateBuilder::new(inputs.len()),
        images: vec![None; words.len()],
        variables,
        strategy,
    };
    let mut next_input = 0..;
    for (block, stage) in model.prefix().blocks().iter().zip(1..) {
        if block.player == goal.winner {
            functions.evaluate_gates(model);
            functions.decide(stage, block.vars.clone())?;
        } else {
            block.vars.clone().for_each(|var| functions.images[var] = next_input.next().map(Lit::positive));
        }
    }
    let result = functions.builder.constant(goal.winner == Player::Exists);
    let roots: Vec<Lit> = outputs.iter().filter_map(|&var| functions.images[var]).chain([result]).collect();
    Graph::new(functions.builder.circuit(), &roots).write(out, binary)?;
    // Tools find the verdict by its name, so a variable of that name gives way.
    let symbol = |var: Var| if words[var] == VERDICT { format!("@{}", var + 1) } else { words[var].clone() };
    inputs.iter().enumerate().try_for_each(|(index, &var)| writeln!(out, "i{index} {}", symbol(var)))?;
    outputs.iter().enumerate().try_for_each(|(index, &var)| writeln!(out, "o{index} {}", symbol(var)))?;
    let verdict = if goal.winner == Player::Exists { "SAT" } else { "UNSAT" };
    writeln!(out, "o{} {VERDICT}\nc\n{verdict}", outputs.len())
}

struct Functions<'a> {
    builder: GateBuilder,
    /// By variable or gate of the model, once it is played.
    images: Vec<Option<Lit>>,
    /// By name in the certificate.
    variables: Vec<Var>,
    strategy: &'a Strategy,
}

impl Functions<'_> {
    fn evaluate_gates(&mut self, model: &Model) {
        let Matrix::Circuit(circuit) = model.matrix() else { return };
        for (node, kind, operands) in circuit.gates() {
            if self.images[node].is_none() {
                let image = |lit: &Lit| Some(self.images[lit.var()]?.negated_if(!lit.is_positive()));
                let operands: Option<Vec<Lit>> = operands.iter().map(image).collect();
                self.images[node] = operands.map(|operands| self.builder.gate(kind, &operands));
            }
        }
    }

    fn decide(&mut self, stage: usize, block: std::ops::Range<Var>) -> io::Result<()> {
        let mut conditions = FxHashMap::default();
        let mut setters = vec![Vec::new(); block.len()];
        let rules: Vec<_> = self.strategy.rules.iter().filter(|rule| rule.stage == stage).collect();
        let mut undecided = self.builder.constant(true);
        for (index, rule) in rules.iter().enumerate() {
            let mut all = Vec::new();
            // Where no rule applies the game is won already, so the last one needs no test.
            for condition in rule.when.iter().filter(|_| index + 1 < rules.len()) {
                if !conditions.contains_key(condition) {
                    let cause = "AIGER needs conditions with small whole coefficients";
                    conditions
                        .insert(condition, self.condition(condition).ok_or_else(|| io::Error::other(cause))?);
                }
                all.push(conditions[condition]);
            }
            let applies = self.builder.and(&all);
            let is_chosen = self.builder.and(&[undecided, applies]);
            undecided = self.builder.and(&[undecided, !applies]);
            for (name, _) in rule.play.iter().filter(|entry| !entry.1.is_zero()) {
                setters[self.variables[*name] - block.start].push(is_chosen);
            }
        }
        block.zip(setters).for_each(|(var, setters)| self.images[var] = Some(self.builder.or(&setters)));
        Ok(())
    }

    fn condition(&mut self, (sum, limit): &(usize, Number)) -> Option<Lit> {
        let term = |(name, a): &(usize, Number)| Some((self.images[self.variables[*name]]?, a.to_i64()?));
        let terms: Vec<(Lit, i64)> = self.strategy.sums[*sum].iter().map(term).collect::<Option<_>>()?;
        Some(at_most_gate(&mut self.builder, &terms, limit.floor().to_i64()?))
    }
}

/// An and-inverter graph in AIGER's literals: 0 is false, and the inputs start at 2.
struct Graph {
    inputs: usize,
    /// The operands of each gate, the greater first.
    ands: Vec<[usize; 2]>,
    outputs: Vec<usize>,
}

impl Graph {
    fn new(circuit: &Circuit, roots: &[Lit]) -> Self {
        let mut is_needed = vec![false; circuit.node_count()];
        roots.iter().for_each(|root| is_needed[root.var()] = true);
        for (node, _, operands) in circuit.gates().rev() {
            if is_needed[node] {
                operands.iter().for_each(|lit| is_needed[lit.var()] = true);
            }
        }
        let mut graph = Self { inputs: circuit.input_count(), ands: Vec::new(), outputs: Vec::new() };
        let mut images: Vec<usize> = (1..=circuit.node_count()).map(|node| 2 * node).collect();
        let image = |images: &[usize], lit: &Lit| images[lit.var()] ^ usize::from(!lit.is_positive());
        for (node, kind, operands) in circuit.gates().filter(|gate| is_needed[gate.0]) {
            let operands: Vec<usize> = operands.iter().map(|lit| image(&images, lit)).collect();
            images[node] = match kind {
                GateKind::And => graph.all(operands),
                GateKind::Or => graph.all(operands.iter().map(|lit| lit ^ 1)) ^ 1,
                GateKind::Xor => graph.choose(operands[0], operands[1] ^ 1, operands[1]),
                GateKind::Ite => graph.choose(operands[0], operands[1], operands[2]),
            };
        }
        Self { outputs: roots.iter().map(|root| image(&images, root)).collect(), ..graph }
    }

    fn all(&mut self, operands: impl IntoIterator<Item = usize>) -> usize {
        let both = |a: usize, b: usize| {
            self.ands.push([a.max(b), a.min(b)]);
            2 * (self.inputs + self.ands.len())
        };
        operands.into_iter().reduce(both).unwrap_or(1)
    }

    fn choose(&mut self, condition: usize, then: usize, otherwise: usize) -> usize {
        let cases = [self.all([condition, then]), self.all([condition ^ 1, otherwise])];
        self.all(cases.map(|case| case ^ 1)) ^ 1
    }

    fn write(&self, out: &mut dyn Write, binary: bool) -> io::Result<()> {
        let (inputs, ands, magic) = (self.inputs, self.ands.len(), if binary { "aig" } else { "aag" });
        writeln!(out, "{magic} {} {inputs} 0 {} {ands}", inputs + ands, self.outputs.len())?;
        (1..=inputs).filter(|_| !binary).try_for_each(|input| writeln!(out, "{}", 2 * input))?;
        self.outputs.iter().try_for_each(|output| writeln!(out, "{output}"))?;
        for (&[first, second], node) in self.ands.iter().zip(inputs + 1..) {
            match binary {
                true => out.write_all(&binary_and_gate([2 * node, first, second]))?,
                false => writeln!(out, "{} {first} {second}", 2 * node)?,
            }
        }
        Ok(())
    }
}
