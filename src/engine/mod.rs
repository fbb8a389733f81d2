//! The game solvers. Each works under a [`Budget`] and posts what it proves to a [`Scoreboard`].

pub(crate) mod boolean;
pub(crate) mod brute;
pub(crate) mod rows;
mod scoreboard;

pub(crate) use scoreboard::{LOST, OUTRIGHT, Score, Scoreboard};

use crate::budget::{Budget, Stopped};

/// A solver with its input, ready to run beside others.
pub(crate) trait Engine: Send {
    /// Works until the scoreboard is settled or there is nothing more that it can prove. The
    /// lanes that it returns take its place, which is how a preprocessor hands over its result.
    fn run(self: Box<Self>, board: &Scoreboard, budget: &Budget) -> Result<Vec<Lane>, Stopped>;
}

impl<F: FnOnce(&Scoreboard, &Budget) -> Result<Vec<Lane>, Stopped> + Send> Engine for F {
    fn run(self: Box<Self>, board: &Scoreboard, budget: &Budget) -> Result<Vec<Lane>, Stopped> {
        self(board, budget)
    }
}

/// An engine's place in a portfolio.
pub(crate) struct Lane {
    pub(crate) name: &'static str,
    /// The share of the work, relative to the other lanes; 10 is ordinary.
    pub(crate) weight: u64,
    pub(crate) engine: Box<dyn Engine>,
}

impl Lane {
    pub(crate) fn new(
        name: &'static str,
        weight: u64,
        run: impl FnOnce(&Scoreboard, &Budget) -> Result<Vec<Lane>, Stopped> + Send + 'static,
    ) -> Self {
        Self { name, weight, engine: Box::new(run) }
    }
}
