//! The best first move over one or more plain programs, with its bounds reported on the way.

use crate::engine::Value;
use crate::engine::mixed::report::{Halt, Plan, Reporter};
use crate::model::Number;
use crate::oracle::{Arithmetic, Mip, Solution, Step, Structure, Target};

const WORK_PER_PAUSE: u64 = 20_000_000;

/// Its own values leave out `constant`.
pub(super) struct Search<'a> {
    /// How many variables the first move has. They are each program's first columns.
    pub(super) first_block: usize,
    constant: Number,
    pub(super) arithmetic: &'a Arithmetic,
    reporter: &'a Reporter<'a>,
    best: Option<(Number, Vec<Number>)>,
}

impl<'a> Search<'a> {
    pub(super) fn new(
        first_block: usize,
        constant: Number,
        arithmetic: &'a Arithmetic,
        reporter: &'a Reporter,
    ) -> Self {
        Self { first_block, constant, arithmetic, reporter, best: None }
    }

    pub(super) fn target(&self) -> Target {
        self.best.as_ref().map_or(Target::Any, |best| Target::Below(best.0.clone()))
    }

    /// Nothing that is still to come is better than `bound`.
    pub(super) fn report(&self, bound: f64) {
        let limit = self.best.as_ref().map(|best| &best.0 + &self.constant);
        self.reporter.force(bound + self.constant.to_f64(), limit.as_ref());
    }

    /// Takes an exact solution if it is better; `offset` is its objective's constant.
    pub(super) fn offer(&mut self, Solution { objective, mut values }: Solution, offset: &Number) {
        let value = objective + offset;
        if self.best.as_ref().is_none_or(|best| value < best.0) {
            values.truncate(self.first_block);
            self.reporter.reach_exactly(&value + &self.constant, values.clone());
            self.best = Some((value, values));
        }
    }

    /// Looks for better solutions of `mip`. Other programs may still hold some as good as `others`.
    pub(super) fn run(&mut self, mip: &mut Mip, offset: &Number, others: f64) -> Result<(), Halt> {
        let (arithmetic, step) = (self.arithmetic, mip.objective_step());
        let wanted = |search: &Self| {
            search
                .best
                .as_ref()
                .map_or(Target::Any, |best| Target::beating(&(&best.0 - offset), step.as_ref()))
        };
        if let Structure::Solved(found) = mip.solve_by_structure(&wanted(self), false, &arithmetic.budget)? {
            found.into_iter().for_each(|found| self.offer(found, offset));
            return Ok(());
        }
        mip.allow_cuts();
        mip.restart();
        loop {
            self.adopt_rival();
            let target = wanted(self);
            match mip.next(&target, WORK_PER_PAUSE, arithmetic)? {
                Step::Exhausted => return Ok(()),
                Step::Relaxed | Step::Paused => self.report((mip.bound() + offset.to_f64()).min(others)),
                Step::Candidate => {
                    let found = mip.exact_candidate(&arithmetic.budget)?;
                    self.offer(
                        found
                            .filter(|found| target.admits(&found.objective, arithmetic))
                            .ok_or(Halt::Misled)?,
                        offset,
                    );
                }
            }
        }
    }

    pub(super) fn adopt_rival(&mut self) {
        let own = self.best.as_ref().map_or(Value::Lost, |best| Value::Cost(&best.0 + &self.constant));
        if let Some(Plan { value: Value::Cost(cost), choice }) = self.reporter.rival(&own, self.first_block) {
            self.best = Some((cost - &self.constant, choice));
        }
    }

    pub(super) fn into_best(self) -> Option<Vec<Number>> {
        self.best.map(|best| best.1)
    }
}
