//! Mixed-integer programs that grow while they are being solved.
//!
//! The caller pulls candidates from one branch-and-bound tree, and may answer each with new rows and
//! columns. The tree is our own while it stays small, since a call of HiGHS costs as much as
//! thousands of nodes; a large one is left to HiGHS and its cuts. In exact arithmetic it is always
//! our own, and a node is dropped only on a safe bound or a rational solve.

mod branching;
mod cuts;
mod flow;
mod handover;
mod knapsack;
mod structure;
#[cfg(test)]
mod tests;
mod tree;

use branching::Pseudocosts;
use handover::Handover;
pub(crate) use structure::Structure;
use tree::Tree;

use super::lp::{Arithmetic, Limits, Lp, Status, Variable};
use crate::budget::{Budget, Stopped};
use crate::model::{Interval, Number};

/// The objective values that are wanted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    Any,
    AtMost(Number),
    Below(Number),
}

impl Target {
    /// Better than `value`, where values are multiples of `step` if there is one.
    pub(crate) fn beating(value: &Number, step: Option<&Number>) -> Self {
        match step.filter(|step| Arithmetic::resolves(step, value)) {
            Some(step) => Self::AtMost(((value / step).ceil() - Number::ONE) * step),
            None => Self::Below(value.clone()),
        }
    }

    pub(crate) fn limit(&self) -> Option<&Number> {
        match self {
            Self::Any => None,
            Self::AtMost(limit) | Self::Below(limit) => Some(limit),
        }
    }

    pub(crate) fn admits(&self, value: &Number, arithmetic: &Arithmetic) -> bool {
        match self {
            Self::Any => true,
            Self::AtMost(limit) => !arithmetic.exceeds(value, limit),
            Self::Below(limit) => arithmetic.exceeds(limit, value),
        }
    }

    /// Whether all that this wants, `other` wants too.
    pub(crate) fn is_within(&self, other: &Self) -> bool {
        match (self, other) {
            (_, Self::Any) => true,
            (Self::Any, _) => false,
            (Self::AtMost(own), Self::Below(limit)) => own < limit,
            _ => self.limit() <= other.limit(),
        }
    }

    /// What is left for the rest, once `spent` is paid.
    pub(crate) fn less(&self, spent: &Number) -> Self {
        match self {
            Self::Any => Self::Any,
            Self::AtMost(limit) => Self::AtMost(limit - spent),
            Self::Below(limit) => Self::Below(limit - spent),
        }
    }

    /// Doubles up to the first are wanted and those beyond the second are not. Between them only
    /// exact arithmetic can tell.
    pub(crate) fn thresholds(&self, arithmetic: &Arithmetic) -> (f64, f64) {
        let Some(limit) = self.limit().map(Number::to_f64) else { return (f64::INFINITY, f64::INFINITY) };
        let tolerance = Arithmetic::tolerance(limit);
        match (self, arithmetic.is_exact()) {
            (_, true) => (limit - tolerance, limit + 1e-300 + 8.0 * f64::EPSILON * limit.abs()),
            (Self::Below(_), false) => (limit - tolerance, limit - tolerance),
            (_, false) => (limit + tolerance, limit + tolerance),
        }
    }
}

/// What the search has come to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    /// The linear program holds a wanted solution whose decisive integers are whole. It comes again
    /// unless the caller cuts it off, tightens the target or excludes it.
    Candidate,
    /// The root's relaxation is solved, and is no candidate. It comes again once the program has grown.
    Relaxed,
    /// The work that was allowed is done.
    Paused,
    /// No wanted solution is left.
    Exhausted,
}

/// How often the caller will add rows. HiGHS would have to start anew each time.
#[derive(Clone, Copy, Default)]
pub(crate) enum Growth {
    #[default]
    Never,
    Seldom,
    Often,
}

/// The values of all variables, and their objective.
pub(crate) struct Solution {
    pub(crate) objective: Number,
    pub(crate) values: Vec<Number>,
}

