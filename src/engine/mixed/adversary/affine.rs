//! Affine countermoves: one reply of ∃, moving in step with ∀'s wide integers, answers a whole box of them.

use std::ops::ControlFlow::{self, Break, Continue};

use num_integer::Integer;

use super::enumeration::{Flow, Run, Visitor};
use super::options::Options;
use crate::budget::Stopped;
use crate::engine::Value;
use crate::engine::mixed::constraint::{Constraint, activity, breakable};
use crate::model::{Number, Var};
use crate::oracle::{Arithmetic, Limits, Target};

/// Replies that repeat at a longer stride are not looked for.
const LONGEST_PERIOD: i64 = 64;

/// Plays out the moves that an enumeration visits.
pub(in crate::engine::mixed) trait Referee {
    /// ∃'s reply, with the cost of it and of all that follows. `None` ends the enumeration.
    fn answer(&mut self, values: &[Number]) -> Result<Option<(Value, Vec<Number>)>, Stopped>;

    /// The costs, the move's own included, that need no visit.
    fn harmless(&self) -> Target;

    /// Some moves that were not visited may cost this much.
    fn allow_for(&mut self, cost: Number);
}

struct Cover<'a> {
    options: &'a Options<'a>,
    round: usize,
    position: &'a [Number],
    referee: &'a mut dyn Referee,
    arithmetic: &'a Arithmetic,
}

impl Options<'_> {
    /// Has the `referee` answer every move that no affine reply covers. False if it ended that early.
    pub(in crate::engine::mixed) fn play_out(
        &self,
        round: usize,
        position: &[Number],
        referee: &mut dyn Referee,
        arithmetic: &Arithmetic,
    ) -> Result<bool, Stopped> {
        if let Some(list) = self.listed(&arithmetic.budget)? {
            for values in list {
                if referee.answer(values)?.is_none() {
                    return Ok(false);
                }
            }
            return Ok(true);
        }
        let mut cover = Cover { options: self, round, position, referee, arithmetic };
        Ok(self.for_each(&mut cover, u64::MAX, &arithmetic.budget)?.is_continue())
    }
}

impl Visitor for Cover<'_> {
    fn visit(&mut self, values: &[Number]) -> Flow {
        Ok(if self.referee.answer(values)?.is_some() { Continue(()) } else { Break(()) })
    }

    fn covers(&mut self, corner: &[Number], runs: &[Run]) -> Result<ControlFlow<(), bool>, Stopped> {
        if !self.options.allows(corner) {
            return Ok(Continue(false));
        }
        let Some((value, reply)) = self.referee.answer(corner)? else { return Ok(Break(())) };
        let Value::Cost(cost) = value else { return Ok(Continue(false)) };
        let base = [self.position, corner, &reply].concat();
        // For each run: how all variables change over its whole length, if the reply keeps still, and
        // if it goes on as it does at the first stride.
        let (mut still, mut following) = (Vec::new(), Vec::new());
        for run in runs.iter().filter(|run| run.lower < run.upper) {
            let mut change = vec![Number::ZERO; base.len()];
            change[self.options.start + run.var] = (run.upper - run.lower).into();
            still.push(change.clone());
            let mut next = corner.to_vec();
            next[run.var] += run.stride.into();
            if self.options.allows(&next) {
                let Some((_, other)) = self.referee.answer(&next)? else { return Ok(Break(())) };
                let strides = Number::from((run.upper - run.lower) / run.stride);
                let own = change[base.len() - reply.len()..].iter_mut();
                own.zip(other.iter().zip(&reply))
                    .for_each(|(change, (to, from))| *change = (to - from) * &strides);
            }
            following.push(change);
        }
        let start = self.options.start;
        for changes in [still, following].iter().filter(|changes| self.is_legal_throughout(&base, changes)) {
            let rises = changes
                .iter()
                .map(|change| self.options.game.cost_of(start, &change[start..]).max(Number::ZERO));
            let greatest = rises.sum::<Number>() + &cost + self.options.game.cost_of(start, corner);
            if self.referee.harmless().admits(&greatest, self.arithmetic) {
                self.referee.allow_for(greatest);
                return Ok(Continue(true));
            }
        }
        Ok(Continue(false))
    }

    fn period(&self, var: usize) -> i64 {
        let (game, var) = (self.options.game, self.options.start + var);
        let next = &game.rounds[self.round + 1];
        let mut period = 1;
        for row in &next.rows {
            let Some((_, own)) = row.terms.iter().find(|term| term.0 == var) else { continue };
            for (_, a) in row
                .terms
                .iter()
                .filter(|term| term.0 >= next.own.start && !game.domains[term.0].is_continuous())
            {
                let stride =
                    (own / a).denominator().to_i64().filter(|&stride| stride <= LONGEST_PERIOD).unwrap_or(1);
                period = Some(stride.lcm(&period)).filter(|&both| both <= LONGEST_PERIOD).unwrap_or(period);
            }
        }
        period
    }
}

impl Cover<'_> {
    /// Whether the reply is legal at `base` plus any part of each change, and leaves the same game behind.
    fn is_legal_throughout(&self, base: &[Number], changes: &[Vec<Number>]) -> bool {
        let game = self.options.game;
        let next = &game.rounds[self.round + 1];
        let holds = |terms: &[(Var, Number)], limits: &Limits| {
            let (mut least, mut most) = (Number::ZERO, Number::ZERO);
            for step in changes.iter().map(|change| activity(terms, change)) {
                *if step.is_negative() { &mut least } else { &mut most } += step.clone();
            }
            let at_base = activity(terms, base);
            (least.is_zero() && most.is_zero())
                || breakable(limits.clone(), &(Some(&at_base + least), Some(at_base + most))) == (None, None)
        };
        let is_unmoved = |row: &Constraint| {
            changes.iter().all(|change| activity(row.terms_before(base.len()), change).is_zero())
        };
        let later = game.rounds[self.round + 2..]
            .iter()
            .flat_map(|round| round.rows.iter().chain(&round.uncertainty));
        base.len() == next.own.end
            && next.rows.iter().all(|row| holds(&row.terms, &row.limits))
            && next.own.clone().all(|var| holds(&[(var, Number::ONE)], &game.domains[var].bounds()))
            && later.chain(&next.uncertainty).all(is_unmoved)
    }
}
