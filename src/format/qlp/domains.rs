//! From what a file says about a variable to the values that it may take.

use super::doubles::stands_for_infinity;
use super::sections::Variable;
use crate::format::diagnostic::{Fault, Warnings};
use crate::model::{Domain, MAX_INTEGER_BOUND, Number, Player, Program, Relation, Row, Var};
use crate::translate::implied_bounds::Bounds;

/// A variable of the model, and where the file first names it.
pub(super) struct Declared<'a> {
    pub(super) name: &'a str,
    pub(super) variable: &'a Variable,
    pub(super) offset: usize,
}

/// The bounds as given, with the defaults filled in and an integer's rounded inwards.
pub(super) fn declared_bounds(
    &Declared { name, variable, offset }: &Declared,
    exact_numbers: bool,
    warnings: &mut Warnings,
) -> Result<Bounds, Fault> {
    let [lower, upper] = variable.bounds.clone();
    let default_upper = (variable.binary && !variable.general).then_some(Number::ONE);
    let (mut lower, mut upper) = (lower.unwrap_or(Some(Number::ZERO)), upper.unwrap_or(default_upper));
    if variable.is_integer() || !exact_numbers {
        let huge_lower = lower.take_if(|bound| bound.is_negative() && stands_for_infinity(bound));
        let huge_upper = upper.take_if(|bound| bound.is_positive() && stands_for_infinity(bound));
        if !variable.is_integer() && huge_lower.or(huge_upper).is_some() {
            let message = format_args!(
                "{name} has a bound of 1e20 or more, which is read as infinite; --exact-numbers keeps it as written"
            );
            warnings.remark("huge bound", offset, message);
        }
    }
    if !variable.is_integer() {
        return Ok([lower, upper]);
    }
    let (lower, upper) = (lower.map(|bound| bound.ceil()), upper.map(|bound| bound.floor()));
    if !variable.binary {
        return Ok([lower, upper]);
    }
    let within = [
        lower.clone().max(Some(Number::ZERO)),
        Some(upper.clone().map_or(Number::ONE, |upper| upper.min(Number::ONE))),
    ];
    if within != [lower, upper] {
        if variable.general {
            return Err(Fault::new(offset, format_args!("{name} is in both GENERALS and BINARIES")));
        }
        warnings.add(
            "wide binary",
            offset,
            format_args!("{name} is binary, so its wider bounds are cut to 0 and 1"),
        );
    }
    Ok(within)
}

/// A domain is never empty, so bounds that cross become two rows that ∃ cannot satisfy. Where they
/// concern ∀ too, they would win ∃ the game or leave open who loses it, and are refused.
pub(super) fn uncross(
    variables: &[Declared],
    bounds: &mut [Bounds],
    program: &mut Program,
    warnings: &mut Warnings,
) -> Result<(), Fault> {
    let mut in_uncertainty = vec![false; variables.len()];
    program.uncertainty.iter().flat_map(Row::terms).for_each(|(var, _)| in_uncertainty[*var] = true);
    for (var, (&Declared { name, variable, offset }, bounds)) in variables.iter().zip(bounds).enumerate() {
        if !matches!(&*bounds, [Some(lower), Some(upper)] if lower > upper) {
            continue;
        }
        let default =
            if variable.bounds[0].is_none() { " (a lower bound that is not given is 0)" } else { "" };
        let cause = format!("no value of {name} lies within its bounds{default}");
        if variable.owner == Some(Player::ForAll) || in_uncertainty[var] {
            return Err(Fault::new(offset, cause)
                .hint("the adversary's variables and rows need bounds with a value between them"));
        }
        warnings.add("crossed bounds", offset, format_args!("{cause}, so the model is infeasible"));
        let crossed = std::mem::replace(bounds, [Some(Number::ZERO), Some(Number::ZERO)]);
        for (relation, bound) in
            [Relation::AtLeast, Relation::AtMost].into_iter().zip(crossed.into_iter().flatten())
        {
            program.rows.push(Row::new(vec![(var, Number::ONE)], relation, bound));
        }
    }
    Ok(())
}

/// Yasol lets a variable that BOUNDS leaves out be negative, unless it is binary. That makes no
/// difference where one of its owner's rows forbids it.
pub(super) fn remark_on_default_lower_bounds(
    variables: &[Declared],
    bounds: &[Bounds],
    program: &Program,
    warnings: &mut Warnings,
) {
    let is_open = |Declared { variable, .. }: &Declared| {
        variable.used && !variable.binary && !variable.is_in_bounds_section()
    };
    let mut open: Vec<bool> = variables.iter().map(is_open).collect();
    if !open.contains(&true) {
        return;
    }
    for (rows, player) in [(&program.rows, Player::Exists), (&program.uncertainty, Player::ForAll)] {
        for row in rows {
            for negated in [false, true] {
                let closed = kept_from_negative(row, negated, bounds, &open);
                if let Some(var) =
                    closed.filter(|&var| variables[var].variable.owner.unwrap_or(Player::Exists) == player)
                {
                    open[var] = false;
                }
            }
        }
    }
    if let Some((Declared { name, offset, .. }, _)) = variables.iter().zip(open).find(|&(_, open)| open) {
        let message =
            format_args!("{name} is not in BOUNDS, so it is at least 0; Yasol would let it be negative");
        warnings.remark("default lower bound", *offset, message);
    }
}

/// The `open` variable that `row`, or its negation, keeps at 0 or more when read as `terms >= rhs`.
fn kept_from_negative(row: &Row, negated: bool, bounds: &[Bounds], open: &[bool]) -> Option<Var> {
    if row.relation == if negated { Relation::AtLeast } else { Relation::AtMost } {
        return None;
    }
    let rises = |coefficient: &Number| coefficient.is_negative() == negated;
    let &(var, _) = row.terms().iter().find(|(var, a)| open[*var] && rises(a))?;
    let greatest = |(other, a): &(Var, Number)| {
        bounds[*other][usize::from(rises(a))].as_ref().filter(|_| !open[*other]).map(|bound| a * bound)
    };
    let others: Number =
        row.terms().iter().filter(|(other, _)| *other != var).map(greatest).sum::<Option<_>>()?;
    (if negated { others >= row.rhs } else { others <= row.rhs }).then_some(var)
}

pub(super) fn domain(
    &Declared { name, variable, offset }: &Declared,
    [lower, upper]: Bounds,
) -> Result<Domain, Fault> {
    if !variable.is_integer() {
        return Ok(Domain::Continuous { lower, upper });
    }
    // A bound beyond machine integers stays too large, for the model to refuse.
    let integer = |bound: Option<Number>, side: &str, beyond: i64| {
        bound.map(|bound| bound.to_i64().unwrap_or(beyond)).ok_or_else(|| {
            Fault::new(
                offset,
                format_args!(
                    "the integer {name} is unbounded {side}, and neither the rows nor the objective bound it"
                ),
            )
            .hint("give it finite bounds in BOUNDS")
        })
    };
    let beyond = MAX_INTEGER_BOUND + 1;
    Ok(Domain::Integer { lower: integer(lower, "below", -beyond)?, upper: integer(upper, "above", beyond)? })
}
