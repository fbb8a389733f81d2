//! The way in: unpack, decode, tell the format, parse, and place the messages.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::diagnostic::{Diagnostic, Fault, ReadError, Warnings};
use super::{Format, detect, qaiger, qcir, qdimacs, qlp, source};
use crate::model::Model;
use crate::translate::prenex::Prenexing;

/// The most quantifier blocks in a model. Public benchmarks have a few thousand at most.
const MAX_BLOCKS: usize = 100_000;

/// How to [`read`]. The default tells the format from the content and is lenient.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Overrides the format that the content suggests.
    pub format: Option<Format>,
    /// Makes an error of every warning that the file breaks its standard.
    pub strict: bool,
    /// Takes the numbers of QLP as written. Otherwise `0.10000000000000001` is the 0.1 and
    /// `0.33333333333333331` the third that a program printed, and a bound of `1e30` is infinite.
    pub exact_numbers: bool,
    /// Where the quantifiers inside a QCIR circuit go.
    pub prenexing: Prenexing,
}

/// A model and what else its file said.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reading {
    /// The model, in prenex form.
    pub model: Model,
    /// The format that it was read as.
    pub format: Format,
    /// One for each way in which the file breaks its standard, or could be meant otherwise.
    pub warnings: Vec<Diagnostic>,
    /// The variables as the file counts them, for the `s cnf` line of an answer.
    pub(crate) variables: usize,
    /// The clauses, gates or rows in the file.
    pub(crate) constraints: usize,
}

/// What each format's reader delivers.
pub(super) struct Content {
    pub(super) model: Model,
    pub(super) variables: usize,
    pub(super) constraints: usize,
}

/// Reads a model, plain or packed with gzip, xz or bzip2.
///
/// ```
/// let text = "p cnf 2 1\na 1 0\ne 2 0\n1 -2 0\n";
/// let reading = qipkit::read(text.as_bytes(), &Default::default())?;
/// assert_eq!(reading.format, qipkit::Format::Qdimacs);
/// assert_eq!(reading.model.variable_count(), 2);
/// # Ok::<(), qipkit::ReadError>(())
/// ```
pub fn read(input: impl Read, options: &ReadOptions) -> Result<Reading, ReadError> {
    read_unpacked(source::unpack(input)?, options)
}

/// Reads the model in a file, whatever the file is called.
pub fn read_file(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Reading, ReadError> {
    let file = File::open(path)?;
    if file.metadata()?.len() > source::MAX_INPUT_BYTES {
        return Err(source::too_large(source::MAX_INPUT_BYTES).into());
    }
    read(file, options)
}

fn read_unpacked(bytes: Vec<u8>, options: &ReadOptions) -> Result<Reading, ReadError> {
    let text = if qaiger::is_binary(&bytes) { bytes } else { source::normalise(bytes) };
    let mut warnings = Warnings::default();
    let (format, content) = parse(&text, options, &mut warnings)
        .map_err(|fault| ReadError::Invalid(fault.locate(&text).into()))?;
    if options.strict
        && let Some(breach) = warnings.take_first_breach()
    {
        let breach = breach.hint("without --strict this is only a warning");
        return Err(ReadError::Invalid(breach.locate(&text).into()));
    }
    let warnings = warnings.locate(&text);
    let Content { model, variables, constraints } = content;
    Ok(Reading { model, format, warnings, variables, constraints })
}

fn parse(text: &[u8], options: &ReadOptions, warnings: &mut Warnings) -> Result<(Format, Content), Fault> {
    if text.trim_ascii().is_empty() {
        return Err(Fault::new(0, "the input is empty"));
    }
    let format = options.format.map_or_else(|| detect::detect(text), Ok)?;
    let content = match format {
        Format::Qdimacs => qdimacs::read(text, warnings),
        Format::Qcir => qcir::read(text, options.prenexing, warnings),
        Format::Qlp | Format::Lp => qlp::read(text, options.exact_numbers, warnings),
        Format::Qaiger => qaiger::read(text),
        Format::Smtlib => Err(Fault::new(0, "SMT-LIB can be written, but not read")),
    }?;
    let blocks = content.model.prefix().blocks().len();
    if blocks > MAX_BLOCKS {
        let message = format!("the model has {blocks} quantifier blocks; the limit is {MAX_BLOCKS}");
        return Err(Fault::new(0, message));
    }
    Ok((format, content))
}
