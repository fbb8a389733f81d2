//! What happens to a search that is growing large: first it starts anew with cuts, and then it is left
//! to HiGHS.

use super::{Mip, Step, Target};
use crate::budget::Stopped;
use crate::model::Interval;
use crate::oracle::highs;
use crate::oracle::lp::{Arithmetic, Status};

/// A tree gets this much work before it is cut, and after that `WORK_BEFORE_HIGHS`. Either is multiplied by
/// up to `PATIENCE` while the tree looks like ending within that.
const WORK_BEFORE_CUTS: u64 = if cfg!(test) { 30_000 } else { 15_000_000 };
const WORK_BEFORE_HIGHS: u64 = if cfg!(test) { 200_000 } else { 1_000_000_000 };
const PATIENCE: u64 = 4;

pub(super) struct Handover {
    /// Spent on this tree.
    pub(super) work: u64,
    /// How many variables the program had after its last cuts.
    cut_at: usize,
    pub(super) is_done: bool,
    /// HiGHS has failed on this program, and is not asked again.
    has_failed: bool,
    /// What HiGHS has proved; it stays true as the program grows.
    pub(super) bound: f64,
}

impl Default for Handover {
    fn default() -> Self {
        Self { work: 0, cut_at: 0, is_done: false, has_failed: false, bound: f64::NEG_INFINITY }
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
    pub(super) fn escalate(&mut self, arithmetic: &Arithmetic) -> Result<(), Stopped> {
        let Handover { work, cut_at, is_done, has_failed, .. } = self.handover;
        let outgrows = |ration: u64| {
            work > ration
                && work as f64 > (crate::knob("PAT", PATIENCE as f64) * ration as f64) * self.tree.closed
        };
        if work < WORK_BEFORE_CUTS
            || is_done
            || arithmetic.is_exact()
            || self.tree.is_at_root()
            || self.tree.closed >= 1.0
        {
            return Ok(());
        }
        let size = self.lp.problem.costs.len();
        let has_switches = || self.integers.iter().any(|integer| !integer.switched.is_empty());
        if self.allows_cuts
            && size > cut_at
            && outgrows(
                (crate::knob("CUTW", 1.0) * WORK_BEFORE_CUTS as f64) as u64
                    * (crate::knob("GROW", 4.0) as u64).pow(self.cut_rounds.min(10)),
            )
            && !has_switches()
        {
            let bound = self.bound();
            self.restart();
            self.add_cuts(&arithmetic.budget)?;
            self.cut_rounds += 1;
            (self.handover.cut_at, self.handover.bound) = (self.lp.problem.costs.len(), bound);
        } else if !has_failed && outgrows((crate::knob("HIW", 1.0) * WORK_BEFORE_HIGHS as f64) as u64) {
            self.handover.is_done = !has_switches();
        }
        Ok(())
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
        self.switch_cuts(crate::knob("HCUT", 0.0) > 0.0);
        let search = highs::best_solution(&self.lp.problem, &columns, threshold, &arithmetic.budget)?;
        self.switch_cuts(true);
        let values = match search {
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
