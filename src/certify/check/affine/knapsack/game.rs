//! The game in which ∃ blocks items within one budget, and ∀ packs a knapsack with the rest.

use crate::certify::check::affine::challenge::{Challenge, halves};
use crate::certify::check::affine::constraint::{Column, Constraint};
use crate::model::{Domain, Number, Player, Var};

const MOST_ITEMS: usize = 3000;
/// With these limits no sum or product here leaves 64 bits.
const GREATEST_SIZE: i64 = 1 << 30;
const GREATEST_PROFIT: i64 = 1 << 24;

pub(in crate::certify) struct Item {
    pub(in crate::certify) profit: i64,
    pub(in crate::certify) weight: i64,
    /// The variable that blocks it, and what that takes of the budget.
    pub(in crate::certify) blocker: Option<(Var, i64)>,
}

pub(in crate::certify) struct Game {
    /// Those that bring a profit and fit, by falling profit for their weight.
    pub(in crate::certify) items: Vec<Item>,
    pub(in crate::certify) capacity: i64,
    pub(in crate::certify) budget: i64,
    /// With this profit ∀ wins.
    pub(in crate::certify) needed: i64,
}

/// A packing of ∀.
#[derive(Clone, Copy)]
pub(in crate::certify) struct Packing {
    pub(in crate::certify) room: i64,
    pub(in crate::certify) profit: i64,
}

impl Game {
    /// `None` unless every row, and the target, has its place in such a game.
    pub(in crate::certify) fn of(challenge: &Challenge) -> Option<Self> {
        let (prefix, program) = (challenge.model.prefix(), challenge.program);
        let players = prefix.blocks().iter().map(|block| block.player);
        if !players.eq([Player::Exists, Player::ForAll])
            || program.domains.iter().any(|d| *d != Domain::BINARY)
        {
            return None;
        }
        let column = |origin| Column { origin, bounds: [None, None], is_integer: true };
        let columns: Vec<Column> = (0..program.domains.len()).map(column).collect();
        let whole = |number: &Number| number.to_i64().filter(|whole| (0..GREATEST_SIZE).contains(whole));
        // The sizes, by variable, and their limit, if there is at most one row and it is all the player's.
        let packing_row = |rows: &[Constraint], player| {
            let mut sizes = vec![0; columns.len()];
            let [row] = rows else { return rows.is_empty().then_some((sizes, 0)) };
            for (var, a) in &row.terms {
                sizes[*var] = whole(a).filter(|_| prefix.owner(*var) == player)?;
            }
            Some((sizes, whole(&row.rhs).filter(|_| !row.is_strict)?))
        };

        let (mut blocker, mut is_paired, mut others) =
            (vec![None; columns.len()], vec![false; columns.len()], Vec::new());
        for row in halves(&program.uncertainty).map(|row| row.normalised(&columns)) {
            match &row.terms[..] {
                [(x, a), (y, b)] if prefix.owner(*x) != prefix.owner(*y) => {
                    let is_new = [*x, *y].iter().all(|&var| !std::mem::replace(&mut is_paired[var], true));
                    (is_new && [a, b, &row.rhs] == [&Number::ONE; 3]).then(|| blocker[*y] = Some(*x))?;
                }
                _ => others.push(row),
            }
        }
        let (weights, capacity) = packing_row(&others, Player::ForAll)?;
        let own: Vec<Constraint> = halves(&program.rows).map(|row| row.normalised(&columns)).collect();
        let (uses, budget) = packing_row(&own, Player::Exists)?;
        // ∀ needs one more than the target allows, and at least 0.
        let target = challenge.target.clone().normalised(&columns);
        let allowed = target.rhs.clone().max(-Number::ONE);
        let shifted = Constraint { rhs: allowed + Number::ONE, ..target };
        let (profits, needed) = packing_row(&[shifted], Player::ForAll)?;

        let item = |var: Var| Item {
            profit: profits[var],
            weight: weights[var],
            blocker: blocker[var].map(|blocker| (blocker, uses[blocker])),
        };
        let mut items: Vec<Item> =
            (0..columns.len()).map(item).filter(|item| item.profit > 0 && item.weight <= capacity).collect();
        let cost = |item: &Item| item.blocker.map(|blocker| blocker.1);
        items.sort_by(|a, b| {
            (b.profit * a.weight)
                .cmp(&(a.profit * b.weight))
                .then(b.profit.cmp(&a.profit))
                .then(cost(a).cmp(&cost(b)))
        });
        let is_small = items.len() <= MOST_ITEMS && profits.iter().sum::<i64>() < GREATEST_PROFIT;
        is_small.then_some(Self { items, capacity, budget, needed })
    }

    pub(in crate::certify) fn empty(&self) -> Packing {
        Packing { room: self.capacity, profit: 0 }
    }

    /// The `packings` with and without `item`, less those that another beats and those that later items
    /// cannot bring to the needed profit. Both lists are by falling room and rising profit.
    pub(super) fn with_item(&self, packings: &[Packing], item: &Item) -> Vec<Packing> {
        let taken = |packing: &Packing| Packing {
            room: packing.room - item.weight,
            profit: packing.profit + item.profit,
        };
        let mut with = packings.iter().map(taken).take_while(|packing| packing.room >= 0).peekable();
        let (mut merged, mut greatest) = (Vec::with_capacity(2 * packings.len()), -1);
        let mut keep = |packing: Packing| {
            if packing.profit > greatest {
                greatest = packing.profit;
                let has_hope = packing.room * item.profit >= (self.needed - packing.profit) * item.weight;
                merged.extend(has_hope.then_some(packing));
            }
        };
        for &without in packings {
            while let Some(packing) =
                with.next_if(|other| (other.room, other.profit) > (without.room, without.profit))
            {
                keep(packing);
            }
            keep(without);
        }
        with.for_each(keep);
        merged
    }

    pub(super) fn is_won(&self, packings: &[Packing]) -> bool {
        packings.last().is_some_and(|best| best.profit >= self.needed)
    }
}
