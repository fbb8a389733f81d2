//! Bytes to model and back. Readers are lenient and writers strict; `grammars/` has the EBNF.
//!
//! Invariant: what has one sensible meaning is read, with a warning where it breaks the standard.
//! What is ambiguous or looks cut short is refused with its place.

mod companion;
mod content;
mod cursor;
mod detect;
mod diagnostic;
pub(crate) mod escape;
mod glance;
mod kind;
mod linear;
mod mps;
mod numbering;
mod ordering;
mod packing;
mod plain;
mod printer;
mod qaiger;
mod qcir;
mod qdimacs;
mod qlp;
mod read;
mod smtlib;
mod source;
mod symbols;
#[cfg(test)]
mod tests;
mod write;
mod write_error;

pub use companion::Aux;
pub(crate) use companion::{aux_beside, aux_path, is_aux};
pub use diagnostic::{Diagnostic, ReadError};
pub(crate) use glance::{GLANCE_BYTES, glance};
pub(crate) use kind::asks_for_binary_aiger;
pub use kind::{Format, UnknownFormat};
pub(crate) use packing::Packing;
pub(crate) use plain::{read_bytes, read_text};
pub(crate) use qaiger::binary_and_gate;
pub(crate) use read::read_named;
pub use read::{ReadOptions, Reading, read, read_file, read_pair};
pub(crate) use write::DEFAULT_EXPANSION_LIMIT;
pub use write::{WriteOptions, write, write_pair};
pub use write_error::WriteError;
