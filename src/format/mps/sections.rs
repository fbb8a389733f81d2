//! Goes through the sections of an MPS file, and collects what they say.

use rustc_hash::FxHashSet;

use super::lines::{Layout, Line, lines};
use super::table::{Draft, DraftRow};
use super::token::{Field, Section, section};
use crate::format::diagnostic::{Fault, Warnings};
use crate::format::linear::Declared;
use crate::model::{Player, Relation};

const END_OF_LINE: &str = "the end of the line";

pub(super) struct Reader<'a> {
    pub(super) draft: Draft<'a>,
    pub(super) warnings: Warnings,
    pub(super) exact_numbers: bool,
    layout: Layout,
    /// The sections so far, each with its heading; the last is the current one.
    sections: Vec<(Section, Field<'a>)>,
    /// The name of the first set in the current section.
    set: Option<&'a str>,
    /// The offset of the marker that opened the current run of integers.
    integers_from: Option<usize>,
    /// Every row and column with an entry. Only a column that comes back needs them.
    entries: Option<FxHashSet<(usize, usize)>>,
}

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

    fn row(&mut self, fields: &[Field<'a>], line: Line) -> Result<(), Fault> {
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

    fn column(&mut self, fields: &[Field<'a>], line: Line) -> Result<(), Fault> {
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
    fn sides(&mut self, section: Section, fields: &[Field<'a>], line: Line) -> Result<(), Fault> {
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
    fields.get(count).map_or(Ok(()), |extra| Err(extra.unexpected(END_OF_LINE)))
}
