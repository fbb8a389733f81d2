//! What happens to a model between reading and writing: the objective, negation, simplification,
//! and the change of form, in that order.

use std::borrow::Cow;

use anyhow::{Result, anyhow};

use super::args::Arguments;
use crate::format::Format;
use crate::model::{Matrix, Model};
use crate::simplify;
use crate::translate::tseitin::{Definitions, tseitin};
use crate::translate::{TranslateError, gates};

/// The model as `target` wants it. Without a target it keeps its form where the steps allow.
pub(super) fn apply(model: Model, arguments: &Arguments, target: Option<Format>) -> Result<Model> {
    translate(model, arguments, target).map_err(|error| {
        let hint = match error {
            TranslateError::HasObjective if target == Some(Format::Mps) => {
                "under decision-dependent uncertainty, add --bound K or --drop-objective; --to mibs keeps the objective"
            }
            TranslateError::HasObjective => {
                "add --bound K to ask whether K or better can be reached, or --drop-objective"
            }
            TranslateError::NoObjective => "leave out --bound",
            TranslateError::Continuous(_) => "--to qlp, smtlib, lp and mps keep continuous variables",
            TranslateError::ContinuousMove(_) => "--to qlp and smtlib keep it",
            TranslateError::TooLarge(_) if matches!(target, Some(Format::Lp | Format::Mps)) => "--expansion-limit raises the limit",
            _ => return error.into(),
        };
        anyhow!("{error}\n  hint: {hint}")
    })
}

fn translate(
    mut model: Model,
    arguments: &Arguments,
    target: Option<Format>,
) -> Result<Model, TranslateError> {
    let wants_circuit = matches!(target, Some(Format::Qcir | Format::Qaiger));
    let wants_bits = wants_circuit || target == Some(Format::Qdimacs) || arguments.negate;
    let definitions = Definitions::suiting(&model);
    let as_clauses = |model: Model| match model.matrix() {
        Matrix::Circuit(circuit) => tseitin(&model, circuit, definitions),
        _ => model,
    };
    let with_gates = |model: Model| match model.matrix() {
        Matrix::Clauses(_) if !arguments.no_gate_recovery => gates::to_circuit(&model),
        _ => model,
    };

    if arguments.drop_objective {
        update(&mut model, |model| Ok(model.without_objective()))?;
    }
    if arguments.simplify && model.program().is_some() {
        model = simplify::linear::simplify_model(&model);
    }
    match &arguments.bound {
        Some(bound) if wants_bits => model = model.to_circuit_with_bound(bound)?,
        Some(bound) => model = model.with_bound(bound)?,
        None if wants_bits => update(&mut model, Model::to_boolean)?,
        None => {}
    }
    if arguments.negate {
        model = with_gates(model).negated()?;
    }
    if arguments.simplify && model.program().is_none() {
        model = simplify::cnf::simplify(&as_clauses(model));
    }
    Ok(match target {
        _ if wants_circuit => with_gates(model),
        Some(Format::Qdimacs | Format::Qlp) => as_clauses(model),
        Some(Format::Smtlib) if model.has_objective() => return Err(TranslateError::HasObjective),
        Some(Format::Lp | Format::Mps) => model.expanded(arguments.expansion_limit)?.into_owned(),
        _ => model,
    })
}

/// Applies a step without copying a model that the step leaves alone.
fn update(
    model: &mut Model,
    step: fn(&Model) -> Result<Cow<'_, Model>, TranslateError>,
) -> Result<(), TranslateError> {
    if let Cow::Owned(changed) = step(model)? {
        *model = changed;
    }
    Ok(())
}
