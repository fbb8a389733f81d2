//! Evidence for verdicts: making it, checking it, and writing it in other formats.
//!
//! Invariant: `check` relies on nothing in `prove` or `export`, so a fault there, or in an engine,
//! can spoil a certificate but cannot make a wrong one pass.

mod certificate;
mod check;
mod export;
mod first_move;
mod prove;
#[cfg(test)]
mod tests;
mod text;

pub use certificate::{Certificate, Claim};
pub use check::{Flaw, Obligation};
pub(crate) use export::{write_aiger, write_dot};
pub(crate) use first_move::{MoveError, certify_move, drop_later_moves};
pub use prove::{CertifyError, certify};
pub(crate) use prove::{admit, certify_kept, with_functions};
pub use text::ParseCertificateError;
