//! The ways in which parts fail to make a game.

use thiserror::Error;

/// Why the given variables and rows are no valid game. Each case names the variable.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
pub enum ModelError {
    /// No value lies within the variable's bounds.
    #[error("no value of {0} lies within its bounds")]
    EmptyDomain(String),
    /// An integer's bound lies beyond ±10^15.
    #[error("the bounds of the integer {0} must lie within ±10^15")]
    BoundTooLarge(String),
    /// Never returned: a model may have continuous variables anywhere, and [`solve`](crate::solve)
    /// says which it cannot take.
    #[error("{0} is continuous, which only variables of a last, existential block may be")]
    ContinuousTooEarly(String),
    /// Never returned, like [`Self::ContinuousTooEarly`].
    #[error("{0} is continuous, so it may not occur in the uncertainty system")]
    ContinuousInUncertainty(String),
    /// A name is empty, or is given to two variables.
    #[error("each variable needs a name of its own, and `{0}` is none")]
    NameNotUnique(String),
    /// A variable in a clause is not binary.
    #[error("{0} is not binary, so it may not occur in a clause")]
    ClauseNotBinary(String),
}

impl ModelError {
    /// The name of the variable at fault.
    pub fn variable(&self) -> &str {
        match self {
            Self::EmptyDomain(name)
            | Self::BoundTooLarge(name)
            | Self::ContinuousTooEarly(name)
            | Self::ContinuousInUncertainty(name)
            | Self::NameNotUnique(name)
            | Self::ClauseNotBinary(name) => name,
        }
    }
}
