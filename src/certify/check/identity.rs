//! What ties a certificate to its model: the model's digest, and one word for each variable.

use std::fmt::{Display, Write};

use indexmap::IndexSet;
use sha2::{Digest, Sha256};

use crate::model::{Lit, Matrix, Model, Number, Player, Row, Sense, Var};

/// The word for each variable, then for each gate. A name that is missing, taken, or could be
/// misread gives way to `@` and the position from 1.
pub(in crate::certify) fn lexicon(model: &Model) -> IndexSet<String> {
    let gates = if let Matrix::Circuit(circuit) = model.matrix() { circuit.gate_count() } else { 0 };
    let gate_names = model.gate_names().iter().chain(std::iter::repeat("")).take(gates);
    let mut words = IndexSet::new();
    for name in model.names().iter().chain(gate_names) {
        let is_plain =
            !name.is_empty() && !name.starts_with(['@', '$']) && !name.contains(char::is_whitespace);
        if !is_plain || !words.insert(name.to_owned()) {
            words.insert(format!("@{}", words.len() + 1));
        }
    }
    words
}

/// SHA-256 of the model as it was read, so comments, layout and packing do not count.
pub(in crate::certify) fn digest(model: &Model) -> String {
    let mut text = Hashed::default();
    for var in 0..model.variable_count() {
        text.word(if model.prefix().owner(var) == Player::Exists { "exists" } else { "forall" });
        text.word(model.names().get(var));
    }
    match model.matrix() {
        Matrix::Clauses(clauses) => clauses.iter().for_each(|clause| text.literals("clause", clause)),
        Matrix::Circuit(circuit) => {
            for (_, kind, operands) in circuit.gates() {
                text.literals(kind.keyword(), operands);
            }
            text.literals("output", circuit.output().as_slice());
        }
        Matrix::Linear(program) => {
            // Bounds that only the objective gives rest on a search, which a later release may do better.
            let mut bounds: Vec<[Option<Number>; 2]> =
                program.domains.iter().map(|domain| domain.bounds().into()).collect();
            let needless = model.filled_bounds().iter().filter(|filled| !filled.is_implied);
            needless.for_each(|filled| bounds[filled.var][usize::from(filled.is_upper)] = None);
            for (domain, bounds) in program.domains.iter().zip(bounds) {
                text.word(if domain.is_continuous() { "continuous" } else { "integer" });
                for bound in bounds {
                    text.word(bound.map_or("infinite".to_owned(), |bound| bound.to_string()));
                }
            }
            for (kind, rows) in [("row", &program.rows), ("uncertainty", &program.uncertainty)] {
                rows.iter().flat_map(Row::as_at_most).for_each(|(terms, rhs)| text.form(kind, &terms, &rhs));
            }
            if let Some(objective) = &program.objective {
                let kind = if objective.sense == Sense::Minimize { "minimize" } else { "maximize" };
                text.form(kind, objective.terms(), &objective.constant);
            }
        }
    }
    text.hasher.finalize().iter().fold("sha256:".to_owned(), |hex, byte| format!("{hex}{byte:02x}"))
}

#[derive(Default)]
struct Hashed {
    hasher: Sha256,
    buffer: String,
}

impl Hashed {
    fn word(&mut self, word: impl Display) {
        self.buffer.clear();
        writeln!(self.buffer, "{word}").expect("writing to a string cannot fail");
        self.hasher.update(self.buffer.as_bytes());
    }

    fn literals(&mut self, kind: &str, literals: &[Lit]) {
        self.word(kind);
        literals.iter().for_each(|lit| self.word(lit.index()));
    }

    fn form(&mut self, kind: &str, terms: &[(Var, Number)], constant: &Number) {
        self.word(kind);
        terms.iter().for_each(|(var, a)| self.word(format_args!("{a} {var}")));
        self.word(constant);
    }
}
