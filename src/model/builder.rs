//! Models made in code.

use std::ops::RangeInclusive;

use rustc_hash::FxHashSet;

use super::{
    Clauses, Domain, Lit, Matrix, Model, ModelError, Names, Number, Objective, Player, Prefix, Program,
    Relation, Row, Sense, Var,
};

/// A variable of the [`ModelBuilder`] that returned it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variable(Var);

/// Builds a [`Model`]. Variables are played in the order in which they are added.
///
/// ```
/// use qipkit::{ModelBuilder, Player, Relation, Sense};
///
/// let mut builder = ModelBuilder::new();
/// let stock = builder.integer("stock", Player::Exists, 0..=10);
/// let demand = builder.integer("demand", Player::ForAll, 0..=10);
/// builder.row([(1, stock), (-1, demand)], Relation::AtLeast, 0);
/// builder.uncertainty([(1, demand)], Relation::AtMost, 7);
/// builder.objective(Sense::Minimize, [(2, stock)], 0);
/// let model = builder.build()?;
///
/// // As a QBF: is a cost of 14 enough?
/// let question = model.with_bound(&14.into())?;
/// qipkit::write(&question, qipkit::Format::Qdimacs, &Default::default(), std::io::stdout())?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Panics
///
/// A method may panic if it is given a [`Variable`] of another builder.
#[derive(Clone, Debug, Default)]
pub struct ModelBuilder {
    prefix: Prefix,
    names: Names,
    program: Program,
    clauses: Clauses,
}

impl ModelBuilder {
    /// A model without variables, which is true.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a variable that is 0 or 1.
    pub fn binary(&mut self, name: &str, owner: Player) -> Variable {
        self.variable(name, owner, Domain::BINARY)
    }

    /// Adds a general integer.
    pub fn integer(&mut self, name: &str, owner: Player, range: RangeInclusive<i64>) -> Variable {
        self.variable(name, owner, Domain::Integer { lower: *range.start(), upper: *range.end() })
    }

    /// Adds a continuous variable of ∃. `None` is an infinite bound.
    pub fn continuous(&mut self, name: &str, lower: Option<Number>, upper: Option<Number>) -> Variable {
        self.real(name, Player::Exists, lower, upper)
    }

    /// Adds a continuous variable of either player. `None` is an infinite bound.
    ///
    /// To be solved, one of ∃ must stay out of the uncertainty rows. One of ∀ must be bounded, no
    /// later integer of ∃ may react to it, no uncertainty row may tie it to a later block, and those rows may
    /// hold no variable of ∃ that follows it.
    pub fn real(
        &mut self,
        name: &str,
        owner: Player,
        lower: Option<Number>,
        upper: Option<Number>,
    ) -> Variable {
        self.variable(name, owner, Domain::Continuous { lower, upper })
    }

    fn variable(&mut self, name: &str, owner: Player, domain: Domain) -> Variable {
        self.names.push(name);
        self.program.domains.push(domain);
        Variable(self.prefix.push(owner, 1).start)
    }

    /// Demands of ∃ that at least one of these binary variables has the value beside it.
    pub fn clause(&mut self, literals: impl IntoIterator<Item = (Variable, bool)>) {
        self.clauses.push(literals.into_iter().map(|(variable, value)| Lit::new(variable.0, value)));
    }

    /// Adds a row that ∃ must satisfy.
    pub fn row<N: Into<Number>>(
        &mut self,
        terms: impl IntoIterator<Item = (N, Variable)>,
        relation: Relation,
        rhs: impl Into<Number>,
    ) {
        self.program.rows.push(Row::new(self.terms(terms), relation, rhs.into()));
    }

    /// Adds a row that ∀ must satisfy.
    pub fn uncertainty<N: Into<Number>>(
        &mut self,
        terms: impl IntoIterator<Item = (N, Variable)>,
        relation: Relation,
        rhs: impl Into<Number>,
    ) {
        self.program.uncertainty.push(Row::new(self.terms(terms), relation, rhs.into()));
    }

    /// Sets ∃'s aim, the sum of `terms` and `constant`.
    pub fn objective<N: Into<Number>>(
        &mut self,
        sense: Sense,
        terms: impl IntoIterator<Item = (N, Variable)>,
        constant: impl Into<Number>,
    ) {
        self.program.objective = Some(Objective::new(sense, self.terms(terms), constant.into()));
    }

    fn terms<N: Into<Number>>(&self, terms: impl IntoIterator<Item = (N, Variable)>) -> Vec<(Var, Number)> {
        let terms: Vec<_> =
            terms.into_iter().map(|(coefficient, variable)| (variable.0, coefficient.into())).collect();
        assert!(terms.iter().all(|&(var, _)| var < self.names.len()), "a variable of another builder");
        terms
    }

    /// A QBF if there are only binaries and clauses, else an integer program.
    pub fn build(self) -> Result<Model, ModelError> {
        let Self { prefix, names, mut program, clauses } = self;
        let mut seen = FxHashSet::default();
        if let Some(name) = names.iter().find(|name| name.is_empty() || !seen.insert(*name)) {
            return Err(ModelError::NameNotUnique(name.to_owned()));
        }
        if let Some(lit) = clauses.literals().iter().find(|lit| program.domains[lit.var()] != Domain::BINARY)
        {
            return Err(ModelError::ClauseNotBinary(names.get(lit.var()).to_owned()));
        }
        if program == (Program { domains: vec![Domain::BINARY; names.len()], ..Program::default() }) {
            return Model::new(prefix, names, Matrix::Clauses(clauses));
        }
        program.rows.extend(clauses.iter().map(Row::from_clause));
        Model::new(prefix, names, Matrix::Linear(program))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::brute::{self, Value};

    #[test]
    fn clauses_and_rows_mix() {
        let mut builder = ModelBuilder::new();
        let (y, x) = (builder.binary("y", Player::ForAll), builder.binary("x", Player::Exists));
        builder.clause([(y, false), (x, true), (x, true)]);
        assert!(matches!(builder.clone().build().unwrap().matrix(), Matrix::Clauses(_)));
        let z = builder.continuous("z", None, None);
        builder.row([(2, z), (-3, x)], Relation::AtLeast, 0);
        builder.objective(Sense::Minimize, [(1, z)], 1);
        assert_eq!(brute::value(&builder.clone().build().unwrap()), Value::Cost("2.5".parse().unwrap()));
        builder.uncertainty([(1, y)], Relation::Equal, 0);
        assert_eq!(brute::value(&builder.build().unwrap()), Value::Cost(Number::ONE));
    }

    #[test]
    fn mistakes_name_their_variable() {
        let mut builder = ModelBuilder::new();
        let wide = builder.integer("wide", Player::Exists, 0..=2);
        builder.clause([(wide, true)]);
        assert_eq!(builder.clone().build(), Err(ModelError::ClauseNotBinary("wide".into())));
        builder.binary("wide", Player::ForAll);
        assert_eq!(builder.build(), Err(ModelError::NameNotUnique("wide".into())));
    }
}
