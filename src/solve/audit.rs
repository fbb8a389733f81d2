//! Holds each move and play against the model as it was read, before anyone sees it.
//!
//! This proves no verdict. It catches a fault on the way back from an engine's game: a value out of
//! bounds, a broken row, or an objective that is not the play's.

use super::{Opening, Outcome, SolveError};
use crate::model::{Matrix, Model, Number, Player};

/// `outcome` is that of the game after `opening`.
pub(super) fn audit(model: &Model, opening: &Opening, outcome: &Outcome) -> Result<(), SolveError> {
    let check = || {
        if let Some(first_move) = outcome.first_move.as_ref().filter(|_| !outcome.is_forfeit) {
            check_move(model, opening, first_move.iter())?;
        }
        let Some(turns) = &outcome.principal_variation else { return Ok(()) };
        let known = extended(model, opening, turns.iter().flat_map(|turn| &turn.values))?;
        let play: Vec<Number> = known.into_iter().collect::<Option<_>>().ok_or("the play is incomplete")?;
        let Some(program) = model.program() else { return Ok(()) };
        if !program.rows.iter().chain(&program.uncertainty).all(|row| row.holds(&play)) {
            return Err("the play breaks a row".to_owned());
        }
        match program.objective.as_ref().map(|objective| objective.value(&play)) == outcome.objective {
            true => Ok(()),
            false => Err("the play is not worth the objective".to_owned()),
        }
    };
    check().map_err(SolveError::Internal)
}

/// The values of the opening, and for its first open variables `values`.
fn extended<'a>(
    model: &Model,
    opening: &Opening,
    values: impl Iterator<Item = &'a (String, Number)>,
) -> Result<Vec<Option<Number>>, String> {
    let mut known = opening.values.clone();
    let open = (0..model.variable_count()).filter(|&var| opening.value(var).is_none());
    for (var, (name, value)) in open.zip(values) {
        if name != model.names().get(var) || !model.domain(var).admits(value) {
            return Err(format!("{name}={value} is no value of {}", model.names().get(var)));
        }
        known[var] = Some(value.clone());
    }
    Ok(known)
}

/// Each of the mover's rows, taken alone, must still have a solution.
fn check_move<'a>(
    model: &Model,
    opening: &Opening,
    values: impl Iterator<Item = &'a (String, Number)>,
) -> Result<(), String> {
    let known = extended(model, opening, values)?;
    let first = (0..known.len()).find(|&var| opening.value(var).is_none());
    let mover = first.map_or(Player::Exists, |var| model.prefix().owner(var));
    let is_legal = match (model.matrix(), mover) {
        (Matrix::Linear(program), _) => program
            .system(mover)
            .iter()
            .all(|row| row.can_hold(|var| known[var].as_ref(), |var| model.domain(var))),
        (Matrix::Clauses(clauses), Player::Exists) => clauses.iter().all(|clause| {
            clause
                .iter()
                .any(|lit| known[lit.var()].as_ref().is_none_or(|value| value.is_zero() != lit.is_positive()))
        }),
        _ => true,
    };
    if is_legal { Ok(()) } else { Err("the first move breaks a row".to_owned()) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{ModelBuilder, Relation, Sense};

    #[test]
    fn bounds_rows_and_the_objective_are_all_checked() {
        let mut builder = ModelBuilder::new();
        let (x, y) =
            (builder.integer("x", Player::Exists, 0..=5), builder.integer("y", Player::ForAll, 0..=2));
        builder.row([(1, x), (-1, y)], Relation::AtLeast, 1);
        builder.uncertainty([(1, y)], Relation::AtMost, 1);
        builder.objective(Sense::Minimize, [(1, x)], 0);
        let model = builder.build().unwrap();
        let passes = |outcome: &Outcome| audit(&model, &Opening::of_leading(&model, &[]), outcome).is_ok();
        let played = |x: i64, y: i64| Outcome::optimal(&model, &[x.into(), y.into()]);
        assert!(passes(&played(2, 1)));
        assert!(!passes(&played(1, 1)) && !passes(&played(3, 2)) && !passes(&played(6, 1)));
        assert!(!passes(&Outcome { objective: Some(1.into()), ..played(2, 1) }));
        assert!(!passes(&played(2, 1).with_first_move(&model, Some(vec![0.into()]))));
    }
}
