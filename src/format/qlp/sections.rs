//! Splits a QLP file into its sections, in any order, and collects what they say.
//!
//! Invariant: a variable's name is the slice of the text where it first occurs, and so is its place.

use nom::Parser;
use nom::bytes::complete::tag;
use rustc_hash::FxHashSet;

use super::headings::{Headings, Place};
use super::token::{self, Section, filler};
use crate::format::cursor::Cursor;
use crate::format::diagnostic::{Fault, Warnings};
use crate::format::linear::GivenBounds;
use crate::format::symbols::Symbols;
use crate::model::{Number, Player, Relation, Sense};

/// Terms over indices into [`Draft::variables`].
pub(super) type Terms = Vec<(usize, Number)>;
/// With its name, which may be empty.
pub(super) type DraftRow<'a> = (&'a [u8], (Terms, Relation, Number));

/// The lists that a variable is in.
#[derive(Default)]
pub(super) struct Variable {
    pub(super) general: bool,
    pub(super) binary: bool,
    pub(super) owner: Option<Player>,
    pub(super) ordered: bool,
}

#[derive(Default)]
pub(super) struct Draft<'a> {
    pub(super) names: Symbols<'a>,
    pub(super) variables: Vec<Variable>,
    /// By variable too. They stand apart, so that each section touches little memory.
    pub(super) bounds: Vec<GivenBounds>,
    /// In a row or the objective.
    pub(super) is_used: Vec<bool>,
    pub(super) objective: Option<(Sense, Terms, Number)>,
    pub(super) rows: Vec<DraftRow<'a>>,
    pub(super) uncertainty: Vec<DraftRow<'a>>,
    /// For each row that only its name made uncertain: how many of `rows` precede it.
    pub(super) named_uncertain_places: Vec<usize>,
    pub(super) order: Vec<usize>,
    /// Each kind of section met, with its offset.
    pub(super) sections: Vec<(Section, usize)>,
}

impl Draft<'_> {
    pub(super) fn is_in_bounds_section(&self, index: usize) -> bool {
        self.bounds[index].iter().any(Option::is_some)
    }

    pub(super) fn has(&self, section: Section) -> bool {
        self.sections.iter().any(|&(seen, _)| seen == section)
    }

    pub(super) fn has_objective_section(&self) -> bool {
        self.sections.iter().any(|(seen, _)| matches!(seen, Section::Objective(_)))
    }

    /// In a plain LP file `U_…` is a name like any other, so such rows go back where they stood.
    fn restore_named_rows(&mut self) {
        if self.uncertainty.is_empty() || self.sections.iter().any(|(section, _)| section.is_quantified()) {
            return;
        }
        let mut others = std::mem::take(&mut self.rows).into_iter();
        let named = self.uncertainty.drain(..).zip(&self.named_uncertain_places);
        for (restored, (row, place)) in named.enumerate() {
            self.rows.extend(others.by_ref().take(place + restored - self.rows.len()));
            self.rows.push(row);
        }
        self.rows.extend(others);
    }
}

/// The cursor always stands on a token, past any filler.
pub(super) struct Reader<'a, 'w> {
    pub(super) cursor: Cursor<'a>,
    /// The end of the token before the cursor.
    pub(super) last_end: usize,
    pub(super) warnings: &'w mut Warnings,
    pub(super) draft: Draft<'a>,
    /// The variables whose names could be taken for an exponent; collected when first needed.
    pub(super) exponent_names: Option<FxHashSet<&'a str>>,
    pub(super) headings: Headings,
    pub(super) exact_numbers: bool,
}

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
        draft: Draft { names: Symbols::for_text(text.len()), ..Draft::default() },
        exponent_names: None,
        headings: Headings::new(cursor),
        exact_numbers,
    };
    reader.sections()?;
    reader.draft.restore_named_rows();
    Ok(reader.draft)
}

impl<'a> Reader<'a, '_> {
    #[inline]
    pub(super) fn accept<O>(&mut self, parser: impl Parser<&'a [u8], Output = O, Error = ()>) -> Option<O> {
        let output = self.cursor.accept(parser)?;
        self.last_end = self.cursor.offset();
        self.cursor.accept(filler);
        Some(output)
    }

    pub(super) fn at_line_start(&self) -> bool {
        self.last_end == 0 || self.cursor.text()[self.last_end..self.cursor.offset()].contains(&b'\n')
    }

    /// "Expected `what`", placed on the line that lacks it.
    pub(super) fn missing(&self, what: &str) -> Fault {
        if self.at_line_start() && self.cursor.peek().is_some() {
            Fault::new(self.last_end, format_args!("expected {what}, found the end of the line"))
        } else {
            self.cursor.unexpected(what)
        }
    }

    #[inline]
    pub(super) fn variable(&mut self, name: &'a str) -> (usize, &mut Variable) {
        let (index, is_new) = self.draft.names.insert(name);
        if is_new {
            self.draft.variables.push(Variable::default());
            self.draft.bounds.push(GivenBounds::default());
            self.draft.is_used.push(false);
        }
        (index, &mut self.draft.variables[index])
    }

    fn sections(&mut self) -> Result<(), Fault> {
        let mut last = None;
        while self.cursor.peek().is_some() {
            let offset = self.cursor.offset();
            let section =
                self.accept(token::keyword).ok_or_else(|| self.cursor.unexpected("MINIMIZE or MAXIMIZE"))?;
            self.headings.note(self.cursor.text(), offset..self.last_end)?;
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
                Section::Constraints | Section::Uncertainty => self.row(section == Section::Uncertainty)?,
                Section::Bounds => self.bound()?,
                _ => self.list_entry(section)?,
            }
        }
        Ok(())
    }

    fn list_entry(&mut self, section: Section) -> Result<(), Fault> {
        let offset = self.cursor.offset();
        let name =
            self.accept(token::name).ok_or_else(|| self.cursor.unexpected("a variable or a keyword"))?;
        let (index, variable) = self.variable(name);
        let repeated = match section {
            Section::Generals => std::mem::replace(&mut variable.general, true),
            Section::Binaries => std::mem::replace(&mut variable.binary, true),
            Section::Order if std::mem::replace(&mut variable.ordered, true) => {
                return Err(Fault::new(offset, format_args!("{name} is listed twice in ORDER")));
            }
            Section::Order => {
                self.draft.order.push(index);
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
