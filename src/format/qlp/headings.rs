//! Tells the keyword that opens a section from a variable or a row of the same name.
//!
//! Invariant: where neither the grammar nor the file's own habits decide, the file is refused.

use std::ops::Range;

use nom::Parser;
use nom::bytes::complete::tag;
use nom::character::complete::one_of;
use nom::combinator::eof;

use super::sections::Reader;
use super::token::{self, Section, filler, last_on_line};
use crate::format::cursor::{Cursor, blanks, rest_of_line};
use crate::format::diagnostic::Fault;

/// All the headings that PuLP writes.
const PULP_HEADINGS: [&str; 8] =
    ["Minimize", "Maximize", "Subject To", "Bounds", "Generals", "Binaries", "SOS", "End"];
const PULP_LINE_WIDTH: usize = 78;

/// What would stand at the cursor if no heading did.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    /// The objective, a row or a bound.
    Statement,
    /// The variable of a term.
    Term,
    /// A name in this section.
    List(Section),
}

/// A program that signs its files with a first comment, and whose layout is fixed.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Writer {
    Highs,
    Pulp,
}

/// How a word at the start of a line looks.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Style {
    indented: bool,
    starts_in_upper_case: bool,
    has_lower_case: bool,
}

impl Style {
    fn of(text: &[u8], word: Range<usize>) -> Self {
        Self {
            indented: text[..word.start].last().is_some_and(|&before| before != b'\n'),
            starts_in_upper_case: text[word.start].is_ascii_uppercase(),
            has_lower_case: text[word].iter().any(u8::is_ascii_lowercase),
        }
    }
}

/// How the file has written its headings so far.
pub(super) struct Headings {
    writer: Option<Writer>,
    /// Whether the first is in capitals, so that `bin` is a variable if there is one of that name.
    in_capitals: bool,
    styles: Vec<Style>,
    /// For each style, the first keyword that was taken for a variable as no heading looks like it.
    presumed_variables: Vec<(Style, Range<usize>)>,
}

impl Headings {
    /// `cursor` stands on the first heading.
    pub(super) fn new(cursor: Cursor) -> Self {
        let (comments, rest) = cursor.text().split_at(cursor.offset());
        let comments = comments.trim_ascii_start();
        let signatures = [("\\ File written by HiGHS", Writer::Highs), ("\\* ", Writer::Pulp)];
        let signed = signatures.into_iter().find(|(start, _)| comments.starts_with(start.as_bytes()));
        Self {
            writer: signed.map(|(_, writer)| writer),
            in_capitals: rest.iter().take(2).all(u8::is_ascii_uppercase),
            styles: Vec::new(),
            presumed_variables: Vec::new(),
        }
    }

    /// Both writers put a blank between a number and its variable.
    pub(super) fn has_known_writer(&self) -> bool {
        self.writer.is_some()
    }

    /// Learns from a heading, which may show that an earlier word could have been one too.
    pub(super) fn note(&mut self, text: &[u8], heading: Range<usize>) -> Result<(), Fault> {
        let style = Style::of(text, heading.clone());
        if !self.styles.contains(&style) {
            self.styles.push(style);
        }
        let is_writers_own = match self.writer {
            Some(Writer::Highs) => !style.indented,
            Some(Writer::Pulp) => {
                PULP_HEADINGS.iter().any(|known| known.as_bytes() == &text[heading.clone()])
            }
            None => false,
        };
        if is_writers_own && self.writer == Some(Writer::Pulp) {
            return Ok(());
        } else if !is_writers_own {
            // The file was edited since.
            self.writer = None;
        }
        match self.presumed_variables.iter().find(|(presumed, _)| *presumed == style) {
            Some((_, word)) => Err(ambiguous(text, word.clone())),
            None => Ok(()),
        }
    }

    fn presume_variable(&mut self, style: Style, word: Range<usize>) {
        if self.presumed_variables.iter().all(|(presumed, _)| *presumed != style) {
            self.presumed_variables.push((style, word));
        }
    }
}

fn ambiguous(text: &[u8], word: Range<usize>) -> Fault {
    let name = String::from_utf8_lossy(&text[word.clone()]);
    Fault::new(word.start, format_args!("{name} could be the variable or the keyword"))
        .hint("rename the variable")
}

