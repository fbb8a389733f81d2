//! Inventory over several periods, with continuous orders, stock and backlog.
//!
//! With fixed orders ∃ places them all at the start, and ∀ then moves each demand up or down by any
//! part of its swing. With adaptive ones ∃ orders period by period, and ∀ says whether a demand is high.

use fastrand::Rng;

use super::builder::{ProgramBuilder, continuous};
use crate::model::Player::{Exists, ForAll};
use crate::model::Relation::Equal;
use crate::model::{Domain, Model, Number, Sense, Var};

const LARGEST_ORDER: i64 = 150;
const HOLDING_COST: i64 = 1;
const BACKLOG_COST: i64 = 8;

/// `budget` is how many demands may swing in full.
pub(crate) fn model(periods: usize, is_adaptive: bool, budget: Number, rng: &mut Rng) -> Model {
    let mut builder = ProgramBuilder::default();
    let [mut order, mut up, mut down, mut stock, mut owed]: [Vec<Var>; 5] = Default::default();
    if is_adaptive {
        for period in 1..=periods {
            order.push(builder.add(Exists, format_args!("order_{period}"), continuous(Some(LARGEST_ORDER))));
            up.push(builder.add(ForAll, format_args!("up_{period}"), Domain::BINARY));
            stock.push(builder.add(Exists, format_args!("stock_{period}"), continuous(None)));
            owed.push(builder.add(Exists, format_args!("owed_{period}"), continuous(None)));
        }
    } else {
        order = builder.vector(Exists, "order", periods, continuous(Some(LARGEST_ORDER)));
        [up, down] = ["up", "down"].map(|stem| builder.vector(ForAll, stem, periods, continuous(Some(1))));
        [stock, owed] = ["stock", "owed"].map(|stem| builder.vector(Exists, stem, periods, continuous(None)));
    }
    let mut cost = Vec::new();
    for period in 0..periods {
        let swing = rng.i64(10..=45);
        let mut balance =
            vec![(order[period], 1), (up[period], -swing), (stock[period], -1), (owed[period], 1)];
        balance.extend(down.get(period).map(|&down| (down, swing)));
        balance
            .extend(period.checked_sub(1).into_iter().flat_map(|last| [(stock[last], 1), (owed[last], -1)]));
        builder.require(Exists, balance, Equal, rng.i64(50..=130));
        cost.extend([
            (order[period], rng.i64(2..=7)),
            (stock[period], HOLDING_COST),
            (owed[period], BACKLOG_COST),
        ]);
    }
    builder.limit_uncertainty(&[up, down].concat(), budget);
    cost.sort_unstable();
    builder.optimize(Sense::Minimize, cost);
    builder.finish()
}
