//! Why proving has failed.

use thiserror::Error;

use crate::advise::Halt;
use crate::budget::Stopped;
use crate::solve::SolveError;

/// Why there is no certificate.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
pub enum CertifyError {
    /// A limit or an interrupt came first, in solving or in certifying.
    #[error("a limit came before the certificate was complete")]
    Stopped,
    /// The outcome is not that of this model, or an engine has failed.
    #[error("the verdict could not be certified: {0}")]
    Failed(String),
    /// The continuous variable of this name stands outside a last block of ∃, where only affine moves
    /// can deal with it, and those do not serve.
    #[error(
        "{0} is continuous and not in a last block of ∃; such models get no certificate for a given move, \
         or where the uncertainty rows hold a move of ∃ other than the first"
    )]
    EarlyContinuous(String),
}

impl From<Stopped> for CertifyError {
    fn from(_: Stopped) -> Self {
        Self::Stopped
    }
}

impl From<SolveError> for CertifyError {
    fn from(error: SolveError) -> Self {
        Self::Failed(error.to_string())
    }
}

impl From<Halt> for CertifyError {
    fn from(halt: Halt) -> Self {
        if let Halt::Solving(error) = halt { error.into() } else { Self::Stopped }
    }
}
