//! Buffers of linear expressions.

use pyo3::prelude::*;
use qipkit::embed;

use crate::convert::{indices, number, words};
use crate::errors::Raise;

#[pyclass(frozen, module = "qipkit._native")]
pub(crate) struct Forms(pub(crate) embed::Forms);

#[pymethods]
impl Forms {
    #[staticmethod]
    fn of_integers(values: &[u8]) -> Self {
        Self(embed::Forms::constants(words(values).map(|word| i64::from_ne_bytes(word).into())))
    }

    #[staticmethod]
    fn of_doubles(values: &[u8]) -> PyResult<Self> {
        embed::Forms::doubles(words(values).map(f64::from_ne_bytes)).map(Self).raise()
    }

    #[staticmethod]
    fn of_texts(values: Vec<String>) -> PyResult<Self> {
        let numbers = values.iter().map(|text| number(text)).collect::<PyResult<Vec<_>>>()?;
        Ok(Self(embed::Forms::constants(numbers.into_iter())))
    }

    #[staticmethod]
    fn gather(parts: Vec<(Py<Self>, Vec<u8>)>) -> Self {
        let mut all = embed::Forms::default();
        parts.iter().for_each(|(forms, picks)| all.extend(&forms.get().0, &indices(picks)));
        Self(all)
    }

    fn plus(&self, picks: &[u8], other: &Self, others: &[u8], subtracts: bool) -> Self {
        Self(self.0.plus(&indices(picks), &other.0, &indices(others), subtracts))
    }

    fn sums(&self, picks: &[u8], lengths: &[u8], weights: Option<&Self>) -> Self {
        Self(self.0.sums(&indices(picks), &indices(lengths), weights.map(|weights| &weights.0)))
    }

    fn reciprocals(&self, picks: &[u8]) -> PyResult<Self> {
        self.0.reciprocals(&indices(picks)).map(Self).raise()
    }

    fn text(&self, pick: usize) -> PyResult<String> {
        Ok(self.0.constant(pick).raise()?.to_string())
    }
}
