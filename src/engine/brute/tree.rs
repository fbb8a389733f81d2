//! The reference for games with continuous variables before the last block: each strategy for ∃'s
//! integers makes the scenario tree over ∀'s vertices one linear program.

use super::Value;
use crate::budget::{Budget, Stopped};
use crate::model::{Domain, Model, Number, Player, Program, Row, Var};
use crate::oracle::ExactLp;
use crate::staged::{MixedRow, Recourse};

/// The linear programs' first column, which bounds the cost of every leaf.
const WORST: usize = 0;

#[derive(Clone)]
enum Slot {
    Fixed(Number),
    Column(usize),
}

/// A whole play that must meet ∃'s rows. Where ∀ was left without a move it is only a witness, and
/// its cost does not count.
#[derive(Clone)]
struct Leaf {
    slots: Vec<Slot>,
    is_paid: bool,
}

struct Tree<'a> {
    model: &'a Model,
    program: &'a Program,
    /// The variable behind each column but the first.
    columns: Vec<Var>,
    budget: &'a Budget,
}

/// The value after the legal `opening`, which is whole blocks, and a best play up to where it is
/// decided. Without a play the uncertainty set is empty.
pub(crate) fn solve(
    model: &Model,
    opening: &[Number],
    budget: &Budget,
) -> Result<(Value, Vec<Number>), Stopped> {
    let program = model.program().expect("it is a program");
    let mut tree = Tree { model, program, columns: Vec::new(), budget };
    let slots: Vec<Slot> = opening.iter().cloned().map(Slot::Fixed).collect();
    if !tree.can_complete(&program.uncertainty, &slots)? {
        let is_legal = opening.is_empty() || tree.can_complete(&program.rows, &slots)?;
        return Ok((if is_legal { Value::Outright } else { Value::Lost }, opening.to_vec()));
    }
    if opening.len() < model.variable_count() && model.prefix().owner(opening.len()) == Player::ForAll {
        let mut results = Vec::new();
        for after in tree.replies(&slots)? {
            results.push(solve(model, &tree.values(&after, &[]), budget)?);
        }
        return Ok(results.into_iter().max().expect("∀ has a move"));
    }
    let mut results = Vec::new();
    for plan in tree.plans(&slots)? {
        let (value, solution) = tree.least_cost(&program.rows, &plan)?;
        results.push((value, tree.values(&plan[0].slots, &solution)));
    }
    let (value, mut play) = results.into_iter().min().expect("no domain is empty");
    play.truncate(tree.block_end(opening.len()));
    if value.cost().is_some() && play.len() < model.variable_count() {
        play = solve(model, &play, budget)?.1;
    }
    Ok((value, play))
}

