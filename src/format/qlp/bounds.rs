//! The statements of the BOUNDS section.

use nom::Parser;
use nom::character::complete::one_of;

use super::plain;
use super::reader::Reader;
use super::rows::mirrored;
use super::token;
use crate::format::cursor::{ascii, blanks};
use crate::format::diagnostic::Fault;
use crate::format::linear::Limit;
use crate::model::Relation;

impl<'a> Reader<'a, '_> {
    /// At least one.
    pub(super) fn bounds(&mut self) -> Result<(), Fault> {
        let Some(lines) = self.accept(plain::bounds) else { return self.bound() };
        let indices = self.draft.fetch(lines.iter().map(|line| line.1));
        for (index, (line, name, sides)) in indices.into_iter().zip(lines) {
            if !self.draft.is_in_bounds_section(index as usize) {
                self.draft.set_bounds(index as usize, sides.map(|side| Some(Some(side.into()))));
                continue;
            }
            for (relation, side) in [Relation::AtLeast, Relation::AtMost].into_iter().zip(sides) {
                let offset = self.cursor.offset_of(line);
                self.set_bound(ascii(name.bytes), relation, &Limit::Finite(side.into()), offset)?;
            }
        }
        Ok(())
    }

    /// `l <= x <= u`, either half of it, the same with `>=`, `x = v` or `x free`.
    fn bound(&mut self) -> Result<(), Fault> {
        const RELATION: &str = "`<=`, `>=` or `=`";
        let offset = self.cursor.offset();
        let mut limits = Vec::new();
        if !self.sees_variable_called_infinity()
            && let Some(limit) = self.limit()?
        {
            limits.push((mirrored(self.relation(RELATION)?), limit));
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

    /// `inf <= 5` and `inf free` bound a variable, whereas `inf >= x` bounds x.
    fn sees_variable_called_infinity(&self) -> bool {
        let value = (token::relation, blanks, one_of("+-.0123456789")).map(|_| ());
        self.cursor.sees((token::infinity, blanks, value.or(token::free.map(|_| ()))))
    }

    fn set_bound(
        &mut self,
        name: &'a str,
        relation: Relation,
        limit: &Limit,
        offset: usize,
    ) -> Result<(), Fault> {
        let sides = [relation != Relation::AtMost, relation != Relation::AtLeast];
        let index = self.draft.variable(name);
        let mut given = self.draft.bounds(self.draft.variables[index]).clone();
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
            if given[side].replace(bound.clone()).is_some_and(|earlier| earlier != bound) {
                self.warnings.add(
                    "bounded twice",
                    offset,
                    format_args!("this replaces an earlier bound of {name}"),
                );
            }
        }
        self.draft.set_bounds(index, given);
        Ok(())
    }
}
