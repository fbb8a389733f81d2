//! The 0-1 knapsack problem, by dynamic programming on a core that grows around the break item
//! (Pisinger 1997).

use crate::budget::{Budget, Stopped};

/// Beyond this many recorded decisions it gives up.
const MOST_DECISIONS: usize = 20_000_000;
const NONE: u32 = u32::MAX;

/// Profit and weight are positive.
#[derive(Clone, Copy)]
pub(super) struct Item {
    pub(super) profit: i64,
    pub(super) weight: i64,
    pub(super) label: usize,
}

pub(super) struct Knapsack {
    /// By falling profit for their weight.
    items: Vec<Item>,
    /// The first item that the greedy packing has no room for.
    split: usize,
    greedy: State,
}

/// A packing that differs from the greedy one within the core.
#[derive(Clone, Copy)]
struct State {
    profit: i64,
    /// Negative while it is overfull.
    room: i64,
    /// Its last change, an index into the decisions.
    last: u32,
}

pub(super) enum Packing {
    /// The labels of its items.
    Best(Vec<usize>),
    NoneBetter,
    TooHard,
}

impl State {
    /// Whether filling or clearing the room at the rate of `item` could beat `profit`.
    fn may_beat(self, profit: i64, item: Item) -> bool {
        i128::from(self.room) * i128::from(item.profit)
            >= i128::from(profit + 1 - self.profit) * i128::from(item.weight)
    }

    fn with(self, item: Item, sign: i64) -> Self {
        Self { profit: self.profit + sign * item.profit, room: self.room - sign * item.weight, ..self }
    }
}

impl Knapsack {
    pub(super) fn new(mut items: Vec<Item>, capacity: i64) -> Self {
        items.sort_unstable_by(|a, b| {
            (i128::from(b.profit) * i128::from(a.weight)).cmp(&(i128::from(a.profit) * i128::from(b.weight)))
        });
        let (mut split, mut greedy) = (0, State { profit: 0, room: capacity, last: NONE });
        while let Some(&item) = items.get(split).filter(|item| item.weight <= greedy.room) {
            (split, greedy) = (split + 1, greedy.with(item, 1));
        }
        Self { items, split, greedy }
    }

    /// No packing has more profit.
    pub(super) fn bound(&self) -> i64 {
        let part =
            |item: &Item| i128::from(self.greedy.room) * i128::from(item.profit) / i128::from(item.weight);
        self.greedy.profit + self.items.get(self.split).map_or(0, part) as i64
    }

    /// The best packing with more profit than `best`.
    pub(super) fn pack(&self, mut best: i64, budget: &Budget) -> Result<Packing, Stopped> {
        let (items, mut winner) = (&self.items, None);
        let mut decisions: Vec<(u32, u32)> = Vec::new();
        // Invariant: by falling room and rising profit. The core is `first..end`.
        let (mut states, mut merged) = (vec![self.greedy], Vec::new());
        let (mut first, mut end) = (self.split, self.split);
        loop {
            if let Some(state) =
                states.iter().rfind(|state| state.room >= 0).filter(|state| state.profit > best)
            {
                (best, winner) = (state.profit, Some(state.last));
            }
            states.retain(|state| {
                let next = if state.room >= 0 { items.get(end) } else { items[..first].last() };
                next.is_some_and(|&item| state.may_beat(best, item))
            });
            if states.is_empty() {
                break;
            } else if decisions.len() > MOST_DECISIONS {
                return Ok(Packing::TooHard);
            }
            let adds = first == 0 || (end < items.len() && end - self.split <= self.split - first);
            let (index, sign) = if adds { (end, 1) } else { (first - 1, -1) };
            (first, end) = (first.min(index), end.max(index + 1));
            budget.spend(20 + 25 * states.len() as u64)?;
            if !self.greedy.with(items[index], sign).may_beat(best, items[self.split]) {
                continue;
            }
            let mut changed = states.iter().map(|state| state.with(items[index], sign)).peekable();
            let mut kept = states.iter().copied().peekable();
            merged.clear();
            while let Some(key) = [changed.peek(), kept.peek()]
                .into_iter()
                .flatten()
                .map(|state| (state.room, state.profit))
                .max()
            {
                let unchanged = kept.next_if(|state| (state.room, state.profit) == key);
                let Some(mut state) = unchanged.or_else(|| changed.next()) else { break };
                if merged.last().is_none_or(|last: &State| last.profit < state.profit) {
                    if unchanged.is_none() {
                        decisions.push((index as u32, state.last));
                        state.last = decisions.len() as u32 - 1;
                    }
                    merged.push(state);
                }
            }
            std::mem::swap(&mut states, &mut merged);
        }
        let Some(mut last) = winner else { return Ok(Packing::NoneBetter) };
        let mut is_packed: Vec<bool> = (0..items.len()).map(|index| index < self.split).collect();
        while let Some(&(index, earlier)) = decisions.get(last as usize) {
            (is_packed[index as usize], last) = (index as usize >= self.split, earlier);
        }
        Ok(Packing::Best(
            items.iter().zip(is_packed).filter(|entry| entry.1).map(|entry| entry.0.label).collect(),
        ))
    }
}
