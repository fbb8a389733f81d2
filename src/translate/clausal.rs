//! Clauses as rows, and the rows that are clauses: `a ∨ ¬b ∨ c` is `a - b + c >= 0`.
//!
//! The two are inverse, except that a row has no repeated literal and a tautology leaves none.

use crate::model::{Clauses, Domain, Lit, Number, Program, Row};

pub(crate) fn clauses_to_rows(variables: usize, clauses: &Clauses) -> Program {
    let mut rows = Vec::with_capacity(clauses.len());
    let (mut seen, mut distinct) = (vec![false; 2 * variables], Vec::new());
    for clause in clauses.iter() {
        distinct.extend(clause.iter().filter(|lit| !std::mem::replace(&mut seen[lit.index()], true)));
        rows.push(Row::from_clause(&distinct));
        distinct.drain(..).for_each(|lit: Lit| seen[lit.index()] = false);
    }
    Program { domains: vec![Domain::BINARY; variables], rows, ..Program::default() }
}

/// ∃'s system as clauses over the same variables, if all are binary, there is no uncertainty
/// system and each side of each row is a clause or always true. The objective is not looked at.
pub(crate) fn rows_to_clauses(program: &Program) -> Option<Clauses> {
    if !program.uncertainty.is_empty() || program.domains.iter().any(|domain| *domain != Domain::BINARY) {
        return None;
    }
    let mut clauses = Clauses::default();
    for (terms, rhs) in program.rows.iter().flat_map(Row::as_at_most) {
        let greatest: Number = terms.iter().map(|(_, a)| a).filter(|a| a.is_positive()).cloned().sum();
        // Each literal that holds takes its weight off the greatest activity.
        let excess = greatest - rhs;
        if !excess.is_positive() {
            continue;
        } else if terms.iter().all(|(_, a)| a.abs() >= excess) {
            clauses.push(terms.iter().map(|(var, a)| Lit::new(*var, a.is_negative())));
        } else if terms.iter().map(|(_, a)| a.abs()).sum::<Number>() < excess {
            clauses.push([]);
        } else {
            return None;
        }
    }
    Some(clauses)
}
