//! The hunt for ∀'s worst final move, which only the recourse follows.

use fastrand::Rng;

use super::affine::Referee;
use super::boxes::Boxes;
use super::budgeted::Budgeted;
use super::options::{Harm, Options};
use super::repairs::Repairs;
use super::residual::Residual;
use crate::budget::Stopped;
use crate::engine::Value;
use crate::engine::mixed::constraint::{Constraint, activity};
use crate::engine::mixed::master::Move;
use crate::engine::mixed::recourse::Recourse;
use crate::model::Number;
use crate::oracle::{Arithmetic, Target, near};

/// So few moves are always all tried.
const FEW_MOVES: usize = if cfg!(test) { 2 } else { 80 };
/// Climbs start from this many earlier worst cases, and from this many random moves.
const EARLIER_STARTS: usize = 3;
const RANDOM_STARTS: usize = if cfg!(test) { 1 } else { 3 };

const FIRST_RATION: u64 = if cfg!(test) { 500_000 } else { 20_000_000 };

/// How hard to look.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::engine::mixed) enum Effort {
    /// Local search alone.
    Quick,
    /// Also a search of this much work, for the sake of a bound.
    Bounded(u64),
    /// Until the target is refuted or proved.
    Complete,
}

/// The moves that a search has not dealt with.
#[derive(PartialEq, Eq)]
pub(super) enum Left {
    Nothing,
    /// They cost at most this; `None` is infinite.
    Some(Option<Number>),
}

/// What a hunt has found. Costs are those of the move and the recourse.
pub(in crate::engine::mixed) struct Catch {
    /// The worst move seen, with its cost.
    pub(in crate::engine::mixed) worst: Option<(Value, Move)>,
    /// No move costs more.
    pub(in crate::engine::mixed) bound: Value,
}

pub(in crate::engine::mixed) struct Hunt<'a, 'g> {
    options: &'a Options<'g>,
    recourse: &'a mut Recourse<'g>,
    pub(super) arithmetic: &'a Arithmetic,
    /// The earlier moves, and then the move in hand.
    play: Vec<Number>,
    target: &'a Target,
    worst: Option<(Value, Move)>,
    /// A bound on the moves that were passed over.
    unseen: Value,
    /// The work at which an enumeration gives up.
    end: u64,
    pub(in crate::engine::mixed) boxes: u64,
}

impl<'a, 'g> Hunt<'a, 'g> {
    pub(in crate::engine::mixed) fn new(
        options: &'a Options<'g>,
        recourse: &'a mut Recourse<'g>,
        position: &[Number],
        target: &'a Target,
        arithmetic: &'a Arithmetic,
    ) -> Self {
        let play = position.to_vec();
        Self {
            options,
            recourse,
            arithmetic,
            play,
            target,
            worst: None,
            unseen: Value::Outright,
            end: u64::MAX,
            boxes: 0,
        }
    }

    /// `earlier` holds moves that were worst before, the latest first.
    pub(in crate::engine::mixed) fn run(
        &mut self,
        earlier: &[Move],
        effort: Effort,
        rng: &mut Rng,
    ) -> Result<Catch, Stopped> {
        let (options, budget) = (self.options, &self.arithmetic.budget);
        let count = options.listed(budget)?.map_or(usize::MAX, <[Move]>::len);
        if count > FEW_MOVES {
            self.climb_around(earlier, rng)?;
            self.end = match effort {
                Effort::Bounded(work) => budget.spent() + work,
                Effort::Complete if !self.is_refuted() => u64::MAX,
                _ => 0,
            };
        }
        let left = match if self.end == 0 { Left::Some(None) } else { self.search(count)? } {
            Left::Nothing => Value::Outright,
            Left::Some(bound) => bound.map_or(Value::Lost, Value::Cost),
        };
        let seen = self.worst.as_ref().map_or(Value::Outright, |worst| worst.0.clone());
        Ok(Catch { bound: seen.max(left).max(self.unseen.clone()), worst: self.worst.take() })
    }

    fn search(&mut self, count: usize) -> Result<Left, Stopped> {
        let (options, has_integers) = (self.options, self.recourse.has_integers());
        if count < usize::MAX && (count <= FEW_MOVES || !has_integers) {
            return self.enumerate();
        }
        let residual = Residual::new(options, &self.play[..options.start]);
        self.try_to_break(&residual.bare)?;
        if !has_integers {
            self.search_convex(residual)
        } else if let Some(repairs) = Repairs::new(options, residual) {
            repairs.search(self, self.end)
        } else {
            self.enumerate()
        }
    }

