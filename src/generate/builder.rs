//! Models put together variable by variable, in order of play.

use std::fmt::Display;

use crate::model::{
    Domain, Lit, Matrix, Model, Names, Number, Objective, Player, Prefix, Program, Relation, Row, Sense, Var,
};

/// The prefix and the names of a game.
#[derive(Default)]
pub(super) struct Variables {
    prefix: Prefix,
    names: Names,
}

impl Variables {
    pub(super) fn add(&mut self, owner: Player, name: impl Display) -> Lit {
        self.names.push(name);
        Lit::positive(self.prefix.push(owner, 1).start)
    }

    /// `stem_1` to `stem_count`.
    pub(super) fn vector(&mut self, owner: Player, stem: &str, count: usize) -> Vec<Lit> {
        (1..=count).map(|index| self.add(owner, format_args!("{stem}_{index}"))).collect()
    }

    pub(super) fn count(&self) -> usize {
        self.names.len()
    }

    pub(super) fn finish(self, matrix: Matrix) -> Model {
        Model::new(self.prefix, self.names, matrix).expect("generated games are valid")
    }
}

/// An integer program with integer coefficients.
#[derive(Default)]
pub(super) struct ProgramBuilder {
    variables: Variables,
    program: Program,
}

impl ProgramBuilder {
    pub(super) fn add(&mut self, owner: Player, name: impl Display, domain: Domain) -> Var {
        self.program.domains.push(domain);
        self.variables.add(owner, name).var()
    }

    /// `stem_1` to `stem_count`.
    pub(super) fn vector(&mut self, owner: Player, stem: &str, count: usize, domain: Domain) -> Vec<Var> {
        (1..=count).map(|index| self.add(owner, format_args!("{stem}_{index}"), domain.clone())).collect()
    }

    pub(super) fn binaries(&mut self, owner: Player, stem: &str, count: usize) -> Vec<Var> {
        self.vector(owner, stem, count, Domain::BINARY)
    }

    /// Adds a row to the system of `player`.
    pub(super) fn require(
        &mut self,
        player: Player,
        terms: impl IntoIterator<Item = (Var, i64)>,
        relation: Relation,
        rhs: i64,
    ) {
        let system = match player {
            Player::Exists => &mut self.program.rows,
            Player::ForAll => &mut self.program.uncertainty,
        };
        system.push(Row::new(exact(terms), relation, rhs.into()));
    }

    /// Lets ∀'s `vars` add up to `budget` at most.
    pub(super) fn limit_uncertainty(&mut self, vars: &[Var], budget: Number) {
        self.program.uncertainty.push(Row::new(exact(sum(vars)), Relation::AtMost, budget));
    }

    pub(super) fn optimize(&mut self, sense: Sense, terms: impl IntoIterator<Item = (Var, i64)>) {
        self.program.objective = Some(Objective::new(sense, exact(terms), Number::ZERO));
    }

    pub(super) fn finish(self) -> Model {
        self.variables.finish(Matrix::Linear(self.program))
    }
}

/// From 0 to `upper`; `None` is infinite.
pub(super) fn continuous(upper: Option<i64>) -> Domain {
    Domain::Continuous { lower: Some(Number::ZERO), upper: upper.map(Number::from) }
}

/// The terms of the plain sum of `vars`.
pub(super) fn sum(vars: &[Var]) -> impl Iterator<Item = (Var, i64)> {
    vars.iter().map(|&var| (var, 1))
}

/// The terms of the scalar product.
pub(super) fn weighted(vars: &[Var], weights: &[i64]) -> impl Iterator<Item = (Var, i64)> {
    vars.iter().copied().zip(weights.iter().copied())
}

fn exact(terms: impl IntoIterator<Item = (Var, i64)>) -> Vec<(Var, Number)> {
    terms.into_iter().map(|(var, coefficient)| (var, coefficient.into())).collect()
}
