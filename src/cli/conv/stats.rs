//! `--stats`: the size and shape of a model, as text or as one line of JSON.

use anyhow::{Context, Result};
use serde_json::{Map, Value, json};

use super::args::Arguments;
use super::steps;
use crate::format::Reading;
use crate::model::{Circuit, Clauses, Domain, GateKind, Lit, Matrix, Model, Player, Program, Sense};

/// Rises when a key changes its meaning; new keys may appear without it.
const VERSION: u32 = 1;

type Facts = Vec<(&'static str, Value)>;

pub(super) fn report(name: &str, reading: Reading, arguments: &Arguments) -> Result<String> {
    let model = steps::apply(reading.model, arguments, None).with_context(|| name.to_owned())?;
    let mut facts = vec![("file", json!(name)), ("format", json!(reading.format.name()))];
    facts.extend(prefix_facts(&model));
    facts.extend(match model.matrix() {
        Matrix::Clauses(clauses) => clause_facts(clauses),
        Matrix::Circuit(circuit) => circuit_facts(circuit),
        Matrix::Linear(program) => program_facts(&model, program),
    });
    facts.push(("warnings", json!(reading.warnings.len())));
    if arguments.json {
        let entries = [("version", json!(VERSION))].into_iter().chain(facts);
        return Ok(format!(
            "{}\n",
            Value::Object(entries.map(|(key, value)| (key.to_owned(), value)).collect::<Map<_, _>>())
        ));
    }
    let line = |(key, value): &(&str, Value)| format!("{:<22}{}\n", key.replace('_', " "), as_text(value));
    Ok(facts.iter().map(line).collect())
}

fn as_text(value: &Value) -> String {
    const SHOWN: usize = 24;
    match value {
        Value::Null => "none".to_owned(),
        Value::Bool(holds) => if *holds { "yes" } else { "no" }.to_owned(),
        Value::String(text) => text.replace(char::is_control, " "),
        Value::Array(items) => {
            let ellipsis = (items.len() > SHOWN).then(|| "…".to_owned());
            items.iter().take(SHOWN).map(as_text).chain(ellipsis).collect::<Vec<_>>().join(" ")
        }
        other => other.to_string(),
    }
}

fn prefix_facts(model: &Model) -> Facts {
    let blocks = model.prefix().blocks();
    let owned_by = |player| {
        blocks.iter().filter(|block| block.player == player).map(|block| block.vars.len()).sum::<usize>()
    };
    let first = blocks.first().map(|block| if block.player == Player::Exists { "exists" } else { "forall" });
    vec![
        ("variables", json!(model.variable_count())),
        ("existential", json!(owned_by(Player::Exists))),
        ("universal", json!(owned_by(Player::ForAll))),
        ("blocks", json!(blocks.len())),
        ("first_player", json!(first)),
        ("block_sizes", blocks.iter().map(|block| block.vars.len()).collect()),
    ]
}

fn clause_facts(clauses: &Clauses) -> Facts {
    vec![
        ("clauses", json!(clauses.len())),
        ("literals", json!(clauses.literals().len())),
        ("longest_clause", json!(clauses.iter().map(<[Lit]>::len).max().unwrap_or(0))),
    ]
}

fn circuit_facts(circuit: &Circuit) -> Facts {
    let count = |wanted| json!(circuit.gates().filter(|&(_, kind, _)| kind == wanted).count());
    vec![
        ("gates", json!(circuit.gate_count())),
        ("and_gates", count(GateKind::And)),
        ("or_gates", count(GateKind::Or)),
        ("xor_gates", count(GateKind::Xor)),
        ("ite_gates", count(GateKind::Ite)),
        ("depth", json!(circuit.depths().into_iter().max().unwrap_or(0))),
    ]
}

fn program_facts(model: &Model, program: &Program) -> Facts {
    let binaries = program.domains.iter().filter(|domain| **domain == Domain::BINARY).count();
    let continuous = program.domains.iter().filter(|domain| domain.is_continuous()).count();
    let coefficients: usize =
        program.rows.iter().chain(&program.uncertainty).map(|row| row.terms().len()).sum();
    let sense = program
        .objective
        .as_ref()
        .map(|objective| if objective.sense == Sense::Minimize { "minimize" } else { "maximize" });
    vec![
        ("binaries", json!(binaries)),
        ("generals", json!(program.domains.len() - binaries - continuous)),
        ("continuous", json!(continuous)),
        ("rows", json!(program.rows.len())),
        ("uncertainty_rows", json!(program.uncertainty.len())),
        ("coefficients", json!(coefficients)),
        ("decision_dependent", json!(program.is_decision_dependent(model.prefix()))),
        ("objective", json!(sense)),
    ]
}
