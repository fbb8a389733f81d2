//! The tables with which the checker gets through a knapsack interdiction quickly.

use crate::budget::{Budget, Stopped};
use crate::certify::certificate::TableShape;
use crate::certify::check::affine::knapsack::always_packs;
use crate::certify::check::affine::knapsack::game::Game;
use crate::certify::check::affine::knapsack::table::{PARTS, Table};
use crate::certify::prove::error::CertifyError;

/// In percent of the best price for the whole game.
const PRICE_SHARES: [i64; 7] = [100, 90, 110, 75, 135, 50, 200];
const MOST_PRICED_ENTRIES: i64 = if cfg!(test) { 30 } else { 4_000_000 };
/// Each attempt has a table over the budget of so many entries, and gets so much work; the last gets all.
const ATTEMPTS: [(i64, u64); 3] = if cfg!(test) {
    [(0, 1_000), (40, 3_000), (10_000, u64::MAX)]
} else {
    [(0, 100_000_000), (40_000_000, 1_000_000_000), (400_000_000, u64::MAX)]
};

/// Tables that have just shown ∀ to win. They take at most about `bytes`.
pub(super) fn tables(game: &Game, bytes: u64, budget: &Budget) -> Result<Vec<TableShape>, CertifyError> {
    let priced = priced(game, budget)?;
    for (entries, work) in ATTEMPTS {
        let shapes: Vec<TableShape> = over_the_budget(game, entries.min((bytes / 4) as i64))
            .into_iter()
            .chain(priced.clone())
            .collect();
        match budget.within(work, || always_packs(game, &shapes, budget))? {
            Some(true) => return Ok(shapes),
            Some(false) => break,
            None => {}
        }
    }
    Err(CertifyError::Failed("the other player wins".to_owned()))
}

/// Tables in which ∃ has no budget, but pays for what it uses.
fn priced(game: &Game, budget: &Budget) -> Result<Vec<TableShape>, Stopped> {
    let room_step = 1 + game.capacity * game.items.len() as i64 / MOST_PRICED_ENTRIES;
    let shape = |price| TableShape {
        items: game.items.len(),
        budget_step: game.budget + 1,
        room_step: room_step.min(game.capacity + 1),
        price,
    };
    let bound = |price| Ok(Table::new(game, shape(price), budget)?.bound(0, game.budget, &[game.empty()]));
    // The bound is close to concave in the price.
    let (mut low, mut high) = (0, game.items.iter().map(|item| PARTS * item.profit).max().unwrap_or(0));
    while high - low > low / 50 {
        let middle = (low + high) / 2;
        if bound(middle)? < bound(middle + 1 + middle / 50)? { low = middle + 1 } else { high = middle }
    }
    let mut prices = PRICE_SHARES.map(|share| (low * share / 100).min(1 << 29)).to_vec();
    prices.dedup();
    Ok(prices.into_iter().map(shape).collect())
}

/// The finest table without a price that has at most so many `entries`.
fn over_the_budget(game: &Game, entries: i64) -> Option<TableShape> {
    let items = filling_items(game);
    let steps =
        std::iter::successors(Some(1), |step| Some(step + 1 + step / 8)).take_while(|&step| step < 1 << 29);
    steps
        .flat_map(|step| [(step, step), (step + 1, step)])
        .map(|(budget_step, room_step)| TableShape { items, budget_step, room_step, price: 0 })
        .find(|&shape| Table::entries(game, shape) <= entries)
}

/// How many leading items fill ∀'s knapsack whatever is blocked, and a few more to fill its gaps.
fn filling_items(game: &Game) -> usize {
    let blockable =
        game.items.iter().enumerate().filter_map(|(index, item)| Some((index, item.weight, item.blocker?.1)));
    let mut by_rate: Vec<(usize, i64, i64)> = blockable.filter(|item| item.1 > 0).collect();
    by_rate.sort_by(|a, b| (b.1 * a.2).cmp(&(a.1 * b.2)));
    let falls_short = |&count: &usize| {
        let mut left = game.budget;
        let blocked = by_rate.iter().filter(|item| item.0 < count).take_while(|item| {
            left -= item.2;
            left >= 0
        });
        let blocked: i64 = blocked.map(|item| item.1).sum();
        game.items[..count].iter().map(|item| item.weight).sum::<i64>() - blocked < game.capacity
    };
    let filling = (0..game.items.len()).collect::<Vec<_>>().partition_point(falls_short);
    (filling + filling / 8 + if cfg!(test) { 0 } else { 12 }).min(game.items.len())
}