impl<'a> Reader<'a, '_> {
    /// Whether a heading begins this line, or the file ends.
    #[inline]
    pub(super) fn at_section_end(&mut self, place: Place) -> Result<bool, Fault> {
        match self.cursor.peek() {
            None => return Ok(true),
            Some(first) if !first.is_ascii_alphabetic() || !self.at_line_start() => return Ok(false),
            Some(_) => {}
        }
        let mut after = self.cursor;
        after.accept(token::keyword).map_or(Ok(false), |section| self.is_heading(section, after, place))
    }

    /// Whether the keyword between the cursor and `after` opens its section.
    fn is_heading(&mut self, section: Section, after: Cursor<'a>, place: Place) -> Result<bool, Fault> {
        let (text, span) = (after.text(), self.cursor.offset()..after.offset());
        let word = String::from_utf8_lossy(&text[span.clone()]);
        let is_variable = self.draft.names.contains(&word);
        let alone = after.sees(last_on_line);
        if self.headings.writer == Some(Writer::Highs) {
            // HiGHS indents all but its headings by one blank. Quantifiers are a user's addition.
            let is_added = section.is_quantified() && !is_variable && place != Place::Term;
            if text[..span.start].ends_with(b"\n ") && !is_added {
                return Ok(false);
            } else if alone
                && text[..span.start].ends_with(b"\n")
                && ["bin", "gen", "semi", "end"].contains(&&*word)
            {
                return Ok(true);
            }
        }
        if alone {
            return match place {
                Place::List(list) if is_variable => self.is_heading_in_list(list, section, after),
                Place::List(_) => Ok(true),
                _ if after.sees((filler, token::relation)) => Ok(false),
                _ if is_variable && section == Section::Uncertainty => Err(ambiguous(text, span)),
                _ => Ok(true),
            };
        }
        // `ust` and `u.s.t.` are fit to be names, which `uncertainty st` is not.
        let is_short_uncertainty = section == Section::Uncertainty && !word.contains([' ', '\t']);
        let opens_sums = match section {
            Section::Objective(_) => !self.draft.has_objective_section(),
            Section::Constraints => !self.draft.has(section),
            _ => section == Section::Uncertainty && !is_short_uncertainty,
        };
        if after.sees((blanks, tag(":"), last_on_line)) {
            let is_label = is_short_uncertainty
                || self.sees_wrapped_pulp_label()
                || section == Section::End && !after.sees((blanks, tag(":"), filler, eof));
            return Ok(!is_label && (opens_sums || !self.draft.has(section)));
        }
        Ok(!is_variable
            && !after.sees((blanks, one_of(":<>=").map(|_| ()).or(token::free.map(|_| ()))))
            && (opens_sums || !after.sees((blanks, one_of("+-")))))
    }

    /// The same for a variable's name that stands alone on a line of the section `list`.
    fn is_heading_in_list(
        &mut self,
        list: Section,
        section: Section,
        after: Cursor<'a>,
    ) -> Result<bool, Fault> {
        let (text, span) = (after.text(), self.cursor.offset()..after.offset());
        let style = Style::of(text, span.clone());
        let is_usual = self.headings.styles.contains(&style);
        if self.headings.in_capitals && style.has_lower_case
            || matches!(section, Section::Objective(_)) && self.draft.has_objective_section()
        {
            return Ok(false);
        } else if section == Section::End && is_usual {
            return Ok(after.sees((filler, eof)));
        } else if self.headings.writer == Some(Writer::Pulp) {
            if &text[span.clone()] == b"Binaries" && list == Section::Generals && self.sees_pulp_binary(after)
            {
                return Ok(true);
            }
        } else if is_usual {
            return Err(ambiguous(text, span));
        }
        self.headings.presume_variable(style, span);
        Ok(false)
    }

    /// PuLP leaves a label alone on its line if the first term would not fit beside it.
    fn sees_wrapped_pulp_label(&self) -> bool {
        let lines = { self.cursor }.accept((token::label, rest_of_line, tag("\n "), rest_of_line));
        self.headings.writer == Some(Writer::Pulp)
            && lines
                .is_some_and(|(label, _, _, next)| label.len() + ": ".len() + next.len() > PULP_LINE_WIDTH)
    }

    /// PuLP gives bounds to each general integer and to no binary.
    fn sees_pulp_binary(&self, mut ahead: Cursor<'a>) -> bool {
        let next = ahead.accept((filler, token::name)).and_then(|(_, name)| self.draft.names.index_of(name));
        next.is_some_and(|index| !self.draft.is_in_bounds_section(index)) && !ahead.sees((filler, eof))
    }
}
