//! The statements of QLP that hold numbers: the objective, rows and bounds.

use nom::Parser;
use nom::bytes::complete::{tag, take};
use nom::character::complete::one_of;
use nom::combinator::{opt, recognize};
use rustc_hash::FxHashSet;

use super::sections::{Reader, Terms};
use super::token::{self, exponent, filler, mantissa};
use crate::format::cursor::{Cursor, blanks};
use crate::format::diagnostic::Fault;
use crate::model::{Number, Relation, Sense};

/// A bound's value: a number, or infinity with its sign.
enum Limit {
    Finite(Number),
    Infinite { negative: bool },
}

impl<'a> Reader<'a, '_> {
    pub(super) fn objective(&mut self, sense: Sense) -> Result<(), Fault> {
        if !self.at_section_end(false)? {
            self.accept(token::label);
        }
        if !self.at_section_end(false)? {
            let (terms, constant) = self.sum()?;
            self.draft.objective = Some((sense, terms, constant));
        }
        if self.at_section_end(false)? {
            Ok(())
        } else {
            Err(self.cursor.unexpected("`+`, `-` or SUBJECT TO"))
        }
    }

    pub(super) fn row(&mut self, in_uncertainty: bool) -> Result<(), Fault> {
        let named_uncertain = self.accept(token::label).is_some_and(|label| label.starts_with(b"U_"));
        let (terms, constant) = self.sum()?;
        let relation = self.relation("`+`, `-`, `<=`, `>=` or `=`")?;
        let negative = self.signs().unwrap_or(false);
        let rhs = self
            .number(true)?
            .ok_or_else(|| self.missing("a number").hint("variables go on the left side"))?;
        // Otherwise `x <= 3 + y` would pass for the start of another row.
        if !self.at_line_start() && self.cursor.peek().is_some() && !self.cursor.sees(token::label) {
            return Err(self
                .cursor
                .unexpected("the end of the row")
                .hint("the right side is a single number"));
        }
        let system = if in_uncertainty || named_uncertain {
            &mut self.draft.uncertainty
        } else {
            &mut self.draft.rows
        };
        system.push((terms, relation, if negative { -rhs } else { rhs } - constant));
        Ok(())
    }

    fn relation(&mut self, expected: &str) -> Result<Relation, Fault> {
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
        let mut sign = self.signs().or(Some(false));
        while let Some(negative) = sign {
            let with_exponent = self.exponent_is_meant()?;
            let number = self.number(with_exponent)?;
            let has_number = number.is_some();
            let is_product = has_number && self.accept(tag("*")).is_some();
            let magnitude = number.unwrap_or(Number::ONE);
            let coefficient = if negative { -magnitude } else { magnitude };
            let name = if self.at_section_end(false)? { None } else { self.accept(token::name) };
            match name {
                Some(name) => {
                    let (index, variable) = self.variable(name);
                    variable.used = true;
                    terms.push((index, coefficient));
                }
                None if has_number && !is_product => constant += coefficient,
                None => return Err(self.missing("a number or a variable")),
            }
            sign = self.signs();
        }
        terms.shrink_to_fit();
        Ok((terms, constant))
    }

    fn number(&mut self, with_exponent: bool) -> Result<Option<Number>, Fault> {
        let offset = self.cursor.offset();
        let digits = if with_exponent {
            self.accept(recognize((mantissa, opt(exponent))))
        } else {
            self.accept(mantissa)
        };
        let parse =
            |digits| String::from_utf8_lossy(digits).parse().map_err(|error| Fault::new(offset, error));
        digits.map(parse).transpose()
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
        if name.len() == 1 {
            let message =
                format!("this could be a number with an exponent or a multiple of the variable {name}");
            return Err(Fault::new(self.cursor.offset(), message).hint("put blanks around the variable"));
        }
        Ok(ahead.sees((blanks, token::name.map(|_| ()).or(tag("*").map(|_| ())))))
    }

    /// `l <= x <= u`, either half of it, the same with `>=`, `x = v` or `x free`.
    pub(super) fn bound(&mut self) -> Result<(), Fault> {
        const RELATION: &str = "`<=`, `>=` or `=`";
        let offset = self.cursor.offset();
        let mut limits = Vec::new();
        if let Some(limit) = self.limit()? {
            limits.push(match self.relation(RELATION)? {
                Relation::AtMost => (Relation::AtLeast, limit),
                Relation::AtLeast => (Relation::AtMost, limit),
                Relation::Equal => (Relation::Equal, limit),
            });
        }
        let name = self.accept(token::name).ok_or_else(|| self.cursor.unexpected("a variable"))?;
        if limits.is_empty() && self.accept(token::free).is_some() {
            limits.push((Relation::AtLeast, Limit::Infinite { negative: true }));
            limits.push((Relation::AtMost, Limit::Infinite { negative: false }));
        } else if limits.is_empty() || self.cursor.sees(one_of("<>=")) {
            let relation = self.relation(RELATION)?;
            if limits
                .iter()
                .any(|&(first, _)| first == relation || [first, relation].contains(&Relation::Equal))
            {
                return Err(Fault::new(offset, format_args!("this bounds {name} twice on one side")));
            }
            limits.push((relation, self.limit()?.ok_or_else(|| self.missing("a number"))?));
        }
        if !self.at_line_start() && self.cursor.peek().is_some() {
            return Err(self.cursor.unexpected("the end of the line").hint("each line bounds one variable"));
        }
        limits.into_iter().try_for_each(|(relation, limit)| self.set_bound(name, relation, &limit, offset))
    }

    fn limit(&mut self) -> Result<Option<Limit>, Fault> {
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

    fn set_bound(
        &mut self,
        name: &'a str,
        relation: Relation,
        limit: &Limit,
        offset: usize,
    ) -> Result<(), Fault> {
        let sides = [relation != Relation::AtMost, relation != Relation::AtLeast];
        for side in (0..2).filter(|&side| sides[side]) {
            let bound = match limit {
                Limit::Finite(number) => Some(number.clone()),
                Limit::Infinite { negative } if *negative == (side == 0) => None,
                Limit::Infinite { .. } => {
                    return Err(Fault::new(
                        offset,
                        format_args!("no value of {name} lies within its bounds"),
                    ));
                }
            };
            if self.variable(name).1.bounds[side]
                .replace(bound.clone())
                .is_some_and(|earlier| earlier != bound)
            {
                self.warnings.add(
                    "bounded twice",
                    offset,
                    format_args!("this replaces an earlier bound of {name}"),
                );
            }
        }
        Ok(())
    }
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
