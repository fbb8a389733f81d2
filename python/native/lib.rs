//! The extension module `qipkit._native`: thin wrappers around `qipkit::embed`.
//!
//! Numbers cross as text, so that they stay exact, and arrays of indices as the bytes of 64-bit integers.

mod certificate;
mod convert;
mod draft;
mod errors;
mod forms;
mod game;
mod worker;

use pyo3::prelude::*;
use qipkit::cli::allocator::Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

#[pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use super::certificate::Certificate;
    #[pymodule_export]
    use super::draft::Draft;
    use super::errors::Raise;
    #[pymodule_export]
    use super::errors::{CertificateError, LimitError, ReadError};
    #[pymodule_export]
    use super::forms::Forms;
    #[pymodule_export]
    use super::game::{Answer, Game};
    #[pymodule_export]
    use super::worker::Options;

    #[pyfunction]
    fn version() -> &'static str {
        env!("CARGO_PKG_VERSION")
    }

    #[pyfunction]
    fn run_program(py: Python<'_>, name: &str, arguments: Vec<OsString>) -> PyResult<u8> {
        py.detach(|| qipkit::embed::run_program(name, arguments)).raise()
    }

    #[pyfunction]
    fn wait_for_engines(py: Python<'_>) {
        py.detach(qipkit::embed::wait_for_engines);
    }
}
