//! Pulls the quantifier gates of a circuit out into the prefix.
//!
//! A gate is copied once for each binding of its free names and, if it holds a quantifier, for
//! each polarity. Invariant: the output is monotone in every copy of a quantifier gate, so the
//! copy's variables may stand anywhere after those of the quantifiers around it.

mod placement;
#[cfg(test)]
mod tests;
mod unfold;

use thiserror::Error;

use crate::model::{Clauses, GateKind, Lit, Model, Names, Player, Var};

/// Where the quantifiers inside a circuit go. Every choice gives the fewest blocks and the same
/// truth value, but solvers' times differ.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Prenexing {
    /// Every quantifier as far out as it can go.
    #[default]
    Outermost,
    /// Every quantifier as far in as it can go.
    Innermost,
    /// ∃ outwards and ∀ inwards.
    ExistsFirst,
    /// ∀ outwards and ∃ inwards.
    ForAllFirst,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Logic(GateKind),
    /// Its operands are the names that it binds, then its body.
    Quantifier(Player),
}

/// A circuit with quantifier gates. Its nodes are the names, then the gates, each after its operands.
pub(crate) struct Nested {
    pub(crate) names: Names,
    /// The prefix, which binds the last `owners.len()` names in order.
    pub(crate) owners: Vec<Player>,
    pub(crate) operators: Vec<Operator>,
    pub(crate) operands: Clauses,
    pub(crate) output: Lit,
}

#[derive(Clone, Copy, Debug, Error, PartialEq, Eq)]
#[error("prenexing would copy gates past the limit of {0} steps")]
pub(crate) struct TooManyCopies(usize);

impl Nested {
    /// The prenex model, and the first name that is used where nothing binds it.
    pub(crate) fn prenex(&self, strategy: Prenexing) -> Result<(Model, Option<Var>), TooManyCopies> {
        let unfolded = unfold::unfold(self)?;
        let first_free = unfolded.free.first().copied();
        Ok((placement::place(self, &unfolded, strategy), first_free))
    }

    /// The names that only quantifier gates bind.
    fn undeclared_count(&self) -> usize {
        self.names.len() - self.owners.len()
    }
}
