//! Certificates as text and as files.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use qipkit::embed;

use crate::errors::{CertificateError, Raise, about_file};

#[pyclass(frozen, module = "qipkit._native")]
pub(crate) struct Certificate(pub(crate) Arc<qipkit::Certificate>);

#[pymethods]
impl Certificate {
    /// `name` is what errors call the text.
    #[new]
    fn new(text: &str, name: &str) -> PyResult<Self> {
        let certificate =
            text.parse().map_err(|error| CertificateError::new_err(format!("{name}:{error}")))?;
        Ok(Self(Arc::new(certificate)))
    }

    #[staticmethod]
    fn read(path: PathBuf) -> PyResult<Self> {
        Self::new(
            &embed::load_text(&path).map_err(|error| about_file(&path, &error))?,
            &path.to_string_lossy(),
        )
    }

    fn claim(&self) -> String {
        self.0.claim().to_string()
    }

    fn text(&self) -> String {
        self.0.to_string()
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        py.detach(|| embed::save_certificate(&self.0, &path)).raise()
    }
}
