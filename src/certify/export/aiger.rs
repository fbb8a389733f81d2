//! The strategy for a formula as Skolem or Herbrand functions in AIGER.
//!
//! The inputs are the loser's variables and the outputs the winner's, both in order of play, and a
//! last output `result` is the verdict.

use std::io::{self, Write};

use super::rule_functions;
use crate::certify::certificate::{Certificate, Evidence};
use crate::certify::check::identity::lexicon;
use crate::format::binary_and_gate;
use crate::model::graph::{Graph, constant};
use crate::model::{Lit, Model, Player, Var};

const VERDICT: &str = "result";

/// `certificate` must be valid for `model`, which is a formula, and must hold functions.
pub(crate) fn write_aiger(
    out: &mut dyn Write,
    model: &Model,
    certificate: &Certificate,
    binary: bool,
) -> io::Result<()> {
    let (goal, evidence) = certificate.goals_and_strategies().next().expect("every claim has a strategy");
    let words = lexicon(model);
    let (graph, played) = match (evidence, certificate.circuit(model).map_err(io::Error::other)?) {
        (_, Some(strategy)) if strategy.is_functional(model.prefix()) => strategy.functions(model.prefix()),
        (Evidence::Rules(strategy), _) => {
            let variables = certificate.names.iter().filter_map(|name| words.get_index_of(name)).collect();
            rule_functions::functions(model, goal.winner, strategy, variables)?
        }
        _ => return Err(io::Error::other("the certificate holds no functions")),
    };
    let (outputs, inputs): (Vec<Var>, Vec<Var>) =
        (0..model.variable_count()).partition(|&var| model.prefix().owner(var) == goal.winner);
    let roots: Vec<Lit> =
        outputs.iter().map(|&var| played[var]).chain([constant(goal.winner == Player::Exists)]).collect();
    Aiger::new(&graph, &inputs, &roots).write(out, binary)?;
    // Tools find the verdict by its name, so a variable of that name gives way.
    let symbol = |var: Var| if words[var] == VERDICT { format!("@{}", var + 1) } else { words[var].clone() };
    inputs.iter().enumerate().try_for_each(|(index, &var)| writeln!(out, "i{index} {}", symbol(var)))?;
    outputs.iter().enumerate().try_for_each(|(index, &var)| writeln!(out, "o{index} {}", symbol(var)))?;
    let verdict = if goal.winner == Player::Exists { "SAT" } else { "UNSAT" };
    writeln!(out, "o{} {VERDICT}\nc\n{verdict}", outputs.len())
}

/// An and-inverter graph in AIGER's literals: 0 is false, and the inputs start at 2.
struct Aiger {
    inputs: usize,
    /// The operands of each gate, the greater first.
    ands: Vec<[usize; 2]>,
    outputs: Vec<usize>,
}

impl Aiger {
    /// The `roots` read no variables but the `inputs`.
    fn new(graph: &Graph, inputs: &[Var], roots: &[Lit]) -> Self {
        let mut aiger = Self { inputs: inputs.len(), ands: Vec::new(), outputs: Vec::new() };
        let mut images = vec![1; graph.node_count()];
        inputs.iter().zip(1..).for_each(|(&var, number)| images[var + 1] = 2 * number);
        let image = |images: &[usize], lit: &Lit| images[lit.var()] ^ usize::from(!lit.is_positive());
        for (node, is_read) in graph.cone(roots.iter().copied()).into_iter().enumerate() {
            if is_read && graph.is_gate(node) {
                images[node] = aiger.all(graph.operands(node).iter().map(|lit| image(&images, lit)));
            }
        }
        Self { outputs: roots.iter().map(|root| image(&images, root)).collect(), ..aiger }
    }

    fn all(&mut self, operands: impl IntoIterator<Item = usize>) -> usize {
        let both = |a: usize, b: usize| {
            self.ands.push([a.max(b), a.min(b)]);
            2 * (self.inputs + self.ands.len())
        };
        operands.into_iter().reduce(both).unwrap_or(1)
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
