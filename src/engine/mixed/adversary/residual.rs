//! The last round with all filled in but ∀'s final move, and how much a change in that move can cost.

use rustc_hash::FxHashMap;

use super::options::Options;
use crate::budget::Stopped;
use crate::engine::mixed::constraint::{
    Constraint, Terms, activity, breakable, intersection, is_empty, less, point, range_of, rounded_inwards,
    scaled,
};
use crate::model::Number;
use crate::oracle::{Arithmetic, Limits, Lp};

/// Its variables count from the first of ∀'s block; ∃'s follow from `moves` on.
pub(super) struct Residual {
    pub(super) moves: usize,
    pub(super) limits: Vec<Limits>,
    pub(super) costs: Vec<Number>,
    /// Those that ∃ has a variable in, without the sides that always hold.
    pub(super) rows: Vec<Constraint>,
    /// Those that ∃ can do nothing about.
    pub(super) bare: Vec<Constraint>,
    /// By variable: its `rows` and coefficients.
    pub(super) columns: Vec<Terms>,
}

impl Residual {
    pub(super) fn new(options: &Options, position: &[Number]) -> Self {
        let (game, start, moves) = (options.game, options.start, options.region.len());
        let ranges = options.region.iter().map(|(lower, upper)| (Some(lower.clone()), Some(upper.clone())));
        let mut limits: Vec<Limits> =
            ranges.chain(game.domains[start + moves..].iter().map(|domain| domain.bounds())).collect();
        let mut all = Vec::new();
        for row in &game.rounds[game.last()].rows {
            let (earlier, open) = row.terms.split_at(row.terms_before(start).len());
            let terms: Terms = open.iter().map(|(var, a)| (var - start, a.clone())).collect();
            let row = Constraint { terms, limits: less(&row.limits, &activity(earlier, position)) };
            if let [(var, a)] = &row.terms[..]
                && *var >= moves
            {
                let narrower = intersection(limits[*var].clone(), scaled(&row.limits, &(Number::ONE / a)));
                let is_exact =
                    game.domains[start + var].is_continuous() || narrower == rounded_inwards(&narrower);
                if is_exact && !is_empty(&narrower) {
                    limits[*var] = narrower;
                }
            }
            all.push(row);
        }
        for row in &mut all {
            row.limits =
                breakable(std::mem::take(&mut row.limits), &range_of(&row.terms, |var| limits[var].clone()));
        }
        all.retain(|row| row.limits != (None, None));
        let (rows, bare): (Vec<_>, _) =
            all.into_iter().partition(|row| row.terms.last().is_some_and(|term| term.0 >= moves));
        let mut columns = vec![Vec::new(); limits.len()];
        for (index, row) in rows.iter().enumerate() {
            row.terms.iter().for_each(|(var, a)| columns[*var].push((index, a.clone())));
        }
        Self { moves, limits, costs: game.costs[start..].to_vec(), rows, bare, columns }
    }

    /// The side of `row` that raising a variable with the coefficient `a` helps, if the row has it.
    pub(super) fn helped_side(&self, row: usize, a: &Number) -> Option<&Number> {
        if a.is_negative() { &self.rows[row].limits.1 } else { &self.rows[row].limits.0 }.as_ref()
    }

    /// Whether `var`, at its upper or lower bound, meets the side of `row` that it helps that way,
    /// whatever the other variables are.
    pub(super) fn suffices(&self, var: usize, upwards: bool, row: usize, a: &Number) -> bool {
        let (lower, upper) = &self.limits[var];
        let Some(end) = (if upwards { upper } else { lower }) else { return true };
        let limits_of =
            |other: usize| if other == var { point(end.clone()) } else { self.limits[other].clone() };
        let (below, above) =
            breakable(self.rows[row].limits.clone(), &range_of(&self.rows[row].terms, limits_of));
        if a.is_negative() == upwards { above } else { below }.is_none()
    }

