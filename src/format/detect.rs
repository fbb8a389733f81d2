//! Tells the format from the first line that is more than a comment.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, tag_no_case};
use nom::character::complete::{digit1, one_of};
use nom::combinator::opt;

use super::cursor::{Cursor, blanks, blanks1, line_end, rest_of_line, spaces};
use super::diagnostic::Fault;
use super::{Format, mps, qaiger, qcir, qlp};

pub(super) fn detect(text: &[u8]) -> Result<Format, Fault> {
    let mut cursor = Cursor::new(text);
    loop {
        cursor.accept(spaces);
        let dimacs = alt((
            (tag("p"), blanks1).map(|_| ()),
            (one_of("ae"), blanks1, digit1).map(|_| ()),
            (opt(tag("-")), digit1, blanks, opt(tag("-")), digit1).map(|_| ()),
        ));
        // A comment of QDIMACS can look like a gate of QCIR, which has other lines to be known by.
        if cursor.accept((tag("c"), rest_of_line)).is_some() {
            continue;
        } else if cursor.sees((tag("#"), blanks, tag_no_case("QCIR-"))) || cursor.sees(qcir::statement_start)
        {
            return Ok(Format::Qcir);
        } else if cursor.sees(qaiger::magic) {
            return Ok(Format::Qaiger);
        } else if cursor.sees(dimacs) {
            return Ok(Format::Qdimacs);
        } else if cursor.sees(qlp::keyword) {
            return Ok(Format::Qlp);
        } else if cursor.sees(mps::opening) {
            return Ok(Format::Mps);
        } else if cursor.sees(mps::aux_opening) {
            return Err(Fault::new(cursor.offset(), "this is an .aux file, which holds no model")
                .hint("give the MPS file that it belongs to"));
        } else if cursor.sees(line_end) {
            return Err(Fault::new(0, "the input is empty but for comments"));
        } else if cursor.accept((alt((tag("#"), tag("\\"), tag("//"), tag("*"))), rest_of_line)).is_none() {
            return Err(cursor.unexpected("the start of a QDIMACS, QCIR, QLP, MPS or QAIGER model").hint(
                "these begin with `p cnf`, `#QCIR-G14`, MINIMIZE or MAXIMIZE, NAME or ROWS, and `aag`",
            ));
        }
    }
}
