//! What other solvers demand of a plain program: an objective with a term and without a constant, and a row.
//!
//! GLPK reads no constant in an LP file, and in MPS solvers differ on its sign or leave it out.

use std::borrow::Cow;

use crate::model::{Domain, Matrix, Model, Number, Objective, Player, Relation, Row, Sense};

/// The plain program `model` with those demands met, and with the same optimum if it has one.
pub(in crate::format) fn completed(model: &Model) -> Cow<'_, Model> {
    let program = model.program().expect("the model is in rows");
    if !program.rows.is_empty() && program.objective.as_ref().is_some_and(|given| given.constant.is_zero()) {
        return Cow::Borrowed(model);
    }
    let (mut prefix, mut names, mut program) =
        (model.prefix().clone(), model.names().clone(), program.clone());
    let objective =
        program.objective.get_or_insert_with(|| Objective::new(Sense::Minimize, Vec::new(), Number::ZERO));
    if !objective.constant.is_zero() {
        let one = prefix.push(Player::Exists, 1).start;
        names.push("objective_constant");
        program.domains.push(Domain::Continuous { lower: Some(Number::ONE), upper: Some(Number::ONE) });
        let terms = [objective.terms(), &[(one, objective.constant.clone())]].concat();
        *objective = Objective::new(objective.sense, terms, Number::ZERO);
    }
    if program.rows.is_empty() {
        program.rows.push(Row::new(Vec::new(), Relation::AtLeast, Number::ZERO));
    }
    Cow::Owned(Model::new(prefix, names, Matrix::Linear(program)).expect("a plain program stays valid"))
}
