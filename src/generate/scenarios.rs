//! Multistage robust selection and assignment, after Goerigk and Hartisch.
//!
//! ∃ buys items at known costs (`x0`). In each later stage ∀ picks one of a list of cost vectors
//! (`q`), and ∃ buys more items at those costs (`x`, paying `z`). In the end the items must form a
//! solution, and ∃ minimises the total cost.

use fastrand::Rng;

use super::builder::{ProgramBuilder, sum, weighted};
use crate::model::Player::{Exists, ForAll};
use crate::model::Relation::{AtMost, Equal};
use crate::model::{Domain, Model, Sense, Var};

/// What the items must add up to.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Task {
    /// Exactly `picks` different items.
    Selection { items: usize, picks: usize },
    /// A perfect matching between two sets of `size`; the items are the pairs, row by row.
    Assignment { size: usize },
}

impl Task {
    pub(crate) fn item_count(self) -> usize {
        match self {
            Self::Selection { items, .. } => items,
            Self::Assignment { size } => size.saturating_mul(size),
        }
    }

    fn solution_size(self) -> usize {
        match self {
            Self::Selection { picks, .. } => picks,
            Self::Assignment { size } => size,
        }
    }
}

#[derive(Debug)]
pub(crate) struct Scenarios {
    task: Task,
    pub(super) first_costs: Vec<i64>,
    /// By stage, scenario and item; none is negative.
    pub(super) later_costs: Vec<Vec<Vec<i64>>>,
}

impl Scenarios {
    pub(crate) fn random(task: Task, stages: usize, scenarios: usize, max_cost: u32, rng: &mut Rng) -> Self {
        let mut costs = || (0..task.item_count()).map(|_| rng.u32(1..=max_cost).into()).collect();
        let first_costs = costs();
        let later_costs = (0..stages).map(|_| (0..scenarios).map(|_| costs()).collect()).collect();
        Self { task, first_costs, later_costs }
    }

    pub(crate) fn model(&self) -> Model {
        let mut builder = ProgramBuilder::default();
        let items = self.task.item_count();
        let mut bought = vec![builder.binaries(Exists, "x0", items)];
        let mut picked = Vec::new();
        for (stage, scenarios) in (1..).zip(&self.later_costs) {
            picked.push(builder.binaries(ForAll, &format!("q{stage}"), scenarios.len()));
            bought.push(builder.binaries(Exists, &format!("x{stage}"), items));
        }
        self.require_solution(&mut builder, &bought);
        let mut total: Vec<(Var, i64)> = weighted(&bought[0], &self.first_costs).collect();
        for (stage, scenarios) in self.later_costs.iter().enumerate() {
            let dearest = scenarios.iter().flatten().max().map_or(0, |&cost| cost);
            let most = dearest * self.task.solution_size() as i64;
            let paid =
                builder.add(Exists, format!("z{}", stage + 1), Domain::Integer { lower: 0, upper: most });
            builder.require(ForAll, sum(&picked[stage]), Equal, 1);
            for (costs, &active) in scenarios.iter().zip(&picked[stage]) {
                let terms = weighted(&bought[stage + 1], costs).chain([(active, most), (paid, -1)]);
                builder.require(Exists, terms, AtMost, most);
            }
            total.push((paid, 1));
        }
        builder.optimize(Sense::Minimize, total);
        builder.finish()
    }

    fn require_solution(&self, builder: &mut ProgramBuilder, bought: &[Vec<Var>]) {
        let in_any_stage = |item: usize| bought.iter().map(move |stage| (stage[item], 1));
        match self.task {
            Task::Selection { items, picks } => {
                builder.require(Exists, (0..items).flat_map(in_any_stage), Equal, picks as i64);
                for item in 0..items {
                    builder.require(Exists, in_any_stage(item), AtMost, 1);
                }
            }
            Task::Assignment { size } => {
                for (line_step, item_step) in [(size, 1), (1, size)] {
                    for line in 0..size {
                        let items = (0..size).map(|index| line * line_step + index * item_step);
                        builder.require(Exists, items.flat_map(in_any_stage), Equal, 1);
                    }
                }
            }
        }
    }
}
