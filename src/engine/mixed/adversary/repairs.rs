//! The worst binary move against an integer recourse, by nested generation (Zhao and Zeng 2012).
//!
//! A reply to one scenario bounds the cost of all others: ∃ keeps it, and mends each row that breaks
//! with a variable that harms no other row. ∀ maximises the least of these bounds.

use super::options::Options;
use super::residual::Residual;
use super::worst_case::{Hunt, Left};
use crate::budget::Stopped;
use crate::engine::Value;
use crate::engine::mixed::constraint::{Terms, activity, range_of};
use crate::model::Number;
use crate::oracle::{Step, Target, near};

/// One side of a row as `terms <= rhs`, and the variables that can always mend it: what a unit of each
/// costs, how much it mends, and whether it is an integer.
struct Side {
    terms: Terms,
    rhs: Number,
    menders: Vec<(Number, Number, bool)>,
}

pub(super) struct Repairs<'a> {
    options: &'a Options<'a>,
    costs: Vec<Number>,
    sides: Vec<Side>,
    /// More than any play costs; it stands for a lost game.
    ceiling: Number,
    floor: Number,
}

impl<'a> Repairs<'a> {
    /// `None` unless ∀'s variables have two values at most, and the cost is bounded.
    pub(super) fn new(options: &'a Options<'a>, residual: Residual) -> Option<Self> {
        let is_binary = |var: usize| {
            options.is_integer(var) && &options.region[var].1 - &options.region[var].0 <= Number::ONE
        };
        let priced: Terms =
            residual.costs.iter().cloned().enumerate().filter(|term| !term.1.is_zero()).collect();
        let (floor, most) = range_of(&priced, |var| residual.limits[var].clone());
        let (floor, ceiling) = (floor?, most.filter(|_| (0..residual.moves).all(is_binary))?);
        let mut sides = Vec::new();
        for (index, row) in residual.rows.iter().enumerate() {
            for (terms, rhs) in row.halves().filter(|_| row.terms[0].0 < residual.moves) {
                let mender = |((var, a), (_, original)): (&(usize, Number), &(usize, Number))| {
                    let upwards = a.is_negative();
                    let hurts = |(row, b): &(usize, Number)| {
                        residual.helped_side(*row, &if upwards { -b } else { b.clone() }).is_some()
                    };
                    let is_free = *var >= residual.moves && !residual.columns[*var].iter().any(hurts);
                    let price = if upwards { residual.costs[*var].clone() } else { -&residual.costs[*var] };
                    (is_free && residual.suffices(*var, upwards, index, original))
                        .then(|| (price.max(Number::ZERO), a.abs(), options.is_integer(*var)))
                };
                sides.push(Side {
                    menders: terms.iter().zip(&row.terms).filter_map(mender).collect(),
                    terms,
                    rhs,
                });
            }
        }
        Some(Self { options, costs: residual.costs, sides, ceiling, floor })
    }

    /// Searches until the work `end`.
    pub(super) fn search(mut self, hunt: &mut Hunt, end: u64) -> Result<Left, Stopped> {
        self.ceiling = self.ceiling.max(hunt.bar().unwrap_or_default()) + hunt.game_step() + Number::ONE;
        let (options, arithmetic) = (self.options, hunt.arithmetic);
        let mut mip = options.program(&options.region);
        let cost = mip.lp.add_column((Some(self.floor.clone()), Some(self.ceiling.clone())), -Number::ONE);
        while !hunt.is_over() {
            let known = hunt.bar().map_or(Target::Any, |bar| Target::beating(&-bar, hunt.step()));
            match mip.next(&known, end.saturating_sub(arithmetic.budget.spent()), arithmetic)? {
                Step::Exhausted => break,
                Step::Relaxed => {}
                _ if arithmetic.budget.spent() > end => {
                    let bound = Some(-mip.bound()).filter(|&bound| bound < self.ceiling.to_f64() - 0.5);
                    return Ok(Left::Some(bound.map(|bound| near(bound).ceil())));
                }
                Step::Paused => {}
                Step::Candidate => {
                    let values: Vec<Number> = (0..options.region.len()).map(|var| mip.value(var)).collect();
                    if let Value::Cost(value) = hunt.try_move(&values)? {
                        let (mut terms, constant) = self.bound_by(&[values, hunt.reply()].concat(), value);
                        terms.push((cost, Number::ONE));
                        mip.lp.add_row(terms, (None, Some(constant)));
                    }
                }
            }
        }
        hunt.allow_for(hunt.bar());
        Ok(Left::Nothing)
    }

    /// `cost + terms <= constant` for every move, given a scenario and a reply to it that cost `value`.
    fn bound_by(&self, play: &[Number], value: Number) -> (Terms, Number) {
        let region = &self.options.region;
        let flip = |var: usize| &region[var].0 + &region[var].1 - &play[var] - &play[var];
        let mut extras: Vec<Number> = (0..region.len()).map(|var| &self.costs[var] * flip(var)).collect();
        let hopeless = &self.ceiling
            - &value
            - extras.iter().map(|extra| extra.clone().min(Number::ZERO)).sum::<Number>();
        for side in &self.sides {
            let moves = side.terms.iter().take_while(|term| term.0 < region.len());
            let mut harms: Vec<_> =
                moves.map(|(var, a)| (a * flip(*var), *var)).filter(|harm| harm.0.is_positive()).collect();
            harms.sort();
            let mut slack = &side.rhs - activity(&side.terms, play);
            for (harm, var) in harms {
                slack -= harm.clone();
                let price = |(price, size, is_integer): &(Number, Number, bool)| {
                    price * if *is_integer { (&harm / size).ceil() } else { &harm / size }
                };
                if slack.is_negative() {
                    extras[var] += side.menders.iter().map(price).min().unwrap_or_else(|| hopeless.clone());
                }
            }
        }
        let terms: Terms = extras
            .into_iter()
            .enumerate()
            .map(|(var, extra)| (var, -extra.min(hopeless.clone()) * flip(var)))
            .filter(|term| !term.1.is_zero())
            .collect();
        let constant = value + activity(&terms, play);
        (terms, constant)
    }
}
