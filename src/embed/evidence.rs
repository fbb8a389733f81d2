//! Certificates for a game.
//!
//! A certificate names its model by a digest, and writing a model may change its names and scale its
//! rows. So one is made for the model as it reads back from its file, where `qipcheck` can use it too.

use std::sync::Arc;
use std::time::Instant;

use super::game::Game;
use super::{Failure, misuse};
use crate::certify::{Certificate, CertifyError, admit, certify_kept};
use crate::format::{self, Format};
use crate::model::{Matrix, Model};
use crate::solve::{Keeper, SolveOptions, remaining, solve_keeping};

impl From<CertifyError> for Failure {
    fn from(error: CertifyError) -> Self {
        match error {
            CertifyError::Stopped => Self::Limit,
            CertifyError::Failed(_) => Self::Internal(error.to_string()),
            _ => Self::Misuse(error.to_string()),
        }
    }
}

impl Game {
    /// The model that certificates speak of.
    pub(super) fn certified_model(&self) -> Arc<Model> {
        let format = match self.model.matrix() {
            _ if self.is_read => return self.model.clone(),
            Matrix::Clauses(_) => Format::Qdimacs,
            Matrix::Circuit(_) => Format::Qcir,
            Matrix::Linear(_) => Format::Qlp,
        };
        let mut text = Vec::new();
        let written = format::write(&self.model, format, &Default::default(), &mut text).ok();
        let reading = written.and_then(|_| format::read(&text[..], &Default::default()).ok());
        reading.map_or_else(|| self.model.clone(), |reading| Arc::new(reading.model))
    }

    /// Solves the game, and backs the verdict.
    pub fn certify(&self, options: &SolveOptions) -> Result<Certificate, Failure> {
        let (started, model) = (Instant::now(), self.certified_model());
        admit(&self.model)?;
        let options = SolveOptions { exact: true, gap: None, ..options.clone() };
        let keeper = Arc::new(Keeper::default());
        let outcome = solve_keeping(model.clone(), &options, Some(keeper.clone()), &mut |_| {})?;
        Ok(certify_kept(&model, &outcome, &keeper, &remaining(&options, started))?)
    }

    /// This model in the form that `certificate` was made for, if that proves its claim.
    pub(super) fn checked_subject(&self, certificate: &Certificate) -> Result<Arc<Model>, Failure> {
        let model = if certificate.is_for(&self.model) { self.model.clone() } else { self.certified_model() };
        certificate.check(&model).map_err(|flaw| Failure::Flaw(flaw.to_string()))?;
        Ok(model)
    }

    /// Fails unless the certificate proves its claim.
    pub fn check(&self, certificate: &Certificate) -> Result<(), Failure> {
        self.checked_subject(certificate).map(drop)
    }

    pub(super) fn require_formula(&self) -> Result<(), Failure> {
        if self.model.program().is_some() {
            misuse("AIGER holds the functions of formulas only")
        } else {
            Ok(())
        }
    }
}
