//! Goes through the sections of an MPS file, and collects what they say.

use super::entries::at_most;
use super::lines::{Layout, Line, lines};
use super::reader::Reader;
use super::table::Draft;
use super::token::{Field, Section, section};
use crate::format::diagnostic::{Fault, Warnings};

/// Tries the free layout and then the fixed one. If both fail, the one that got further says why.
pub(super) fn parse<'a>(
    text: &'a [u8],
    exact_numbers: bool,
    warnings: &mut Warnings,
) -> Result<Draft<'a>, Fault> {
    let attempt = |layout| {
        let mut reader = Reader {
            draft: Draft::default(),
            warnings: Warnings::default(),
            exact_numbers,
            layout,
            sections: Vec::new(),
            set: None,
            integers_from: None,
            entries: None,
        };
        reader.file(text).map(|()| reader)
    };
    let reader = attempt(Layout::Free).or_else(|free| {
        attempt(Layout::Fixed).map_err(|fixed| {
            let between = text.get(free.offset()..fixed.offset()).unwrap_or_default();
            if between.contains(&b'\n') { fixed } else { free }
        })
    })?;
    *warnings = reader.warnings;
    Ok(reader.draft)
}

impl<'a> Reader<'a> {
    fn file(&mut self, text: &'a [u8]) -> Result<(), Fault> {
        let mut lines = lines(text);
        while let Some(line) = lines.next() {
            if self.is_comment(line) {
                // PuLP has no other word for the sense, unless it is asked for OBJSENSE.
                if self.sections.is_empty()
                    && line.bytes.trim_ascii().eq_ignore_ascii_case(b"*SENSE:Maximize")
                {
                    self.draft.maximising_comment = Some(line.offset);
                }
                continue;
            }
            match self.heading(line) {
                Some(section) => self.open(section, line)?,
                None => self.data(line)?,
            }
            if self.has(Section::End) {
                return self.after_the_end(lines);
            }
        }
        Err(Fault::new(text.len(), "expected ENDATA, found the end of the file")
            .hint("the file may be cut short"))
    }

    /// CPLEX puts quadratic terms there, so a further section is more than stray text.
    fn after_the_end(&mut self, lines: impl Iterator<Item = Line<'a>>) -> Result<(), Fault> {
        for line in lines.filter(|line| !line.bytes.trim_ascii().starts_with(b"*")) {
            if line.words().next().is_some_and(|(word, _)| section(word).is_some_and(|it| it != Section::End))
            {
                return Err(
                    Fault::new(line.offset, "a section follows ENDATA").hint("a file holds one model")
                );
            }
            self.warnings.add_plain(line.offset, "the text after ENDATA is ignored");
        }
        Ok(())
    }

    fn current(&self) -> Option<Section> {
        self.sections.last().map(|&(section, _)| section)
    }

    fn has(&self, section: Section) -> bool {
        self.sections.iter().any(|&(seen, _)| seen == section)
    }

    /// Where lines begin with a name, an indented `*` could be part of it.
    fn is_comment(&self, line: Line) -> bool {
        let begins_with_name =
            matches!(self.current(), Some(Section::Columns | Section::Rhs | Section::Ranges));
        (if begins_with_name { line.bytes } else { line.bytes.trim_ascii() }).starts_with(b"*")
    }

    /// A keyword may also be a name, but a line of data holds more than one word.
    fn heading(&self, line: Line) -> Option<Section> {
        let mut words = line.words();
        let section = section(words.next()?.0)?;
        let is_heading = match (section, words.next(), words.next()) {
            (_, None, _) => {
                let awaits_name =
                    self.current() == Some(Section::ObjectiveName) && self.draft.objective_name.is_none();
                !(awaits_name && line.is_indented())
            }
            (Section::Name, ..) => !self.has(Section::Rows),
            (Section::Sense | Section::ObjectiveName | Section::Unsupported, Some((word, _)), None) => {
                !Field::new(word, 0).is_ok_and(Field::is_limit)
            }
            _ => false,
        };
        is_heading.then_some(section)
    }

    fn open(&mut self, section: Section, line: Line<'a>) -> Result<(), Fault> {
        // The model's name is of no use, and may be in any encoding.
        let fields = line.fields(Layout::Free, |index, _| index > 0 && section == Section::Name)?;
        let heading = fields[0];
        self.close(heading)?;
        let needed = match section {
            Section::Columns => Some((Section::Rows, "ROWS")),
            Section::Rhs | Section::Ranges | Section::Bounds | Section::End => {
                Some((Section::Columns, "COLUMNS"))
            }
            _ => None,
        };
        if let Some((_, name)) = needed.filter(|&(needed, _)| !self.has(needed)) {
            return Err(heading.unexpected(name));
        } else if section == Section::Unsupported {
            self.sections.retain(|&(seen, _)| seen != section);
        } else if self.has(section) {
            return Err(Fault::new(
                heading.offset,
                format_args!("this is a second {} section", heading.text),
            ));
        }
        self.sections.push((section, heading));
        match (section, fields.get(1)) {
            (Section::Sense | Section::ObjectiveName, Some(&value)) => self.objective(&[value]),
            _ => Ok(()),
        }
    }

    fn close(&mut self, next_heading: Field) -> Result<(), Fault> {
        self.set = None;
        if let Some(offset) = self.integers_from.take() {
            self.warnings.add_plain(offset, "no 'INTEND' follows, so all further columns are integers");
        }
        match self.current() {
            Some(Section::Sense) if self.draft.sense.is_none() => Err(next_heading.unexpected("MIN or MAX")),
            Some(Section::ObjectiveName) if self.draft.objective_name.is_none() => {
                Err(next_heading.unexpected("the objective's name"))
            }
            _ => Ok(()),
        }
    }

    fn data(&mut self, line: Line<'a>) -> Result<(), Fault> {
        // `$` opens a comment where a row's name could stand.
        let (rows, current) = (&self.draft.rows, self.current());
        let opens_comment = |index: usize, word: &[u8]| {
            word.starts_with(b"$")
                && index >= if current == Some(Section::Bounds) { 4 } else { 2 }
                && !str::from_utf8(word).is_ok_and(|name| rows.contains_key(name))
        };
        let fields = line.fields(self.layout, opens_comment)?;
        match self.sections.last() {
            Some((Section::Sense | Section::ObjectiveName, _)) => self.objective(&fields),
            Some((Section::Unsupported, heading)) => {
                let message = format_args!("the section {} is not supported", heading.text);
                Err(Fault::new(heading.offset, message)
                    .hint("only linear rows and a linear objective are read"))
            }
            _ if fields.len() == 1 && !line.is_indented() => Err(fields[0].unexpected("a section of MPS")),
            Some((Section::Rows, _)) => self.row(&fields, line),
            Some((Section::Columns, _)) => self.column(&fields, line),
            Some(&(section @ (Section::Rhs | Section::Ranges), _)) => self.sides(section, &fields, line),
            Some((Section::Bounds, _)) => self.bound(&fields, line),
            _ => Err(fields[0].unexpected("ROWS")),
        }
    }

    fn objective(&mut self, fields: &[Field<'a>]) -> Result<(), Fault> {
        let is_repeated = match self.current() {
            Some(Section::Sense) => self.draft.sense.replace(fields[0].sense()?).is_some(),
            _ => self.draft.objective_name.replace(fields[0]).is_some(),
        };
        if is_repeated { Err(fields[0].unexpected("a section of MPS")) } else { at_most(1, fields) }
    }
}
