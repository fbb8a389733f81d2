//! What one run has proved about its model, in the model's own variables and exact costs.
//!
//! Engines that play a staged game have a [`Scoreboard`](super::Scoreboard), which reports here.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use indexmap::IndexMap;

use super::Value;
use crate::model::{Model, Number, Player};

#[derive(Clone, Debug)]
pub(crate) struct Bound {
    pub(crate) value: Value,
    /// False if its proof rests on floating point.
    pub(crate) is_exact: bool,
}

/// Invariant: the game's value lies between the bounds.
#[derive(Clone, Debug)]
pub(crate) struct Standing {
    pub(crate) lower: Bound,
    pub(crate) upper: Bound,
    /// Its leading values secure the first player's bound.
    pub(crate) first_move: Option<Vec<Number>>,
    /// A whole play that is best for both sides.
    pub(crate) play: Option<Vec<Number>>,
    pub(crate) ending: Option<Ending>,
    /// Why some lane could not start.
    pub(crate) refusal: Option<String>,
}

/// Why nothing more is asked of the lanes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Solved,
    /// The uncertainty set is empty.
    Forfeit,
    WithinGap,
}

type Follower = Box<dyn Fn(&Standing) + Send>;

/// Figures for the statistics.
#[derive(Default)]
pub(crate) struct Counters(Mutex<IndexMap<&'static str, u64>>);

pub(crate) struct Ledger {
    first_player: Player,
    /// The best value that matters: without an objective, any win is worth 0.
    least: Value,
    gap: Option<f64>,
    standing: Mutex<Standing>,
    followers: Mutex<Vec<Follower>>,
    pub(crate) counters: Arc<Counters>,
}

impl Bound {
    pub(crate) fn exact(value: Value) -> Self {
        Self { value, is_exact: true }
    }

    /// Takes `other`'s place if that is tighter, or as tight and exact where this is not.
    fn improve(&mut self, other: Self, is_tighter: bool) -> bool {
        let improves = is_tighter || (other.value == self.value && other.is_exact && !self.is_exact);
        if improves {
            *self = other;
        }
        improves
    }
}

impl Counters {
    pub(crate) fn add(&self, what: &'static str, amount: u64) {
        *lock(&self.0).entry(what).or_default() += amount;
    }

    pub(crate) fn all(&self) -> IndexMap<&'static str, u64> {
        lock(&self.0).clone()
    }
}

/// The distance between two values, relative to the greater of them in size.
pub(crate) fn relative_gap(first: &Number, second: &Number) -> f64 {
    if first == second { 0.0 } else { ((first - second).abs() / first.abs().max(second.abs())).to_f64() }
}

impl Ledger {
    /// The run ends once the bounds are within the relative `gap`.
    pub(crate) fn new(model: &Model, gap: Option<f64>) -> Self {
        let least = if model.has_objective() { Value::Outright } else { Value::Cost(Number::ZERO) };
        let (lower, upper) = (Bound::exact(least.clone()), Bound::exact(Value::Lost));
        Self {
            first_player: model.prefix().first_player(),
            least,
            gap,
            standing: Mutex::new(Standing {
                lower,
                upper,
                first_move: None,
                play: None,
                ending: None,
                refusal: None,
            }),
            followers: Mutex::default(),
            counters: Arc::default(),
        }
    }

    pub(crate) fn gap(&self) -> Option<f64> {
        self.gap
    }

    pub(crate) fn read<T>(&self, reader: impl FnOnce(&Standing) -> T) -> T {
        reader(&lock(&self.standing))
    }

    /// `follower` hears of the standing now and after each change. It must not call back.
    pub(crate) fn follow(&self, follower: impl Fn(&Standing) + Send + 'static) {
        let standing = lock(&self.standing);
        follower(&standing);
        lock(&self.followers).push(Box::new(follower));
    }

    /// ∃ can reach `bound` or better, by `first_move` if it moves first.
    pub(crate) fn reach(&self, bound: Bound, first_move: impl FnOnce() -> Option<Vec<Number>>) {
        self.change(|standing| {
            let bound = Bound { value: bound.value.max(self.least.clone()), ..bound };
            let is_tighter = bound.value < standing.upper.value;
            if standing.upper.improve(bound, is_tighter) && self.first_player == Player::Exists {
                standing.first_move = first_move();
            }
        });
    }

    /// ∀ can force `bound` or worse, by `first_move` if it moves first.
    pub(crate) fn force(&self, bound: Bound, first_move: impl FnOnce() -> Option<Vec<Number>>) {
        self.change(|standing| {
            let is_tighter = bound.value > standing.lower.value;
            if standing.lower.improve(bound, is_tighter) && self.first_player == Player::ForAll {
                standing.first_move = first_move();
            }
        });
    }

    /// Ends the run on bounds that have met.
    pub(crate) fn close(&self, play: Option<Vec<Number>>) {
        self.change(|standing| (standing.play, standing.ending) = (play, Some(Ending::Solved)));
    }

    /// Ends the run on one engine's whole answer. Bounds that rest on floating point give way to it;
    /// exact ones stay, so that a contradiction shows. `values` are the winner's first move, or a best
    /// play if the value is a cost of the objective.
    pub(crate) fn settle(&self, verdict: Bound, values: Option<Vec<Number>>) {
        self.change(|standing| {
            let verdict = Bound { value: verdict.value.max(self.least.clone()), ..verdict };
            let is_above = !standing.lower.is_exact || verdict.value > standing.lower.value;
            standing.lower.improve(verdict.clone(), is_above);
            let is_below = !standing.upper.is_exact || verdict.value < standing.upper.value;
            standing.upper.improve(verdict.clone(), is_below);
            standing.play =
                values.clone().filter(|_| self.least == Value::Outright && verdict.value.cost().is_some());
            (standing.first_move, standing.ending) = (values, Some(Ending::Solved));
        });
    }

    pub(crate) fn forfeit(&self) {
        self.change(|standing| {
            standing.upper = Bound::exact(self.least.clone());
            standing.lower = standing.upper.clone();
            standing.ending = Some(Ending::Forfeit);
        });
    }

    pub(crate) fn refuse(&self, reason: String) {
        self.change(|standing| standing.refusal = Some(reason));
    }

    fn change(&self, change: impl FnOnce(&mut Standing)) {
        let mut standing = lock(&self.standing);
        if standing.ending.is_some() {
            return;
        }
        change(&mut standing);
        if let (Some(gap), Some(lower), Some(upper)) =
            (self.gap, standing.lower.value.cost(), standing.upper.value.cost())
            && lower < upper
            && relative_gap(lower, upper) <= gap
        {
            standing.ending = Some(Ending::WithinGap);
        }
        lock(&self.followers).iter().for_each(|follower| follower(&standing));
    }
}

pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
