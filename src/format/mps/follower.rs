//! The .aux file: which columns and rows are the follower's, and what it wants.
//!
//! Invariant: every list is as long as the file announces, so a file that is cut short is refused.

use nom::Parser;
use nom::bytes::complete::tag;
use nom::character::complete::digit1;
use nom::combinator::not;

use super::token::{Field, word};
use crate::format::cursor::{Cursor, Parsed, blanks1, rest_of_line, spaces};
use crate::format::diagnostic::{Fault, Warnings};
use crate::model::{Number, Sense};

/// A column or a row of the MPS file.
#[derive(Clone, Copy)]
pub(super) struct Reference<'a> {
    pub(super) field: Field<'a>,
    /// Whether the field is an index, counted from 0, and not a name.
    pub(super) is_index: bool,
}

/// A value with the offset of its field.
pub(super) type Placed<T> = (T, usize);

#[derive(Default)]
pub(super) struct Follower<'a> {
    pub(super) columns: Vec<Reference<'a>>,
    /// One for each of `columns`.
    pub(super) costs: Vec<Placed<Number>>,
    pub(super) rows: Vec<Reference<'a>>,
    /// The follower minimises unless this says otherwise.
    pub(super) sense: Option<Placed<Sense>>,
    /// What it costs the leader to block each column of the MPS file, if there is a `budget`.
    pub(super) prices: Vec<Placed<Number>>,
    pub(super) budget: Option<Placed<Number>>,
}

/// How an .aux file begins.
pub(in crate::format) fn aux_opening(input: &[u8]) -> Parsed<'_, ()> {
    let by_name = tag("@NUMVARS").or(tag("@NAME")).or(tag("@MPS"));
    (tag("N"), blanks1, digit1).map(|_| ()).or(by_name.map(|_| ())).parse_complete(input)
}

pub(super) fn parse<'a>(
    text: &'a [u8],
    exact_numbers: bool,
    warnings: &mut Warnings,
) -> Result<Follower<'a>, Fault> {
    let mut reader = Reader {
        cursor: Cursor::new(text),
        follower: Follower::default(),
        counts: [None, None],
        exact_numbers,
        warnings,
    };
    loop {
        reader.cursor.accept(spaces);
        if reader.cursor.peek().is_none() {
            return reader.finish();
        } else if reader.cursor.accept((tag("#"), rest_of_line)).is_none() {
            reader.statement()?;
        }
    }
}

struct Reader<'a, 'w> {
    cursor: Cursor<'a>,
    follower: Follower<'a>,
    /// The announced numbers of columns and of rows.
    counts: [Option<Placed<usize>>; 2],
    exact_numbers: bool,
    warnings: &'w mut Warnings,
}

