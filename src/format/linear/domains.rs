//! From what a file says about a variable to the values that it may take.

use super::doubles::stands_for_infinity;
use crate::format::diagnostic::{Fault, Warnings};
use crate::model::{
    Domain, MAX_INTEGER_BOUND, Matrix, Model, ModelError, Names, Number, Player, Prefix, Program, Relation,
    Row,
};
use crate::simplify::open_bounds;
use crate::translate::implied_bounds::Bounds;

/// The lower and the upper bound where a file gives them; the inner `None` is infinite.
pub(in crate::format) type GivenBounds = [Option<Option<Number>>; 2];

/// What a file says about a variable, and where it first names it.
#[derive(Clone)]
pub(in crate::format) struct Declared<'a> {
    pub(in crate::format) name: &'a str,
    pub(in crate::format) offset: usize,
    pub(in crate::format) bounds: GivenBounds,
    pub(in crate::format) general: bool,
    pub(in crate::format) binary: bool,
    pub(in crate::format) owner: Player,
}

impl Declared<'_> {
    pub(in crate::format) fn is_integer(&self) -> bool {
        self.general || self.binary
    }
}

/// The bounds of `variables`, none of them crossed. That may add rows to `program`.
pub(in crate::format) fn settled_bounds(
    variables: &[Declared],
    program: &mut Program,
    exact_numbers: bool,
    warnings: &mut Warnings,
) -> Result<Vec<Bounds>, Fault> {
    let mut bounds = Vec::with_capacity(variables.len());
    for variable in variables {
        bounds.push(declared_bounds(variable, exact_numbers, warnings)?);
    }
    uncross(variables, &mut bounds, program, warnings)?;
    Ok(bounds)
}

/// The game of `variables`, in their order, with infinite bounds filled in where that keeps its value.
pub(in crate::format) fn bounded_model(
    variables: &[Declared],
    names: Names,
    mut bounds: Vec<Bounds>,
    mut program: Program,
) -> Result<Model, Fault> {
    let prefix: Prefix = variables.iter().map(|variable| variable.owner).collect();
    let is_integer: Vec<bool> = variables.iter().map(Declared::is_integer).collect();
    let filled = open_bounds::fill(&mut bounds, &is_integer, &program, &prefix);
    program.domains = Vec::with_capacity(variables.len());
    for (variable, bounds) in variables.iter().zip(bounds) {
        program.domains.push(domain(variable, bounds)?);
    }
    let model = Model::new(prefix, names, Matrix::Linear(program)).map_err(|error| {
        let culprit = variables.iter().find(|variable| variable.name == error.variable());
        Fault::new(culprit.map_or(0, |variable| variable.offset), &error).hint("see BOUNDS")
    })?;
    Ok(model.with_filled_bounds(filled))
}

/// The bounds as given, with the defaults filled in and an integer's rounded inwards.
pub(in crate::format) fn declared_bounds(
    variable @ &Declared { name, offset, .. }: &Declared,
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
fn uncross(
    variables: &[Declared],
    bounds: &mut [Bounds],
    program: &mut Program,
    warnings: &mut Warnings,
) -> Result<(), Fault> {
    let mut in_uncertainty = vec![false; variables.len()];
    program.uncertainty.iter().flat_map(Row::terms).for_each(|(var, _)| in_uncertainty[*var] = true);
    for (var, (variable @ &Declared { name, offset, .. }, bounds)) in variables.iter().zip(bounds).enumerate()
    {
        if !matches!(&*bounds, [Some(lower), Some(upper)] if lower > upper) {
            continue;
        }
        let default =
            if variable.bounds[0].is_none() { " (a lower bound that is not given is 0)" } else { "" };
        let cause = format!("no value of {name} lies within its bounds{default}");
        if variable.owner == Player::ForAll || in_uncertainty[var] {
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

fn domain(
    variable @ &Declared { name, offset, .. }: &Declared,
    [lower, upper]: Bounds,
) -> Result<Domain, Fault> {
    if !variable.is_integer() {
        return Ok(Domain::Continuous { lower, upper });
    }
    let finite = |bound: Option<Number>, side: &str| {
        bound.ok_or_else(|| {
            let message = format_args!(
                "the integer {name} is unbounded {side}, and neither the rows nor the objective bound it"
            );
            Fault::new(offset, message).hint("give it finite bounds in BOUNDS")
        })
    };
    let small = |bound: Number| {
        let limits = -MAX_INTEGER_BOUND..=MAX_INTEGER_BOUND;
        bound.to_i64().filter(|bound| limits.contains(bound)).ok_or_else(|| {
            Fault::new(offset, ModelError::BoundTooLarge(name.to_owned()))
                .hint("give it tighter bounds in BOUNDS")
        })
    };
    let (lower, upper) = (finite(lower, "below")?, finite(upper, "above")?);
    Ok(Domain::Integer { lower: small(lower)?, upper: small(upper)? })
}
