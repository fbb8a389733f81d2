//! What a game or a play is worth.

use crate::model::Number;
#[cfg(test)]
use crate::model::Player;
use crate::oracle::{Arithmetic, Target};

/// Ordered from ∃'s best to its worst.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Value {
    /// ∀ was left without a legal move, or the objective has no bound.
    Outright,
    /// The objective, negated if it is maximised; 0 if there is none.
    Cost(Number),
    Lost,
}

impl Value {
    #[cfg(test)]
    pub(crate) fn winner(&self) -> Player {
        if *self == Self::Lost { Player::ForAll } else { Player::Exists }
    }

    pub(crate) fn cost(&self) -> Option<&Number> {
        if let Self::Cost(cost) = self { Some(cost) } else { None }
    }

    pub(crate) fn plus(self, extra: &Number) -> Self {
        if let Self::Cost(cost) = self { Self::Cost(cost + extra) } else { self }
    }

    pub(crate) fn meets(&self, target: &Target, arithmetic: &Arithmetic) -> bool {
        self.cost().map_or(*self == Self::Outright, |cost| target.admits(cost, arithmetic))
    }
}
