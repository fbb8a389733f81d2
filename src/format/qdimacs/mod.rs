//! QDIMACS 1.1, as in `grammars/qdimacs.ebnf`.

mod read;
mod write;

pub(super) use read::read;
pub(super) use write::write;
