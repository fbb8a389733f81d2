//! Interdiction: ∃ blocks items within its budgets, and ∀ packs a knapsack with the rest.
//!
//! Branch and bound goes through the items by falling profit for their weight, and keeps ∀'s best
//! packings of those left open so far. The rest is bounded by an easier game, in which the players
//! take turns item by item (Weninger and Fukasawa 2023).

mod branching;
mod tables;

use branching::Branching;
use tables::Tables;

use super::form::Form;
use super::polytope::Polytope;
use super::{Search, linear_part};
use crate::budget::Stopped;
use crate::engine::mixed::constraint::{Constraint, Terms};
use crate::model::{Domain, Number, Var};
use crate::oracle::Solution;

const MOST_ITEMS: usize = 3000;
/// Profits and costs add up to less, so that scaled tables fit 32 bits.
const GREATEST_TOTAL: i64 = 1 << 28;
const GREATEST_WEIGHT: i64 = 1 << 40;
/// Each attempt has a table of so many entries, and gets so much work; the last gets all that it needs.
const ATTEMPTS: [(usize, u64); 3] = if cfg!(test) {
    [(0, 3_000), (40, 10_000), (10_000, u64::MAX)]
} else {
    [(0, 30_000_000), (40_000_000, 500_000_000), (400_000_000, u64::MAX)]
};

struct Item {
    profit: i64,
    weight: i64,
    /// ∃'s binary and the value that blocks the item; `None` if nothing does.
    blocker: Option<(Var, i64)>,
    /// What blocking costs ∃, and what it takes of each budget.
    cost: i64,
    uses: Vec<i64>,
}

pub(super) struct Interdiction {
    items: Vec<Item>,
    /// By item: what blocking it and all later ones would cost.
    later_costs: Vec<i64>,
    capacity: i64,
    /// The first is the one that the tables know of.
    budgets: Vec<i64>,
    /// ∃'s move that blocks nothing.
    idle: Vec<i64>,
    /// The objective is `constant + unit * (profits + costs)`.
    unit: Number,
    constant: Number,
}

/// Non-negative `numbers` and a limit on their sum, in whole units.
fn in_whole_units(numbers: &[Number], limit: &Number) -> Option<(Vec<i64>, i64)> {
    let unit = Some(Number::unit_of(numbers.iter())).filter(Number::is_positive).unwrap_or(Number::ONE);
    let whole = |number: &Number| {
        (number / &unit).floor().to_i64().filter(|whole| (0..=GREATEST_WEIGHT).contains(whole))
    };
    let sizes: Vec<i64> = numbers.iter().map(whole).collect::<Option<_>>()?;
    let limit = whole(limit)?.min(sizes.iter().sum());
    Some((sizes, limit))
}

