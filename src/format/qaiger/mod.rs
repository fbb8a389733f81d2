//! QAIGER, as in `grammars/qaiger.ebnf`: an AIGER circuit with one output, whose symbol table
//! gives each input a quantifier level. Even levels are existential.

mod read;
mod write;

pub(super) use read::{is_binary, magic, read};
pub(crate) use write::binary_and_gate;
pub(super) use write::write;
