//! Visits enough of ∀'s moves to include a worst one.
//!
//! Narrow integers are tried value by value, wide ones by halving their ranges, and for the rest a
//! vertex will do. A move is passed over if a variable could still go further the way that hurts.

use std::ops::ControlFlow::{self, Break, Continue};

use super::options::{Harm, Options, Region, cheapest};
use crate::budget::{Budget, Stopped};
use crate::engine::mixed::master::Move;
use crate::model::Number;
use crate::oracle::{Arithmetic, Target};

/// Integers with more values than this are wide.
const MOST_NARROW: i64 = if cfg!(test) { 3 } else { 16 };
/// Listing gives up after this many steps for each move that it may hold.
const STEPS_PER_LISTED: u64 = 100;

pub(super) type Flow = Result<ControlFlow<()>, Stopped>;

/// The values `lower`, `lower + stride` and so on up to `upper`, of one wide integer.
#[derive(Clone, Copy)]
pub(super) struct Run {
    pub(super) var: usize,
    pub(super) lower: i64,
    pub(super) upper: i64,
    pub(super) stride: i64,
}

pub(super) trait Visitor {
    fn visit(&mut self, values: &[Number]) -> Flow;

    /// Whether no move is worth a visit in which the wide integers keep to `runs`, and the other
    /// variables have their values in `corner`.
    fn covers(&mut self, _corner: &[Number], _runs: &[Run]) -> Result<ControlFlow<(), bool>, Stopped> {
        Ok(Continue(false))
    }

    /// The stride at which the replies to a wide integer are likely to repeat.
    fn period(&self, _var: usize) -> i64 {
        1
    }
}

impl<F: FnMut(&[Number]) -> Flow> Visitor for F {
    fn visit(&mut self, values: &[Number]) -> Flow {
        self(values)
    }
}

pub(super) struct Walk<'a, 'v> {
    pub(super) options: &'a Options<'a>,
    narrow: Vec<usize>,
    wide: Vec<usize>,
    pub(super) on_vertices: Vec<usize>,
    /// Whether some variables only complete the rows; they are in none of the lists.
    has_idle: bool,
    /// The variables that have been set are points in it.
    pub(super) region: Region,
    pub(super) slacks: Vec<Number>,
    steps_left: u64,
    visitor: &'v mut dyn Visitor,
    pub(super) budget: &'a Budget,
}

/// Goes on only if the visit did.
macro_rules! go_on {
    ($flow:expr) => {
        if $flow?.is_break() {
            return Ok(std::ops::ControlFlow::Break(()));
        }
    };
}
pub(super) use go_on;

impl Options<'_> {
    /// Breaks if the visitor does, or after `steps`.
    pub(super) fn for_each(&self, visitor: &mut dyn Visitor, steps: u64, budget: &Budget) -> Flow {
        let mut region = self.region.clone();
        if !self.tighten(&mut region) {
            return Ok(Continue(()));
        }
        let width = |var: usize| &region[var].1 - &region[var].0;
        let open = (0..region.len()).filter(|&var| width(var).is_positive());
        let is_on_vertices = |&var: &usize| {
            self.game.on_vertices[self.start + var] && (!self.is_integer(var) || width(var) > Number::ONE)
        };
        let (on_vertices, rest): (Vec<usize>, Vec<usize>) = open.partition(is_on_vertices);
        let (idle, rest): (Vec<usize>, Vec<usize>) =
            rest.into_iter().partition(|&var| self.harms[var] == Harm::None && on_vertices.is_empty());
        let (narrow, wide) = rest.into_iter().partition(|&var| width(var) < MOST_NARROW.into());
        let (slacks, has_idle) = (self.slacks(&region), !idle.is_empty());
        if slacks.iter().any(Number::is_negative) {
            return Ok(Continue(()));
        }
        Walk {
            options: self,
            narrow,
            wide,
            on_vertices,
            has_idle,
            region,
            slacks,
            steps_left: steps,
            visitor,
            budget,
        }
        .choose_narrow(0)
    }

    pub(super) fn list_up_to(&self, most: usize, budget: &Budget) -> Result<Option<Vec<Move>>, Stopped> {
        let mut list = Vec::new();
        let mut collect = |values: &[Number]| {
            list.push(values.into());
            Ok(if list.len() > most { Break(()) } else { Continue(()) })
        };
        let flow = self.for_each(&mut collect, STEPS_PER_LISTED * (most as u64 + 1), budget)?;
        Ok(flow.is_continue().then_some(list))
    }
}