    fn enumerate(&mut self) -> Result<Left, Stopped> {
        let (options, position) = (self.options, self.play[..self.options.start].to_vec());
        let arithmetic = self.arithmetic;
        let is_complete =
            self.is_over() || options.play_out(options.game.last() - 1, &position, self, arithmetic)?;
        Ok(if is_complete { Left::Nothing } else { Left::Some(None) })
    }

    /// Takes the search that has the better bound at its start.
    fn search_convex(&mut self, mut residual: Residual) -> Result<Left, Stopped> {
        let (options, arithmetic, end) = (self.options, self.arithmetic, self.end);
        residual.drop_idle_bounds(options, arithmetic)?;
        let mut boxes = Boxes::new(options, &residual, arithmetic)?;
        if let Some(mut budgeted) = Budgeted::new(options, &residual) {
            let own = budgeted.first_bound(self)?;
            let rival = boxes.as_mut().map(|boxes| boxes.first_bound(arithmetic)).transpose()?.flatten();
            if rival.is_none_or(|rival| own.is_some_and(|own| own <= rival)) {
                return budgeted.search(self, end);
            }
        }
        let Some(mut boxes) = boxes else { return self.enumerate() };
        if (0..options.region.len()).all(|var| options.is_integer(var)) || end < u64::MAX {
            return boxes.search(self, end);
        }
        // Boxes close in on a continuous worst case only in the limit, which is slow where it is not
        // unique. So they take turns with the vertices.
        let mut ration = FIRST_RATION;
        while boxes.search(self, arithmetic.budget.spent() + ration)? != Left::Nothing {
            self.end = arithmetic.budget.spent() + ration / 2;
            if self.enumerate()? == Left::Nothing {
                break;
            }
            ration *= 2;
        }
        Ok(Left::Nothing)
    }

    /// Rows without a variable of the recourse each have a worst case of their own.
    fn try_to_break(&mut self, rows: &[Constraint]) -> Result<(), Stopped> {
        for (terms, rhs) in rows.iter().flat_map(Constraint::halves) {
            let mut direction = vec![Number::ZERO; self.options.region.len()];
            terms.iter().for_each(|(var, a)| direction[*var] = a.clone());
            let values = self.options.furthest(&direction, self.arithmetic)?;
            if let Some(values) = values.filter(|values| activity(&terms, values) > rhs && !self.is_over()) {
                self.try_move(&values)?;
            }
        }
        Ok(())
    }

    fn climb_around(&mut self, earlier: &[Move], rng: &mut Rng) -> Result<(), Stopped> {
        let options = self.options;
        let mut starts = Vec::new();
        for values in earlier.iter().filter(|values| options.allows(values)) {
            starts.push((self.try_move(values)?, values));
        }
        starts.sort_by(|a, b| b.0.cmp(&a.0));
        for (_, values) in starts.into_iter().take(EARLIER_STARTS) {
            self.climb_from(values)?;
        }
        // The slopes where everything goes wrong at once tell which variables matter.
        let extreme = |(range, harm): (&(Number, Number), &Harm)| {
            if *harm == Harm::Rising { &range.1 } else { &range.0 }.clone()
        };
        self.climb_from(&options.region.iter().zip(&options.harms).map(extreme).collect::<Vec<_>>())?;
        for _ in 0..RANDOM_STARTS {
            let slope = |harm: &Harm| match harm {
                Harm::Rising => rng.i64(1..1000),
                Harm::Falling => rng.i64(-999..0),
                Harm::None | Harm::Either => rng.i64(-999..1000),
            };
            let direction: Vec<Number> = options.harms.iter().map(slope).map(Number::from).collect();
            if let Some(values) =
                options.furthest(&direction, &Arithmetic::new(false, &self.arithmetic.budget))?
            {
                self.climb_from(&values)?;
            }
        }
        Ok(())
    }

