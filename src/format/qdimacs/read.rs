//! Reads QDIMACS and plain DIMACS in any layout, whatever the header counts.
//!
//! Invariant: memory follows the size of the text, never a number in it.

use nom::Parser;
use nom::bytes::complete::tag;
use nom::character::complete::{digit1, one_of, u64 as count};
use nom::combinator::{eof, opt, peek};
use nom::sequence::{preceded, terminated};
use rustc_hash::FxHashMap;

use crate::format::content::Content;
use crate::format::cursor::{
    Cursor, Parsed, blanks, blanks1, is_space, label_comment, line_end, rest_of_line, short_number, spaces,
};
use crate::format::diagnostic::{Fault, Warnings};
use crate::model::{Clauses, Lit, Matrix, Model, Names, Player, Prefix, Var};

const MAX_VARIABLE: u64 = i32::MAX as u64;

pub(in crate::format) fn read(text: &[u8], warnings: &mut Warnings) -> Result<Content, Fault> {
    let mut reader = Reader {
        cursor: Cursor::new(text),
        warnings,
        header: None,
        blocks: Vec::new(),
        bound: Vec::new(),
        clauses: Clauses::default(),
        labels: Vec::new(),
    };
    reader.statements()?;
    reader.finish()
}

#[derive(Clone, Copy)]
struct Header {
    offset: usize,
    variables: u64,
    clauses: u64,
}

/// Until [`Reader::finish`], a literal's variable is its number in the file.
struct Reader<'a> {
    cursor: Cursor<'a>,
    warnings: &'a mut Warnings,
    header: Option<Header>,
    blocks: Vec<(Player, usize)>,
    /// The number and the offset of each quantified variable.
    bound: Vec<(u32, u32)>,
    clauses: Clauses,
    labels: Vec<(Var, String)>,
}

/// A whole number that white space ends, with the space after it; 0 is variable 0.
#[inline(always)]
fn literal(input: &[u8]) -> Parsed<'_, Lit> {
    let negative = input.first() == Some(&b'-');
    let digits = &input[usize::from(negative)..];
    let (rest, number) = short_number(digits).map_or_else(|| count(digits), Ok)?;
    match rest.split_first() {
        _ if number > MAX_VARIABLE || (number == 0 && negative) => Err(nom::Err::Error(())),
        Some((&next, _)) if !is_space(next) => Err(nom::Err::Error(())),
        next => Ok((next.map_or(rest, |(_, rest)| rest), Lit::new(number as usize, !negative))),
    }
}

fn line_kind(input: &[u8]) -> Parsed<'_, char> {
    terminated(one_of("peadr"), peek(blanks1.map(|_| ()).or(line_end))).parse_complete(input)
}