impl Interdiction {
    /// `None` unless the game has this shape: `rows` are ∃'s, and `cost` is its whole objective.
    pub(super) fn new(
        cost: &Form,
        rows: &[Constraint],
        polytope: &Polytope,
        domains: &[Domain],
    ) -> Option<Self> {
        let groups: Vec<_> = cost.split().1.chunk_by(|a, b| a.0.0 == b.0.0).collect();
        let part = polytope.part(groups.iter().filter_map(|group| group[0].0.0), &[]);
        let [(_, terms, capacity)] = &part.rows[..] else { return None };
        let mut all_domains = domains.iter().chain(part.vars.iter().map(|&var| polytope.domain(var)));
        if polytope.is_dependent()
            || groups.len() > MOST_ITEMS
            || part.vars.len() > groups.len()
            || !all_domains.all(|domain| *domain == Domain::BINARY)
        {
            return None;
        }
        let mut weights = vec![Number::ZERO; groups.len()];
        terms.iter().for_each(|(position, a)| weights[*position] = a.clone());
        let (weights, capacity) = in_whole_units(&weights, capacity)?;

        // By variable of ∃: its item. The others stay 0, which must be best.
        let (mut item_of, mut idle) = (vec![None; domains.len()], vec![0; domains.len()]);
        let (mut profits, mut blockers) = (Vec::new(), Vec::new());
        for group in &groups {
            let (profit, blocker) = match group {
                [((_, None), profit)] => (profit, None),
                [((_, Some(var)), profit)] => (profit, Some((*var, 0))),
                [((_, None), profit), ((_, Some(var)), loss)] if *profit == -loss => {
                    (profit, Some((*var, 1)))
                }
                _ => return None,
            };
            if let Some((var, blocking)) = blocker {
                item_of[var].replace(profits.len()).is_none().then_some(())?;
                idle[var] = 1 - blocking;
            }
            profits.push(profit.clone());
            blockers.push(blocker);
        }
        // What blocking each item adds to a sum, and the sum when nothing is blocked.
        let by_item = |terms: &Terms| {
            let (mut steps, mut at_idle) = (vec![Number::ZERO; groups.len()], Number::ZERO);
            for (var, a) in terms {
                at_idle += a * Number::from(idle[*var]);
                match item_of[*var] {
                    Some(item) => steps[item] = a * Number::from(1 - 2 * idle[*var]),
                    None => a.is_positive().then_some(())?,
                }
            }
            Some((steps, at_idle))
        };
        let (certain, constant) = linear_part(cost);
        let (costs, idle_cost) = by_item(&certain)?;
        let unit = Number::unit_of(profits.iter().chain(&costs));
        let (amounts, total) =
            in_whole_units(&[profits, costs].concat(), &(&unit * Number::from(GREATEST_TOTAL)))?;
        let mut budgets = Vec::new();
        for (terms, rhs) in rows.iter().flat_map(Constraint::halves) {
            let (uses, at_idle) = by_item(&terms)?;
            budgets.push(in_whole_units(&uses, &(rhs - at_idle))?);
        }
        let tightness = |(uses, budget): &(Vec<i64>, i64)| {
            Number::from(*budget + 1) / Number::from(uses.iter().sum::<i64>() + 1)
        };
        budgets.sort_by_cached_key(tightness);
        budgets.resize(budgets.len().max(1), (vec![0; groups.len()], 0));

        let item = |index: usize| Item {
            profit: amounts[index],
            weight: weights[index],
            blocker: blockers[index],
            cost: amounts[groups.len() + index],
            uses: budgets.iter().map(|budget| budget.0[index]).collect(),
        };
        let mut items: Vec<Item> =
            (0..groups.len()).map(item).filter(|item| item.weight <= capacity).collect();
        items.sort_by(|a, b| {
            let by_ratio = (i128::from(b.profit) * i128::from(a.weight))
                .cmp(&(i128::from(a.profit) * i128::from(b.weight)));
            by_ratio.then(b.profit.cmp(&a.profit)).then(a.uses.cmp(&b.uses))
        });
        let later_costs =
            (0..items.len()).map(|first| items[first..].iter().map(|item| item.cost).sum()).collect();
        let budgets = budgets.into_iter().map(|budget| budget.1).collect();
        (total < GREATEST_TOTAL).then(|| Self {
            items,
            later_costs,
            capacity,
            budgets,
            idle,
            unit,
            constant: constant + idle_cost,
        })
    }

    /// The tables take at most `table_bytes`.
    pub(super) fn solve(&self, table_bytes: usize, search: &mut Search) -> Result<(), Stopped> {
        let budget = &search.arithmetic.budget;
        let (mut tables, mut best) = (Tables::new(self, table_bytes, budget)?, i64::MAX);
        for (entries, work) in ATTEMPTS {
            tables.refine(self, entries.min(table_bytes / 2), budget)?;
            let mut branching = Branching::new(self, &tables, budget);
            search.report((&self.constant + &self.unit * Number::from(branching.first_bound())).to_f64());
            let mut found = |value: i64, blocked: &[bool]| {
                let mut values = self.idle.clone();
                let blockers = self
                    .items
                    .iter()
                    .zip(blocked)
                    .filter_map(|(item, &is_blocked)| item.blocker.filter(|_| is_blocked));
                blockers.for_each(|(var, blocking)| values[var] = blocking);
                let values = values.into_iter().map(Number::from).collect();
                search
                    .offer(Solution { objective: &self.unit * Number::from(value), values }, &self.constant);
            };
            if budget.within(work, || branching.search(&mut best, &mut found))?.is_some() {
                break;
            }
        }
        Ok(())
    }
}
