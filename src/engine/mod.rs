//! The game solvers. Each works under a [`Budget`] and posts what it proves to the run's [`Ledger`],
//! directly or through a [`Scoreboard`].

pub(crate) mod boolean;
pub(crate) mod brute;
mod ledger;
pub(crate) mod mixed;
pub(crate) mod rows;
mod scoreboard;
mod value;

use std::sync::Arc;

pub(crate) use ledger::{Bound, Ending, Ledger, Standing, lock, relative_gap};
pub(crate) use scoreboard::{LOST, OUTRIGHT, Score, Scoreboard};
pub(crate) use value::Value;

use crate::budget::{Budget, Stopped};

/// A solver with its input, ready to run beside others.
pub(crate) trait Engine<B>: Send {
    /// Works until the board is settled or there is nothing more that it can prove. The lanes that
    /// it returns take its place, which is how a preprocessor hands over its result.
    fn run(self: Box<Self>, board: &B, budget: &Budget) -> Result<Vec<Lane<B>>, Stopped>;
}

impl<B, F: FnOnce(&B, &Budget) -> Result<Vec<Lane<B>>, Stopped> + Send> Engine<B> for F {
    fn run(self: Box<Self>, board: &B, budget: &Budget) -> Result<Vec<Lane<B>>, Stopped> {
        self(board, budget)
    }
}

/// An engine's place in a portfolio.
pub(crate) struct Lane<B = Scoreboard> {
    pub(crate) name: &'static str,
    /// The share of the work, relative to the other lanes; 10 is ordinary.
    pub(crate) weight: u64,
    pub(crate) engine: Box<dyn Engine<B>>,
}

/// A lane of the run itself.
pub(crate) type Entry = Lane<Arc<Ledger>>;

impl<B> Lane<B> {
    pub(crate) fn new(
        name: &'static str,
        weight: u64,
        run: impl FnOnce(&B, &Budget) -> Result<Vec<Self>, Stopped> + Send + 'static,
    ) -> Self {
        Self { name, weight, engine: Box::new(run) }
    }
}
