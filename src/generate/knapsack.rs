//! The multistage robust knapsack problem, after Goerigk and Hartisch.
//!
//! ∃ packs a knapsack (`x0`). In each later stage ∀ makes some items heavier (`y`), and ∃ packs
//! anew (`x`). ∃ maximises the profits of all stages, with a bonus (`z`) for every item that it
//! leaves in or out as in the stage before.

use fastrand::Rng;

use super::builder::{ProgramBuilder, sum, weighted};
use crate::model::Player::{Exists, ForAll};
use crate::model::Relation::AtMost;
use crate::model::{Model, Sense, Var};

/// One number an item in each list.
#[derive(Debug)]
pub(super) struct Stage {
    pub(super) profits: Vec<i64>,
    pub(super) weights: Vec<i64>,
    /// Unused in the first stage, like the bonuses.
    pub(super) increases: Vec<i64>,
    pub(super) bonuses: Vec<i64>,
}

#[derive(Debug)]
pub(crate) struct Knapsack {
    pub(super) stages: Vec<Stage>,
    pub(super) capacity: i64,
    /// How many items ∀ may make heavier in one stage.
    stage_budget: u32,
    /// The same over all stages.
    total_budget: u32,
}

impl Knapsack {
    /// `stages` counts those in which ∀ moves. The capacity is half of a stage's mean total weight.
    pub(crate) fn random(
        items: usize,
        stages: usize,
        stage_budget: u32,
        total_budget: u32,
        rng: &mut Rng,
    ) -> Self {
        let mut draw = |least: i64, most: i64| (0..items).map(|_| rng.i64(least..=most)).collect();
        let stages: Vec<Stage> = (0..=stages)
            .map(|_| Stage {
                profits: draw(1, 100),
                weights: draw(1, 50),
                increases: draw(5, 20),
                bonuses: draw(1, 50),
            })
            .collect();
        let capacity =
            stages.iter().flat_map(|stage| &stage.weights).sum::<i64>() / (2 * stages.len() as i64);
        Self { stages, capacity, stage_budget, total_budget }
    }

    pub(crate) fn model(&self) -> Model {
        let mut builder = ProgramBuilder::default();
        let first = &self.stages[0];
        let items = first.profits.len();
        let mut before = builder.binaries(Exists, "x0", items);
        builder.require(Exists, weighted(&before, &first.weights), AtMost, self.capacity);
        let mut gain: Vec<(Var, i64)> = weighted(&before, &first.profits).collect();
        let mut attacks = Vec::new();
        for (number, stage) in self.stages.iter().enumerate().skip(1) {
            let [heavy, packed, both, kept] = [(ForAll, 'y'), (Exists, 'x'), (Exists, 'b'), (Exists, 'z')]
                .map(|(owner, stem)| builder.binaries(owner, &format!("{stem}{number}"), items));
            builder.require(ForAll, sum(&heavy), AtMost, self.stage_budget.into());
            let load = weighted(&packed, &stage.weights).chain(weighted(&both, &stage.increases));
            builder.require(Exists, load, AtMost, self.capacity);
            for item in 0..items {
                builder.require(Exists, [(packed[item], 1), (heavy[item], 1), (both[item], -1)], AtMost, 1);
                for sign in [1, -1] {
                    let terms = [(kept[item], 1), (packed[item], sign), (before[item], -sign)];
                    builder.require(Exists, terms, AtMost, 1);
                }
            }
            gain.extend(weighted(&packed, &stage.profits).chain(weighted(&kept, &stage.bonuses)));
            attacks.extend(heavy);
            before = packed;
        }
        builder.require(ForAll, sum(&attacks), AtMost, self.total_budget.into());
        builder.optimize(Sense::Maximize, gain);
        builder.finish()
    }
}
