//! Writes MPS that is fixed where names and numbers are short enough, and free in any case, and
//! the .aux file by index, which is the form that every version of MibS reads.

use std::borrow::Cow;
use std::io;

use super::token::section;
use crate::format::WriteError;
use crate::format::linear::{check_spelling, completed, in_decimals, spelt, stands_for_infinity};
use crate::format::numbering::{distinct_names, renaming_note};
use crate::format::printer::Printer;
use crate::model::{Domain, Model, Names, Number, Program, Relation, Sense};
use crate::translate::bilevel::Bilevel;

const OBJECTIVE: &str = "OBJ";
const BOUND_SET: &str = "BND";
/// COIN-OR's reader, which MibS uses, has room for 160 bytes.
const MAX_NAME: usize = 150;
/// Leaves room for what renaming puts before and after a name.
const MAX_STEM: usize = MAX_NAME - 14;

/// `model` must be a plain program. Returns a note if it had to rename variables.
pub(in crate::format) fn write(model: &Model, out: &mut Printer) -> Result<Option<String>, WriteError> {
    let model = completed(model);
    let program = model.program().expect("the model is in rows");
    check_spelling(program, "MPS")?;
    let is_huge = |domain: &Domain| <[_; 2]>::from(domain.bounds()).iter().flatten().any(stands_for_infinity);
    if let Some(var) = program.domains.iter().position(is_huge) {
        let name = model.names().get(var);
        return Err(WriteError::Inexpressible(format!(
            "{name} has a bound of 1e20 or more, which MPS takes as infinite"
        )));
    }
    let (names, note) = portable_names(model.names());
    sections(program, &names, out)?;
    Ok(note)
}

pub(in crate::format) fn write_pair(
    bilevel: Bilevel,
    mps: &mut Printer,
    aux: &mut Printer,
) -> Result<Vec<String>, WriteError> {
    let Bilevel { relaxation, follower_columns, follower_rows, is_negated } = bilevel;
    let mut notes = Vec::from_iter(write(&relaxation, mps)?);
    if is_negated {
        notes.push("MibS only minimises, so the objective is negated, and with it the optimum".to_owned());
    }
    let mut costs = vec![Number::ZERO; relaxation.variable_count()];
    let objective = relaxation.program().and_then(|program| program.objective.as_ref());
    objective.iter().flat_map(|objective| objective.terms()).for_each(|(var, cost)| costs[*var] = -cost);
    aux.line(format_args!("N {}\nM {}", follower_columns.len(), follower_rows.len()))?;
    follower_columns.clone().try_for_each(|column| aux.line(format_args!("LC {column}")))?;
    follower_rows.into_iter().try_for_each(|row| aux.line(format_args!("LR {row}")))?;
    costs[follower_columns].iter().try_for_each(|cost| aux.line(format_args!("LO {}", decimal(cost))))?;
    aux.line("OS 1")?;
    Ok(notes)
}

