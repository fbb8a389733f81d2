//! Answers in the user's terms that take further solving: policies, and why a model has no optimum.

mod asker;
mod explain;
mod policy;
#[cfg(test)]
mod tests;
mod values;

pub(crate) use asker::{Asker, Halt};
pub(crate) use explain::{Explanation, explain};
pub(crate) use policy::{DEFAULT_SITUATIONS, Policy};
pub(crate) use values::assignment;
