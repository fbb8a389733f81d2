//! The rules for a formula as functions: at each stage the first rule that applies gives the move.

use std::io;

use rustc_hash::FxHashMap;

use crate::certify::certificate::RuleStrategy;
use crate::model::graph::{Graph, input, mapped};
use crate::model::{Lit, Matrix, Model, Number, Player, Var};
use crate::translate::encode::at_most_gate;
use crate::translate::gate_builder::GateBuilder;

/// By variable: what is played, in a graph whose inputs are the variables. `variables` are by name in the
/// certificate.
pub(super) fn functions(
    model: &Model,
    winner: Player,
    strategy: &RuleStrategy,
    variables: Vec<Var>,
) -> io::Result<(Graph, Vec<Lit>)> {
    let count = model.variable_count();
    let nodes = if let Matrix::Circuit(circuit) = model.matrix() { circuit.node_count() } else { count };
    let mut functions =
        Functions { builder: GateBuilder::new(count), images: vec![None; nodes], variables, strategy };
    for (block, stage) in model.prefix().blocks().iter().zip(1..) {
        if block.player == winner {
            functions.evaluate_gates(model);
            functions.decide(stage, block.vars.clone())?;
        } else {
            block.vars.clone().for_each(|var| functions.images[var] = Some(Lit::positive(var)));
        }
    }
    let mut graph = Graph::new(count);
    let nodes = graph.add_gates(functions.builder.circuit(), &(0..count).map(input).collect::<Vec<_>>());
    Ok((graph, functions.images[..count].iter().flatten().map(|&lit| mapped(&nodes, lit)).collect()))
}

struct Functions<'a> {
    builder: GateBuilder,
    /// By variable or gate of the model, once it is played.
    images: Vec<Option<Lit>>,
    /// By name in the certificate.
    variables: Vec<Var>,
    strategy: &'a RuleStrategy,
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
