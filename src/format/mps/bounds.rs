//! The lines of the BOUNDS section.

use super::entries::at_most;
use super::lines::Line;
use super::reader::Reader;
use super::token::Field;
use crate::format::diagnostic::Fault;
use crate::format::linear::Limit;
use crate::model::Number;

/// What a type of bound does to one side.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Kept,
    Given,
    Infinite,
    Binary,
}

/// The lower side, the upper side, and whether the column becomes an integer.
fn effect(kind: Field) -> Result<([Side; 2], bool), Fault> {
    use Side::{Binary, Given, Infinite, Kept};
    Ok(match kind.text.to_ascii_uppercase().as_str() {
        "LO" => ([Given, Kept], false),
        "UP" => ([Kept, Given], false),
        "FX" => ([Given, Given], false),
        "MI" => ([Infinite, Kept], false),
        "PL" => ([Kept, Infinite], false),
        "FR" => ([Infinite, Infinite], false),
        "LI" => ([Given, Kept], true),
        "UI" => ([Kept, Given], true),
        "BV" => ([Binary, Binary], true),
        "SC" | "SI" => {
            return Err(Fault::new(kind.offset, "semi-continuous columns are not supported")
                .hint("switch the column on and off with a binary"));
        }
        _ => return Err(kind.unexpected("a bound's type: LO, UP, FX, MI, PL, FR, LI, UI or BV")),
    })
}

impl<'a> Reader<'a> {
    pub(super) fn bound(&mut self, fields: &[Field<'a>], line: Line) -> Result<(), Fault> {
        let (sides, is_integer) = effect(fields[0])?;
        at_most(4, fields)?;
        let (name, value) = self.column_and_value(&fields[1..], sides.contains(&Side::Given), line)?;
        let value = value.map(|value| value.limit(self.exact_numbers, &mut self.warnings)).transpose()?;
        let index = self.draft.columns.get_index_of(name.text).unwrap_or_else(|| {
            let message =
                format_args!("{} is not in COLUMNS, so it is a new column without entries", name.text);
            self.warnings.add("unknown column", name.offset, message);
            self.add_column(name, false)
        });
        let column = &mut self.draft.columns[index];
        column.general |= is_integer;
        for (is_upper, (side, slot)) in
            [false, true].into_iter().zip(sides.into_iter().zip(&mut column.bounds))
        {
            let bound = match (side, &value) {
                (Side::Kept, _) => continue,
                (Side::Binary, _) => Some(Number::from(i64::from(is_upper))),
                (Side::Given, Some(Limit::Finite(number))) => Some(number.clone()),
                (Side::Given, Some(Limit::Infinite { negative })) if *negative == is_upper => {
                    let message = format_args!("no value of {} lies within its bounds", name.text);
                    return Err(Fault::new(name.offset, message));
                }
                _ => None,
            };
            if *slot.get_or_insert(bound.clone()) != bound {
                let which = if is_upper { "upper" } else { "lower" };
                return Err(Fault::new(
                    name.offset,
                    format_args!("{} already has another {which} bound", name.text),
                )
                .hint("solvers differ on which one counts, so write one"));
            }
        }
        Ok(())
    }

    /// The set needs no name, and a type that needs no value may have one.
    fn column_and_value(
        &mut self,
        fields: &[Field<'a>],
        needs_value: bool,
        line: Line,
    ) -> Result<(Field<'a>, Option<Field<'a>>), Fault> {
        let is_column = |field: Field| self.draft.columns.contains_key(field.text);
        let has_set = match *fields {
            [first, second] if second.is_limit() => is_column(second) && !(needs_value && is_column(first)),
            _ => fields.len() > 1,
        };
        if has_set {
            self.enter_set(fields[0]);
        }
        match fields[usize::from(has_set)..] {
            [] => Err(line.missing("a column's name")),
            [_] if needs_value => Err(line.missing("a number")),
            [name] => Ok((name, None)),
            [name, value, ..] => Ok((name, Some(value))),
        }
    }
}
