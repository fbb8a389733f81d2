//! Tells the keyword that opens a section from a variable or a row of the same name.
//!
//! Invariant: where neither the grammar nor the file's own habits decide, the file is refused.

use nom::Parser;
use nom::bytes::complete::tag;
use nom::character::complete::one_of;
use nom::combinator::eof;

use super::habits::{Style, Writer, ambiguous};
use super::reader::Reader;
use super::token::{self, Section, filler, last_on_line};
use crate::format::cursor::{Cursor, blanks, rest_of_line};
use crate::format::diagnostic::Fault;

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
        if self.habits.writer == Some(Writer::Highs) {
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
        let is_usual = self.habits.styles.contains(&style);
        if self.habits.in_capitals && style.has_lower_case
            || matches!(section, Section::Objective(_)) && self.draft.has_objective_section()
        {
            return Ok(false);
        } else if section == Section::End && is_usual {
            return Ok(after.sees((filler, eof)));
        } else if self.habits.writer == Some(Writer::Pulp) {
            if &text[span.clone()] == b"Binaries" && list == Section::Generals && self.sees_pulp_binary(after)
            {
                return Ok(true);
            }
        } else if is_usual {
            return Err(ambiguous(text, span));
        }
        self.habits.presume_variable(style, span);
        Ok(false)
    }

    /// PuLP leaves a label alone on its line if the first term would not fit beside it.
    fn sees_wrapped_pulp_label(&self) -> bool {
        let lines = { self.cursor }.accept((token::label, rest_of_line, tag("\n "), rest_of_line));
        self.habits.writer == Some(Writer::Pulp)
            && lines
                .is_some_and(|(label, _, _, next)| label.len() + ": ".len() + next.len() > PULP_LINE_WIDTH)
    }

    /// PuLP gives bounds to each general integer and to no binary.
    fn sees_pulp_binary(&self, mut ahead: Cursor<'a>) -> bool {
        let next = ahead.accept((filler, token::name)).and_then(|(_, name)| self.draft.names.index_of(name));
        next.is_some_and(|index| !self.draft.is_in_bounds_section(index)) && !ahead.sees((filler, eof))
    }
}
