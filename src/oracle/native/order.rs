//! The branching order: variables that have been in conflicts, and then the others, oldest first.
//!
//! Invariant: an open variable is queued in the ranking in use, or else is not before `untouched`.

use super::activity::Activity;
use super::recency::Recency;
use crate::model::Var;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Ranking {
    /// For calls in which nearly all time goes to giving values.
    #[default]
    Recency,
    Activity,
}

#[derive(Default)]
pub(super) struct VariableOrder {
    ranking: Ranking,
    recency: Recency,
    activity: Activity,
    untouched: Var,
    count: usize,
}

impl VariableOrder {
    pub(super) fn add_variable(&mut self) {
        self.recency.add_variable();
        self.activity.add_variable();
        self.count += 1;
    }

    /// Returns the steps that this took.
    pub(super) fn rank_by(&mut self, ranking: Ranking) -> u64 {
        if std::mem::replace(&mut self.ranking, ranking) == ranking {
            return 0;
        }
        (0..self.count).for_each(|var| self.requeue(var));
        self.count as u64
    }

    #[inline]
    pub(super) fn requeue(&mut self, var: Var) {
        let is_ranked = match self.ranking {
            Ranking::Recency => self.recency.requeue(var),
            Ranking::Activity => self.activity.requeue(var),
        };
        self.untouched = self.untouched.min(if is_ranked { Var::MAX } else { var });
    }

    /// The first variable that is `wanted`. Those up to it need to be queued again.
    pub(super) fn pop_first(&mut self, wanted: impl Fn(Var) -> bool) -> Option<Var> {
        let ranked = match self.ranking {
            Ranking::Recency => self.recency.pop_first(&wanted),
            Ranking::Activity => self.activity.pop_first(&wanted),
        };
        ranked.or_else(|| {
            (self.untouched..self.count).find(|&var| wanted(var)).inspect(|&var| self.untouched = var)
        })
    }

    pub(super) fn favour(&mut self, var: Var) {
        self.activity.favour(var);
    }

    /// `var` must have a value.
    pub(super) fn bump(&mut self, var: Var) {
        match self.ranking {
            Ranking::Recency => self.recency.bump(var),
            Ranking::Activity => self.activity.bump(var),
        }
    }

    pub(super) fn end_conflict(&mut self) {
        match self.ranking {
            Ranking::Recency => self.recency.end_conflict(),
            Ranking::Activity => self.activity.decay(),
        }
    }
}
