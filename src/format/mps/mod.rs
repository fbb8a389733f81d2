//! MPS, free and fixed, as in `grammars/mps.ebnf`, and the .aux file of MibS that makes a bilevel
//! program of it, as in `grammars/mibs.ebnf`.
//!
//! Invariant: what solvers agree on is read as they read it. Where they differ, the file is read
//! as HiGHS reads it with a warning, or refused.

mod bounds;
mod entries;
mod follower;
mod lines;
mod pair;
mod reader;
mod sections;
mod table;
mod token;
mod write;

pub(super) use follower::aux_opening;
pub(super) use token::opening;
pub(super) use write::{write, write_pair};

use super::content::Content;
use super::diagnostic::{Fault, Warnings};

pub(super) fn read(
    text: &[u8],
    aux: Option<&[u8]>,
    exact_numbers: bool,
    warnings: &mut Warnings,
) -> Result<Content, Fault> {
    let table = sections::parse(text, exact_numbers, warnings)?.into_table(exact_numbers, warnings)?;
    let (variables, constraints) = (table.columns.len(), table.constraints.len());
    let model = match aux {
        None => table.into_program(exact_numbers, warnings)?,
        Some(aux) => {
            let mut aux_warnings = Warnings::default();
            let follower = follower::parse(aux, exact_numbers, &mut aux_warnings).map_err(Fault::in_aux)?;
            warnings.add_from_aux(aux_warnings);
            pair::game(table, &follower, exact_numbers, warnings)?
        }
    };
    Ok(Content { model, variables, constraints })
}
