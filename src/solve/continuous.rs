//! Exact values for the continuous variables, once the integers are known.

use crate::budget::Budget;
use crate::model::{Model, Number, Program, Row, Var};
use crate::oracle::ExactLp;
use crate::staged::{MixedRow, Recourse};

/// The values that are `known`, and for the rest some value within their bounds.
pub(super) fn fill(model: &Model, known: Vec<Option<Number>>) -> Vec<Number> {
    let any = |var: Var| {
        let (lower, upper) = model.domain(var).bounds();
        lower.or(upper).unwrap_or_default()
    };
    known.into_iter().enumerate().map(|(var, value)| value.unwrap_or_else(|| any(var))).collect()
}

/// The values that are `known`, and the best legal ones for the rest, which are continuous.
pub(super) fn complete(model: &Model, mut known: Vec<Option<Number>>) -> Vec<Number> {
    let open: Vec<Var> = (0..known.len()).filter(|&var| known[var].is_none()).collect();
    if let Some(program) = model.program().filter(|_| !open.is_empty()) {
        let recourse = residual_program(program, &open, &known);
        let (values, _) = minimise(program, &open, &recourse);
        open.into_iter().zip(values).for_each(|(var, value)| known[var] = Some(value));
    }
    fill(model, known)
}

/// Whether the continuous variables can improve the objective without end. That does not depend
/// on the integers, so it holds after every play that ∃ wins.
pub(super) fn has_improving_ray(program: &Program) -> bool {
    let open: Vec<Var> =
        (0..program.domains.len()).filter(|&var| program.domains[var].is_continuous()).collect();
    let mut cone = residual_program(program, &open, &vec![Some(Number::ZERO); program.domains.len()]);
    cone.rows.iter_mut().for_each(|row| row.rhs = Number::ZERO);
    cone.bounds
        .iter_mut()
        .flat_map(|(lower, upper)| [lower, upper])
        .flatten()
        .for_each(|bound| *bound = Number::ZERO);
    !minimise(program, &open, &cone).1
}

fn residual_program(program: &Program, open: &[Var], known: &[Option<Number>]) -> Recourse {
    let mut rows = Vec::new();
    for (terms, rhs) in program.rows.iter().flat_map(Row::as_at_most) {
        let mut row = MixedRow { integers: Vec::new(), continuous: Vec::new(), rhs };
        for (var, a) in terms {
            match open.binary_search(&var) {
                Ok(column) => row.continuous.push((column, a)),
                Err(_) => row.rhs -= a * known[var].as_ref().expect("it is not open"),
            }
        }
        rows.extend((!row.continuous.is_empty()).then_some(row));
    }
    Recourse { bounds: open.iter().map(|&var| program.domains[var].bounds()).collect(), rows }
}

/// A best solution if there is one, and false if the objective has no bound.
fn minimise(program: &Program, open: &[Var], recourse: &Recourse) -> (Vec<Number>, bool) {
    let mut cost = vec![Number::ZERO; open.len()];
    if let Some(objective) = &program.objective {
        for (var, a) in objective.terms() {
            if let Ok(column) = open.binary_search(var) {
                cost[column] = a * objective.sign();
            }
        }
    }
    let (mut lp, budget) = (ExactLp::new(recourse), Budget::unlimited());
    let is_feasible = lp.check(&[], &budget).is_ok_and(|cut| cut.is_none());
    let is_bounded = !is_feasible || lp.minimise(&cost, &budget) == Ok(true);
    (lp.solution().to_vec(), is_bounded)
}
