//! Two-stage location-transportation, after Zeng and Zhao (2013).
//!
//! ∃ opens sites and buys capacity. ∀ raises demands within a budget. ∃ ships, and pays a penalty for
//! what it leaves unmet.

use fastrand::Rng;

use super::builder::{ProgramBuilder, continuous, sum};
use crate::model::Player::{Exists, ForAll};
use crate::model::Relation::{AtLeast, AtMost};
use crate::model::{Model, Number, Sense, Var};

const PENALTY: i64 = 150;

/// `budget` is how many demands may rise in full; it may be a fraction.
pub(crate) fn model(sites: usize, customers: usize, budget: Number, rng: &mut Rng) -> Model {
    let mut builder = ProgramBuilder::default();
    let mut place = |count: usize| (0..count).map(|_| (rng.i64(0..=40), rng.i64(0..=40))).collect::<Vec<_>>();
    let (at_sites, at_customers) = (place(sites), place(customers));
    let largest = 900 * customers.div_ceil(sites) as i64;
    let open = builder.binaries(Exists, "open", sites);
    let capacity = builder.vector(Exists, "capacity", sites, continuous(None));
    let rise = builder.vector(ForAll, "rise", customers, continuous(Some(1)));
    let ship: Vec<Vec<Var>> = (1..=sites)
        .map(|site| builder.vector(Exists, &format!("ship_{site}"), customers, continuous(None)))
        .collect();
    let unmet = builder.vector(Exists, "unmet", customers, continuous(None));

    let mut cost: Vec<(Var, i64)> = unmet.iter().map(|&var| (var, PENALTY)).collect();
    for (site, (x, y)) in at_sites.into_iter().enumerate() {
        builder.require(
            Exists,
            [(capacity[site], 1), (open[site], -rng.i64(largest..=2 * largest))],
            AtMost,
            0,
        );
        builder.require(Exists, sum(&ship[site]).chain([(capacity[site], -1)]), AtMost, 0);
        cost.extend([(open[site], rng.i64(1500..=5000)), (capacity[site], rng.i64(10..=25))]);
        cost.extend(
            ship[site]
                .iter()
                .zip(&at_customers)
                .map(|(&var, (u, v))| (var, 2 + (x - u).abs() + (y - v).abs())),
        );
    }
    for customer in 0..customers {
        let demand = rng.i64(100..=400);
        let arriving = ship.iter().map(|from| (from[customer], 1));
        let others = [(unmet[customer], 1), (rise[customer], -demand * rng.i64(10..=50) / 100)];
        builder.require(Exists, arriving.chain(others), AtLeast, demand);
    }
    builder.limit_uncertainty(&rise, budget);
    cost.sort_unstable();
    builder.optimize(Sense::Minimize, cost);
    builder.finish()
}
