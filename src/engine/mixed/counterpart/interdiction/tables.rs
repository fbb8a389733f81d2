//! Lower bounds from the game in which ∃ decides on each item only once it has seen ∀'s earlier picks.
//!
//! Every rounding here favours ∃: its uses are rounded down, and ∀'s weights up and profits down.

use super::{Interdiction, Item};
use crate::budget::{Budget, Stopped};

/// The prices at which ∃'s budget is traded, as multiples of the best one for the whole game.
const PRICE_FACTORS: [f64; 9] = [0.3, 0.55, 0.75, 0.9, 1.0, 1.1, 1.3, 1.8, 3.5];
const MOST_PRICED_ENTRIES: usize = if cfg!(test) { 20 } else { 4_000_000 };

/// A packing of ∀ that no other beats in both.
#[derive(Clone, Copy)]
pub(super) struct Packing {
    pub(super) room: i64,
    pub(super) profit: i64,
}

/// The game in which ∃ has no budget, but pays for what it uses.
struct Priced {
    /// For each unit of the budget, in units of `1 / Tables::scale`.
    price: f64,
    /// By item, then by ∀'s room.
    values: Vec<i32>,
}

/// The game with both slacks, for the leading items.
#[derive(Default)]
struct Full {
    /// How much of the budget one step is, and by how many bits rooms and values are shortened.
    budget_step: i64,
    room_shift: u32,
    value_shift: u32,
    /// By item: the least budget that can be left, and from there on a line by ∀'s room for each budget.
    layers: Vec<(i64, Vec<u16>)>,
}

pub(super) struct Tables {
    capacity: i64,
    scale: i64,
    room_shift: u32,
    priced: Vec<Priced>,
    full: Full,
}

fn shortened_up(weight: i64, shift: u32) -> usize {
    ((weight + (1 << shift) - 1) >> shift) as usize
}

impl Tables {
    pub(super) fn new(game: &Interdiction, bytes: usize, budget: &Budget) -> Result<Self, Stopped> {
        let total: i64 = game.items.iter().map(|item| item.profit + item.cost).sum();
        let most = MOST_PRICED_ENTRIES.min(bytes / (4 * PRICE_FACTORS.len()));
        let fits = |&shift: &u32| (game.capacity >> shift) as usize * (game.items.len() + 1) <= most;
        let (scale, room_shift) =
            ((1 << 29) / (total + 1), (0..).find(fits).expect("no room is left in the end"));
        let mut tables =
            Self { capacity: game.capacity, scale, room_shift, priced: Vec::new(), full: Full::default() };

        // The bound is close to concave in the price, so a ternary search over its logarithm will do.
        let rates = game
            .items
            .iter()
            .filter(|item| item.uses[0] > 0)
            .map(|item| (scale * item.profit) as f64 / item.uses[0] as f64);
        let dearest = rates.fold(1e-9, f64::max).ln();
        let (mut low, mut high) = (dearest - 14.0, dearest);
        let whole = [Packing { room: game.capacity, profit: 0 }];
        for _ in 0..11 {
            let probes = [0.45, 0.55].map(|part| low + part * (high - low));
            let [first, second] = probes.map(|probe| {
                Ok(tables.priced_bound(
                    &tables.priced(game, probe.exp(), budget)?,
                    0,
                    game.budgets[0],
                    &whole,
                ))
            });
            if first? <= second? { low = probes[0] } else { high = probes[1] }
        }
        let best = f64::midpoint(low, high).exp();
        tables.priced = PRICE_FACTORS
            .iter()
            .map(|factor| tables.priced(game, factor * best, budget))
            .collect::<Result<_, _>>()?;
        Ok(tables)
    }

    fn width(&self, shift: u32) -> usize {
        (self.capacity >> shift) as usize + 1
    }

    fn priced(&self, game: &Interdiction, price: f64, budget: &Budget) -> Result<Priced, Stopped> {
        let width = self.width(self.room_shift);
        let mut values = vec![0; (game.items.len() + 1) * width];
        for (index, item) in game.items.iter().enumerate().rev() {
            let (own, next) = values[index * width..].split_at_mut(width);
            let paid = (self.scale * item.cost) as f64 + price * item.uses[0] as f64 * (1.0 - 1e-12);
            let paid = if item.blocker.is_some() { paid.min(1e9) as i32 } else { 1 << 30 };
            let (weight, profit) =
                (shortened_up(item.weight, self.room_shift).min(width), (self.scale * item.profit) as i32);
            own[..weight].copy_from_slice(&next[..weight]);
            for ((value, &passed), &taken) in own[weight..].iter_mut().zip(&next[weight..]).zip(&*next) {
                *value = (passed + paid).min(passed.max(taken + profit));
            }
            budget.spend(2 * width as u64)?;
        }
        Ok(Priced { price, values })
    }

