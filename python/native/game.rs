//! Solving, writing and certifying a built model, and reading its answers.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use qipkit::embed::{self, Advice, SaveOptions};
use qipkit::{Number, Outcome, Player};

use crate::certificate::Certificate;
use crate::convert::{indices, number};
use crate::draft::Draft;
use crate::errors::Raise;
use crate::forms::Forms;
use crate::worker::{OnInterrupt, Options, run, run_plainly, run_quietly};

#[pyclass(frozen, module = "qipkit._native")]
pub(crate) struct Game(pub(crate) Arc<embed::Game>);

#[pyclass(frozen, module = "qipkit._native")]
pub(crate) struct Answer(Arc<embed::Answer>);

/// The objective, the bound and the gap.
type Standing = (Option<String>, Option<String>, Option<f64>);
/// Variables by their places among the user's, with values.
type Moves = Vec<(usize, String)>;

fn standing(outcome: &Outcome) -> Standing {
    (
        outcome.objective.as_ref().map(Number::to_string),
        outcome.bound.as_ref().map(Number::to_string),
        outcome.gap(),
    )
}

fn spelt(moves: Vec<(usize, Number)>) -> Moves {
    moves.into_iter().map(|(var, value)| (var, value.to_string())).collect()
}

fn parts(advice: Advice) -> (String, String, String) {
    (advice.text, advice.json, advice.svg)
}

fn save_options(format: Option<String>, bound: Option<&str>, keep_names: bool) -> PyResult<SaveOptions> {
    Ok(SaveOptions { format, bound: bound.map(number).transpose()?, keep_names })
}

#[pymethods]
impl Game {
    fn assignments(&self, forms: &Forms, picks: &[u8], values: &Forms, others: &[u8]) -> PyResult<Moves> {
        self.0.assignments(&forms.0, &indices(picks), &values.0, &indices(others)).map(spelt).raise()
    }

    fn solve(
        &self,
        py: Python<'_>,
        assumed: Moves,
        options: &Options,
        progress: Option<Bound<'_, PyAny>>,
    ) -> PyResult<Answer> {
        let assumed =
            assumed.iter().map(|(var, value)| Ok((*var, number(value)?))).collect::<PyResult<Vec<_>>>()?;
        let game = self.0.clone();
        let answer = run(
            py,
            options,
            OnInterrupt::Finish,
            move |options, report| game.solve(&assumed, options, &mut |better| report(standing(better))),
            |standing| progress.as_ref().map_or(Ok(false), |progress| progress.call1(standing)?.is_truthy()),
        )?;
        answer.map(|answer| Answer(Arc::new(answer))).raise()
    }

    fn explain(&self, py: Python<'_>, options: &Options) -> PyResult<(String, String, String)> {
        let game = self.0.clone();
        run_quietly(py, options, move |options| game.explain(options))?.map(parts).raise()
    }

    fn certify(&self, py: Python<'_>, options: &Options) -> PyResult<Certificate> {
        let game = self.0.clone();
        run_quietly(py, options, move |options| game.certify(options))?
            .map(|made| Certificate(Arc::new(made)))
            .raise()
    }

    fn check(&self, py: Python<'_>, certificate: &Certificate) -> PyResult<()> {
        let (game, certificate) = (self.0.clone(), certificate.0.clone());
        run_plainly(py, move || game.check(&certificate))?.raise()
    }

    fn save_functions(&self, py: Python<'_>, certificate: &Certificate, path: PathBuf) -> PyResult<()> {
        py.detach(|| self.0.save_functions(&certificate.0, &path)).raise()
    }

    fn save(
        &self,
        py: Python<'_>,
        path: PathBuf,
        format: Option<String>,
        bound: Option<&str>,
        keep_names: bool,
    ) -> PyResult<Vec<String>> {
        let options = save_options(format, bound, keep_names)?;
        py.detach(|| self.0.save(&path, &options)).raise()
    }

    fn text(
        &self,
        py: Python<'_>,
        format: String,
        bound: Option<&str>,
        keep_names: bool,
    ) -> PyResult<String> {
        let options = save_options(Some(format), bound, keep_names)?;
        py.detach(|| self.0.text(&options)).raise()
    }
}

#[pymethods]
impl Answer {
    fn status(&self) -> String {
        self.0.outcome.status.to_string()
    }

    fn standing(&self) -> Standing {
        standing(&self.0.outcome)
    }

    fn is_exact(&self) -> bool {
        self.0.outcome.exact
    }

    fn is_forfeit(&self) -> bool {
        self.0.is_forfeit()
    }

    fn stopped_by(&self) -> Option<&'static str> {
        self.0.stopped_by()
    }

    fn warnings(&self) -> Vec<String> {
        self.0.outcome.warnings.clone()
    }

    fn values(&self, draft: &Draft, forms: &Forms, picks: &[u8]) -> PyResult<(Vec<String>, bool)> {
        let (values, is_whole) = self.0.values(&forms.0, &indices(picks), &draft.0).raise()?;
        Ok((values.iter().map(Number::to_string).collect(), is_whole))
    }

    fn play(&self) -> Vec<(&str, bool, String)> {
        self.0
            .play()
            .into_iter()
            .map(|(name, owner, value)| (name, owner == Player::ForAll, value.to_string()))
            .collect()
    }

    fn decided(&self) -> Moves {
        spelt(self.0.decided())
    }

    fn policy(
        &self,
        py: Python<'_>,
        situations: usize,
        options: &Options,
    ) -> PyResult<(String, String, String)> {
        let answer = self.0.clone();
        run_quietly(py, options, move |options| answer.policy(situations, options))?.map(parts).raise()
    }
}
