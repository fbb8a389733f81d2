//! The error of all writers.

use std::io;

use thiserror::Error;

use crate::translate::TranslateError;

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
