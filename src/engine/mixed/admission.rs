//! Which games have a value that both players attain, and which may be solved in floating point.

use std::borrow::Cow;

use super::constraint::{Constraint, program_of};
use crate::budget::Budget;
use crate::model::{Domain, Model, Number, Partition, Player, Program, Row, Var};
use crate::oracle::Status;

/// The program with finite bounds on all of ∀'s variables, or why the game is refused.
pub(crate) fn admit<'a>(model: &Model, program: &'a Program) -> Result<Cow<'a, Program>, String> {
    let (prefix, name) = (model.prefix(), |var: Var| model.names().get(var));
    let is_continuous = |var: &Var| program.domains[*var].is_continuous();
    let is_own = |var: &Var| prefix.owner(*var) == Player::Exists;
    let uncertain = || program.uncertainty.iter().flat_map(Row::terms).map(|term| term.0);
    if let Some(var) = uncertain().filter(is_continuous).find(is_own) {
        return Err(format!(
            "{} is a continuous variable of ∃ in the uncertainty system, so a best move may not exist; \
             make it an integer, in smaller units if need be",
            name(var)
        ));
    }
    let continuous_moves = || (0..program.domains.len()).filter(is_continuous).filter(|var| !is_own(var));
    let Some(first) = continuous_moves().next() else { return Ok(Cow::Borrowed(program)) };
    let refusal = |var: Var, cause: String| {
        let name = name(var);
        format!(
            "{name} is a continuous move of ∀, and {cause}, so the worst case may be approached and never \
             attained; make {name} an integer, in smaller units if need be"
        )
    };
    if let Some(later) = uncertain().filter(is_own).find(|&var| var > first) {
        return Err(refusal(
            first,
            format!("the uncertainty system holds {}, which ∃ chooses later", name(later)),
        ));
    }
    if let Some(later) = reacting_integer(model, program, first) {
        return Err(refusal(first, format!("∃ chooses the integer {} after it", name(later))));
    }
    for row in &program.uncertainty {
        let vars = || row.terms().iter().map(|term| term.0);
        if let Some((var, last)) = vars().filter(is_continuous).min().zip(vars().max())
            && prefix.level(var) < prefix.level(last)
        {
            return Err(refusal(
                var,
                format!("an uncertainty row ties it to {}, of a later block", name(last)),
            ));
        }
    }
    let open: Vec<Var> = continuous_moves()
        .filter(|&var| !matches!(program.domains[var].bounds(), (Some(_), Some(_))))
        .collect();
    if open.is_empty() {
        return Ok(Cow::Borrowed(program));
    }
    with_bounds(program, &open).map(Cow::Owned).map_err(|var| {
        format!("{} is a continuous move of ∀ without bounds; give it finite ones, or an uncertainty row that implies them", name(var))
    })
}

/// An integer of ∃ that rows tie to a continuous move of ∀, of which `first` is the first, either
/// directly or through other variables that ∃ chooses after that.
fn reacting_integer(model: &Model, program: &Program, first: Var) -> Option<Var> {
    let is_continuous = |var: Var| program.domains[var].is_continuous();
    let is_own = |var: Var| model.prefix().owner(var) == Player::Exists;
    let mut parts = Partition::new(program.domains.len());
    for row in &program.rows {
        let open = row
            .terms()
            .iter()
            .map(|term| term.0)
            .filter(|&var| var >= first && (is_own(var) || is_continuous(var)));
        open.map(|var| if is_own(var) { var } else { first }).reduce(|a, b| parts.join(a, b));
    }
    (first..program.domains.len()).find(|&var| is_own(var) && !is_continuous(var) && parts.find(var) == first)
}

/// Fills in the bounds that the uncertainty rows imply together, or names a variable that has none.
fn with_bounds(program: &Program, open: &[Var]) -> Result<Program, Var> {
    let mut lp = program_of(&program.domains, program.uncertainty.iter().map(Constraint::of_row)).lp;
    let mut bounded = program.clone();
    for &var in open {
        let (lower, upper) = program.domains[var].bounds();
        let anywhere = lower.clone().or(upper.clone()).unwrap_or_default();
        let mut extreme = |given: Option<Number>, sign: i64| {
            lp.set_cost(var, sign.into());
            match (given, lp.solve_exactly(&Budget::unlimited()).expect("the budget is unlimited")) {
                (Some(given), _) => Ok(given),
                (None, Status::Optimal) => Ok(lp.value(var)),
                (None, Status::Infeasible) => Ok(anywhere.clone()),
                (None, Status::Unbounded) => Err(var),
            }
        };
        bounded.domains[var] =
            Domain::Continuous { lower: Some(extreme(lower, 1)?), upper: Some(extreme(upper, -1)?) };
        lp.set_cost(var, Number::ZERO);
    }
    Ok(bounded)
}

const COEFFICIENTS: std::ops::RangeInclusive<f64> = 1e-4..=1e6;
/// Of the greatest to the least coefficient in a row or the objective.
const GREATEST_RATIO: f64 = 1e5;
const GREATEST_CONSTANT: f64 = 1e9;
/// A number this near to an integer without being one says that tiny margins matter.
const LEAST_MARGIN: f64 = 1e-6;

/// Whether errors of the size of a floating-point solver's tolerances are far below the data's.
pub(super) fn is_well_scaled(program: &Program) -> bool {
    let is_plain = |number: &Number| {
        let margin = || (number - number.floor()).min(number.ceil() - number).to_f64();
        number.to_f64().abs() <= GREATEST_CONSTANT && (number.is_integer() || margin() >= LEAST_MARGIN)
    };
    let is_balanced = |terms: &[(Var, Number)]| {
        let sizes = || terms.iter().map(|term| term.1.to_f64().abs());
        sizes().all(|size| COEFFICIENTS.contains(&size))
            && terms.iter().all(|term| is_plain(&term.1))
            && sizes().fold(0.0, f64::max) <= GREATEST_RATIO * sizes().fold(f64::INFINITY, f64::min)
    };
    program.rows.iter().chain(&program.uncertainty).all(|row| is_balanced(row.terms()) && is_plain(&row.rhs))
        && program.objective.iter().all(|objective| is_balanced(objective.terms()))
        && program
            .domains
            .iter()
            .flat_map(|domain| <[_; 2]>::from(domain.bounds()))
            .flatten()
            .all(|bound| is_plain(&bound))
}
