//! Models that grow, and their reading.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use qipkit::embed::{self, Logic};
use qipkit::{Aux, Diagnostic, Player, ReadOptions, Sense};

use crate::convert::{indices, player, relation};
use crate::errors::{Raise, ReadError, about_file};
use crate::forms::Forms;
use crate::game::Game;
use crate::worker::run_plainly;

#[pyclass(module = "qipkit._native")]
pub(crate) struct Draft(pub(crate) embed::Draft);

/// A file's path, or its content.
#[derive(FromPyObject)]
enum Source {
    Content(pyo3::pybacked::PyBackedBytes),
    Path(PathBuf),
}

/// A file, or whether to look for one beside the model.
#[derive(FromPyObject)]
enum Companion {
    Beside(bool),
    Path(PathBuf),
}

/// The bounds in `forms` that `picks` names, of which the negative ones stand for infinity.
fn bounds(forms: &Forms, picks: &[u8]) -> PyResult<Vec<Option<qipkit::Number>>> {
    let bound = |pick: usize| (pick < forms.0.count()).then(|| forms.0.constant(pick)).transpose();
    indices(picks).into_iter().map(bound).collect::<Result<_, _>>().raise()
}

#[pymethods]
impl Draft {
    #[new]
    fn new() -> Self {
        Self(embed::Draft::default())
    }

    /// Also returns the warnings.
    #[staticmethod]
    fn read(
        py: Python<'_>,
        source: Source,
        format: Option<&str>,
        strict: bool,
        exact_numbers: bool,
        aux: Companion,
    ) -> PyResult<(Self, Vec<String>)> {
        let mut options = ReadOptions::default();
        options.format =
            format.map(str::parse).transpose().map_err(|error| PyValueError::new_err(format!("{error}")))?;
        (options.strict, options.exact_numbers) = (strict, exact_numbers);
        options.aux = match aux {
            Companion::Beside(true) => Aux::Beside,
            Companion::Beside(false) => Aux::Ignored,
            Companion::Path(path) => Aux::File(path),
        };
        let name = if let Source::Path(path) = &source { path.clone() } else { "<text>".into() };
        let reading = run_plainly(py, move || match source {
            Source::Content(bytes) => qipkit::read(&bytes[..], &options),
            Source::Path(path) => qipkit::read_file(path, &options),
        })?;
        let placed = |place: &Diagnostic| {
            if place.aux.is_some() { place.to_string() } else { format!("{}:{place}", name.display()) }
        };
        match reading {
            Ok(reading) => {
                Ok((Self(embed::Draft::of(reading.model)), reading.warnings.iter().map(placed).collect()))
            }
            Err(qipkit::ReadError::Io(error)) => Err(about_file(&name, &error)),
            Err(qipkit::ReadError::Invalid(place)) => Err(ReadError::new_err(placed(&place))),
            Err(error) => Err(ReadError::new_err(error.to_string())),
        }
    }

    fn add_variables(
        &mut self,
        names: Vec<String>,
        is_forall: bool,
        is_integer: bool,
        lower: (Py<Forms>, Vec<u8>),
        upper: (Py<Forms>, Vec<u8>),
    ) -> PyResult<Forms> {
        let ends = bounds(lower.0.get(), &lower.1)?.into_iter().zip(bounds(upper.0.get(), &upper.1)?);
        self.0
            .add_variables(names, player(is_forall), is_integer, ends.map(Into::into).collect())
            .map(Forms)
            .raise()
    }

    fn variable(&self, name: &str) -> Option<Forms> {
        self.0.variable(name).map(Forms)
    }

    fn variables(&self) -> Vec<(&str, bool)> {
        self.0.variables().map(|(name, owner)| (name, owner == Player::ForAll)).collect()
    }

    fn multiply(&mut self, left: &Forms, picks: &[u8], right: &Forms, others: &[u8]) -> PyResult<Forms> {
        self.0.multiply(&left.0, &indices(picks), &right.0, &indices(others)).map(Forms).raise()
    }

    fn join(&mut self, logic: &str, forms: &Forms, picks: &[u8], count: usize) -> PyResult<Forms> {
        let logic = match logic {
            "and" => Logic::And,
            "or" => Logic::Or,
            "xor" => Logic::Xor,
            _ => Logic::Nor,
        };
        self.0.join(logic, &forms.0, &indices(picks), count).map(Forms).raise()
    }

    fn check_formulas(&self, forms: &Forms, picks: &[u8]) -> PyResult<()> {
        self.0.check_formulas(&forms.0, &indices(picks)).raise()
    }

    fn add_rows(
        &mut self,
        is_forall: bool,
        forms: &Forms,
        picks: &[u8],
        sign: Option<&str>,
        names: Vec<String>,
    ) -> PyResult<()> {
        self.0.add_rows(player(is_forall), &forms.0, &indices(picks), sign.map(relation), &names).raise()
    }

    fn add_clauses(&mut self, clauses: Vec<Vec<i64>>) -> PyResult<()> {
        self.0.add_clauses(&clauses).raise()
    }

    fn set_objective(&mut self, maximizes: bool, forms: &Forms, pick: usize) {
        self.0.set_objective(if maximizes { Sense::Maximize } else { Sense::Minimize }, &forms.0, pick);
    }

    fn spell(&self, forms: &Forms, pick: usize, sign: Option<&str>) -> String {
        self.0.spell(&forms.0, pick, sign.map(relation))
    }

    fn listing(&self, most: usize) -> Vec<(&'static str, usize, Vec<String>)> {
        self.0.listing(most)
    }

    fn build(&self, py: Python<'_>, in_rows: bool) -> PyResult<Game> {
        let draft = &self.0;
        py.detach(|| draft.build(in_rows)).map(|game| Game(Arc::new(game))).raise()
    }
}
