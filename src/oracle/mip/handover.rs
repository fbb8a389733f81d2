//! What happens to a search that is growing large: first it starts anew with cuts, and then it is left
//! to HiGHS.

use super::{Growth, Mip, Step, Target};
use crate::budget::Stopped;
use crate::model::Interval;
use crate::oracle::highs::{self, Search};
use crate::oracle::lp::{Arithmetic, Status};

/// A tree gets so much work before it is cut, and before it is handed over. It gets up to `PATIENCE`
/// times as much while it looks like ending within that, and each repeat multiplies a ration by as much.
const WORK_BEFORE_CUTS: u64 = if cfg!(test) { 30_000 } else { 15_000_000 };
const WORK_BEFORE_HIGHS: u64 = if cfg!(test) { 200_000 } else { 1_500_000_000 };
const PATIENCE: u64 = 4;
/// HiGHS cannot be resumed, so it is interrupted for a better solution only after this much work.
const FIRST_HIGHS_RATION: u64 = if cfg!(test) { 1 } else { 500_000_000 };

pub(super) struct Handover {
    /// Spent on this tree.
    pub(super) work: u64,
    /// How many variables the program had after its last cuts.
    cut_at: usize,
    pub(super) is_done: bool,
    interruptions: u32,
    /// HiGHS has failed on this program, and is not asked again.
    has_failed: bool,
    /// What HiGHS or an earlier tree has proved; it stays true as the program grows.
    pub(super) bound: f64,
}

impl Default for Handover {
    fn default() -> Self {
        Self {
            work: 0,
            cut_at: 0,
            is_done: false,
            interruptions: 0,
            has_failed: false,
            bound: f64::NEG_INFINITY,
        }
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

fn repeated(ration: u64, repeats: u32) -> u64 {
    ration.saturating_mul(PATIENCE.saturating_pow(repeats))
}

impl Mip {
    pub(super) fn escalate(&mut self, arithmetic: &Arithmetic) -> Result<(), Stopped> {
        let Handover { work, cut_at, is_done, has_failed, .. } = self.handover;
        if work < WORK_BEFORE_CUTS
            || is_done
            || arithmetic.is_exact()
            || self.tree.is_at_root()
            || self.tree.closed >= 1.0
        {
            return Ok(());
        }
        let outgrows = |ration: u64| {
            work > ration
                && work as f64 > (PATIENCE as f64 * ration as f64) * self.tree.closed
                && self.integers.iter().all(|integer| integer.switched.is_empty())
        };
        if self.allows_cuts
            && self.lp.problem.costs.len() > cut_at
            && outgrows(repeated(WORK_BEFORE_CUTS, self.cut_rounds))
        {
            let bound = self.bound();
            self.restart();
            self.add_cuts(&arithmetic.budget)?;
            self.cut_rounds += 1;
            (self.handover.cut_at, self.handover.bound) = (self.lp.problem.costs.len(), bound);
        } else {
            let ration = match self.growth {
                Growth::Never => WORK_BEFORE_HIGHS,
                Growth::Seldom => repeated(WORK_BEFORE_HIGHS, 1),
                Growth::Often => u64::MAX,
            };
            self.handover.is_done = !has_failed && outgrows(ration);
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
        let repeats = self.handover.interruptions;
        let request = highs::Request {
            cutoff: threshold,
            ration: repeated(FIRST_HIGHS_RATION, repeats),
            wants_heuristics: repeats > 0 || !threshold.is_finite(),
        };
        self.switch_cuts(false);
        let search = highs::best_solution(&self.lp.problem, &columns, request, &arithmetic.budget)?;
        self.switch_cuts(true);
        let (values, is_optimal) = match search {
            Search::Optimal(values) => (values, true),
            Search::Interrupted { values, bound } => {
                self.handover.interruptions += 1;
                self.handover.bound = self.handover.bound.max(bound - 100.0 * Arithmetic::tolerance(bound));
                (values, false)
            }
            Search::NoneWanted => {
                self.handover.bound = f64::INFINITY;
                return Ok(Some(Step::Exhausted));
            }
            Search::Failed => {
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
        let Some(objective) =
            objective.filter(|objective| objective - claimed <= 100.0 * Arithmetic::tolerance(claimed))
        else {
            self.handover.give_up();
            return Ok(None);
        };
        if is_optimal {
            self.handover.bound = objective;
        }
        Ok((objective <= threshold).then_some(Step::Candidate))
    }
}
