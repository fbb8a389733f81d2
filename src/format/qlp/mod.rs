//! QLP, the LP-style format of Yasol and EQuIPS, as in `grammars/qlp.ebnf`.

mod assemble;
mod rows;
mod sections;
mod token;
mod write;

pub(super) use token::keyword;
pub(super) use write::write;

use super::diagnostic::{Fault, Warnings};
use super::read::Content;

pub(super) fn read(text: &[u8], warnings: &mut Warnings) -> Result<Content, Fault> {
    let draft = sections::parse(text, warnings)?;
    assemble::assemble(draft, text, warnings)
}