struct Integer {
    column: Variable,
    range: Interval,
    /// Its range at the node in hand.
    narrowed: Interval,
    /// Lower ranks are branched on first.
    rank: usize,
    /// Columns that must be 0 if this is 1.
    switched: Vec<Variable>,
    pseudocosts: Pseudocosts,
}

/// A minimisation whose relaxation has a lower bound.
#[derive(Default)]
pub(crate) struct Mip {
    pub(crate) lp: Lp,
    integers: Vec<Integer>,
    /// If set, only the integers of rank 0 have to be whole in a candidate.
    first_rank_decides: bool,
    allows_cuts: bool,
    growth: Growth,
    /// How often the tree has started anew with more cuts.
    cut_rounds: u32,
    /// Each one's row and right side.
    cuts: Vec<(Variable, Number)>,
    tree: Tree,
    handover: Handover,
}

fn limits_of(range: Interval) -> Limits {
    (Some(range.lower.into()), Some(range.upper.into()))
}

impl Mip {
    pub(crate) fn add_integer(&mut self, range: Interval, cost: Number, rank: usize) -> Variable {
        let column = self.lp.add_column(limits_of(range), cost);
        let (switched, pseudocosts) = Default::default();
        self.integers.push(Integer { column, range, narrowed: range, rank, switched, pseudocosts });
        column
    }

    /// A column that is non-negative, and 0 wherever the `binary` is 1. It needs no big-M.
    pub(crate) fn add_switched(&mut self, binary: Variable) -> Variable {
        let index = self.index_of(binary);
        let is_on = self.integers[index].narrowed.lower == 1;
        let column = self.lp.add_column((Some(Number::ZERO), is_on.then_some(Number::ZERO)), Number::ZERO);
        self.integers[index].switched.push(column);
        column
    }

    fn index_of(&self, column: Variable) -> usize {
        self.integers.binary_search_by_key(&column, |integer| integer.column).expect("it is an integer")
    }

    /// Changes an integer's range; a restart must follow.
    pub(crate) fn set_range(&mut self, column: Variable, range: Interval) {
        let index = self.index_of(column);
        self.integers[index].range = range;
    }

    /// The limits that a column has outside any node.
    pub(crate) fn limits(&self, column: Variable) -> Limits {
        match self.integers.binary_search_by_key(&column, |integer| integer.column) {
            Ok(index) => limits_of(self.integers[index].range),
            Err(_) => self.lp.limits(column).clone(),
        }
    }

    pub(crate) fn has_integers(&self) -> bool {
        !self.integers.is_empty()
    }

    /// From now on the integers of rank 0, all binaries, are the decisive ones. See [`Self::exclude`].
    pub(crate) fn let_first_rank_decide(&mut self) {
        self.first_rank_decides = true;
    }

    pub(crate) fn expect(&mut self, growth: Growth) {
        self.growth = growth;
    }

    fn narrow(&mut self, index: usize, range: Interval) {
        let integer = &mut self.integers[index];
        if std::mem::replace(&mut integer.narrowed, range) != range {
            self.lp.set_limits(integer.column, limits_of(range));
            for &column in &integer.switched {
                self.lp.set_limits(column, (Some(Number::ZERO), (range.lower == 1).then_some(Number::ZERO)));
            }
        }
    }

    /// Starts the search afresh. What was learnt about branching stays.
    pub(crate) fn restart(&mut self) {
        (0..self.integers.len()).for_each(|index| self.narrow(index, self.integers[index].range));
        self.tree = Tree::default();
        self.handover.restart();
    }

    /// Searches on, for about `work` at most. Targets may only tighten between restarts.
    pub(crate) fn next(
        &mut self,
        target: &Target,
        work: u64,
        arithmetic: &Arithmetic,
    ) -> Result<Step, Stopped> {
        let end = arithmetic.budget.spent().saturating_add(work);
        if arithmetic.is_exact() {
            self.switch_cuts(false);
            self.cuts.clear();
        }
        loop {
            self.escalate(arithmetic)?;
            let before = arithmetic.budget.spent();
            let step = match self.handover.is_done && arithmetic.may_round() {
                true => self.ask_highs(target, arithmetic)?,
                false => self.visit_node(target, arithmetic)?,
            };
            self.handover.work += arithmetic.budget.spent() - before;
            if let Some(step) = step.or((arithmetic.budget.spent() >= end).then_some(Step::Paused)) {
                return Ok(step);
            }
        }
    }

