//! Which form of strategy a program gets.

use super::error::CertifyError;
use crate::certify::check::affine::challenge::is_admissible;
use crate::certify::check::affine::clausal;
use crate::model::{Domain, Model, Number, Player, Var};

/// Up to this many coefficients, rules are quick to make and to check, and the easiest to read.
const MOST_SMALL: usize = 40;
/// An integer with more values than this is best left to multipliers.
const WIDE: i64 = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::certify) enum Method {
    /// They share what positions have in common, which deep games need.
    Rules,
    /// Expansion's moves, for a SAT solver to refute: for rows that only count.
    Countermoves,
    /// Affine moves and multipliers: for rows that weigh, and continuous variables.
    Proof,
}

impl Method {
    pub(super) fn suiting(model: &Model) -> Self {
        let Some(program) = model.program().filter(|program| is_admissible(model, program)) else {
            return Self::Rules;
        };
        let rows = || program.rows.iter().chain(&program.uncertainty).map(|row| row.terms());
        let sums = || rows().chain(program.objective.iter().map(|objective| objective.terms()));
        let weighs = |terms: &[(Var, Number)]| terms.iter().any(|term| term.1.abs() != terms[0].1.abs());
        let is_wide =
            |domain: &Domain| matches!(*domain, Domain::Integer { lower, upper } if upper - lower > WIDE);
        let is_shallow = model.prefix().blocks().len() <= 3;
        if model.early_continuous().is_some() || (is_shallow && program.domains.iter().any(is_wide)) {
            Self::Proof
        } else if !is_shallow || sums().map(<[_]>::len).sum::<usize>() <= MOST_SMALL {
            Self::Rules
        } else if sums().any(weighs) || clausal::step(model, Player::ForAll).is_none() {
            Self::Proof
        } else if program.is_decision_dependent(model.prefix()) {
            Self::Rules
        } else {
            Self::Countermoves
        }
    }

    pub(in crate::certify) fn admit(self, model: &Model) -> Result<(), CertifyError> {
        let name = model.early_continuous().filter(|_| self != Self::Proof);
        name.map_or(Ok(()), |name| Err(CertifyError::EarlyContinuous(name.to_owned())))
    }
}
