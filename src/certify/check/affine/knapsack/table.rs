//! What ∀ is sure of in an easier game for ∃, who may decide on each item after ∀'s earlier picks
//! (Weninger and Fukasawa 2023).
//!
//! Every rounding favours ∃: its uses are rounded down, and ∀'s weights up. It also pays a price for what it
//! uses, and is paid the same price for what it may use.

use super::game::{Game, Packing};
use crate::budget::{Budget, Stopped};
use crate::certify::certificate::TableShape;

/// Profits count in these parts, so that a price can be a fraction.
pub(in crate::certify) const PARTS: i64 = 64;

pub(in crate::certify) struct Table {
    shape: TableShape,
    width: usize,
    /// By item: the least budget that can be left, and from there on a line by ∀'s room for each budget.
    layers: Vec<(i64, Vec<i32>)>,
}

/// By item: the least and the most steps of the budget that can be left and make a difference.
fn bands(game: &Game, shape: TableShape) -> Vec<(i64, i64)> {
    let steps = || {
        game.items.iter().take(shape.items).map(|item| item.blocker.map_or(0, |b| b.1 / shape.budget_step))
    };
    let (top, mut spent, mut needed) = (game.budget / shape.budget_step, 0, steps().sum::<i64>());
    let band = |uses| {
        let band = ((top - spent).clamp(0, needed), top.min(needed));
        (spent, needed) = (spent + uses, needed - uses);
        band
    };
    steps().map(band).collect()
}

/// More budget than a layer has lines for changes nothing, since it pays for all the items that are left.
fn line((least, layer): &(i64, Vec<i32>), left: i64, width: usize) -> &[i32] {
    let index = ((left - least).max(0) as usize).min(layer.len() / width - 1);
    &layer[index * width..][..width]
}

impl Table {
    pub(in crate::certify) fn entries(game: &Game, shape: TableShape) -> i64 {
        let lines: i64 = bands(game, shape).iter().map(|(least, most)| most - least + 1).sum();
        (lines + 1).saturating_mul(game.capacity / shape.room_step + 1)
    }

    pub(in crate::certify) fn new(game: &Game, shape: TableShape, budget: &Budget) -> Result<Self, Stopped> {
        let width = (game.capacity / shape.room_step) as usize + 1;
        let mut layers = vec![(0, vec![0; width])];
        for (item, (least, most)) in game.items.iter().zip(bands(game, shape)).rev() {
            let weight = (((item.weight + shape.room_step - 1) / shape.room_step) as usize).min(width);
            let (next, profit) = (&layers[layers.len() - 1], (PARTS * item.profit) as i32);
            let mut layer = Vec::with_capacity((most - least + 1) as usize * width);
            for left in least..=most {
                let (open, start) = (line(next, left, width), layer.len());
                layer.extend_from_slice(&open[..weight]);
                layer.extend(
                    open[weight..].iter().zip(open).map(|(&passed, &taken)| passed.max(taken + profit)),
                );
                if let Some((_, uses)) = item.blocker.filter(|blocker| blocker.1 / shape.budget_step <= left)
                {
                    let paid = (shape.price * uses).min(1 << 30) as i32;
                    let blocked = line(next, left - uses / shape.budget_step, width);
                    layer[start..]
                        .iter_mut()
                        .zip(blocked)
                        .for_each(|(value, rest)| *value = (rest + paid).min(*value));
                }
                budget.spend(width as u64)?;
            }
            layers.push((least, layer));
        }
        layers.reverse();
        Ok(Self { shape, width, layers })
    }

    /// In [`PARTS`]: what ∀ reaches with one of the `packings` and the items from `item` on, whatever ∃
    /// blocks of those with `left` of its budget.
    pub(in crate::certify) fn bound(&self, item: usize, left: i64, packings: &[Packing]) -> i64 {
        let Some(layer) = self.layers.get(item) else { return 0 };
        let (line, step) =
            (line(layer, left / self.shape.budget_step, self.width), self.shape.room_step as u32);
        let value = |own: &Packing| PARTS * own.profit + i64::from(line[(own.room as u32 / step) as usize]);
        packings.iter().map(value).fold(0, i64::max) - self.shape.price * left
    }
}
