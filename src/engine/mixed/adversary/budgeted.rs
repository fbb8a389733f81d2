//! The worst case against a linear recourse, where one budget limits all of ∀'s variables.
//!
//! Each move is a mix of the base and of the points that spend the whole budget on one variable, even
//! beyond its bounds. The cost is convex, so their costs give a linear bound, which a greedy knapsack
//! maximises. Branching raises one variable to its upper bound, and takes that as the new base.

use super::options::Options;
use super::residual::Residual;
use super::worst_case::{Hunt, Left};
use crate::budget::Stopped;
use crate::engine::mixed::constraint::point;
use crate::model::Number;
use crate::oracle::{Arithmetic, Lp};

#[derive(Clone)]
struct Item {
    var: usize,
    /// What a unit of it takes of the budget, and what all of it does.
    weight: Number,
    size: Number,
    /// The most that it adds for each unit of the budget; `None` is infinite.
    rate: Option<Number>,
    /// Whether it may still be raised in full. If not, it may still take what is left at the end.
    is_open: bool,
}

pub(super) struct Budgeted<'a> {
    options: &'a Options<'a>,
    lp: Lp,
    base: Vec<Number>,
    items: Vec<Item>,
    budget: Number,
    /// Whether a vertex can have one variable between its bounds.
    has_partial: bool,
}

impl<'a> Budgeted<'a> {
    /// `None` unless the polytope is a knapsack, or ∀'s variables are binaries that each row limits.
    pub(super) fn new(options: &'a Options<'a>, residual: &Residual) -> Option<Self> {
        let width = |var: usize| &options.region[var].1 - &options.region[var].0;
        let free: Vec<usize> = (0..options.region.len()).filter(|&var| width(var).is_positive()).collect();
        let is_binary = |&var: &usize| options.is_integer(var) && width(var) == Number::ONE;
        let is_on_vertices = |&var: &usize| options.game.on_vertices[options.start + var];
        let has_partial = !free.iter().all(is_binary);
        let is_limited = |&var: &usize| options.columns[var].iter().all(|entry| entry.1.is_positive());
        if !free.iter().all(is_limited)
            || (has_partial && (options.rows.len() > 1 || !free.iter().all(is_on_vertices)))
        {
            return None;
        }
        let items_of = |row: usize| {
            let item = |&var: &usize| {
                let weight = options.columns[var].iter().find(|entry| entry.0 == row)?.1.clone();
                Some(Item { var, size: &weight * width(var), weight, rate: None, is_open: true })
            };
            Some((row, free.iter().map(item).collect::<Option<Vec<Item>>>()?))
        };
        let (row, items) = (0..options.rows.len()).find_map(items_of)?;
        let base: Vec<Number> = options.region.iter().map(|range| range.0.clone()).collect();
        let mut lp = residual.program(Clone::clone, true);
        base.iter().enumerate().for_each(|(var, value)| lp.set_limits(var, point(value.clone())));
        let budget = options.slacks(&options.region).swap_remove(row);
        options.allows(&base).then_some(Self { options, lp, base, items, budget, has_partial })
    }

    /// The bound without branching; `None` is infinite.
    pub(super) fn first_bound(&mut self, hunt: &mut Hunt) -> Result<Option<Number>, Stopped> {
        let (mut items, budget) = (self.items.clone(), self.budget.clone());
        let cost = self.rate(&mut items, &budget, hunt)?;
        Ok(self.bound(cost.as_ref(), &items, &budget))
    }

    /// Searches until the work `end`.
    pub(super) fn search(&mut self, hunt: &mut Hunt, end: u64) -> Result<Left, Stopped> {
        self.branch(self.items.clone(), &self.budget.clone(), hunt, end)
    }

