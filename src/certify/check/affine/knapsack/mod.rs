//! Knapsack interdiction by dynamic programming in whole numbers.
//!
//! For ∃ it lists ∀'s best packings of what is not blocked. For ∀ it goes through all that ∃ can block,
//! and leaves a case once a table shows that ∀ wins there.

pub(in crate::certify) mod game;
pub(in crate::certify) mod table;

use game::{Game, Item, Packing};
use table::{PARTS, Table};

use super::challenge::{Challenge, is_legal};
use crate::budget::{Budget, Stopped};
use crate::certify::certificate::TableShape;
use crate::model::Player;

/// Of all tables together, at four bytes each.
const MOST_ENTRIES: i64 = 1 << 29;

pub(super) fn check(challenge: &Challenge, shapes: &[TableShape]) -> Result<(), &'static str> {
    let game = Game::of(challenge).ok_or("the model is no knapsack interdiction")?;
    if challenge.branches.len() != usize::from(challenge.winner == Player::Exists) {
        return Err("with `knapsack`, ∃ has one branch and ∀ has none");
    } else if challenge.winner == Player::Exists {
        let play = challenge.play(Some(0));
        let values: Vec<_> = play.iter().map(|played| played.constant.clone()).collect();

        let open = game.items.iter().filter(|item| item.blocker.is_none_or(|(var, _)| values[var].is_zero()));
        let packings = open.fold(vec![game.empty()], |packings, item| game.with_item(&packings, item));
        return if is_legal(challenge.program, Player::Exists, &values) && !game.is_won(&packings) {
            Ok(())
        } else {
            Err("its move is illegal, or leaves too good a packing")
        };
    }
    if shapes.iter().map(|&shape| Table::entries(&game, shape)).fold(0, i64::saturating_add) > MOST_ENTRIES {
        return Err("the tables are too large");
    }
    let is_won = always_packs(&game, shapes, &Budget::unlimited()).expect("the budget is unlimited");
    if is_won { Ok(()) } else { Err("some move of ∃ leaves no packing that is good enough") }
}

/// Whether ∀ reaches the needed profit, whatever ∃ blocks.
pub(in crate::certify) fn always_packs(
    game: &Game,
    shapes: &[TableShape],
    budget: &Budget,
) -> Result<bool, Stopped> {
    let tables = shapes.iter().map(|&shape| Table::new(game, shape, budget)).collect::<Result<_, _>>()?;
    let outdoes = |a: &Item, b: &Item| {
        a.profit >= b.profit
            && a.weight <= b.weight
            && a.blocker.zip(b.blocker).is_some_and(|(a, b)| a.1 <= b.1)
    };
    let items = &game.items;
    let inferior =
        (0..items.len()).map(|a| (a + 1..items.len()).filter(|&b| outdoes(&items[a], &items[b])).collect());
    let inferior: Vec<Vec<usize>> = inferior.collect();
    let mut cases = Cases { game, tables, inferior: &inferior, outdone: vec![0; items.len()], budget };
    cases.are_won(0, game.budget, &[game.empty()])
}

struct Cases<'a> {
    game: &'a Game,
    tables: Vec<Table>,
    /// By item: the later ones that are no better for ∀ and no cheaper to block. To block one of those and
    /// leave the item open is no better for ∃ than the other way round.
    inferior: &'a [Vec<usize>],
    /// By item: how many open ones it is inferior to.
    outdone: Vec<usize>,
    budget: &'a Budget,
}

impl Cases<'_> {
    /// The `packings` are of the items before `index` that are open.
    fn are_won(&mut self, index: usize, left: i64, packings: &[Packing]) -> Result<bool, Stopped> {
        let game = self.game;
        let Some(item) = game.items.get(index).filter(|_| !game.is_won(packings)) else {
            return Ok(game.is_won(packings));
        };
        self.budget.spend(100 + (20 + 2 * self.tables.len() as u64) * packings.len() as u64)?;
        let settles = |table: &Table| table.bound(index, left, packings) > PARTS * (game.needed - 1);
        if let Some(place) = self.tables.iter().position(settles) {
            self.tables[..=place].rotate_right(1);
            return Ok(true);
        }
        if let Some((_, uses)) = item.blocker.filter(|blocker| blocker.1 <= left && self.outdone[index] == 0)
            && !self.are_won(index + 1, left - uses, packings)?
        {
            return Ok(false);
        }
        self.inferior[index].iter().for_each(|&later| self.outdone[later] += 1);
        let is_won = self.are_won(index + 1, left, &game.with_item(packings, item))?;
        self.inferior[index].iter().for_each(|&later| self.outdone[later] -= 1);
        Ok(is_won)
    }
}
