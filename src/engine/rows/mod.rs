//! The engines for staged games. Each answers whether ∃ can keep the score within a bound.

#[cfg(test)]
mod conformance;
pub(crate) mod expansion;
mod optimise;
pub(crate) mod search;

pub(crate) use optimise::{Decider, Optimiser, Poll, Stepping, Verdict};
