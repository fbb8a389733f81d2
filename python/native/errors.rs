//! Failures as Python's exceptions.

use pyo3::create_exception;
use pyo3::exceptions::{PyOSError, PyRuntimeError, PyTimeoutError, PyValueError};
use pyo3::prelude::*;
use qipkit::embed::Failure;

create_exception!(qipkit, ReadError, PyValueError, "A file is no valid model. The message has its place.");
create_exception!(
    qipkit,
    CertificateError,
    PyValueError,
    "A certificate is malformed, or does not prove its claim."
);
create_exception!(
    qipkit,
    LimitError,
    PyTimeoutError,
    "A time or memory limit came before the work was done."
);

pub(crate) trait Raise<T> {
    fn raise(self) -> PyResult<T>;
}

impl<T> Raise<T> for Result<T, Failure> {
    fn raise(self) -> PyResult<T> {
        self.map_err(|failure| match failure {
            Failure::Misuse(cause) => PyValueError::new_err(cause),
            Failure::Io(cause) => PyOSError::new_err(cause),
            Failure::Limit => LimitError::new_err(failure.to_string()),
            Failure::Flaw(cause) => CertificateError::new_err(cause),
            Failure::Internal(cause) => PyRuntimeError::new_err(cause),
        })
    }
}

/// Keeps the kind of an error of the system, such as `FileNotFoundError`.
pub(crate) fn about_file(path: &std::path::Path, error: &std::io::Error) -> PyErr {
    std::io::Error::new(error.kind(), format!("{}: {error}", path.display())).into()
}