fn sections(program: &Program, names: &[Cow<str>], out: &mut Printer) -> io::Result<()> {
    let objective = program.objective.as_ref().expect("the program is completed");
    let rows: Vec<_> = program.rows.iter().map(in_decimals).collect();
    let row_names: Vec<String> = (0..rows.len()).map(|row| format!("R{row}")).collect();
    out.line("NAME          qipkit")?;
    if objective.sense == Sense::Maximize {
        out.line("OBJSENSE\n    MAX")?;
    }
    out.line(format_args!("ROWS\n N  {OBJECTIVE}"))?;
    let mut entries: Vec<Vec<(&str, &Number)>> = vec![Vec::new(); names.len()];
    objective.terms().iter().for_each(|(var, cost)| entries[*var].push((OBJECTIVE, cost)));
    for (row, name) in rows.iter().zip(&row_names) {
        let kind = match row.relation {
            Relation::AtMost => 'L',
            Relation::AtLeast => 'G',
            Relation::Equal => 'E',
        };
        out.line(format_args!(" {kind}  {name}"))?;
        row.terms().iter().for_each(|(var, coefficient)| entries[*var].push((name, coefficient)));
    }

    out.line("COLUMNS")?;
    let marker =
        |out: &mut Printer, kind| out.line(format_args!("    MARKER    'MARKER'                 '{kind}'"));
    let mut in_integers = false;
    for (var, ((name, entries), domain)) in names.iter().zip(entries).zip(&program.domains).enumerate() {
        if in_integers == domain.is_continuous() {
            in_integers = !in_integers;
            marker(out, if in_integers { "INTORG" } else { "INTEND" })?;
        }
        // Only an entry declares a column, and only one in its row keeps an objective that is 0.
        if entries.is_empty() || (var == 0 && objective.terms().is_empty()) {
            line(out, "", name, OBJECTIVE, &Number::ZERO)?;
        }
        entries.into_iter().try_for_each(|(row, value)| line(out, "", name, row, value))?;
    }
    if in_integers {
        marker(out, "INTEND")?;
    }

    out.line("RHS")?;
    let mut sides = rows.iter().zip(&row_names).filter(|(row, _)| !row.rhs.is_zero());
    sides.try_for_each(|(row, name)| line(out, "", "RHS", name, &row.rhs))?;
    out.line("BOUNDS")?;
    names.iter().zip(&program.domains).try_for_each(|(name, domain)| bounds(out, name, domain))?;
    out.line("ENDATA")
}

/// The lower bound comes first, as some readers drop it at a negative upper one.
fn bounds(out: &mut Printer, name: &str, domain: &Domain) -> io::Result<()> {
    let (lower, upper) = domain.bounds();
    // COIN-OR tells whether the set has a name by the number of fields, so each line has a value.
    match (&lower, &upper) {
        (Some(lower), Some(upper)) if lower == upper => return line(out, "FX", BOUND_SET, name, lower),
        (None, None) => line(out, "FR", BOUND_SET, name, &Number::ZERO)?,
        (None, Some(_)) => line(out, "MI", BOUND_SET, name, &Number::ZERO)?,
        (Some(lower), _) if lower.is_zero() => {}
        (Some(lower), _) => line(out, "LO", BOUND_SET, name, lower)?,
    }
    upper.iter().try_for_each(|upper| line(out, "UP", BOUND_SET, name, upper))
}

fn line(out: &mut Printer, kind: &str, first: &str, second: &str, value: &Number) -> io::Result<()> {
    out.line(format_args!(" {kind:2} {first:8}  {second:8}  {}", decimal(value)))
}

fn decimal(number: &Number) -> String {
    number.to_i64().map_or_else(|| spelt(number), |integer| integer.to_string())
}

fn is_portable(name: &str) -> bool {
    name.len() <= MAX_NAME
        && name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        && name.bytes().all(|byte| byte.is_ascii_graphic())
        && section(name.as_bytes()).is_none()
        && name != BOUND_SET
}

/// The names, and a note on those that changed. The number 7 is `x7`.
fn portable_names(names: &Names) -> (Vec<Cow<'_, str>>, Option<String>) {
    let wishes = (0..names.len()).map(|var| names.preferred(var));
    let is_number = |wish: &str| wish.bytes().all(|byte| byte.is_ascii_digit());
    let chosen = distinct_names(wishes.clone(), is_portable, |var, wish| {
        let mut plain = wish.replace(|c: char| !c.is_ascii_graphic(), "_");
        plain.truncate(MAX_STEM);
        match plain {
            _ if wish.is_empty() => format!("t{}", var + 1),
            _ if is_number(wish) => format!("x{plain}"),
            _ if is_portable(&plain) => plain,
            _ => format!("x_{plain}"),
        }
    });
    let note = renaming_note(wishes, &chosen, is_number);
    (chosen, note)
}
