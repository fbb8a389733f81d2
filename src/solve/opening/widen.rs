//! An opening may go beyond a bound that reading filled in, and may outdate others.

use std::borrow::Cow;

use super::values_by_variable;
use crate::model::{Domain, Matrix, Model, Number, Program};
use crate::simplify::open_bounds;

/// The model with bounds wide enough for the game after the `named` values, where the file allows them.
pub(crate) fn widened_for<'a>(
    model: &'a Model,
    named: &[(String, Number)],
) -> Result<Cow<'a, Model>, String> {
    let Some(program) = model.program().filter(|_| !model.filled_bounds().is_empty() && !named.is_empty())
    else {
        return Ok(Cow::Borrowed(model));
    };
    let mut after = model.given_bounds();
    let is_integer: Vec<bool> = program.domains.iter().map(|domain| !domain.is_continuous()).collect();
    for (var, value) in values_by_variable(model, named)?.into_iter().enumerate() {
        let [lower, upper] = after[var].clone();
        let is_allowed = |value: &Number| {
            Domain::Continuous { lower, upper }.admits(value) && (value.is_integer() || !is_integer[var])
        };
        if let Some(value) = value.filter(is_allowed) {
            after[var] = [Some(value.clone()), Some(value)];
        }
    }
    if model.filled_bounds().iter().any(|filled| !filled.is_implied) {
        open_bounds::fill(&mut after, &is_integer, program, model.prefix());
    }
    let mut domains = program.domains.clone();
    for filled in model.filled_bounds() {
        let name = model.names().get(filled.var);
        let Some(end) = after[filled.var][usize::from(filled.is_upper)].clone() else {
            if filled.is_implied {
                continue;
            }
            return Err(format!(
                "after these moves nothing bounds the integer {name}; give it finite bounds"
            ));
        };
        let whole = || end.to_i64().ok_or_else(|| format!("the integer {name} must lie within ±10^15"));
        match &mut domains[filled.var] {
            Domain::Integer { upper, .. } if filled.is_upper => *upper = whole()?.max(*upper),
            Domain::Integer { lower, .. } => *lower = whole()?.min(*lower),
            Domain::Continuous { upper, .. } if filled.is_upper => *upper = upper.take().max(Some(end)),
            Domain::Continuous { lower, .. } => *lower = lower.take().min(Some(end)),
        }
    }
    let wider = model
        .with_matrix(Matrix::Linear(Program { domains, ..program.clone() }))
        .map_err(|error| error.to_string())?;
    Ok(Cow::Owned(wider.with_filled_bounds(model.filled_bounds().to_vec())))
}
