//! From an optimisation problem to the question whether a bound can be reached, still in rows.

use super::TranslateError;
use crate::model::{Domain, Matrix, Model, Names, Number, Player, Prefix, Program, Relation, Row, Var};

impl Model {
    /// The game without an objective that ∃ wins exactly if it can reach `bound` or better here.
    pub fn with_bound(&self, bound: &Number) -> Result<Self, TranslateError> {
        let mut program = self.program().cloned().ok_or(TranslateError::NoObjective)?;
        let row = program.objective.take().ok_or(TranslateError::NoObjective)?.reaching(bound);
        if program.is_decision_dependent(self.prefix()) {
            return with_last_word(self, program, &row);
        }
        program.rows.push(row);
        Ok(self.with_matrix(Matrix::Linear(program)).expect("the domains are those of a valid model"))
    }
}

/// As a plain row, the bound would make some of ∃'s moves illegal that leave ∀ without a move and
/// so win outright. It therefore binds only if ∀ says so, with a binary after all other integers.
fn with_last_word(model: &Model, mut program: Program, bound: &Row) -> Result<Model, TranslateError> {
    let (mut terms, rhs) = bound.as_at_most().next().expect("a bound is one inequality");
    let mut greatest = Number::ZERO;
    for (var, coefficient) in &terms {
        let (lower, upper) = program.domains[*var].bounds();
        let end = if coefficient.is_negative() { lower } else { upper };
        greatest +=
            coefficient * end.ok_or_else(|| TranslateError::Unbounded(model.names().get(*var).to_owned()))?;
    }
    let count = program.domains.len();
    terms.push((count, &greatest - rhs));
    program.rows.push(Row::new(terms, Relation::AtMost, greatest.clone()));
    program.domains.push(Domain::BINARY);

    let mut order: Vec<Var> = (0..=count).collect();
    let last = model.prefix().blocks().last().filter(|block| block.player == Player::Exists);
    let is_late = |var: Var| {
        program.domains[var].is_continuous() && last.is_some_and(|block| block.vars.contains(&var))
    };
    let may_wait = !program.uncertainty.iter().flat_map(Row::terms).any(|term| is_late(term.0));
    order.sort_by_key(|&var| may_wait && is_late(var));
    let (mut prefix, mut names, mut positions) = (Prefix::default(), Names::default(), vec![0; count + 1]);
    for &var in &order {
        positions[var] =
            prefix.push(if var == count { Player::ForAll } else { model.prefix().owner(var) }, 1).start;
        if var == count { names.push("") } else { names.push_from(model.names(), var) }
    }
    let moved = |row: &Row| {
        Row::new(
            row.terms().iter().map(|(var, a)| (positions[*var], a.clone())).collect(),
            row.relation,
            row.rhs.clone(),
        )
    };
    let program = Program {
        domains: order.iter().map(|&var| program.domains[var].clone()).collect(),
        rows: program.rows.iter().map(moved).collect(),
        uncertainty: program.uncertainty.iter().map(moved).collect(),
        objective: None,
    };
    let result =
        Model::new(prefix, names, Matrix::Linear(program)).expect("the domains are those of a valid model");
    Ok(result.with_first_move_len(model.first_move_len()))
}