impl Reader<'_> {
    fn statements(&mut self) -> Result<(), Fault> {
        loop {
            self.skip_filler();
            let offset = self.cursor.offset();
            match self.cursor.accept(line_kind) {
                Some('p') => self.header(offset)?,
                Some('e') => self.block(Player::Exists, offset)?,
                Some('a') => self.block(Player::ForAll, offset)?,
                Some('d') => {
                    return Err(Fault::new(offset, "a `d` line belongs to DQBF, which is not supported"));
                }
                Some(_) => {
                    return Err(Fault::new(
                        offset,
                        "an `r` line belongs to stochastic SAT, which is not supported",
                    ));
                }
                None if self.cursor.peek().is_none() => return Ok(()),
                None if self.cursor.accept((tag("%"), line_end)).is_some() => {
                    return self.satlib_tail(offset);
                }
                None => self.clauses()?,
            }
        }
    }

    /// White space and comments.
    fn skip_filler(&mut self) {
        while self.cursor.accept((spaces, tag("c"))).is_some() {
            if self.header.is_some() {
                self.warnings.add_plain(self.cursor.offset() - 1, "a comment after the `p cnf` line");
            }
            if let Some((variable, label)) = self.cursor.accept(label_comment)
                && let Ok(([], lit)) = literal(variable)
            {
                self.labels.push((lit.var(), label));
            }
            self.cursor.accept(rest_of_line);
        }
        self.cursor.accept(spaces);
    }

    fn header(&mut self, offset: usize) -> Result<(), Fault> {
        if self.header.is_some() || !self.blocks.is_empty() || self.clauses.len() > 0 {
            return Err(Fault::new(offset, "a `p` line in the middle of the formula")
                .hint("a file holds one formula, and its `p cnf` line comes first"));
        }
        self.cursor.accept(blanks);
        self.cursor.expect((tag("cnf"), blanks), "`cnf`")?;
        let variables = self.cursor.expect(terminated(count, blanks), "the number of variables")?;
        let clauses = self.cursor.expect(terminated(count, blanks), "the number of clauses")?;
        self.cursor.expect(line_end.or(peek(tag("c")).map(|_| ())), "the end of the `p cnf` line")?;
        self.header = Some(Header { offset, variables, clauses });
        Ok(())
    }

    fn block(&mut self, player: Player, offset: usize) -> Result<(), Fault> {
        let start = self.bound.len();
        loop {
            self.skip_filler();
            let place = self.cursor.offset();
            match self.cursor.expect(literal, "a variable or the 0 that ends the quantifier line")? {
                lit if lit.var() == 0 => break,
                lit if lit.is_positive() => self.bound.push((lit.var() as u32, place as u32)),
                _ => {
                    return Err(Fault::new(place, "a negative number in a quantifier line")
                        .hint("end each quantifier line with 0"));
                }
            }
        }
        if self.clauses.len() > 0 {
            self.warnings.add_plain(offset, "a quantifier line after a clause");
        }
        if self.bound.len() == start {
            self.warnings.add_plain(offset, "an empty quantifier block");
            return Ok(());
        }
        if self.blocks.last().is_some_and(|&(last, _)| last == player) {
            self.warnings.add_plain(offset, "neighbouring blocks have the same quantifier");
        }
        self.blocks.push((player, self.bound.len() - start));
        Ok(())
    }

    /// One clause, and as many more as follow directly.
    fn clauses(&mut self) -> Result<(), Fault> {
        let first = self.clauses.len();
        loop {
            // A local cursor stays in registers.
            let mut cursor = self.cursor;
            while let Some(lit) = cursor.accept(literal) {
                if lit.var() != 0 {
                    self.clauses.push_literal(lit);
                } else if self.clauses.end_clause() == 0 {
                    let zero = cursor.text()[..cursor.offset()].trim_ascii_end().len() - 1;
                    self.warnings.add_plain(zero, "an empty clause, which makes the formula false");
                }
            }
            self.cursor = cursor;
            self.skip_filler();
            if self.cursor.offset() > cursor.offset() {
                continue;
            }
            return match (self.clauses.has_open_clause(), self.cursor.peek()) {
                (false, _) if self.clauses.len() > first => Ok(()),
                (true, None) => self.close_last_clause(),
                _ => Err(self.bad_literal()),
            };
        }
    }

    fn bad_literal(&self) -> Fault {
        let digits = preceded(opt(tag("-")), digit1);
        match { self.cursor }.accept(digits) {
            Some(digits) if count::<_, ()>(digits).map_or(true, |(_, number)| number > MAX_VARIABLE) => {
                Fault::new(self.cursor.offset(), format_args!("a variable may be at most {MAX_VARIABLE}"))
            }
            _ => self.cursor.unexpected("a literal or the 0 that ends a clause"),
        }
    }

    fn close_last_clause(&mut self) -> Result<(), Fault> {
        self.clauses.end_clause();
        let (offset, found) = (self.cursor.offset(), self.clauses.len());
        let message = match self.header {
            Some(header) if header.clauses <= found as u64 => {
                self.warnings.add_plain(offset, "the last clause lacks its closing 0");
                return Ok(());
            }
            Some(header) => format!("the file ends inside clause {found} of {}", header.clauses),
            None => format!("the file ends inside clause {found}"),
        };
        Err(Fault::new(offset, message).hint("the file looks cut short; copy or generate it again"))
    }

    /// SATLIB's files end with a line `%` and a line `0`, which is no clause.
    fn satlib_tail(&mut self, offset: usize) -> Result<(), Fault> {
        self.warnings.add_plain(offset, "the closing `%` line is no part of QDIMACS");
        self.cursor.accept((spaces, tag("0")));
        self.skip_filler();
        self.cursor.expect(eof, "nothing after the closing `%`").map(|_| ())
    }

    fn check_counts(&mut self, greatest: usize) {
        let found = self.clauses.len() as u64;
        let Some(Header { offset, variables, clauses }) = self.header else {
            return self.warnings.add_plain(0, "the `p cnf` line is missing");
        };
        if variables < greatest as u64 {
            let message = format_args!("the header announces {variables} variables, but {greatest} occurs");
            self.warnings.add("variables", offset, message);
        }
        if clauses != found {
            let doubt = if found < clauses { "; the file may be cut short" } else { "" };
            let message =
                format_args!("the header announces {clauses} clauses, but there are {found}{doubt}");
            self.warnings.add("clauses", offset, message);
        } else if found == 0 {
            self.warnings.add_plain(offset, "there are no clauses, which makes the formula true");
        }
    }

    /// Renumbers the variables into the order of play, the free ones first.
    fn finish(mut self) -> Result<Content, Fault> {
        if self.header.is_none() && self.clauses.len() == 0 {
            return Err(self.cursor.unexpected("a `p cnf` line or a clause"));
        }
        let greatest_bound = self.bound.iter().map(|&(number, _)| number as usize).max().unwrap_or(0);
        let greatest = greatest_bound.max(self.clauses.variable_bound().saturating_sub(1));
        self.check_counts(greatest);

        let mut positions = Positions::new(greatest, self.cursor.text().len());
        for (position, &(number, offset)) in self.bound.iter().enumerate() {
            if positions.get(number as usize).is_some() {
                return Err(Fault::new(offset as usize, format_args!("variable {number} is bound twice")));
            }
            positions.set(number as usize, position);
        }
        let mut free = Vec::new();
        if self.bound.len() < greatest {
            for lit in self.clauses.literals() {
                if positions.get(lit.var()).is_none() {
                    positions.set(lit.var(), 0);
                    free.push(lit.var() as u32);
                }
            }
            free.sort_unstable();
        }
        let numbers = || free.iter().chain(self.bound.iter().map(|(number, _)| number));
        if !free.is_empty() {
            numbers().enumerate().for_each(|(position, &number)| positions.set(number as usize, position));
        }
        for lit in self.clauses.literals_mut() {
            *lit =
                Lit::new(positions.get(lit.var()).expect("every variable has a position"), lit.is_positive());
        }

        let mut prefix = Prefix::default();
        for (player, count) in [(Player::Exists, free.len())].into_iter().chain(self.blocks) {
            prefix.push(player, count);
        }
        let mut names: Names = numbers().collect();
        for (number, label) in self.labels {
            if let Some(var) = positions.get(number) {
                names.set_label(var, label);
            }
        }
        let announced =
            self.header.map_or(0, |header| usize::try_from(header.variables).unwrap_or(usize::MAX));
        let constraints = self.clauses.len();
        let model = Model::new(prefix, names, Matrix::Clauses(self.clauses)).expect("any clauses are valid");
        Ok(Content { model, variables: greatest.max(announced), constraints })
    }
}

/// From a variable's number to its position: a table as far as the text justifies, then a map.
struct Positions {
    /// One more than the position; 0 for none.
    table: Vec<u32>,
    beyond: FxHashMap<Var, u32>,
}

impl Positions {
    fn new(greatest: usize, text_len: usize) -> Self {
        Self { table: vec![0; greatest.min(text_len / 4) + 1], beyond: FxHashMap::default() }
    }

    #[inline]
    fn get(&self, number: usize) -> Option<Var> {
        (*self.table.get(number).or_else(|| self.beyond.get(&number))? as usize).checked_sub(1)
    }

    fn set(&mut self, number: usize, position: Var) {
        *self.table.get_mut(number).unwrap_or_else(|| self.beyond.entry(number).or_default()) =
            position as u32 + 1;
    }
}