    /// No wanted solution that is still to come is better than this.
    pub(crate) fn bound(&self) -> f64 {
        self.tree.bound().max(self.handover.bound)
    }

    /// The candidate's value of an integer or a continuous column.
    pub(crate) fn value(&self, column: Variable) -> Number {
        match self.integers.binary_search_by_key(&column, |integer| integer.column) {
            Ok(_) => (self.lp.rough_value(column).round() as i64).into(),
            Err(_) => self.lp.value(column),
        }
    }

    /// The candidate in exact numbers, all its integers being whole. `None` if rounding has made it up.
    pub(crate) fn exact_candidate(&mut self, budget: &Budget) -> Result<Option<Solution>, Stopped> {
        let node: Vec<Interval> = self.integers.iter().map(|integer| integer.narrowed).collect();
        if !self.lp.is_exact() {
            let whole =
                |integer: &Integer| Interval::point(self.lp.rough_value(integer.column).round() as i64);
            let points: Vec<Interval> = self.integers.iter().map(whole).collect();
            points.into_iter().enumerate().for_each(|(index, point)| self.narrow(index, point));
            self.switch_cuts(false);
            let status = self.lp.solve_exactly(budget)?;
            self.switch_cuts(true);
            node.into_iter().enumerate().for_each(|(index, range)| self.narrow(index, range));
            if status != Status::Optimal {
                return Ok(None);
            }
        }
        Ok(Some(self.candidate()))
    }

    fn candidate(&self) -> Solution {
        let mut values: Vec<Number> =
            (0..self.lp.problem.costs.len()).map(|var| self.lp.value(var)).collect();
        for integer in &self.integers {
            values[integer.column] = (self.lp.rough_value(integer.column).round() as i64).into();
        }
        Solution { objective: self.lp.objective(), values }
    }

    /// A number of which the objective of every solution is a multiple.
    pub(crate) fn objective_step(&self) -> Option<Number> {
        let costs = &self.lp.problem.costs;
        let of_integers =
            || self.integers.iter().map(|integer| &costs[integer.column]).filter(|cost| !cost.is_zero());
        (of_integers().count() == costs.iter().filter(|cost| !cost.is_zero()).count())
            .then(|| Number::unit_of(of_integers()))
            .map(|step| if step.is_zero() { Number::ONE } else { step })
    }

    /// The best wanted solution. It is exact if the arithmetic is, or if it `is_polished`.
    pub(crate) fn minimise(
        &mut self,
        target: Target,
        is_polished: bool,
        arithmetic: &Arithmetic,
    ) -> Result<Option<Solution>, Stopped> {
        self.restart();
        self.descend(target, is_polished, arithmetic)
    }

    fn descend(
        &mut self,
        mut target: Target,
        is_polished: bool,
        arithmetic: &Arithmetic,
    ) -> Result<Option<Solution>, Stopped> {
        let (mut best, step) = (None, self.objective_step());
        loop {
            match self.next(&target, u64::MAX, arithmetic)? {
                Step::Exhausted => return Ok(best),
                Step::Relaxed | Step::Paused => {}
                Step::Candidate => {
                    let found = if is_polished {
                        self.exact_candidate(&arithmetic.budget)?
                    } else {
                        Some(self.candidate())
                    };
                    let Some(found) = found.filter(|found| target.admits(&found.objective, arithmetic))
                    else {
                        return self
                            .minimise(target, false, &Arithmetic::new(true, &arithmetic.budget))
                            .map(|found| found.or(best));
                    };
                    if self.tree.is_at_root() && !self.handover.is_done {
                        return Ok(Some(found));
                    }
                    target = Target::beating(&found.objective, step.as_ref());
                    best = Some(found);
                }
            }
        }
    }
}
