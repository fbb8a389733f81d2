//! Depth-first search over what ∃ blocks, the child with the lower bound first.

use super::tables::{Packing, Tables};
use super::{Interdiction, Item};
use crate::budget::{Budget, Stopped};

/// Hears of a better value, and by item whether it is blocked.
type Found<'a> = &'a mut dyn FnMut(i64, &[bool]);

pub(super) struct Branching<'a> {
    game: &'a Interdiction,
    tables: &'a Tables,
    budget: &'a Budget,
    blocked: Vec<bool>,
    /// Of each budget.
    left: Vec<i64>,
    /// By item: the later ones that are no better for ∀ and no cheaper to block. While it is open,
    /// blocking one of those is pointless.
    inferior: Vec<Vec<usize>>,
    /// By item: how many open ones it is inferior to.
    outdone: Vec<usize>,
}

/// What a node has decided so far.
#[derive(Clone, Copy)]
struct Node<'a> {
    item: usize,
    cost: i64,
    /// By falling room and rising profit.
    packings: &'a [Packing],
    bound: i64,
    hint: usize,
}

impl<'a> Branching<'a> {
    pub(super) fn new(game: &'a Interdiction, tables: &'a Tables, budget: &'a Budget) -> Self {
        let items = &game.items;
        let outdoes = |a: &Item, b: &Item| {
            a.blocker.is_some()
                && a.profit >= b.profit
                && a.weight <= b.weight
                && a.cost <= b.cost
                && a.uses.iter().zip(&b.uses).all(|(a, b)| a <= b)
        };
        let inferior = |index: usize| {
            (index + 1..items.len()).filter(|&later| outdoes(&items[index], &items[later])).collect()
        };
        let (blocked, outdone) = (vec![false; items.len()], vec![0; items.len()]);
        Self {
            game,
            tables,
            budget,
            blocked,
            left: game.budgets.clone(),
            inferior: (0..items.len()).map(inferior).collect(),
            outdone,
        }
    }

    fn empty(&self) -> [Packing; 1] {
        [Packing { room: self.game.capacity, profit: 0 }]
    }

    pub(super) fn first_bound(&self) -> i64 {
        self.tables.bound(0, self.left[0], &self.empty(), &mut Tables::first_hint())
    }

    /// Lowers `best` to the optimum.
    pub(super) fn search(&mut self, best: &mut i64, found: Found) -> Result<(), Stopped> {
        self.visit(
            Node {
                item: 0,
                cost: 0,
                packings: &self.empty(),
                bound: self.first_bound(),
                hint: Tables::first_hint(),
            },
            best,
            found,
        )
    }

    fn visit(&mut self, node: Node, best: &mut i64, found: Found) -> Result<(), Stopped> {
        let Some(item) = self.game.items.get(node.item) else {
            let value = node.cost + node.packings.last().map_or(0, |packing| packing.profit);
            if value < *best {
                *best = value;
                found(value, &self.blocked);
            }
            return Ok(());
        };
        self.budget
            .spend(150 + 25 * node.packings.len() as u64 + 2 * self.inferior[node.item].len() as u64)?;
        // A packing is of no use once even the best rate that is left cannot bring it up to the bound.
        let needed = node.bound - node.cost - self.game.later_costs[node.item];
        let packings = with_item(node.packings, item, needed);
        let child = |cost: i64, left: i64, packings| {
            let mut hint = node.hint;
            let bound = node.bound.max(cost + self.tables.bound(node.item + 1, left, packings, &mut hint));
            Node { item: node.item + 1, cost, packings, bound, hint }
        };
        let can_block = item.blocker.is_some()
            && self.outdone[node.item] == 0
            && item.uses.iter().zip(&self.left).all(|(uses, left)| uses <= left);
        let mut children = [
            can_block
                .then(|| (child(node.cost + item.cost, self.left[0] - item.uses[0], node.packings), true)),
            Some((child(node.cost, self.left[0], &packings), false)),
        ];
        children.sort_by_key(|child| child.map(|child| child.0.bound));
        for (child, blocks) in children.into_iter().flatten() {
            if child.bound < *best {
                self.decide(node.item, blocks, 1);
                self.visit(child, best, found)?;
                self.decide(node.item, blocks, -1);
            }
        }
        Ok(())
    }

    /// With `sign` -1 it takes the decision back.
    fn decide(&mut self, item: usize, blocks: bool, sign: i64) {
        self.blocked[item] = blocks && sign > 0;
        if blocks {
            self.left
                .iter_mut()
                .zip(&self.game.items[item].uses)
                .for_each(|(left, uses)| *left -= sign * uses);
        } else {
            self.inferior[item].iter().for_each(|&later| {
                self.outdone[later] = self.outdone[later].wrapping_add_signed(sign as isize)
            });
        }
    }
}

/// The best packings once `item` is open too, less those that cannot come to the profit `needed`.
fn with_item(packings: &[Packing], item: &Item, needed: i64) -> Vec<Packing> {
    let taken = |packing: &Packing| Packing {
        room: packing.room - item.weight,
        profit: packing.profit + item.profit,
    };
    let mut with = packings.iter().map(taken).take_while(|packing| packing.room >= 0).peekable();
    let (mut merged, mut greatest) = (Vec::with_capacity(2 * packings.len()), -1);
    let mut keep = |packing: Packing| {
        let can_reach = i128::from(packing.room) * i128::from(item.profit)
            >= i128::from(needed - packing.profit) * i128::from(item.weight);
        if packing.profit > greatest {
            greatest = packing.profit;
            merged.extend(can_reach.then_some(packing));
        }
    };
    for &without in packings {
        while let Some(packing) =
            with.next_if(|packing| (packing.room, packing.profit) > (without.room, without.profit))
        {
            keep(packing);
        }
        keep(without);
    }
    with.for_each(keep);
    merged
}
