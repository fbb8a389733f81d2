//! The matrix of a quantified integer program: bounds, two systems of rows and an objective.

use super::{Lit, ModelError, Names, Number, Player, Prefix, Var, have_distinct_vars};

/// Keeps every integer exact in a double, and sums of them far from overflow.
pub(crate) const MAX_INTEGER_BOUND: i64 = 1_000_000_000_000_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Domain {
    Integer {
        lower: i64,
        upper: i64,
    },
    /// `None` is an infinite bound.
    Continuous {
        lower: Option<Number>,
        upper: Option<Number>,
    },
}

impl Domain {
    pub(crate) const BINARY: Self = Self::Integer { lower: 0, upper: 1 };

    pub(crate) fn is_continuous(&self) -> bool {
        matches!(self, Self::Continuous { .. })
    }

    pub(crate) fn admits(&self, value: &Number) -> bool {
        let (lower, upper) = self.bounds();
        (self.is_continuous() || value.is_integer())
            && lower.is_none_or(|lower| lower <= *value)
            && upper.is_none_or(|upper| *value <= upper)
    }

    /// The lower and the upper bound; `None` is infinite.
    pub(crate) fn bounds(&self) -> (Option<Number>, Option<Number>) {
        match self {
            Self::Integer { lower, upper } => (Some((*lower).into()), Some((*upper).into())),
            Self::Continuous { lower, upper } => (lower.clone(), upper.clone()),
        }
    }
}

/// A bound that the file left infinite, and that reading has filled in.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FilledBound {
    pub(crate) var: Var,
    pub(crate) is_upper: bool,
    /// Whether every move beyond it is illegal; if not, such moves are only never needed.
    pub(crate) is_implied: bool,
}

/// How the left side of a row compares with its right side.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Relation {
    /// `<=`
    AtMost,
    /// `>=`
    AtLeast,
    /// `=`
    Equal,
}

/// ∃'s aim; ∀ wants the opposite.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sense {
    /// Smaller is better.
    Minimize,
    /// Greater is better.
    Maximize,
}

/// Invariant: no variable twice and no zero coefficient. Terms keep the order they came in.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Row {
    terms: Vec<(Var, Number)>,
    pub(crate) relation: Relation,
    pub(crate) rhs: Number,
}

impl Row {
    pub(crate) fn new(terms: Vec<(Var, Number)>, relation: Relation, rhs: Number) -> Self {
        Self { terms: combine_terms(terms), relation, rhs }
    }

    /// `a ∨ ¬b ∨ c` as `a - b + c >= 0`. A repeated literal gets the coefficient 2.
    pub(crate) fn from_clause(clause: &[Lit]) -> Self {
        let terms =
            clause.iter().map(|lit| (lit.var(), Number::from(if lit.is_positive() { 1 } else { -1 })));
        let negated = clause.iter().filter(|lit| !lit.is_positive()).count();
        Self::new(terms.collect(), Relation::AtLeast, Number::from(1 - negated as i64))
    }

    pub(crate) fn terms(&self) -> &[(Var, Number)] {
        &self.terms
    }

    /// `position` must keep the variables apart.
    pub(crate) fn renumber(&mut self, position: impl Fn(Var) -> Var) {
        self.terms.iter_mut().for_each(|term| term.0 = position(term.0));
    }

    /// The row as one or two inequalities `terms <= rhs`.
    pub(crate) fn as_at_most(&self) -> impl Iterator<Item = (Vec<(Var, Number)>, Number)> {
        let negated = || (self.terms.iter().map(|(var, a)| (*var, -a)).collect(), -&self.rhs);
        let upper = (self.relation != Relation::AtLeast).then(|| (self.terms.clone(), self.rhs.clone()));
        upper.into_iter().chain((self.relation != Relation::AtMost).then(negated))
    }

    /// Whether the row has a solution with the values that are `known`, taking all others as continuous.
    pub(crate) fn can_hold<'a>(
        &self,
        known: impl Fn(Var) -> Option<&'a Number>,
        domain: impl Fn(Var) -> &'a Domain,
    ) -> bool {
        let extreme = |is_greatest: bool| {
            let term = |(var, a): &(Var, Number)| match known(*var) {
                Some(value) => Some(a * value),
                None => {
                    let (lower, upper) = domain(*var).bounds();
                    Some(a * if a.is_negative() == is_greatest { lower? } else { upper? })
                }
            };
            self.terms.iter().map(term).sum::<Option<Number>>()
        };
        (self.relation == Relation::AtLeast || extreme(false).is_none_or(|sum| sum <= self.rhs))
            && (self.relation == Relation::AtMost || extreme(true).is_none_or(|sum| sum >= self.rhs))
    }

    pub(crate) fn holds(&self, play: &[Number]) -> bool {
        let activity = dot(&self.terms, play);
        match self.relation {
            Relation::AtMost => activity <= self.rhs,
            Relation::AtLeast => activity >= self.rhs,
            Relation::Equal => activity == self.rhs,
        }
    }
}