    fn branch(
        &mut self,
        mut items: Vec<Item>,
        budget: &Number,
        hunt: &mut Hunt,
        end: u64,
    ) -> Result<Left, Stopped> {
        hunt.boxes += 1;
        let cost = self.rate(&mut items, budget, hunt)?;
        for index in 0..items.len() {
            if !items[index].is_open || hunt.is_over() {
                continue;
            }
            let bound = self.bound(cost.as_ref(), &items, budget);
            if bound.as_ref().is_some_and(|bound| hunt.is_harmless(bound)) {
                hunt.allow_for(bound);
                break;
            } else if hunt.arithmetic.budget.spent() > end {
                return Ok(Left::Some(bound));
            }
            items[index].is_open = false;
            let Item { var, size, .. } = &items[index];
            let rest = items
                .iter()
                .filter(|other| other.var != *var && (other.is_open || self.has_partial))
                .cloned()
                .collect();
            self.set_base(*var, self.options.region[*var].1.clone());
            let left = if self.options.allows(&self.base) {
                self.branch(rest, &(budget - size), hunt, end)?
            } else {
                Left::Nothing
            };
            self.set_base(*var, self.options.region[*var].0.clone());
            if left != Left::Nothing {
                return Ok(Left::Some(bound));
            }
        }
        Ok(Left::Nothing)
    }

    fn set_base(&mut self, var: usize, value: Number) {
        self.lp.set_limits(var, point(value.clone()));
        self.base[var] = value;
    }

    /// Tries the base and the legal points beside it, sorts the items by their new rates, and returns the
    /// base's cost.
    fn rate(
        &mut self,
        items: &mut Vec<Item>,
        budget: &Number,
        hunt: &mut Hunt,
    ) -> Result<Option<Number>, Stopped> {
        let cost = self.cost(true, hunt)?;
        items.retain(|item| budget.is_positive() && (self.has_partial || item.size <= *budget));
        for item in items.iter_mut() {
            let lower = self.base[item.var].clone();
            self.set_base(item.var, &lower + budget / &item.weight);
            // A vertex, unless other rows forbid it. Nothing lies beyond it, so it needs no branch.
            let is_last = *budget <= item.size;
            let far = self.cost(is_last, hunt)?;
            self.set_base(item.var, lower);
            item.rate = far.zip(cost.as_ref()).map(|(far, cost)| (far - cost) / budget);
            item.is_open &= !is_last;
        }
        items.sort_by(|a, b| (a.rate.is_some().cmp(&b.rate.is_some())).then(b.rate.cmp(&a.rate)));
        Ok(cost)
    }

    /// The cost at the base; `None` if ∃ has no reply. If that `is_move`, the hunt gets to see it.
    fn cost(&mut self, is_move: bool, hunt: &mut Hunt) -> Result<Option<Number>, Stopped> {
        let arithmetic: &Arithmetic = hunt.arithmetic;
        arithmetic.budget.spend(800)?;
        let cost = self.lp.optimum(arithmetic)?;
        match cost.as_ref().filter(|cost| hunt.is_harmless(cost)) {
            _ if !is_move => {}
            Some(_) => hunt.allow_for(cost.clone()),
            None => hunt.try_if_legal(&self.base)?,
        }
        Ok(cost)
    }

    /// For the moves that raise an open item in full. Of the closed items one at most takes part.
    fn bound(&self, cost: Option<&Number>, items: &[Item], budget: &Number) -> Option<Number> {
        let is_usable = |item: &&Item| item.is_open || self.has_partial;
        let closed_size = || items.iter().filter(|item| !item.is_open).map(|item| &item.size).max();
        let (mut total, mut room, mut has_closed) = (cost?.clone(), budget.clone(), false);
        for item in items.iter().filter(is_usable) {
            let rate = item.rate.as_ref()?;
            if !rate.is_positive() || room.is_zero() {
                break;
            } else if item.is_open || !std::mem::replace(&mut has_closed, true) {
                let taken = if item.is_open { &item.size } else { closed_size()? }.min(&room).clone();
                total += rate * &taken;
                room -= taken;
            }
        }
        Some(total)
    }
}
