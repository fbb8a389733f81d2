//! Programs that are a knapsack or a network flow, solved as such in machine integers, and so exactly.

use super::flow::{self, Arc, Circulation};
use super::knapsack::{Item, Knapsack, Packing};
use super::{Mip, Solution, Target};
use crate::budget::{Budget, Stopped};
use crate::model::{Interval, Number, orient};

/// Keeps sums of products far from overflow.
const LARGEST: i64 = 1 << 36;
const MOST_VARIABLES: usize = 1 << 22;

/// What the structure of a program tells of it.
pub(crate) enum Structure {
    /// The best wanted solution, if there is one. The rows' variables have no values in it.
    Solved(Option<Solution>),
    /// No solution is better.
    Bound(Number),
    Unknown,
}

fn small(number: &Number) -> Option<i64> {
    number.to_i64().filter(|value| value.unsigned_abs() <= LARGEST as u64)
}

/// The numbers as whole multiples of a positive unit.
fn in_units<'a>(numbers: impl Iterator<Item = &'a Number> + Clone) -> Option<(Number, Vec<i64>)> {
    if let Some(whole) = numbers.clone().map(small).collect() {
        return Some((Number::ONE, whole));
    }
    let unit = Number::unit_of(numbers.clone());
    let multiples = numbers.map(|number| small(&(number / &unit))).collect::<Option<_>>()?;
    Some((unit, multiples))
}

impl Mip {
    /// With `is_bound_enough` it may stop at a bound that is far cheaper than the solution.
    pub(crate) fn solve_by_structure(
        &self,
        target: &Target,
        is_bound_enough: bool,
        budget: &Budget,
    ) -> Result<Structure, Stopped> {
        let problem = &self.lp.problem;
        budget.spend(100 * problem.costs.len() as u64)?;
        let is_plain = problem.costs.len() <= MOST_VARIABLES && !self.lp.has_crossed_limits();
        let Some((unit, costs)) = in_units(problem.costs.iter()).filter(|_| is_plain) else {
            return Ok(Structure::Unknown);
        };
        let objective = |values: &[i64]| {
            &unit
                * Number::from_i128(
                    costs
                        .iter()
                        .zip(values)
                        .map(|(&cost, &value)| i128::from(cost) * i128::from(value))
                        .sum(),
                )
        };
        let wanted = |values: Vec<i64>| {
            let objective = objective(&values);
            Target::AtMost(objective.clone())
                .is_within(target)
                .then(|| Solution { objective, values: values.into_iter().map(Number::from).collect() })
        };
        if let Some(arcs) = self.as_network(&costs) {
            match flow::cheapest(problem.rows.len() + 1, &arcs, budget)? {
                Circulation::Cheapest(flows) => return Ok(Structure::Solved(wanted(flows))),
                Circulation::Infeasible => return Ok(Structure::Solved(None)),
                Circulation::TooHard => {}
            }
        }
        let Some((mut values, items, capacity)) = self.as_knapsack(&costs) else {
            return Ok(Structure::Unknown);
        };
        if capacity < 0 {
            return Ok(Structure::Solved(None));
        }
        let (knapsack, empty) = (Knapsack::new(items, capacity), objective(&values));
        if is_bound_enough {
            return Ok(Structure::Bound(empty - &unit * Number::from(knapsack.bound())));
        }
        // A packing with no more profit than this is not wanted.
        let least = target.limit().map(|limit| ((empty - limit) / &unit).ceil() - Number::ONE);
        let least = least
            .map_or(-1, |least| least.clamp((-1).into(), knapsack.bound().into()).to_i64().unwrap_or(-1));
        Ok(match knapsack.pack(least, budget)? {
            Packing::Best(columns) => {
                for column in columns {
                    let range = self.integers[self.index_of(column)].range;
                    values[column] = range.lower + range.upper - values[column];
                }
                Structure::Solved(wanted(values))
            }
            Packing::NoneBetter => Structure::Solved(None),
            Packing::TooHard => Structure::Unknown,
        })
    }

    /// An arc for each variable. The rows are the nodes, and one more takes up all loose ends.
    fn as_network(&self, costs: &[i64]) -> Option<Vec<Arc>> {
        let problem = &self.lp.problem;
        let mut entries = vec![smallvec::SmallVec::<[(usize, bool); 2]>::new(); costs.len()];
        for (node, (own, terms)) in problem.rows.iter().enumerate() {
            entries[*own].push((node, true));
            for (column, a) in terms {
                entries[*column].push((node, a.to_i64().filter(|a| matches!(a, 1 | -1))? < 0));
            }
        }
        let is_flipped = orient(&entries, problem.rows.len())?;
        let arc = |var: usize| {
            let ((lower, upper), cost) = (&problem.bounds[var], costs[var]);
            // No flow comes near these, so they serve for infinity unless the cost pulls towards them.
            let lower = lower.as_ref().map_or((cost <= 0).then_some(-(1 << 61)), small)?;
            let upper = upper.as_ref().map_or((cost >= 0).then_some(1 << 61), small)?;
            let mut arc = Arc { tail: problem.rows.len(), head: problem.rows.len(), lower, upper, cost };
            for &(node, is_negative) in &entries[var] {
                *if is_negative == is_flipped[node] { &mut arc.head } else { &mut arc.tail } = node;
            }
            Some(arc)
        };
        (0..costs.len()).map(arc).collect()
    }

    /// The values with nothing packed, the items, and the capacity. Packing an item flips its column.
    fn as_knapsack(&self, costs: &[i64]) -> Option<(Vec<i64>, Vec<Item>, i64)> {
        let [(own, terms)] = &self.lp.problem.rows[..] else { return None };
        let (sign, side) = match self.lp.limits(*own) {
            (None, Some(upper)) => (1, upper.clone()),
            (Some(lower), None) => (-1, -lower),
            _ => return None,
        };
        let is_binary = |range: Interval| range.lower >= 0 && range.upper <= 1;
        if self.integers.len() + 1 < costs.len()
            || !self.integers.iter().all(|integer| is_binary(integer.range))
        {
            return None;
        }
        let (unit, multiples) = in_units(terms.iter().map(|term| &term.1))?;
        let mut weights = vec![0; costs.len()];
        terms.iter().zip(multiples).for_each(|(term, weight)| weights[term.0] = sign * weight);
        let mut capacity =
            (side / unit).floor().to_i64().filter(|capacity| capacity.unsigned_abs() < 1 << 60)?;
        let (mut values, mut items) = (vec![0; costs.len()], Vec::new());
        for integer in &self.integers {
            let (weight, cost) = (weights[integer.column], costs[integer.column]);
            values[integer.column] = integer.range.cheapest(if weight == 0 { cost } else { weight });
            capacity -= weight * values[integer.column];
            if integer.range.width() > 0 && weight.signum() * cost < 0 {
                items.push(Item { profit: cost.abs(), weight: weight.abs(), label: integer.column });
            }
        }
        Some((values, items, capacity))
    }
}
