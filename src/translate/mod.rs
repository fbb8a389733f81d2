//! From a model to an equivalent one in another form.

pub(crate) mod bilevel;
mod bits;
mod bound;
pub(crate) mod clausal;
pub(crate) mod encode;
mod forms;
pub(crate) mod gate_builder;
pub(crate) mod gates;
pub(crate) mod implied_bounds;
pub(crate) mod prenex;
mod scenario_tree;
#[cfg(test)]
mod tests;
pub(crate) mod tseitin;

pub use forms::TranslateError;
pub use prenex::Prenexing;