impl Walk<'_, '_> {
    /// Runs `rest` with `var` kept to `range`, unless that makes a row fail.
    pub(super) fn within(
        &mut self,
        var: usize,
        range: (Number, Number),
        rest: impl FnOnce(&mut Self) -> Flow,
    ) -> Flow {
        let column = &self.options.columns[var];
        self.budget.spend(60 + 60 * column.len() as u64)?;
        let Some(steps_left) = self.steps_left.checked_sub(1) else { return Ok(Break(())) };
        self.steps_left = steps_left;
        let before = self.set(var, range);
        let is_possible = column.iter().all(|entry| !self.slacks[entry.0].is_negative());
        let flow = if is_possible { rest(self) } else { Ok(Continue(())) };
        self.set(var, before);
        flow
    }

    /// Returns the range that it had.
    fn set(&mut self, var: usize, range: (Number, Number)) -> (Number, Number) {
        for (row, a) in &self.options.columns[var] {
            let (old, new) = (cheapest(&self.region[var], a), cheapest(&range, a));
            if old != new {
                self.slacks[*row] -= a * (new - old);
            }
        }
        std::mem::replace(&mut self.region[var], range)
    }

    fn whole_range(&self, var: usize) -> (i64, i64) {
        let (lower, upper) = &self.region[var];
        lower.to_i64().zip(upper.to_i64()).expect("it is an integer")
    }

    fn choose_narrow(&mut self, index: usize) -> Flow {
        let Some(&var) = self.narrow.get(index) else {
            let run = |&var: &usize| {
                let (lower, upper) = self.whole_range(var);
                Run { var, lower, upper, stride: 1 }
            };
            return self.choose_wide(&mut self.wide.iter().map(run).collect::<Vec<_>>());
        };
        let (lower, upper) = self.whole_range(var);
        for step in 0..=upper - lower {
            let value = if self.options.harms[var] == Harm::Falling { lower + step } else { upper - step };
            go_on!(self.within(var, (value.into(), value.into()), |walk| walk.choose_narrow(index + 1)));
        }
        Ok(Continue(()))
    }

    fn choose_wide(&mut self, runs: &mut [Run]) -> Flow {
        let count = |run: &Run| (run.upper - run.lower) / run.stride;
        let Some(index) =
            (0..runs.len()).filter(|&index| count(&runs[index]) > 0).max_by_key(|&index| count(&runs[index]))
        else {
            return self.choose_vertex();
        };
        if self.on_vertices.is_empty() && !self.has_idle {
            let corner: Vec<Number> = self.region.iter().map(|range| range.0.clone()).collect();
            match self.visitor.covers(&corner, runs)? {
                Continue(false) => {}
                covered => return Ok(covered.map_continue(drop)),
            }
        }
        let run = runs[index];
        let period = self.visitor.period(run.var);
        let parts: Vec<Run> = if run.stride < period && count(&run) >= 2 * period {
            let residue = |lower: i64| Run {
                lower,
                upper: run.upper - (run.upper - lower) % period,
                stride: period,
                ..run
            };
            (run.lower..run.lower + period).map(residue).collect()
        } else {
            let middle = run.lower + count(&run) / 2 * run.stride;
            let halves = [Run { lower: middle + run.stride, ..run }, Run { upper: middle, ..run }];
            if self.options.harms[run.var] == Harm::Falling {
                halves.into_iter().rev().collect()
            } else {
                halves.into()
            }
        };
        for part in parts {
            runs[index] = part;
            go_on!(
                self.within(run.var, (part.lower.into(), part.upper.into()), |walk| walk.choose_wide(runs))
            );
        }
        runs[index] = run;
        Ok(Continue(()))
    }

    /// All variables are set but the idle ones.
    pub(super) fn finish(&mut self) -> Flow {
        let options = self.options;
        let mut values: Vec<Number> = self.region.iter().map(|range| range.0.clone()).collect();
        self.budget.spend(20 * values.len() as u64)?;
        if self.has_idle && !options.allows(&values) {
            let exact = Arithmetic::new(true, self.budget);
            let Some(found) = options.program(&self.region).minimise(Target::Any, true, &exact)? else {
                return Ok(Continue(()));
            };
            values = found.values[..values.len()].to_vec();
        }
        let can_go_further = |var: usize| {
            let (end, upwards) = match options.harms[var] {
                Harm::Rising => (&options.region[var].1, true),
                Harm::Falling => (&options.region[var].0, false),
                Harm::None | Harm::Either => return false,
            };
            let has_room = |(row, a): &(usize, Number)| {
                let slack = &self.slacks[*row];
                a.is_negative() == upwards
                    || if options.is_integer(var) { *slack >= a.abs() } else { slack.is_positive() }
            };
            values[var] != *end && options.columns[var].iter().all(has_room)
        };
        if !self.has_idle && (0..values.len()).any(can_go_further) {
            return Ok(Continue(()));
        }
        self.visitor.visit(&values)
    }
}
