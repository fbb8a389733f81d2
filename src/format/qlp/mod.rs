//! QLP, the LP-style format of Yasol and EQuIPS, as in `grammars/qlp.ebnf`.

mod assemble;
mod bounds;
mod default_bounds;
mod draft;
mod habits;
mod headings;
mod lookalikes;
mod plain;
mod reader;
mod rows;
mod sections;
mod token;
mod write;

pub(super) use token::keyword;
pub(super) use write::write;

use super::content::Content;
use super::cursor::Cursor;
use super::diagnostic::{Fault, Warnings};

pub(super) fn read(text: &[u8], exact_numbers: bool, warnings: &mut Warnings) -> Result<Content, Fault> {
    let draft = sections::parse(text, exact_numbers, warnings)?;
    lookalikes::check(&draft, Cursor::new(text), warnings)?;
    assemble::assemble(draft, text, exact_numbers, warnings)
}
