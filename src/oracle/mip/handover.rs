//! Leaves a search that is growing large to HiGHS.

use super::{Mip, Step, Target};
use crate::budget::Stopped;
use crate::model::Interval;
use crate::oracle::highs;
use crate::oracle::lp::{Arithmetic, Status};

/// Our own tree gets this much work, and more while it looks like ending within `PROJECTED_WORK`.
const LEAST_WORK: u64 = if cfg!(test) { 200_000 } else { 150_000_000 };
const PROJECTED_WORK: u64 = if cfg!(test) { 0 } else { 1_000_000_000 };

pub(super) struct Handover {
    /// Spent on this tree.
    pub(super) work: u64,
    pub(super) is_done: bool,
    /// HiGHS has failed on this program, and is not asked again.
    has_failed: bool,
    /// What HiGHS has proved; it stays true as the program grows.
    pub(super) bound: f64,
}

impl Default for Handover {
    fn default() -> Self {
        Self { work: 0, is_done: false, has_failed: false, bound: f64::NEG_INFINITY }
    }
}

impl Handover {
    pub(super) fn restart(&mut self) {
        *self = Self { has_failed: self.has_failed, ..Self::default() };
    }

    pub(super) fn give_up(&mut self) {
        *self = Self { has_failed: true, ..Self::default() };
    }
}

impl Mip {
    pub(super) fn is_for_highs(&mut self, arithmetic: &Arithmetic) -> bool {
        let handover = &mut self.handover;
        let is_large =
            handover.work > LEAST_WORK && handover.work as f64 > PROJECTED_WORK as f64 * self.tree.closed;
        handover.is_done |=
            is_large && !handover.has_failed && !self.tree.is_at_root() && self.tree.closed < 1.0;
        handover.is_done
            && self.integers.iter().all(|integer| integer.switched.is_empty())
            && arithmetic.may_round()
    }

    /// `None` if HiGHS has failed, so that our own tree goes on.
    pub(super) fn ask_highs(
        &mut self,
        target: &Target,
        arithmetic: &Arithmetic,
    ) -> Result<Option<Step>, Stopped> {
        let threshold = target.thresholds(arithmetic).1;
        if self.bound() > threshold {
            return Ok(Some(Step::Exhausted));
        }
        self.step_back();
        let columns: Vec<usize> = self.integers.iter().map(|integer| integer.column).collect();
        let values = match highs::best_solution(&self.lp.problem, &columns, threshold, &arithmetic.budget)? {
            highs::Search::Optimal(values) => values,
            highs::Search::NoneWanted => {
                self.handover.bound = f64::INFINITY;
                return Ok(Some(Step::Exhausted));
            }
            highs::Search::Failed => {
                self.handover.give_up();
                return Ok(None);
            }
        };
        for (index, column) in columns.into_iter().enumerate() {
            self.narrow(index, Interval::point(values[column].round() as i64));
        }
        // HiGHS's tolerances are wider than ours, so the value that counts is that of our own solve.
        let claimed: f64 =
            self.lp.problem.costs.iter().zip(&values).map(|(cost, value)| cost.to_f64() * value).sum();
        let objective = (self.lp.solve(arithmetic)? == Status::Optimal).then(|| self.lp.objective().to_f64());
        match objective
            .filter(|objective| (objective - claimed).abs() <= 100.0 * Arithmetic::tolerance(claimed))
        {
            Some(objective) => self.handover.bound = objective,
            None => self.handover.give_up(),
        }
        Ok(self.handover.is_done.then_some(if self.handover.bound > threshold {
            Step::Exhausted
        } else {
            Step::Candidate
        }))
    }
}
