//! Clauses and gates as rows.

use super::parts::ExactRow;
use crate::model::{GateKind, Lit, Number, Relation, Row};

/// "At least one of the literals holds."
pub(super) fn row(clause: &[Lit]) -> ExactRow {
    let terms = clause.iter().map(|lit| (lit.var(), Number::from(if lit.is_positive() { -1 } else { 1 })));
    let negated = clause.iter().filter(|lit| !lit.is_positive()).count() as i64;
    let row = Row::new(terms.collect(), Relation::AtMost, Number::from(negated - 1));
    ExactRow { terms: row.terms().to_vec(), rhs: row.rhs, is_strict: false }
}

/// The clauses that hold exactly if `gate` has the value that its operands give it.
pub(super) fn definition(gate: Lit, kind: GateKind, operands: &[Lit]) -> Vec<Vec<Lit>> {
    let choice = |condition: Lit, then: Lit, otherwise: Lit| {
        let cases = [(!condition, then), (condition, otherwise)].into_iter();
        cases.flat_map(|(unless, value)| [vec![unless, !value, gate], vec![unless, value, !gate]]).collect()
    };
    match kind {
        GateKind::And | GateKind::Or => {
            let dual = |lit: &Lit| lit.negated_if(kind == GateKind::Or);
            let all = operands.iter().map(|lit| !dual(lit)).chain([dual(&gate)]).collect();
            operands.iter().map(|lit| vec![dual(lit), !dual(&gate)]).chain([all]).collect()
        }
        GateKind::Xor => choice(operands[0], !operands[1], operands[1]),
        GateKind::Ite => choice(operands[0], operands[1], operands[2]),
    }
}
