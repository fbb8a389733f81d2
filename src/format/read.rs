//! The way in: unpack, decode, tell the format, parse, and place the messages.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::companion::{Aux, aux_beside};
use super::content::Content;
use super::diagnostic::{AuxText, Diagnostic, Fault, ReadError, Warnings};
use super::{Format, detect, mps, qaiger, qcir, qdimacs, qlp, source};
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
    /// Takes the numbers of QLP and MPS as written. Otherwise `0.10000000000000001` is the 0.1 and
    /// `0.33333333333333331` the third that a program printed, and a bound of `1e30` is infinite.
    pub exact_numbers: bool,
    /// Where the quantifiers inside a QCIR circuit go.
    pub prenexing: Prenexing,
    /// Which .aux file makes a bilevel program of an MPS file.
    pub aux: Aux,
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
    /// The .aux file that was read with the model.
    pub aux: Option<PathBuf>,
    /// The variables as the file counts them, for the `s cnf` line of an answer.
    pub(crate) variables: usize,
    /// The clauses, gates or rows in the file.
    pub(crate) constraints: usize,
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
    read_named(input, None, options)
}

/// Reads the model in a file, whatever the file is called. An MPS file is read with the .aux file
/// beside it, unless [`ReadOptions::aux`] says otherwise.
pub fn read_file(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Reading, ReadError> {
    let file = File::open(&path)?;
    if file.metadata()?.len() > source::MAX_INPUT_BYTES {
        return Err(source::too_large(source::MAX_INPUT_BYTES).into());
    }
    read_named(file, Some(path.as_ref()), options)
}

/// Reads an MPS file and its .aux file as the game between leader and follower. Messages call the
/// second stream `<aux>`, and [`ReadOptions::aux`] is not looked at.
///
/// ```
/// // The follower packs one of two items; the leader may block the better one.
/// let mps = "ROWS\n N cost\n L pack\nCOLUMNS\n a cost -5 pack 1\n b cost -3 pack 1\n\
///            RHS\n rhs pack 1\nBOUNDS\n BV bnd a\n BV bnd b\nENDATA\n";
/// let aux = "N 2 M 3 LC 2 LC 3 LR 1 LR 2 LR 3 LO -5 LO -3 OS 1 IC 1 IC 1 IB 1";
/// let game = qipkit::read_pair(mps.as_bytes(), aux.as_bytes(), &Default::default())?.model;
/// assert_eq!(qipkit::solve(&game, &Default::default())?.objective, Some(3.into()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn read_pair(mps: impl Read, aux: impl Read, options: &ReadOptions) -> Result<Reading, ReadError> {
    let (text, format) = recognised(source::unpack(mps)?, options)?;
    interpret(&text, format, Some(aux_text("<aux>".into(), Ok(aux))?), options)
}

/// Reads `input`, which comes from `path` if there is one.
pub(crate) fn read_named(
    input: impl Read,
    path: Option<&Path>,
    options: &ReadOptions,
) -> Result<Reading, ReadError> {
    let length = path.and_then(|path| path.metadata().ok()).map_or(0, |metadata| metadata.len());
    let (text, format) = recognised(source::unpack_expecting(input, length)?, options)?;
    let aux = match &options.aux {
        Aux::File(aux) => Some(aux.clone()),
        Aux::Beside => {
            path.and_then(aux_beside).filter(|aux| format == Format::Mps || is_for_lp(aux, format))
        }
        Aux::Ignored => None,
    };
    let aux = aux.map(|aux| aux_text(aux.clone(), File::open(aux))).transpose()?;
    match aux {
        // Such a file has always been a plain program, and stays one.
        Some(aux) if format != Format::Mps && options.aux == Aux::Beside => {
            let mut reading = interpret(&text, format, None, options)?;
            let message = format_args!(
                "{} is not read, since only MPS files form pairs: this is the program without its follower",
                aux.path.display()
            );
            reading.warnings.insert(0, Fault::new(0, message).locate(&text, None));
            Ok(reading)
        }
        aux => interpret(&text, format, aux, options),
    }
}

/// Whether `aux` says that it belongs to an LP file, as a model in `format` could be.
fn is_for_lp(aux: &Path, format: Format) -> bool {
    format.is_linear()
        && super::read_text(aux).is_ok_and(|text| text.split_whitespace().any(|word| word == "@LP"))
}

fn aux_text(path: PathBuf, stream: io::Result<impl Read>) -> io::Result<AuxText> {
    match stream.and_then(source::unpack) {
        Ok(bytes) => Ok(AuxText { path, text: source::normalise(bytes) }),
        Err(error) => Err(io::Error::new(error.kind(), format!("cannot read {}: {error}", path.display()))),
    }
}

fn recognised(bytes: Vec<u8>, options: &ReadOptions) -> Result<(Vec<u8>, Format), ReadError> {
    let text = if qaiger::is_binary(&bytes) { bytes } else { source::normalise(bytes) };
    let format = match options.format {
        _ if text.trim_ascii().is_empty() => Err(Fault::new(0, "the input is empty")),
        Some(format) => Ok(format),
        None => detect::detect(&text),
    };
    let format = format.map_err(|fault| ReadError::Invalid(fault.locate(&text, None).into()))?;
    Ok((text, format))
}

fn interpret(
    text: &[u8],
    format: Format,
    aux: Option<AuxText>,
    options: &ReadOptions,
) -> Result<Reading, ReadError> {
    let invalid = |fault: Fault| ReadError::Invalid(fault.locate(text, aux.as_ref()).into());
    let mut warnings = Warnings::default();
    let aux_text = aux.as_ref().map(|aux| aux.text.as_slice());
    let content = parse(text, format, aux_text, options, &mut warnings).map_err(invalid)?;
    if options.strict
        && let Some(breach) = warnings.take_first_breach()
    {
        return Err(invalid(breach.hint("without --strict this is only a warning")));
    }
    let warnings = warnings.locate(text, aux.as_ref());
    let Content { model, variables, constraints } = content;
    Ok(Reading { model, format, warnings, aux: aux.map(|aux| aux.path), variables, constraints })
}

fn parse(
    text: &[u8],
    format: Format,
    aux: Option<&[u8]>,
    options: &ReadOptions,
    warnings: &mut Warnings,
) -> Result<Content, Fault> {
    let content = match format {
        Format::Mps => mps::read(text, aux, options.exact_numbers, warnings),
        _ if aux.is_some() => Err(Fault::new(
            0,
            format_args!("an .aux file belongs to an MPS file, and this is read as {format}"),
        )),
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
    Ok(content)
}