    /// Alternates between the recourse's prices and the move that is worst at those prices. The start
    /// need not be legal.
    pub(super) fn climb_from(&mut self, start: &[Number]) -> Result<(), Stopped> {
        let options = self.options;
        let (mut values, mut height): (Move, _) = (start.into(), Value::Outright);
        while !self.is_over() {
            if options.allows(&values) {
                let value = self.try_move(&values)?;
                if value <= height || self.is_over() {
                    break;
                }
                height = value;
            } else {
                self.cost_after(&values)?;
            }
            let block = options.start..options.start + values.len();
            let gradient = self.recourse.gradient(block.clone(), self.arithmetic)?;
            let size = gradient.iter().fold(0.0, |size: f64, slope| size.max(slope.abs())).max(1.0);
            // Among moves that these prices cannot tell apart, one that uses up the budget is better.
            let slope = |((slope, cost), harm): ((f64, &Number), &Harm)| {
                let push = f64::from(harm.direction());
                Number::from((1e6 * (slope + cost.to_f64()) / size + push).round().clamp(-1e12, 1e12) as i64)
            };
            let direction: Vec<Number> =
                gradient.into_iter().zip(&options.game.costs[block]).zip(&options.harms).map(slope).collect();
            match options.furthest(&direction, &Arithmetic::new(false, &self.arithmetic.budget))? {
                Some(next) if next != values => values = next,
                _ => break,
            }
        }
        Ok(())
    }

    fn cost_after(&mut self, values: &[Number]) -> Result<Value, Stopped> {
        self.play.truncate(self.options.start);
        self.play.extend_from_slice(values);
        self.recourse.value(&self.play, self.arithmetic)
    }

    /// The cost of a legal move and the best reply to it.
    pub(super) fn try_move(&mut self, values: &[Number]) -> Result<Value, Stopped> {
        let value = self.cost_after(values)?.plus(&self.options.game.cost_of(self.options.start, values));
        if self.worst.as_ref().is_none_or(|worst| value > worst.0) {
            self.worst = Some((value.clone(), values.into()));
        }
        Ok(value)
    }

    pub(super) fn try_if_legal(&mut self, values: &[Number]) -> Result<(), Stopped> {
        if self.options.allows(values) {
            self.try_move(values)?;
        }
        Ok(())
    }

    /// The reply to the move that was tried last.
    pub(super) fn reply(&self) -> Vec<Number> {
        self.recourse.choice()
    }

    /// Whether a move has been found that ∃ has no reply to.
    pub(super) fn is_over(&self) -> bool {
        matches!(self.worst, Some((Value::Lost, _)))
    }

    fn is_refuted(&self) -> bool {
        self.worst.as_ref().is_some_and(|worst| !worst.0.meets(self.target, self.arithmetic))
    }

    /// The cost of the worst move so far. Only moves that cost more are of interest.
    pub(super) fn bar(&self) -> Option<Number> {
        let seen = self.worst.as_ref()?.0.cost()?;
        match self.target {
            Target::AtMost(limit) => Some(seen.max(limit).clone()),
            Target::Any | Target::Below(_) => Some(seen.clone()),
        }
    }

    /// The costs of any two moves differ by a multiple of this, and the bar is such a cost.
    pub(super) fn step(&self) -> Option<&Number> {
        self.options.game.step.as_ref().filter(|step| {
            self.bar().is_some_and(|bar| Arithmetic::resolves(step, &bar) && (bar / *step).is_integer())
        })
    }

    pub(super) fn game_step(&self) -> Number {
        self.options.game.step.clone().unwrap_or_default()
    }

    pub(super) fn is_harmless(&self, bound: &Number) -> bool {
        self.harmless().admits(bound, self.arithmetic) && self.bar().is_some()
    }

    /// The moves that were passed over cost at most `bound`, which is harmless.
    pub(super) fn allow_for(&mut self, bound: Option<Number>) {
        let capped =
            bound.zip(self.bar()).map_or(Value::Outright, |(bound, bar)| Value::Cost(bound.min(bar)));
        self.unseen = capped.max(self.unseen.clone());
    }
}

impl Referee for Hunt<'_, '_> {
    fn answer(&mut self, values: &[Number]) -> Result<Option<(Value, Vec<Number>)>, Stopped> {
        let value = self.try_move(values)?.plus(&-self.options.game.cost_of(self.options.start, values));
        let goes_on = !self.is_over() && self.arithmetic.budget.spent() <= self.end;
        let wants_reply = goes_on && self.options.listed(&self.arithmetic.budget)?.is_none();
        Ok(goes_on.then(|| (value, if wants_reply { self.reply() } else { Vec::new() })))
    }

    fn harmless(&self) -> Target {
        match (self.bar(), self.step()) {
            (Some(bar), Some(step)) if !self.arithmetic.is_exact() => Target::Below(bar + step * near(0.999)),
            (Some(bar), Some(step)) => Target::Below(bar + step),
            (bar, _) => bar.map_or(Target::Any, Target::AtMost),
        }
    }

    fn allow_for(&mut self, cost: Number) {
        Hunt::allow_for(self, Some(cost));
    }
}
