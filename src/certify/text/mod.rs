//! Certificates as text, in the syntax of `grammars/certificate.ebnf`.

mod affine;
mod circuit;
mod lines;
mod parse;
mod print;
mod rules;

pub use lines::ParseCertificateError;

const MAGIC: &str = "qipkit-certificate";
