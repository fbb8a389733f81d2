//! The way out: translate the model to the form that a format holds, then print it.
//!
//! Invariant: a model that cannot be written is refused before the first byte.

use std::io::{self, Write};

use thiserror::Error;

use super::printer::Printer;
use super::{Format, qcir, qdimacs, qlp};
use crate::model::{Domain, Matrix, Model, Player};
use crate::translate::TranslateError;

/// How to [`write`](write()).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct WriteOptions {
    /// In QCIR, keeps names, xor and ite, which not every solver reads.
    pub keep_names: bool,
}

/// Why no file was written.
#[derive(Debug, Error)]
#[non_exhaustive]
pub enum WriteError {
    /// The output could not be written.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The model has no equivalent that the format can hold.
    #[error(transparent)]
    Translate(#[from] TranslateError),
    /// The format has no way to spell a part of the model, which the text names.
    #[error("{0}")]
    Inexpressible(String),
}

/// Writes `model` in `format`, translating it as needed. Returns notes for the user, such as on
/// variables that had to be renamed.
///
/// ```
/// let reading = qipkit::read("p cnf 2 1\na 1 0\ne 2 0\n1 -2 0\n".as_bytes(), &Default::default())?;
/// let mut text = Vec::new();
/// qipkit::write(&reading.model, qipkit::Format::Qlp, &Default::default(), &mut text)?;
/// assert!(String::from_utf8(text)?.contains("+ 1 x1 - 1 x2 >= 0"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn write(
    model: &Model,
    format: Format,
    options: &WriteOptions,
    mut output: impl Write,
) -> Result<Vec<String>, WriteError> {
    write_to(model, format, options, &mut output)
}

fn write_to(
    model: &Model,
    format: Format,
    options: &WriteOptions,
    output: &mut dyn Write,
) -> Result<Vec<String>, WriteError> {
    let model = match format {
        Format::Qdimacs => model.to_clauses()?,
        Format::Qcir => model.to_circuit()?,
        Format::Qlp if model.variable_count() == 0 => {
            std::borrow::Cow::Owned(with_one_variable(&model.to_rows()))
        }
        Format::Qlp => model.to_rows(),
    };
    let mut out = Printer::new(output);
    let mut notes = Vec::new();
    match model.matrix() {
        Matrix::Clauses(clauses) => qdimacs::write(&model, clauses, &mut out)?,
        Matrix::Circuit(circuit) if options.keep_names => qcir::write_named(&model, circuit, &mut out)?,
        Matrix::Circuit(circuit) => qcir::write_cleansed(&model, circuit, &mut out)?,
        Matrix::Linear(program) => notes.extend(qlp::write(&model, program, &mut out)?),
    }
    out.finish()?;
    Ok(notes)
}

/// A row of QLP needs a variable on its left side, even in a model that has none.
fn with_one_variable(model: &Model) -> Model {
    let mut program = model.program().cloned().unwrap_or_default();
    program.domains.push(Domain::BINARY);
    Model::new([Player::Exists].into_iter().collect(), [""].into_iter().collect(), Matrix::Linear(program))
        .expect("one binary is valid")
}
