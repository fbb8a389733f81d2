//! The order of play.

use std::ops::Range;

use super::Var;

/// One of the two sides of a game.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Player {
    /// ∃, who wants the matrix to hold and the objective to be good.
    Exists,
    /// ∀, the adversary.
    ForAll,
}

impl Player {
    /// The other side.
    pub fn opponent(self) -> Self {
        match self {
            Self::Exists => Self::ForAll,
            Self::ForAll => Self::Exists,
        }
    }
}

/// The variables of one move.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Block {
    pub(crate) player: Player,
    pub(crate) vars: Range<Var>,
}

/// Invariant: blocks are non-empty, alternate, and cover `0..variable_count()` in order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Prefix {
    blocks: Vec<Block>,
}

impl Prefix {
    /// Appends `count` variables and returns them.
    pub(crate) fn push(&mut self, player: Player, count: usize) -> Range<Var> {
        let start = self.variable_count();
        let vars = start..start + count;
        match self.blocks.last_mut() {
            Some(last) if last.player == player => last.vars.end = vars.end,
            _ if count > 0 => self.blocks.push(Block { player, vars: vars.clone() }),
            _ => {}
        }
        vars
    }

    pub(crate) fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    pub(crate) fn variable_count(&self) -> usize {
        self.blocks.last().map_or(0, |block| block.vars.end)
    }

    /// The index of the block that holds `var`.
    pub(crate) fn level(&self, var: Var) -> usize {
        self.blocks.partition_point(|block| block.vars.end <= var)
    }

    pub(crate) fn owner(&self, var: Var) -> Player {
        self.blocks[self.level(var)].player
    }

    /// ∃ when there are no variables.
    pub(crate) fn first_player(&self) -> Player {
        self.blocks.first().map_or(Player::Exists, |block| block.player)
    }
}

impl FromIterator<Player> for Prefix {
    fn from_iter<I: IntoIterator<Item = Player>>(owners: I) -> Self {
        let mut prefix = Self::default();
        for owner in owners {
            prefix.push(owner, 1);
        }
        prefix
    }
}