impl<'a> Reader<'a, '_> {
    fn statement(&mut self) -> Result<(), Fault> {
        let key = self.field("a key")?;
        match key.text.to_ascii_uppercase().as_str() {
            "N" | "@NUMVARS" => once(key, self.count()?, &mut self.counts[0])?,
            "M" | "@NUMCONSTRS" => once(key, self.count()?, &mut self.counts[1])?,
            "LC" => {
                let column = self.index_or_name("a column")?;
                self.follower.columns.push(column);
            }
            "LR" => {
                let row = self.index_or_name("a row")?;
                self.follower.rows.push(row);
            }
            "LO" => {
                let cost = self.number()?;
                self.follower.costs.push(cost);
            }
            "IC" => {
                let price = self.number()?;
                self.follower.prices.push(price);
            }
            "IB" => once(key, self.number()?, &mut self.follower.budget)?,
            "OS" => once(key, self.signed_sense()?, &mut self.follower.sense)?,
            "@OBJSENSE" => {
                let field = self.field("MIN or MAX")?;
                once(key, (field.sense()?, field.offset), &mut self.follower.sense)?;
            }
            "@VARSBEGIN" => {
                while let Some(column) = self.listed_name()? {
                    let cost = self.number()?;
                    self.follower.columns.push(column);
                    self.follower.costs.push(cost);
                }
            }
            "@CONSTRSBEGIN" | "@CONSTSBEGIN" => {
                while let Some(row) = self.listed_name()? {
                    self.follower.rows.push(row);
                }
            }
            "@VARSEND" | "@CONSTRSEND" | "@CONSTSEND" => {}
            // Files get renamed, so the model is the one that the user names.
            "@NAME" | "@MPS" | "@LP" => _ = self.cursor.accept((spaces, not(tag("@")), rest_of_line)),
            _ => {
                return Err(key
                    .unexpected("a key such as N, LC or @NUMVARS")
                    .hint("if this is not the model's .aux file, give --aux FILE or --no-aux"));
            }
        }
        Ok(())
    }

    fn field(&mut self, what: &str) -> Result<Field<'a>, Fault> {
        self.cursor.accept(spaces);
        let offset = self.cursor.offset();
        Field::new(self.cursor.expect(word, what)?, offset)
    }

    fn number(&mut self) -> Result<Placed<Number>, Fault> {
        let field = self.field("a number")?;
        Ok((field.number(self.exact_numbers, self.warnings)?, field.offset))
    }

    fn count(&mut self) -> Result<Placed<usize>, Fault> {
        let field = self.field("a count")?;
        Ok((field.text.parse().map_err(|_| field.unexpected("a count"))?, field.offset))
    }

    fn signed_sense(&mut self) -> Result<Placed<Sense>, Fault> {
        let (number, offset) = self.number()?;
        match number.to_i64() {
            Some(1) => Ok((Sense::Minimize, offset)),
            Some(-1) => Ok((Sense::Maximize, offset)),
            _ => Err(Fault::new(offset, "OS is 1 to minimise or -1 to maximise")),
        }
    }

    fn index_or_name(&mut self, what: &str) -> Result<Reference<'a>, Fault> {
        let field = self.field(what)?;
        Ok(Reference { field, is_index: field.text.bytes().all(|byte| byte.is_ascii_digit()) })
    }

    /// Older files have no key that ends a list, so any key does.
    fn listed_name(&mut self) -> Result<Option<Reference<'a>>, Fault> {
        self.cursor.accept(spaces);
        if matches!(self.cursor.peek(), None | Some(b'@')) {
            return Ok(None);
        }
        Ok(Some(Reference { field: self.field("a name")?, is_index: false }))
    }

    fn finish(self) -> Result<Follower<'a>, Fault> {
        const CUT_SHORT: &str = "the file may be cut short";
        let (follower, end) = (self.follower, self.cursor.offset());
        let lists = [
            (self.counts[0], "N or @NUMVARS", follower.columns.len(), "columns"),
            (self.counts[1], "M or @NUMCONSTRS", follower.rows.len(), "rows"),
            (self.counts[0], "N or @NUMVARS", follower.costs.len(), "costs"),
        ];
        for (count, key, listed, what) in lists {
            let (count, offset) = count.ok_or_else(|| Fault::new(end, format_args!("there is no {key}")))?;
            if count != listed {
                let fault = Fault::new(
                    offset,
                    format_args!("this announces {count} {what}, but the file lists {listed}"),
                );
                return Err(if listed < count { fault.hint(CUT_SHORT) } else { fault });
            }
        }
        if !follower.prices.is_empty() && follower.budget.is_none() {
            return Err(Fault::new(end, "there are costs IC, but no budget IB").hint(CUT_SHORT));
        }
        if follower.sense.is_none() && follower.columns.iter().any(|column| column.is_index) {
            self.warnings.add_plain(end, "there is no OS, so the follower minimises");
        }
        Ok(follower)
    }
}

fn once<T>(key: Field, value: T, slot: &mut Option<T>) -> Result<(), Fault> {
    match slot.replace(value) {
        Some(_) => Err(Fault::new(key.offset, format_args!("{} is given twice", key.text))),
        None => Ok(()),
    }
}
