//! The checker's verdict against a certificate.

use std::fmt::Display;

use thiserror::Error;

use crate::certify::certificate::player_word;
use crate::model::Player;

/// Why a certificate does not prove its claim about a model.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[error("{0}")]
pub struct Flaw(pub(super) String);

impl Flaw {
    /// In the strategy of `player`.
    pub(super) fn of(player: Player, cause: impl Display) -> Self {
        Self(format!("strategy {}: {cause}", player_word(player)))
    }
}
