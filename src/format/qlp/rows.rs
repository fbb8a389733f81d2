//! The objective and the rows of QLP, and the numbers in them.

use std::ops::Range;

use nom::Parser;
use nom::bytes::complete::{tag, take};
use nom::character::complete::one_of;
use nom::combinator::opt;
use nom::multi::many0_count;
use rustc_hash::FxHashSet;

use super::draft::Terms;
use super::headings::Place;
use super::plain;
use super::reader::Reader;
use super::token::{self, exponent, filler, last_on_line, mantissa};
use crate::format::cursor::{Cursor, blanks};
use crate::format::diagnostic::Fault;
use crate::format::linear::{Demand, Limit, Written, demand, read_number};
use crate::model::{Number, Relation, Row, Sense};

const VARIABLES_GO_LEFT: &str = "variables go on the left side";

/// What a row demands of its sum. `span` is where the limit stands in the text.
struct Side {
    relation: Relation,
    limit: Limit,
    span: Range<usize>,
}

/// The relation with its sides swapped.
pub(super) fn mirrored(relation: Relation) -> Relation {
    match relation {
        Relation::AtMost => Relation::AtLeast,
        Relation::AtLeast => Relation::AtMost,
        Relation::Equal => Relation::Equal,
    }
}

impl<'a> Reader<'a, '_> {
    pub(super) fn objective(&mut self, sense: Sense) -> Result<(), Fault> {
        if !self.at_section_end(Place::Statement)? {
            self.accept(token::label);
        }
        if !self.at_section_end(Place::Statement)? {
            let (terms, constant) = self.sum()?;
            self.draft.objective = Some((sense, terms, constant));
        }
        if self.at_section_end(Place::Statement)? {
            Ok(())
        } else {
            Err(self.cursor.unexpected("`+`, `-` or SUBJECT TO"))
        }
    }

    /// At least one.
    pub(super) fn rows(&mut self, in_uncertainty: bool) -> Result<(), Fault> {
        let Some((rows, terms)) = self.accept(plain::rows) else { return self.row(in_uncertainty) };
        let indices = self.used_indices(&terms);
        let system = if in_uncertainty { &mut self.draft.uncertainty } else { &mut self.draft.constraints };
        let mut start = 0;
        for plain::Row { label, end, relation, rhs } in rows {
            let terms = indexed(&indices[start..end], &terms[start..end]).collect();
            system.push(label, Row::new(terms, relation, rhs.into()));
            start = end;
        }
        Ok(())
    }

    fn row(&mut self, in_uncertainty: bool) -> Result<(), Fault> {
        let offset = self.cursor.offset();
        let label = self.accept(token::label);
        let left = self.left_side()?;
        let is_empty = label.is_some() && left.is_none() && self.cursor.sees(token::relation);
        let (terms, constant) = if is_empty { Default::default() } else { self.sum()? };
        if left.is_some() && !self.cursor.sees(one_of("<>=")) {
            return Err(self.missing("`+`, `-` or the second side of a range").hint(VARIABLES_GO_LEFT));
        }
        let right = self.right_side()?;
        let named_uncertain = label.is_some_and(|label| label.starts_with(b"U_"));
        let mut add = |terms, side| {
            let Some(row) = self.finite_row(terms, &constant, side) else { return };
            if named_uncertain && !in_uncertainty {
                self.draft.named_uncertain_places.push(self.draft.constraints.rows.len());
            }
            let is_uncertain = in_uncertainty || named_uncertain;
            if is_uncertain { &mut self.draft.uncertainty } else { &mut self.draft.constraints }
                .push(label.unwrap_or_default(), row);
        };
        if let Some(left) = left {
            if left.relation == right.relation || [left.relation, right.relation].contains(&Relation::Equal) {
                return Err(Fault::new(offset, "this row is bounded twice on one side")
                    .hint("a range reads `1 <= x + y <= 3`"));
            }
            add(terms.clone(), left);
        }
        add(terms, right);
        Ok(())
    }

    /// The `-2 <=` of `-2 <= x - y <= 3`. A row of two constants, `0 <= 3`, has none.
    fn left_side(&mut self) -> Result<Option<Side>, Fault> {
        let limit = || (many0_count((one_of("+-"), filler)), token::number.or(token::infinity));
        let mut ahead = self.cursor;
        if ahead.accept((limit(), filler, token::relation, filler)).is_none()
            || ahead.sees((limit(), last_on_line.or((blanks, token::label).map(|_| ()))))
        {
            return Ok(None);
        }
        let start = self.cursor.offset();
        let Some(limit) = self.limit()? else { return Ok(None) };
        let span = start..self.last_end;
        Ok(Some(Side { relation: mirrored(self.relation("`<=` or `>=`")?), limit, span }))
    }

    fn right_side(&mut self) -> Result<Side, Fault> {
        let relation = self.relation("`+`, `-`, `<=`, `>=` or `=`")?;
        let start = self.cursor.offset();
        let limit = self.limit().map_err(|fault| match self.cursor.sees(token::name) {
            true => fault.hint(VARIABLES_GO_LEFT),
            false => fault,
        })?;
        let limit = limit.ok_or_else(|| self.missing("a number").hint(VARIABLES_GO_LEFT))?;
        let span = start..self.last_end;
        if matches!(limit, Limit::Infinite { .. }) {
            let word = String::from_utf8_lossy(&self.cursor.text()[span.clone()]);
            if self.draft.names.contains(&word) {
                let message = format_args!("{word} could be the variable or infinity");
                return Err(Fault::new(start, message).hint(VARIABLES_GO_LEFT));
            }
        }
        // Otherwise `x <= 3 + y` would pass for the start of another row.
        if !self.at_line_start() && self.cursor.peek().is_some() && !self.cursor.sees(token::label) {
            return Err(self
                .cursor
                .unexpected("the end of the row")
                .hint("the right side is a single number"));
        }
        Ok(Side { relation, limit, span })
    }

    /// The row with its constant moved to the right; `None` if an infinite side makes it idle.
    fn finite_row(&mut self, terms: Terms, constant: &Number, side: Side) -> Option<Row> {
        let Side { relation, limit, span } = side;
        let written = Written { text: &self.cursor.text()[span.clone()], offset: span.start };
        let coefficients = terms.iter().map(|(_, a)| a).chain([constant]);
        match demand(relation, limit, written, coefficients, self.exact_numbers, self.warnings) {
            Demand::Nothing => None,
            Demand::Impossible => Some(Row::new(Terms::new(), Relation::AtLeast, Number::ONE)),
            Demand::Finite(rhs) => Some(Row::new(terms, relation, rhs - constant)),
        }
    }

    pub(super) fn limit(&mut self) -> Result<Option<Limit>, Fault> {
        let sign = self.signs();
        let negative = sign == Some(true);
        if self.accept(token::infinity).is_some() {
            return Ok(Some(Limit::Infinite { negative }));
        }
        match self.number(true)? {
            None if sign.is_some() => Err(self.missing("a number")),
            number => Ok(number.map(|number| Limit::Finite(if negative { -number } else { number }))),
        }
    }

    /// Whether the number just read goes on as in `1/3x` or `2(x)`, which is no product with a name.
    #[inline]
    fn punctuation_adjoins(&self) -> bool {
        self.last_end == self.cursor.offset() && self.cursor.peek().is_some_and(token::is_punctuation)
    }

    pub(super) fn relation(&mut self, expected: &str) -> Result<Relation, Fault> {
        self.accept(token::relation).ok_or_else(|| match self.cursor.peek() {
            Some(strict @ (b'<' | b'>')) => Fault::new(
                self.cursor.offset(),
                format_args!("a strict `{}` is not supported", char::from(strict)),
            )
            .hint("use `<=` or `>=`; over integers, `x < 3` is `x <= 2`"),
            _ => self.missing(expected),
        })
    }

    /// Whether a run of signs such as `+ -` is negative; `None` if there is no sign.
    #[inline]
    fn signs(&mut self) -> Option<bool> {
        let mut negative = None;
        while let Some(sign) = self.accept(one_of("+-")) {
            negative = Some(negative.unwrap_or(false) != (sign == '-'));
        }
        negative
    }

    /// At least one term; the constants are added up apart.
    fn sum(&mut self) -> Result<(Terms, Number), Fault> {
        let (mut terms, mut constant) = (Terms::new(), Number::ZERO);
        let has_terms = self.plain_terms(&mut terms);
        let mut sign = self.signs().or((!has_terms).then_some(false));
        while let Some(negative) = sign {
            let with_exponent = self.exponent_is_meant()?;
            let number = self.number(with_exponent)?;
            let has_number = number.is_some();
            let is_product = has_number && self.accept(tag("*")).is_some();
            let magnitude = number.unwrap_or(Number::ONE);
            let coefficient = if negative { -magnitude } else { magnitude };
            let name = if self.at_section_end(Place::Term)? || has_number && self.punctuation_adjoins() {
                None
            } else {
                self.accept(token::name)
            };
            match name {
                Some(name) => {
                    let index = self.draft.variable(name);
                    self.draft.is_used[index] = true;
                    terms.push((index, coefficient));
                }
                None if has_number && !is_product => constant += coefficient,
                None => return Err(self.missing("a number or a variable")),
            }
            self.plain_terms(&mut terms);
            sign = self.signs();
        }
        terms.shrink_to_fit();
        Ok((terms, constant))
    }

    /// Whether there were any.
    fn plain_terms(&mut self, terms: &mut Terms) -> bool {
        let before = terms.len();
        while let Some(batch) = self.accept(plain::terms) {
            terms.extend(indexed(&self.used_indices(&batch), &batch));
        }
        terms.len() > before
    }

    fn used_indices(&mut self, terms: &[plain::Term<'a>]) -> Vec<u32> {
        let indices = self.draft.indices(terms.iter().map(|term| term.0));
        indices.iter().for_each(|&index| self.draft.is_used[index as usize] = true);
        indices
    }

    fn number(&mut self, with_exponent: bool) -> Result<Option<Number>, Fault> {
        let offset = self.cursor.offset();
        let digits = if with_exponent { self.accept(token::number) } else { self.accept(mantissa) };
        let Some(digits) = digits.map(String::from_utf8_lossy) else { return Ok(None) };
        read_number(&digits, offset, self.exact_numbers, self.warnings).map(Some)
    }

    /// `1e3 x` is 1000·x, but `2e1` is 2·e1 where e1 is a variable and no other follows.
    #[inline]
    fn exponent_is_meant(&mut self) -> Result<bool, Fault> {
        let mut ahead = self.cursor;
        if ahead.accept(mantissa).is_none() || !ahead.sees(exponent) {
            return Ok(false);
        }
        let text = ahead.text();
        let names = self.exponent_names.get_or_insert_with(|| exponent_names(text));
        let Some(name) = ahead.accept(token::name).filter(|name| names.contains(name)) else {
            return Ok(true);
        };
        if name.len() == 1 && self.habits.has_known_writer() {
            return Ok(true);
        } else if name.len() == 1 {
            let message =
                format!("this could be a number with an exponent or a multiple of the variable {name}");
            return Err(Fault::new(self.cursor.offset(), message).hint("put blanks around the variable"));
        }
        Ok(ahead.sees((blanks, token::name.map(|_| ()).or(tag("*").map(|_| ())))))
    }
}

fn indexed(indices: &[u32], terms: &[plain::Term]) -> impl Iterator<Item = (usize, Number)> {
    indices.iter().zip(terms).map(|(&index, term)| (index as usize, term.1.into()))
}

/// The names beginning with `e` that stand anywhere but in a comment, a label or a number.
fn exponent_names(text: &[u8]) -> FxHashSet<&str> {
    let mut names = FxHashSet::default();
    let mut cursor = Cursor::new(text);
    loop {
        cursor.accept(filler);
        if cursor.accept(token::label).is_some() || cursor.accept((mantissa, opt(token::name))).is_some() {
            continue;
        }
        match cursor.accept(token::name) {
            Some(name) => names.extend(Some(name).filter(|name| name.starts_with(['e', 'E']))),
            None if cursor.accept(take(1_usize)).is_some() => {}
            None => return names,
        }
    }
}
