//! The arguments that name a model, and its loading with warnings and errors in their place.

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueHint};

use super::message::{say, warning_label};
use crate::format::{self, Aux, Diagnostic, Format, ReadError, ReadOptions, Reading};

/// `[INPUT]` and the [`ReadArgs`].
#[derive(Args, Clone, Debug)]
pub(crate) struct InputArgs {
    /// The model, plain or packed with gzip, xz or bzip2; standard input if `-` or absent
    #[arg(value_name = "INPUT", value_hint = ValueHint::FilePath)]
    pub(crate) input: Option<PathBuf>,

    #[command(flatten)]
    pub(crate) reading: ReadArgs,
}

impl InputArgs {
    pub(crate) fn load(&self) -> Result<Reading, InputError> {
        load(self.input.as_deref(), &self.reading.options())
    }
}

/// How a model is read. It stands alone in programs that name their models in another way.
#[derive(Args, Clone, Debug)]
pub(crate) struct ReadArgs {
    /// The input's format [default: told from the content]
    #[arg(long, value_name = "FORMAT", value_parser = format_parser(&Format::READABLE), ignore_case = true)]
    pub(crate) from: Option<Format>,

    /// Refuse input that breaks its format's standard, instead of warning
    #[arg(long)]
    pub(crate) strict: bool,

    /// Take numbers as written: 0.10000000000000001 is then not 0.1, and 1e30 not infinite
    #[arg(long)]
    pub(crate) exact_numbers: bool,

    /// The file that marks the follower's part of an MPS file [default: the .aux file beside it]
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub(crate) aux: Option<PathBuf>,

    /// Read an MPS file as a plain program, even with an .aux file beside it
    #[arg(long, conflicts_with = "aux")]
    pub(crate) no_aux: bool,
}

impl ReadArgs {
    pub(crate) fn options(&self) -> ReadOptions {
        ReadOptions {
            format: self.from,
            strict: self.strict,
            exact_numbers: self.exact_numbers,
            aux: match &self.aux {
                Some(path) => Aux::File(path.clone()),
                None if self.no_aux => Aux::Ignored,
                None => Aux::Beside,
            },
            ..ReadOptions::default()
        }
    }
}

/// A clap parser for the names of `formats`.
pub(crate) fn format_parser(formats: &[Format]) -> impl TypedValueParser<Value = Format> + use<> {
    PossibleValuesParser::new(formats.iter().map(|format| format.name()))
        .try_map(|name| name.parse::<Format>())
}

/// Prints as `FILE:LINE:COLUMN: what is wrong`.
#[derive(Debug)]
pub(crate) struct InputError {
    file: String,
    error: ReadError,
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.error {
            ReadError::Invalid(place) if place.aux.is_some() => write!(f, "{place}"),
            ReadError::Invalid(place) => write!(f, "{}:{place}", self.file),
            error => write!(f, "{}: {error}", self.file),
        }
    }
}

impl std::error::Error for InputError {}

/// `None` for the ways to say standard input or output.
pub(crate) fn file_path(argument: Option<&Path>) -> Option<&Path> {
    argument.filter(|path| *path != Path::new("-"))
}

/// How messages call an input.
pub(crate) fn input_name(argument: Option<&Path>) -> String {
    file_path(argument).map_or("<stdin>".to_owned(), |path| path.display().to_string())
}

/// Reads a file or standard input, and prints its warnings.
pub(crate) fn load(argument: Option<&Path>, options: &ReadOptions) -> Result<Reading, InputError> {
    load_quietly(argument, options).inspect(|reading| print_warnings(&input_name(argument), reading, options))
}

pub(crate) fn load_quietly(argument: Option<&Path>, options: &ReadOptions) -> Result<Reading, InputError> {
    let result = match file_path(argument) {
        Some(path) => format::read_file(path, options),
        None => format::read(io::stdin().lock(), options),
    };
    result.map_err(|error| InputError { file: input_name(argument), error })
}

/// [`InputArgs::load`] for a caller that opens the input itself.
pub(crate) fn load_stream(
    input: &InputArgs,
    stream: io::Result<impl io::Read>,
) -> Result<Reading, InputError> {
    let (path, options) = (input.input.as_deref(), input.reading.options());
    let file = input_name(path);
    let result = stream
        .map_err(ReadError::from)
        .and_then(|stream| format::read_named(stream, file_path(path), &options));
    result
        .inspect(|reading| print_warnings(&file, reading, &options))
        .map_err(|error| InputError { file, error })
}

/// Also says which .aux file was read, unless the user chose it.
pub(crate) fn print_warnings(file: &str, reading: &Reading, options: &ReadOptions) {
    if let Some(aux) = reading.aux.as_ref().filter(|_| options.aux == Aux::Beside) {
        say(format_args!("{file}: note: read as a bilevel program, with {}", aux.display()));
    }
    for Diagnostic { line, column, message, aux, .. } in &reading.warnings {
        let file = aux.as_ref().map_or(file.into(), |aux| aux.to_string_lossy());
        say(format_args!("{file}:{line}:{column}: {} {message}", warning_label()));
    }
}
