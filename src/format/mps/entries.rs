//! The lines of ROWS, COLUMNS, RHS and RANGES.

use super::lines::Line;
use super::reader::Reader;
use super::table::DraftRow;
use super::token::{Field, Section};
use crate::format::diagnostic::Fault;
use crate::format::linear::Declared;
use crate::model::{Player, Relation};

impl<'a> Reader<'a> {
    pub(super) fn row(&mut self, fields: &[Field<'a>], line: Line) -> Result<(), Fault> {
        let relation = match fields[0].text {
            "N" | "n" => None,
            "L" | "l" => Some(Relation::AtMost),
            "G" | "g" => Some(Relation::AtLeast),
            "E" | "e" => Some(Relation::Equal),
            _ => return Err(fields[0].unexpected("a row's type: N, L, G or E")),
        };
        let &name = fields.get(1).ok_or_else(|| line.missing("the row's name"))?;
        at_most(2, fields)?;
        let row = DraftRow { offset: name.offset, relation, terms: Vec::new(), rhs: None, range: None };
        match self.draft.rows.insert(name.text, row) {
            Some(_) => Err(Fault::new(name.offset, format_args!("there is already a row {}", name.text))),
            None => Ok(()),
        }
    }

    fn row_index(&self, name: Field) -> Result<usize, Fault> {
        let index = self.draft.rows.get_index_of(name.text);
        index.ok_or_else(|| Fault::new(name.offset, format_args!("there is no row {} in ROWS", name.text)))
    }

    pub(super) fn column(&mut self, fields: &[Field<'a>], line: Line) -> Result<(), Fault> {
        if fields.get(1).is_some_and(|field| field.is("'MARKER'")) {
            return self.marker(fields, line);
        }
        let name = fields[0];
        let column = self.column_index(name)?;
        for pair in pairs(&fields[1..], line)? {
            let (row, value) =
                (self.row_index(pair[0])?, pair[1].number(self.exact_numbers, &mut self.warnings)?);
            let terms = &mut self.draft.rows[row].terms;
            let is_repeated = match &mut self.entries {
                Some(entries) => !entries.insert((row, column)),
                None => terms.last().is_some_and(|term| term.0 == column),
            };
            if is_repeated {
                let message = format_args!("{} has a second entry in the row {}", name.text, pair[0].text);
                return Err(Fault::new(pair[0].offset, message)
                    .hint("solvers differ on whether the two add up, so write one"));
            }
            terms.push((column, value));
        }
        Ok(())
    }

    fn column_index(&mut self, name: Field<'a>) -> Result<usize, Fault> {
        let (columns, is_integer) = (&self.draft.columns, self.integers_from.is_some());
        let Some((index, _, column)) = columns.get_full(name.text) else {
            return Ok(self.add_column(name, is_integer));
        };
        if column.general != is_integer {
            let message = format_args!("{} stands both inside and outside the integer markers", name.text);
            return Err(Fault::new(name.offset, message));
        }
        if index + 1 < columns.len() && self.entries.is_none() {
            let message =
                format_args!("{} comes back after another column, and is read as one column", name.text);
            self.warnings.add("split column", name.offset, message);
            let rows = self.draft.rows.values().enumerate();
            self.entries =
                Some(rows.flat_map(|(row, it)| it.terms.iter().map(move |term| (row, term.0))).collect());
        }
        Ok(index)
    }

    pub(super) fn add_column(&mut self, Field { text: name, offset }: Field<'a>, general: bool) -> usize {
        let column =
            Declared { name, offset, bounds: [None, None], general, binary: false, owner: Player::Exists };
        self.draft.columns.insert_full(name, column).0
    }

    fn marker(&mut self, fields: &[Field], line: Line) -> Result<(), Fault> {
        let wanted = if self.integers_from.is_some() { "'INTEND'" } else { "'INTORG'" };
        let &kind = fields.get(2).ok_or_else(|| line.missing(wanted))?;
        if !kind.is(wanted) {
            return Err(kind.unexpected(wanted));
        }
        self.integers_from = self.integers_from.is_none().then_some(kind.offset);
        at_most(3, fields)
    }

    /// A line of RHS or RANGES, whose set needs no name.
    pub(super) fn sides(&mut self, section: Section, fields: &[Field<'a>], line: Line) -> Result<(), Fault> {
        let is_row = |field: &Field| self.draft.rows.contains_key(field.text);
        let has_set = match fields {
            [first, second, ..] if fields.len().is_multiple_of(2) => {
                !is_row(first) && (is_row(second) && !second.is_limit())
            }
            _ => true,
        };
        if has_set {
            self.enter_set(fields[0]);
        }
        for pair in pairs(&fields[usize::from(has_set)..], line)? {
            let (row, value) =
                (self.row_index(pair[0])?, pair[1].limit(self.exact_numbers, &mut self.warnings)?);
            let row = &mut self.draft.rows[row];
            let (slot, what) = match section {
                Section::Rhs => (&mut row.rhs, "right side"),
                _ => (&mut row.range, "range"),
            };
            if slot.get_or_insert((value.clone(), pair[1])).0 != value {
                return Err(Fault::new(
                    pair[1].offset,
                    format_args!("{} already has another {what}", pair[0].text),
                ));
            }
        }
        Ok(())
    }

    pub(super) fn enter_set(&mut self, name: Field<'a>) {
        if *self.set.get_or_insert(name.text) != name.text {
            let message = format_args!(
                "{} is a second set; all are read, but some solvers read only the first",
                name.text
            );
            self.warnings.add("second set", name.offset, message);
        }
    }
}

/// One or two pairs of a row's name and a value.
fn pairs<'f, 'a>(fields: &'f [Field<'a>], line: Line) -> Result<&'f [[Field<'a>; 2]], Fault> {
    at_most(4, fields)?;
    match fields.as_chunks() {
        ([], []) => Err(line.missing("a row's name")),
        (pairs, []) => Ok(pairs),
        (_, [last, ..]) if last.is_limit() => Err(last.unexpected("a row's name and a number")),
        _ => Err(line.missing("a number")),
    }
}

pub(super) fn at_most(count: usize, fields: &[Field]) -> Result<(), Fault> {
    fields.get(count).map_or(Ok(()), |extra| Err(extra.unexpected("the end of the line")))
}
