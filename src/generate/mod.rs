//! Families of instances, each a function of its parameters and a seed.
//!
//! Callers check the parameters; a family trusts them.

mod builder;
pub(crate) mod crafted;
pub(crate) mod critical_node;
pub(crate) mod graph;
pub(crate) mod inventory;
pub(crate) mod knapsack;
pub(crate) mod location;
pub(crate) mod lot_sizing;
pub(crate) mod random;
pub(crate) mod reachability;
pub(crate) mod scenarios;
pub(crate) mod small;
#[cfg(test)]
mod tests;
pub(crate) mod tic_tac_toe;
