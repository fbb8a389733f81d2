//! QCIR-G14, as in `grammars/qcir.ebnf`.

mod plain;
mod read;
mod syntax;
mod write;

pub(super) use read::read;
pub(super) use syntax::statement_start;
pub(super) use write::{write_cleansed, write_named};
