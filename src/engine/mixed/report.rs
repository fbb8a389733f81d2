//! What the engine tells the ledger on its way, and what it learns there.
//!
//! Bounds that rest on floating point are held back at first. A model that is solved by then is
//! solved again exactly, and the exact lanes beside this one stay exact.

use std::cell::{Cell, RefCell};

use crate::budget::Stopped;
use crate::engine::{Bound, Ledger, Value};
use crate::model::Number;
use crate::oracle::Arithmetic;

/// A bound is reported at most this often, unless it is asked for.
const WORK_PER_REPORT: u64 = 5_000_000;
/// An incumbent's reported value is padded and then shortened, each by a few tolerances.
const MEETING_TOLERANCES: f64 = 20.0;

/// A move of ∃, and what it is worth from there on.
#[derive(Clone)]
pub(super) struct Plan {
    pub(super) value: Value,
    pub(super) choice: Vec<Number>,
}

/// A game's value, without the objective's constant.
pub(super) struct Finding {
    pub(super) value: Value,
    /// In the model's variables: a best play, or the winner's first move.
    pub(super) values: Option<Vec<Number>>,
    /// The first move in the engine's variables.
    pub(super) hint: Option<Vec<Number>>,
}

pub(super) enum Halt {
    Stopped,
    /// Exact arithmetic has contradicted floating point.
    Misled,
}

impl From<Stopped> for Halt {
    fn from(_: Stopped) -> Self {
        Self::Stopped
    }
}

pub(super) struct Reporter<'a> {
    ledger: &'a Ledger,
    arithmetic: &'a Arithmetic,
    /// The objective's constant, as a cost. `None` if the engine's costs are not the model's.
    constant: Option<Number>,
    /// All values are multiples of it.
    step: Option<Number>,
    /// The work before which nothing inexact is reported.
    quiet_until: u64,
    held_back: RefCell<Option<(Value, Vec<Number>)>>,
    report_due: Cell<u64>,
}

impl<'a> Reporter<'a> {
    pub(super) fn new(
        ledger: &'a Ledger,
        arithmetic: &'a Arithmetic,
        (constant, step): (Option<Number>, Option<Number>),
        quiet_until: u64,
    ) -> Self {
        Self { ledger, arithmetic, constant, step, quiet_until, held_back: None.into(), report_due: 0.into() }
    }

    fn is_quiet(&self) -> bool {
        self.arithmetic.has_rounded() && self.arithmetic.budget.spent() < self.quiet_until
    }

    pub(super) fn has_gap(&self) -> bool {
        self.ledger.gap().is_some()
    }

    pub(super) fn wants_bound(&self) -> bool {
        self.has_gap() || self.arithmetic.budget.spent() >= self.report_due.get()
    }

    /// Whether no value is better.
    pub(super) fn is_least(&self, value: &Value) -> bool {
        let Some(constant) = &self.constant else { return *value != Value::Lost };
        let lower = self.ledger.read(|standing| standing.lower.clone());
        value.clone().plus(constant) <= lower.value && (lower.is_exact || self.arithmetic.may_round())
    }

    /// The ledger's first move, of `length` values, if it beats `own`.
    pub(super) fn rival(&self, own: &Value, length: usize) -> Option<Plan> {
        let constant = self.constant.as_ref()?;
        self.ledger.read(|standing| {
            let cost = standing.upper.value.cost().filter(|_| standing.upper.is_exact)? - constant;
            let cost = self.step.as_ref().map_or(cost.clone(), |step| (cost / step).floor() * step);
            if !own.cost().map_or(*own == Value::Lost, |own| self.arithmetic.exceeds(own, &cost)) {
                return None;
            }
            let choice =
                if length == 0 { Vec::new() } else { standing.first_move.as_ref()?[..length].to_vec() };
            Some(Plan { value: Value::Cost(cost), choice })
        })
    }

    pub(super) fn reach(&self, value: &Value, first_move: Vec<Number>) {
        *self.held_back.borrow_mut() = Some((value.clone(), first_move));
        self.flush();
    }

    /// For a move whose value was computed in exact numbers.
    pub(super) fn reach_exactly(&self, cost: Number, first_move: Vec<Number>) {
        if let Some(constant) = &self.constant {
            self.ledger.reach(Bound::exact(Value::Cost(cost + constant)), || Some(first_move));
        }
    }

    fn flush(&self) {
        let Some(constant) = self.constant.as_ref().filter(|_| !self.is_quiet()) else { return };
        if let Some((Value::Cost(cost), first_move)) = self.held_back.take() {
            let cost = if self.arithmetic.has_rounded() { self.shortened(cost.to_f64(), 1.0) } else { cost };
            self.ledger.reach(self.bound(cost + constant), || Some(first_move));
        }
    }

    /// No move that is not yet known does better than `bound`; the known ones do no better than `limit`.
    pub(super) fn force(&self, bound: f64, limit: Option<&Number>) {
        self.report_due.set(self.arithmetic.budget.spent() + WORK_PER_REPORT);
        self.flush();
        let bound = limit.map_or(bound, |limit| bound.min(limit.to_f64()));
        // The proof is as good as done, and a stop at the gap would only cost the answer its status.
        let is_closing = self.has_gap() && self.meets_incumbent(bound);
        if let Some(constant) =
            self.constant.as_ref().filter(|_| !self.is_quiet() && !is_closing && bound.abs() < 1e15)
        {
            let cost = self.shortened(bound, -1.0);
            self.ledger.force(
                self.bound(limit.map_or(cost.clone(), |limit| cost.min(limit.clone())) + constant),
                || None,
            );
        }
    }

    fn meets_incumbent(&self, bound: f64) -> bool {
        let upper = self.ledger.read(|standing| standing.upper.value.cost().cloned());
        upper.zip(self.constant.as_ref()).is_some_and(|(upper, constant)| {
            (upper - constant).to_f64() - bound <= MEETING_TOLERANCES * Arithmetic::tolerance(bound)
        })
    }

    /// The optimum is known, though not yet a best play. Another lane may be quicker to find one.
    pub(super) fn prove_optimal(&self, cost: &Number) {
        match &self.constant {
            Some(constant) if !self.arithmetic.has_rounded() => {
                self.ledger.force(self.bound(cost + constant), || None)
            }
            _ => self.force(cost.to_f64(), None),
        }
    }

    fn bound(&self, cost: Number) -> Bound {
        Bound { value: Value::Cost(cost), is_exact: !self.arithmetic.has_rounded() }
    }

    /// A short number beyond `value` and its rounding errors in `direction`, or the possible value before that.
    fn shortened(&self, value: f64, direction: f64) -> Number {
        let padded = value + direction * Arithmetic::tolerance(value);
        let places = (8 - padded.abs().max(1.0).log10() as i32).clamp(0, 6) as u32;
        let unit = 10_i64.pow(places);
        let outwards = direction * (direction * padded * unit as f64).ceil();
        let short = Number::from_i128(outwards as i128) / Number::from(unit);
        let inwards = if direction > 0.0 { Number::floor } else { Number::ceil };
        self.step.as_ref().map_or(short.clone(), |step| inwards(&(short / step)) * step)
    }
}
