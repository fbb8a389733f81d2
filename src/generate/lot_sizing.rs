//! Multistage robust lot sizing, after Goerigk and Hartisch.
//!
//! In each period ∃ places basic orders (`x`), ∀ makes the demand low or high (`d`), and ∃ places
//! dearer urgent orders (`y`). The stock may never fall below zero, and ∃ minimises the cost.
//!
//! Invariant: all orders of a period together cover its high demand, so every instance is feasible.

use fastrand::Rng;

use super::builder::{ProgramBuilder, sum};
use crate::model::Player::{Exists, ForAll};
use crate::model::{Domain, Model, Relation, Sense, Var};

#[derive(Clone, Copy, Debug)]
pub(super) struct Order {
    pub(super) quantity: i64,
    pub(super) cost: i64,
}

#[derive(Debug)]
pub(crate) struct LotSizing {
    pub(super) basic: Vec<Order>,
    pub(super) urgent: Vec<Order>,
    /// The low and the high demand of each period.
    pub(super) demands: Vec<[i64; 2]>,
    /// In how many periods the demand may be high.
    budget: Option<u32>,
}

impl LotSizing {
    pub(crate) fn random(
        periods: usize,
        basic: usize,
        urgent: usize,
        budget: Option<u32>,
        rng: &mut Rng,
    ) -> Self {
        let mut orders = |count: usize, unit_cost: i64| -> Vec<Order> {
            let order = |quantity: i64| Order { quantity, cost: quantity * unit_cost };
            (0..count).map(|_| order(rng.i64(10..=70))).collect()
        };
        let (basic, urgent) = (orders(basic, 5), orders(urgent, 7));
        let supply: i64 = basic.iter().chain(&urgent).map(|order| order.quantity).sum();
        let demands =
            (0..periods).map(|_| [rng.i64(0..=supply / 5), rng.i64(supply / 3..=supply * 2 / 3)]).collect();
        Self { basic, urgent, demands, budget }
    }

    pub(crate) fn model(&self) -> Model {
        let mut builder = ProgramBuilder::default();
        let mut cost: Vec<(Var, i64)> = Vec::new();
        let mut stock: Vec<(Var, i64)> = Vec::new();
        let mut peaks = Vec::new();
        let mut least_demand = 0;
        for (period, &[low, high]) in (1..).zip(&self.demands) {
            let basic = builder.binaries(Exists, &format!("x{period}"), self.basic.len());
            let peak = builder.add(ForAll, format!("d{period}"), Domain::BINARY);
            let urgent = builder.binaries(Exists, &format!("y{period}"), self.urgent.len());
            for (var, order) in basic.into_iter().zip(&self.basic).chain(urgent.into_iter().zip(&self.urgent))
            {
                cost.push((var, order.cost));
                stock.push((var, order.quantity));
            }
            stock.push((peak, low - high));
            least_demand += low;
            builder.require(Exists, stock.iter().copied(), Relation::AtLeast, least_demand);
            peaks.push(peak);
        }
        if let Some(budget) = self.budget {
            builder.require(ForAll, sum(&peaks), Relation::AtMost, budget.into());
        }
        builder.optimize(Sense::Minimize, cost);
        builder.finish()
    }
}