impl Tree<'_> {
    fn block_end(&self, start: Var) -> Var {
        self.model
            .prefix()
            .blocks()
            .get(self.model.prefix().level(start))
            .map_or(start, |block| block.vars.end)
    }

    fn values(&self, slots: &[Slot], solution: &[Number]) -> Vec<Number> {
        let value = |slot: &Slot| match slot {
            Slot::Fixed(value) => value.clone(),
            Slot::Column(column) => solution[*column].clone(),
        };
        slots.iter().map(value).collect()
    }

    /// Every way to extend `slots` up to `end`, with a fresh column for each continuous variable.
    fn extensions(&mut self, slots: &[Slot], end: Var) -> Result<Vec<Vec<Slot>>, Stopped> {
        let mut all = vec![slots.to_vec()];
        for var in slots.len()..end {
            let choices: Vec<Slot> = match self.program.domains[var] {
                Domain::Integer { lower, upper } => {
                    self.budget.spend(
                        (all.len() as u64).saturating_mul(200 * (upper - lower + 1) as u64).min(1 << 50),
                    )?;
                    (lower..=upper).map(|value| Slot::Fixed(value.into())).collect()
                }
                Domain::Continuous { .. } => {
                    self.columns.push(var);
                    vec![Slot::Column(self.columns.len())]
                }
            };
            all = all
                .iter()
                .flat_map(|slots| choices.iter().map(|slot| [slots, std::slice::from_ref(slot)].concat()))
                .collect();
        }
        Ok(all)
    }

    /// One set of leaves for each strategy of ∃'s integers, after a move that has left ∀ a solution.
    fn plans(&mut self, slots: &[Slot]) -> Result<Vec<Vec<Leaf>>, Stopped> {
        let count = self.model.variable_count();
        if slots.len() == count {
            return Ok(vec![vec![Leaf { slots: slots.to_vec(), is_paid: true }]]);
        }
        let mut plans = Vec::new();
        if self.model.prefix().owner(slots.len()) == Player::ForAll {
            plans.push(Vec::new());
            for after in self.replies(slots)? {
                let below = self.plans(&after)?;
                self.budget.spend(5000 * (plans.len() * below.len()) as u64)?;
                plans = plans
                    .iter()
                    .flat_map(|plan| below.iter().map(|more| [&plan[..], more].concat()))
                    .collect();
            }
            return Ok(plans);
        }
        for after in self.extensions(slots, self.block_end(slots.len()))? {
            if self.can_complete(&self.program.uncertainty, &after)? {
                plans.extend(self.plans(&after)?);
            } else {
                plans.extend(
                    self.extensions(&after, count)?
                        .into_iter()
                        .map(|slots| vec![Leaf { slots, is_paid: false }]),
                );
            }
        }
        Ok(plans)
    }

    /// ∀'s legal moves whose continuous values are a vertex.
    fn replies(&mut self, slots: &[Slot]) -> Result<Vec<Vec<Slot>>, Stopped> {
        let (end, mut replies) = (self.block_end(slots.len()), Vec::new());
        let open: Vec<Var> =
            (slots.len()..end).filter(|&var| self.program.domains[var].is_continuous()).collect();
        for mut after in self.extensions(slots, end)? {
            // A plane is its coefficients of the open variables, and then its right side.
            let mut planes = Vec::new();
            for row in self
                .program
                .uncertainty
                .iter()
                .filter(|row| row.terms().iter().any(|term| open.contains(&term.0)))
            {
                let mut plane = vec![Number::ZERO; open.len()];
                plane.push(row.rhs.clone());
                for (var, a) in row.terms() {
                    match &after[*var] {
                        Slot::Fixed(value) => plane[open.len()] -= a * value,
                        Slot::Column(_) => {
                            plane[open.binary_search(var).expect("∃ has none in this system")] = a.clone()
                        }
                    }
                }
                planes.push(plane);
            }
            for (index, &var) in open.iter().enumerate() {
                let unit = || (0..open.len()).map(move |other| Number::from(i64::from(other == index)));
                let ends = <[_; 2]>::from(self.program.domains[var].bounds()).into_iter().flatten();
                planes.extend(ends.map(|end| unit().chain([end]).collect()));
            }
            let mut points = corners(&planes, open.len(), self.budget)?;
            points.sort();
            points.dedup();
            for point in points.into_iter().filter(|point| {
                open.iter().zip(point).all(|(&var, value)| self.program.domains[var].admits(value))
            }) {
                open.iter().zip(point).for_each(|(&var, value)| after[var] = Slot::Fixed(value));
                if self.can_complete(&self.program.uncertainty, &after)? {
                    replies.push(after.clone());
                }
            }
        }
        Ok(replies)
    }

    fn can_complete(&mut self, system: &[Row], slots: &[Slot]) -> Result<bool, Stopped> {
        let known = self.columns.len();
        let mut found = system.is_empty();
        for slots in self.extensions(slots, if found { 0 } else { self.model.variable_count() })? {
            found = found || self.least_cost(system, &[Leaf { slots, is_paid: false }])?.0 != Value::Lost;
        }
        self.columns.truncate(known);
        Ok(found)
    }

    /// The least worst cost at which all `leaves` meet `system`, and the columns' values for it.
    fn least_cost(&self, system: &[Row], leaves: &[Leaf]) -> Result<(Value, Vec<Number>), Stopped> {
        let mut used = indexmap::IndexSet::from([WORST]);
        used.extend(
            leaves
                .iter()
                .flat_map(|leaf| &leaf.slots)
                .filter_map(|slot| if let Slot::Column(column) = slot { Some(*column) } else { None }),
        );
        let limits = |&column: &usize| {
            column
                .checked_sub(1)
                .map_or((None, None), |index| self.program.domains[self.columns[index]].bounds())
        };
        let mut recourse = Recourse { bounds: used.iter().map(limits).collect(), rows: Vec::new() };
        let (cost, constant) = self.program.objective.as_ref().map_or_else(Default::default, |objective| {
            (objective.costs().collect(), objective.constant_cost())
        });
        for leaf in leaves {
            let priced = leaf.is_paid.then(|| (Vec::clone(&cost), -&constant, true));
            for (terms, rhs, is_cost) in
                system.iter().flat_map(Row::as_at_most).map(|(terms, rhs)| (terms, rhs, false)).chain(priced)
            {
                let mut row = MixedRow {
                    integers: Vec::new(),
                    continuous: Vec::from_iter(is_cost.then(|| (WORST, -Number::ONE))),
                    rhs,
                };
                for (var, a) in terms {
                    match &leaf.slots[var] {
                        Slot::Fixed(value) => row.rhs -= a * value,
                        Slot::Column(column) => {
                            row.continuous.extend(used.get_index_of(column).map(|index| (index, a)))
                        }
                    }
                }
                recourse.rows.push(row);
            }
        }
        let mut lp = ExactLp::new(&recourse);
        let value = if lp.check(&[], self.budget)?.is_some() {
            Value::Lost
        } else if lp.minimise(&[Number::ONE], self.budget)? {
            Value::Cost(lp.solution()[WORST].clone())
        } else {
            Value::Outright
        };
        let mut solution = vec![Number::ZERO; self.columns.len() + 1];
        used.iter().zip(lp.solution()).for_each(|(&column, value)| solution[column] = value.clone());
        Ok((value, solution))
    }
}

/// The points in which `dimension` of the planes meet, by eliminating the first variable with each.
fn corners(planes: &[Vec<Number>], dimension: usize, budget: &Budget) -> Result<Vec<Vec<Number>>, Stopped> {
    let mut points = Vec::from_iter((dimension == 0).then(Vec::new));
    for (index, pivot) in planes.iter().enumerate().filter(|entry| dimension > 0 && !entry.1[0].is_zero()) {
        budget.spend(200 * (planes.len() * dimension) as u64)?;
        let reduced = |plane: &Vec<Number>| {
            (1..=dimension).map(|at| &plane[at] - &plane[0] / &pivot[0] * &pivot[at]).collect()
        };
        let others = planes.iter().enumerate().filter(|(other, plane)| *other > index || plane[0].is_zero());
        for mut point in
            corners(&others.map(|entry| reduced(entry.1)).collect::<Vec<_>>(), dimension - 1, budget)?
        {
            let known: Number = pivot[1..].iter().zip(&point).map(|(a, value)| a * value).sum();
            point.insert(0, (&pivot[dimension] - known) / &pivot[0]);
            points.push(point);
        }
    }
    Ok(points)
}
