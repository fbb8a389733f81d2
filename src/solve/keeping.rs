//! The strategy that a run on a formula is to keep.

use std::sync::OnceLock;

use crate::model::Prefix;
use crate::model::strategy::Strategy;

#[derive(Debug, Default)]
pub(crate) struct Keeper {
    /// Whether only Skolem or Herbrand functions will do.
    needs_functions: bool,
    /// Whether a verdict without a strategy is of no use, so that the other lanes go on.
    insists: bool,
    strategy: OnceLock<Strategy>,
}

impl Keeper {
    pub(crate) fn new(needs_functions: bool, insists: bool) -> Self {
        Self { needs_functions, insists, strategy: OnceLock::new() }
    }

    pub(crate) fn needs_functions(&self) -> bool {
        self.needs_functions
    }

    pub(super) fn insists(&self) -> bool {
        self.insists
    }

    /// Takes what a lane has found, and says whether that lane may end the run.
    pub(super) fn accepts(&self, strategy: Option<Strategy>, prefix: &Prefix) -> bool {
        let strategy = strategy.filter(|strategy| !self.needs_functions || strategy.is_functional(prefix));
        strategy.map(|strategy| self.strategy.get_or_init(|| strategy)).is_some() || !self.insists
    }

    pub(crate) fn strategy(&self) -> Option<&Strategy> {
        self.strategy.get()
    }
}
