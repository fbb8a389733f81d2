//! Makes a model of what the sections of a QLP file said, or names the variable that prevents it.

use super::default_bounds::remark_on_default_lower_bounds;
use super::draft::{Draft, System, Terms, Variable};
use super::token::Section;
use crate::format::content::Content;
use crate::format::cursor::Cursor;
use crate::format::diagnostic::{Fault, Warnings};
use crate::format::linear::{Declared, bounded_model, settled_bounds};
use crate::model::{Objective, Player, Program};

pub(super) fn assemble(
    mut draft: Draft,
    text: &[u8],
    exact_numbers: bool,
    warnings: &mut Warnings,
) -> Result<Content, Fault> {
    let cursor = Cursor::new(text);
    let order = order_of_play(&mut draft, cursor, warnings)?;
    let has_order = draft.has(Section::Order);
    let mut positions = vec![0_u32; draft.variables.len()];
    order.iter().enumerate().for_each(|(var, &index)| positions[index] = var as u32);
    let placed = |mut terms: Terms| {
        terms.iter_mut().for_each(|(var, _)| *var = positions[*var] as usize);
        terms
    };
    let row_names = [&draft.constraints, &draft.uncertainty]
        .map(|system| system.labels.iter().map(|label| String::from_utf8_lossy(label)).collect());
    let rows = |system: &mut System| {
        system.rows.iter_mut().for_each(|row| row.renumber(|index| positions[index] as usize));
        std::mem::take(&mut system.rows)
    };
    let objective = draft.objective.take();
    let mut program = Program {
        domains: Vec::new(),
        rows: rows(&mut draft.constraints),
        uncertainty: rows(&mut draft.uncertainty),
        objective: objective.map(|(sense, terms, constant)| Objective::new(sense, placed(terms), constant)),
    };

    // Gathered in a loop of their own, the cache misses overlap.
    let gathered: Vec<_> = order.iter().map(|&index| (draft.names[index], draft.variables[index])).collect();
    let declare = |(name, variable @ Variable { general, binary, owner, .. })| {
        let (bounds, owner) = (draft.bounds(variable).clone(), owner.unwrap_or(Player::Exists));
        Declared { name, offset: cursor.offset_of(name), bounds, general, binary, owner }
    };
    let declared: Vec<_> = gathered.into_iter().map(declare).collect();
    let bounds = settled_bounds(&declared, &mut program, exact_numbers, warnings)?;
    if has_order {
        let open = declared.iter().zip(&order).map(|(variable, &index)| {
            !variable.binary && variable.bounds == [None, None] && draft.is_used[index]
        });
        remark_on_default_lower_bounds(&declared, open.collect(), &bounds, &program, warnings);
    }
    let constraints = program.rows.len() + program.uncertainty.len();
    let names = if has_order { draft.ordered_names } else { draft.names.iter().collect() };
    let model = bounded_model(&declared, names, bounds, program)?;
    Ok(Content { model: model.with_row_names(row_names), variables: order.len(), constraints })
}

fn order_of_play(draft: &mut Draft, cursor: Cursor, warnings: &mut Warnings) -> Result<Vec<usize>, Fault> {
    if !draft.has(Section::Order) {
        let has_adversary = draft.variables.iter().any(|variable| variable.owner == Some(Player::ForAll));
        return match draft.sections.iter().find(|(section, _)| *section == Section::All) {
            Some(&(_, offset)) if has_adversary => {
                Err(Fault::new(offset, "there is an ALL section but no ORDER")
                    .hint("list all variables under ORDER, in the order of play"))
            }
            _ => Ok((0..draft.variables.len()).collect()),
        };
    }
    for ((name, variable), &is_used) in draft.names.iter().zip(&draft.variables).zip(&draft.is_used) {
        let offset = cursor.offset_of(name);
        if is_used && !variable.ordered {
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
