//! Splits a QLP file into its sections, in any order, and collects what they say.

use nom::bytes::complete::tag;

use super::draft::Draft;
use super::habits::Habits;
use super::headings::Place;
use super::plain;
use super::reader::Reader;
use super::token::{self, Section, filler};
use crate::format::cursor::{Cursor, ascii};
use crate::format::diagnostic::{Fault, Warnings};
use crate::model::Player;

pub(super) fn parse<'a>(
    text: &'a [u8],
    exact_numbers: bool,
    warnings: &mut Warnings,
) -> Result<Draft<'a>, Fault> {
    let mut cursor = Cursor::new(text);
    cursor.accept(filler);
    let mut reader = Reader {
        cursor,
        last_end: 0,
        warnings,
        draft: Draft::for_text(text.len()),
        exponent_names: None,
        habits: Habits::new(cursor),
        exact_numbers,
    };
    reader.sections()?;
    reader.draft.restore_named_rows();
    Ok(reader.draft)
}

impl<'a> Reader<'a, '_> {
    fn sections(&mut self) -> Result<(), Fault> {
        let mut last = None;
        while self.cursor.peek().is_some() {
            let offset = self.cursor.offset();
            let section =
                self.accept(token::keyword).ok_or_else(|| self.cursor.unexpected("MINIMIZE or MAXIMIZE"))?;
            self.habits.note(self.cursor.text(), offset..self.last_end)?;
            if !self.at_line_start() {
                self.accept(tag(":"));
            }
            if matches!(section, Section::Objective(_)) && self.draft.has_objective_section() {
                return Err(Fault::new(offset, "a second objective"));
            }
            if !self.draft.has(section) {
                self.draft.sections.push((section, offset));
            }
            match section {
                Section::End => return self.after_end(),
                Section::Unsupported(name) => {
                    if !self.at_section_end(Place::List(section))? {
                        return Err(Fault::new(offset, format_args!("the {name} section is not supported")));
                    }
                }
                Section::Objective(sense) => self.objective(sense)?,
                _ => self.statements(section)?,
            }
            last = Some(section);
        }
        // A cut ORDER would miss a variable, so nothing can be lost unnoticed after it.
        if last == Some(Section::Order) && self.draft.has(Section::Exists) && self.draft.has(Section::All) {
            self.warnings.add_plain(self.cursor.offset(), "END is missing");
            return Ok(());
        }
        Err(self.cursor.unexpected("END"))
    }

    fn after_end(&mut self) -> Result<(), Fault> {
        if self.cursor.sees(token::keyword) {
            return Err(
                Fault::new(self.cursor.offset(), "a section after END").hint("a file holds one model")
            );
        }
        if self.cursor.peek().is_some() {
            self.warnings.add_plain(self.cursor.offset(), "the text after END is ignored");
        }
        Ok(())
    }

    fn statements(&mut self, section: Section) -> Result<(), Fault> {
        let place = match section {
            Section::Constraints | Section::Uncertainty | Section::Bounds => Place::Statement,
            _ => Place::List(section),
        };
        while !self.at_section_end(place)? {
            match section {
                Section::Constraints | Section::Uncertainty => self.rows(section == Section::Uncertainty)?,
                Section::Bounds => self.bounds()?,
                _ => self.list_entries(section)?,
            }
        }
        Ok(())
    }

    /// At least one.
    fn list_entries(&mut self, section: Section) -> Result<(), Fault> {
        if let Some(words) = self.accept(plain::names) {
            let mut entries = self.draft.fetch(words.iter().copied()).into_iter().zip(words);
            return entries
                .try_for_each(|(index, word)| self.list(section, index as usize, ascii(word.bytes)));
        }
        let name =
            self.accept(token::name).ok_or_else(|| self.cursor.unexpected("a variable or a keyword"))?;
        let index = self.draft.variable(name);
        self.list(section, index, name)
    }

    /// `name` is the entry in the list.
    #[inline]
    fn list(&mut self, section: Section, index: usize, name: &str) -> Result<(), Fault> {
        let (offset, variable) = (self.cursor.offset_of(name), &mut self.draft.variables[index]);
        let repeated = match section {
            Section::Generals => std::mem::replace(&mut variable.general, true),
            Section::Binaries => std::mem::replace(&mut variable.binary, true),
            Section::Order if std::mem::replace(&mut variable.ordered, true) => {
                return Err(Fault::new(offset, format_args!("{name} is listed twice in ORDER")));
            }
            Section::Order => {
                self.draft.order.push(index);
                self.draft.ordered_names.push_str(name);
                false
            }
            _ => {
                let owner = if section == Section::All { Player::ForAll } else { Player::Exists };
                let earlier = variable.owner.replace(owner);
                if earlier == Some(owner.opponent()) {
                    return Err(Fault::new(offset, format_args!("{name} is in both EXISTS and ALL")));
                }
                earlier.is_some()
            }
        };
        if repeated {
            self.warnings.add("listed twice", offset, format_args!("{name} is listed twice in one section"));
        }
        Ok(())
    }
}