    /// Drops bounds of ∃'s variables that no optimum needs after any legal move. They would hide that
    /// a penalty or a backlog can always absorb a change.
    pub(super) fn drop_idle_bounds(
        &mut self,
        options: &Options,
        arithmetic: &Arithmetic,
    ) -> Result<(), Stopped> {
        for var in self.moves..self.limits.len() {
            let upwards = !self.costs[var].is_negative();
            let length =
                self.columns[var].iter().map(|entry| self.rows[entry.0].terms.len() as u64).sum::<u64>();
            arithmetic.budget.spend(100 * length)?;
            if self.columns[var].iter().all(|(row, a)| self.suffices(var, upwards, *row, a)) {
                *if upwards { &mut self.limits[var].1 } else { &mut self.limits[var].0 } = None;
            }
        }
        // Of two opposite columns, such as stock and backlog, one can stay at its lower bound.
        let own = self.moves..self.limits.len();
        let by_column: FxHashMap<&Terms, usize> = own.clone().map(|var| (&self.columns[var], var)).collect();
        let twin = |var: usize| {
            let other =
                *by_column.get(&self.columns[var].iter().map(|(row, a)| (*row, -a)).collect::<Terms>())?;
            let is_pair = other != var
                && by_column[&self.columns[var]] == var
                && !(&self.costs[var] + &self.costs[other]).is_negative();
            self.limits[var].0.as_ref().filter(|_| is_pair)?;
            Some((var, other, self.limits[var].1.clone()? - self.limits[other].0.as_ref()?))
        };
        let twins: Vec<(usize, usize, Number)> = own.filter_map(twin).collect();
        let mut lp = self.program(|limits| limits.clone(), false);
        options.rows.iter().for_each(|(terms, rhs)| _ = lp.add_row(terms.clone(), (None, Some(rhs.clone()))));
        twins.iter().for_each(|&(var, ..)| lp.set_limits(var, (self.limits[var].0.clone(), None)));
        for (var, other, room) in twins {
            [(var, -1), (other, 1)].into_iter().for_each(|(column, cost)| lp.set_cost(column, cost.into()));
            if lp.optimum(arithmetic)?.is_some_and(|least| !arithmetic.exceeds(&-least, &room)) {
                self.limits[var].1 = None;
            }
            [var, other].into_iter().for_each(|column| lp.set_cost(column, Number::ZERO));
        }
        Ok(())
    }

    /// A linear program whose first columns are the variables, with all limits passed through `limits`.
    pub(super) fn program(&self, limits: impl Fn(&Limits) -> Limits, is_priced: bool) -> Lp {
        let mut lp = Lp::default();
        for (own, cost) in self.limits.iter().zip(&self.costs) {
            lp.add_column(limits(own), if is_priced { cost.clone() } else { Number::ZERO });
        }
        self.rows.iter().for_each(|row| _ = lp.add_row(row.terms.clone(), limits(&row.limits)));
        lp
    }

    /// For each of ∀'s variables, the least and the greatest slope of the cost in it. These are the
    /// bounds that the dual's own rows give: the cost of the cheapest way to absorb a unit, from anywhere.
    pub(super) fn slopes(&self, arithmetic: &Arithmetic) -> Result<Vec<Limits>, Stopped> {
        let cone = |(lower, upper): &Limits| {
            (lower.as_ref().map(|_| Number::ZERO), upper.as_ref().map(|_| Number::ZERO))
        };
        let mut lp = self.program(cone, true);
        let mut slopes = Vec::new();
        for var in 0..self.moves {
            let mut cost_of = |step: i64| {
                lp.set_limits(var, point(step.into()));
                lp.optimum(arithmetic)
            };
            slopes.push((cost_of(-1)?.map(|cost| -cost), cost_of(1)?));
            lp.set_limits(var, point(Number::ZERO));
        }
        Ok(slopes)
    }
}