    /// Builds the table over both slacks, as finely as `entries` allow.
    pub(super) fn refine(
        &mut self,
        game: &Interdiction,
        entries: usize,
        budget: &Budget,
    ) -> Result<(), Stopped> {
        let items = &game.items[..useful_items(game)];
        let is_finest = (self.full.budget_step, self.full.room_shift) == (1, 0);
        let bands = |step: i64| {
            let (top, mut spent) = (game.budgets[0] / step, 0);
            let mut left: i64 = items.iter().map(|item| item.uses[0] / step).sum();
            let band = |item: &Item| {
                let band = ((top - spent).clamp(0, left), top.min(left));
                (spent, left) = (spent + item.uses[0] / step, left - item.uses[0] / step);
                band
            };
            items.iter().map(band).collect::<Vec<(i64, i64)>>()
        };
        let size = |step: i64, shift: u32| {
            bands(step).iter().map(|(least, most)| (most - least + 1) as f64).sum::<f64>()
                * self.width(shift) as f64
        };
        let coarsenings =
            (0..42).flat_map(|shift| [(1 << shift, shift), (3 << shift >> 1, shift), (2 << shift, shift)]);
        let Some((step, shift)) = coarsenings
            .into_iter()
            .find(|&(step, shift)| size(step, shift) <= entries as f64)
            .filter(|_| !is_finest)
        else {
            return Ok(());
        };
        let greatest: i64 = items.iter().map(|item| item.profit).sum();
        let value_shift = (0..).find(|shift| greatest >> shift <= i64::from(u16::MAX)).expect("it ends at 0");
        self.full = Full { budget_step: step, room_shift: shift, value_shift, layers: Vec::new() };
        let width = self.width(shift);
        let mut layers = vec![(0, vec![0; width])];
        for (item, (least, most)) in items.iter().zip(bands(step)).rev() {
            let (weight, uses) = (shortened_up(item.weight, shift).min(width), item.uses[0] / step);
            let [profit, cost] = [item.profit, item.cost]
                .map(|amount| u16::try_from(amount >> value_shift).unwrap_or(u16::MAX));
            let (next, mut layer) =
                (&layers[layers.len() - 1], Vec::with_capacity((most - least + 1) as usize * width));
            for left in least..=most {
                let open = line(next, left, width);
                layer.extend_from_slice(&open[..weight]);
                layer.extend(
                    open[weight..].iter().zip(open).map(|(&passed, &taken)| passed.max(taken + profit)),
                );
                if item.blocker.is_some() && uses <= left {
                    let start = layer.len() - width;
                    for (value, blocked) in layer[start..].iter_mut().zip(line(next, left - uses, width)) {
                        *value = blocked.saturating_add(cost).min(*value);
                    }
                }
                budget.spend(width as u64)?;
            }
            layers.push((least, layer));
        }
        layers.reverse();
        self.full.layers = layers;
        Ok(())
    }

    /// A bound on ∀'s profit and ∃'s costs from `item` on, with `left` of the budget. `hint` is the price
    /// to start from, and becomes the best one.
    pub(super) fn bound(&self, item: usize, left: i64, packings: &[Packing], hint: &mut usize) -> i64 {
        let Full { budget_step, room_shift, value_shift, ref layers } = self.full;
        let by_full = layers.get(item).map_or(0, |layer| {
            let line = line(layer, left / budget_step, self.width(room_shift));
            packings
                .iter()
                .map(|own| own.profit + (i64::from(line[(own.room >> room_shift) as usize]) << value_shift))
                .fold(0, i64::max)
        });
        if (budget_step, room_shift, value_shift) == (1, 0, 0) && item + 1 < layers.len() {
            return by_full;
        }
        let at = |index: usize| {
            self.priced.get(index).map_or(i64::MIN, |priced| self.priced_bound(priced, item, left, packings))
        };
        let mut best = at(*hint);
        for direction in [1, -1] {
            let start = *hint;
            while let Some(better) =
                Some(at(hint.wrapping_add_signed(direction))).filter(|&value| value > best)
            {
                (best, *hint) = (better, hint.wrapping_add_signed(direction));
            }
            if *hint != start {
                break;
            }
        }
        by_full.max((best + self.scale - 1).div_euclid(self.scale))
    }

    pub(super) fn first_hint() -> usize {
        PRICE_FACTORS.len() / 2
    }

    /// In units of `1 / scale`.
    fn priced_bound(&self, priced: &Priced, item: usize, left: i64, packings: &[Packing]) -> i64 {
        let line = &priced.values[item * self.width(self.room_shift)..];
        let best = packings
            .iter()
            .map(|own| self.scale * own.profit + i64::from(line[(own.room >> self.room_shift) as usize]))
            .fold(0, i64::max);
        best - (priced.price * left as f64 * (1.0 + 1e-12)).min(1e18).ceil() as i64
    }
}

/// More budget than a layer has lines for changes nothing, since it pays for all the items that are left.
fn line((least, layer): &(i64, Vec<u16>), left: i64, width: usize) -> &[u16] {
    let index = ((left - least).max(0) as usize).min(layer.len() / width - 1);
    &layer[index * width..][..width]
}

/// How many leading items fill ∀'s knapsack whatever is blocked, and a few more to fill its gaps.
fn useful_items(game: &Interdiction) -> usize {
    let mut by_rate: Vec<usize> =
        (0..game.items.len()).filter(|&index| game.items[index].blocker.is_some()).collect();
    let rate = |index: usize| game.items[index].weight as f64 / (game.items[index].uses[0] as f64 + 1e-9);
    by_rate.sort_by(|&a, &b| rate(b).total_cmp(&rate(a)));
    let is_filled = |count: &usize| {
        let mut left = game.budgets[0];
        let blocked =
            by_rate.iter().filter(|&index| index < count).map(|&index| &game.items[index]).take_while(
                |item| {
                    left -= item.uses[0];
                    left >= 0
                },
            );
        let weight = |item: &Item| item.weight;
        game.items[..*count].iter().map(weight).sum::<i64>() - blocked.map(weight).sum::<i64>()
            >= game.capacity
    };
    let counts: Vec<usize> = (0..game.items.len()).collect();
    let filling = counts.partition_point(|count| !is_filled(count));
    (filling + filling / 8 + if cfg!(test) { 0 } else { 12 }).min(game.items.len())
}
