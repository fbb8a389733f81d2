//! Makes a model of what the sections of a QLP file said, or names the variable that prevents it.

use super::sections::{Draft, Terms, Variable};
use super::token::Section;
use crate::format::cursor::Cursor;
use crate::format::diagnostic::{Fault, Warnings};
use crate::format::read::Content;
use crate::model::{
    Domain, MAX_INTEGER_BOUND, Matrix, Model, ModelError, Number, Objective, Player, Prefix, Program,
    Relation, Row,
};
use crate::translate::implied_bounds::{Bounds, fill_infinite_bounds};

pub(super) fn assemble(mut draft: Draft, text: &[u8], warnings: &mut Warnings) -> Result<Content, Fault> {
    let cursor = Cursor::new(text);
    let order = order_of_play(&mut draft, cursor, warnings)?;
    let mut positions = vec![0; draft.variables.len()];
    order.iter().enumerate().for_each(|(var, &index)| positions[index] = var);
    let placed = |mut terms: Terms| {
        terms.iter_mut().for_each(|(var, _)| *var = positions[*var]);
        terms
    };
    let system = |rows: Vec<(Terms, Relation, Number)>| {
        rows.into_iter().map(|(terms, relation, rhs)| Row::new(placed(terms), relation, rhs)).collect()
    };
    let mut program = Program {
        domains: Vec::new(),
        rows: system(draft.rows),
        uncertainty: system(draft.uncertainty),
        objective: draft
            .objective
            .map(|(sense, terms, constant)| Objective::new(sense, placed(terms), constant)),
    };

    let entry = |index: usize| draft.variables.get_index(index).expect("the order lists variables");
    let variables = || order.iter().map(|&index| entry(index)).map(|(name, variable)| (*name, variable));
    let prefix: Prefix = variables().map(|(_, variable)| variable.owner.unwrap_or(Player::Exists)).collect();
    let mut bounds = variables()
        .map(|(name, variable)| declared_bounds(name, variable, cursor.offset_of(name), warnings))
        .collect::<Result<Vec<Bounds>, Fault>>()?;
    fill_infinite_bounds(&mut bounds, &program, &prefix);
    program.domains = variables()
        .zip(bounds)
        .map(|((name, variable), bounds)| domain(name, variable, bounds, cursor.offset_of(name)))
        .collect::<Result<_, Fault>>()?;

    let constraints = program.rows.len() + program.uncertainty.len();
    let model = Model::new(prefix, variables().map(|(name, _)| name).collect(), Matrix::Linear(program));
    let model = model.map_err(|error| {
        let place =
            draft.variables.get_key_value(error.variable()).map_or(0, |(name, _)| cursor.offset_of(name));
        Fault::new(place, &error).hint(match error {
            ModelError::EmptyDomain(_) => "see BOUNDS; a lower bound that is not given is 0",
            ModelError::BoundTooLarge(_) => "give it tighter bounds in BOUNDS",
            _ => "list it in GENERALS or BINARIES if it is an integer",
        })
    })?;
    Ok(Content { model, variables: order.len(), constraints })
}

fn order_of_play(draft: &mut Draft, cursor: Cursor, warnings: &mut Warnings) -> Result<Vec<usize>, Fault> {
    if !draft.has(Section::Order) {
        let has_adversary = draft.variables.values().any(|variable| variable.owner == Some(Player::ForAll));
        return match draft.sections.iter().find(|(section, _)| *section == Section::All) {
            Some(&(_, offset)) if has_adversary => {
                Err(Fault::new(offset, "there is an ALL section but no ORDER")
                    .hint("list all variables under ORDER, in the order of play"))
            }
            _ => Ok((0..draft.variables.len()).collect()),
        };
    }
    for (name, variable) in &draft.variables {
        let offset = cursor.offset_of(name);
        if variable.used && !variable.ordered {
            return Err(Fault::new(offset, format_args!("{name} is used but missing from ORDER"))
                .hint("ORDER lists every variable, in the order of play"));
        } else if !variable.ordered {
            warnings.add(
                "unordered",
                offset,
                format_args!("{name} is neither used nor in ORDER, so it is ignored"),
            );
        } else if variable.owner.is_none() {
            let message = format_args!("{name} is in neither EXISTS nor ALL, so it is existential");
            warnings.add("no owner", offset, message);
        }
    }
    Ok(std::mem::take(&mut draft.order))
}

/// The bounds as given, with the defaults filled in and an integer's rounded inwards.
fn declared_bounds(
    name: &str,
    variable: &Variable,
    offset: usize,
    warnings: &mut Warnings,
) -> Result<Bounds, Fault> {
    let [lower, upper] = variable.bounds.clone();
    let default_upper = (variable.binary && !variable.general).then_some(Number::ONE);
    let (lower, upper) = (lower.unwrap_or(Some(Number::ZERO)), upper.unwrap_or(default_upper));
    if !variable.binary && !variable.general {
        return Ok([lower, upper]);
    }
    // LP files spell infinity as 1e20 or 1e30.
    let finite =
        |bound: &Number| bound.to_i64().is_some() || bound.abs() < Number::from_i128(10_i128.pow(20));
    let lower = lower.filter(|bound| !bound.is_negative() || finite(bound)).map(|bound| bound.ceil());
    let upper = upper.filter(|bound| bound.is_negative() || finite(bound)).map(|bound| bound.floor());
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

fn domain(name: &str, variable: &Variable, [lower, upper]: Bounds, offset: usize) -> Result<Domain, Fault> {
    if !variable.binary && !variable.general {
        return Ok(Domain::Continuous { lower, upper });
    }
    // A bound beyond machine integers stays too large, for the model to refuse.
    let integer = |bound: Option<Number>, side: &str, beyond: i64| {
        bound.map(|bound| bound.to_i64().unwrap_or(beyond)).ok_or_else(|| {
            Fault::new(
                offset,
                format_args!("the integer {name} is unbounded {side}, and the rows imply no bound"),
            )
            .hint("give it finite bounds in BOUNDS")
        })
    };
    let beyond = MAX_INTEGER_BOUND + 1;
    Ok(Domain::Integer { lower: integer(lower, "below", -beyond)?, upper: integer(upper, "above", beyond)? })
}