/// Terms obey the invariant of [`Row`]. They may be empty: `0 x` is an objective, worth 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Objective {
    pub(crate) sense: Sense,
    terms: Vec<(Var, Number)>,
    pub(crate) constant: Number,
}

impl Objective {
    pub(crate) fn new(sense: Sense, terms: Vec<(Var, Number)>, constant: Number) -> Self {
        Self { sense, terms: combine_terms(terms), constant }
    }

    pub(crate) fn terms(&self) -> &[(Var, Number)] {
        &self.terms
    }

    pub(crate) fn value(&self, play: &[Number]) -> Number {
        dot(&self.terms, play) + &self.constant
    }

    /// 1 or -1: the objective times this is what ∃ minimises.
    pub(crate) fn sign(&self) -> Number {
        if self.sense == Sense::Minimize { Number::ONE } else { -Number::ONE }
    }

    /// The terms as ∃ minimises them.
    pub(crate) fn costs(&self) -> impl Iterator<Item = (Var, Number)> {
        self.terms.iter().map(|(var, a)| (*var, a * self.sign()))
    }

    pub(crate) fn constant_cost(&self) -> Number {
        &self.constant * self.sign()
    }

    /// The row that says "`bound` or better".
    pub(crate) fn reaching(&self, bound: &Number) -> Row {
        let relation = match self.sense {
            Sense::Minimize => Relation::AtMost,
            Sense::Maximize => Relation::AtLeast,
        };
        Row { terms: self.terms.clone(), relation, rhs: bound - &self.constant }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Program {
    pub(crate) domains: Vec<Domain>,
    /// ∃'s system.
    pub(crate) rows: Vec<Row>,
    /// ∀'s system.
    pub(crate) uncertainty: Vec<Row>,
    pub(crate) objective: Option<Objective>,
}

impl Program {
    pub(crate) fn system(&self, owner: Player) -> &[Row] {
        if owner == Player::Exists { &self.rows } else { &self.uncertainty }
    }

    /// Whether ∀'s system mentions a variable of ∃.
    pub(crate) fn is_decision_dependent(&self, prefix: &Prefix) -> bool {
        let mut terms = self.uncertainty.iter().flat_map(Row::terms);
        terms.any(|(var, _)| prefix.owner(*var) == Player::Exists)
    }

    /// A continuous variable outside a last block of ∃, or in the uncertainty system. A game with one
    /// has no staged game, and no certificate.
    pub(crate) fn early_continuous(&self, prefix: &Prefix) -> Option<Var> {
        let last = prefix.blocks().last().filter(|block| block.player == Player::Exists);
        let early = 0..last.map_or(self.domains.len(), |block| block.vars.start);
        let uncertain = self.uncertainty.iter().flat_map(Row::terms).map(|term| term.0);
        early.chain(uncertain).find(|&var| self.domains[var].is_continuous())
    }

    pub(super) fn validate(&self, prefix: &Prefix, names: &Names) -> Result<(), ModelError> {
        assert_eq!(self.domains.len(), prefix.variable_count(), "one domain a variable");
        for (var, domain) in self.domains.iter().enumerate() {
            let name = || names.get(var).to_owned();
            if matches!(domain.bounds(), (Some(lower), Some(upper)) if lower > upper) {
                return Err(ModelError::EmptyDomain(name()));
            } else if matches!(*domain, Domain::Integer { lower, upper } if lower < -MAX_INTEGER_BOUND || upper > MAX_INTEGER_BOUND)
            {
                return Err(ModelError::BoundTooLarge(name()));
            }
        }
        Ok(())
    }
}

fn dot(terms: &[(Var, Number)], play: &[Number]) -> Number {
    terms.iter().map(|(var, coefficient)| coefficient * &play[*var]).sum()
}

/// Adds up the terms of each variable at its first occurrence, and drops zeros.
fn combine_terms(mut terms: Vec<(Var, Number)>) -> Vec<(Var, Number)> {
    if !have_distinct_vars(&terms, |term| term.0) {
        let mut order: Vec<usize> = (0..terms.len()).collect();
        order.sort_by_key(|&index| terms[index].0);
        for pair in order.windows(2).rev() {
            if terms[pair[0]].0 == terms[pair[1]].0 {
                let later = std::mem::take(&mut terms[pair[1]].1);
                terms[pair[0]].1 += later;
            }
        }
    }
    terms.retain(|(_, coefficient)| !coefficient.is_zero());
    terms
}
