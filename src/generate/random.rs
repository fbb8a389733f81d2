//! Random games of a chosen shape. Blocks alternate, and the last is existential.

use fastrand::Rng;
use indexmap::IndexSet;

use super::builder::{ProgramBuilder, sum};
use crate::model::Player::{self, Exists, ForAll};
use crate::model::{Clauses, Domain, Lit, Matrix, Model, Names, Prefix, Relation, Sense, Var};

/// As in the model of Chen and Interian, every clause or row has a fixed number of different
/// variables of each player, which keeps it from being decided by ∀ alone.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    pub(crate) blocks: usize,
    pub(crate) block_size: usize,
    /// The number of clauses or rows.
    pub(crate) constraints: usize,
    /// How many variables of ∃ each has, if there are that many.
    pub(crate) existential: usize,
    /// The same for ∀.
    pub(crate) universal: usize,
}

/// What a random integer program has beyond its shape.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Arithmetic {
    pub(crate) max_value: u32,
    pub(crate) max_coefficient: u32,
    /// Where in the range of its left side a row's bound lies, from 0 (loose) to 1 (tight).
    pub(crate) tightness: f64,
    /// The greatest sum of ∀'s variables.
    pub(crate) budget: Option<u32>,
    pub(crate) objective: bool,
}

impl Shape {
    pub(crate) fn clauses(&self, rng: &mut Rng) -> Model {
        let prefix: Prefix = self.owners().collect();
        let pools = self.pools();
        let mut clauses = Clauses::default();
        for _ in 0..self.constraints {
            clauses.push(self.support(&pools, rng).into_iter().map(|var| Lit::new(var, rng.bool())));
        }
        let names = Names::numbered(prefix.variable_count());
        Model::new(prefix, names, Matrix::Clauses(clauses)).expect("generated games are valid")
    }

    pub(crate) fn program(&self, arithmetic: Arithmetic, rng: &mut Rng) -> Model {
        let mut builder = ProgramBuilder::default();
        let upper = i64::from(arithmetic.max_value);
        for (var, owner) in self.owners().enumerate() {
            builder.add(owner, format_args!("x{}", var + 1), Domain::Integer { lower: 0, upper });
        }
        let term = |var: Var, rng: &mut Rng| {
            (var, i64::from(rng.u32(1..=arithmetic.max_coefficient)) * if rng.bool() { 1 } else { -1 })
        };
        let pools = self.pools();
        for _ in 0..self.constraints {
            let terms: Vec<_> = self.support(&pools, rng).into_iter().map(|var| term(var, rng)).collect();
            let greatest: i64 = terms.iter().map(|&(_, a)| a.max(0) * upper).sum();
            let width: i64 = terms.iter().map(|&(_, a)| a.abs() * upper).sum();
            let rhs = greatest - (width as f64 * arithmetic.tightness).ceil() as i64;
            builder.require(Exists, terms, Relation::AtMost, rhs);
        }
        let [_, universal] = &pools;
        if let Some(budget) = arithmetic.budget.filter(|_| !universal.is_empty()) {
            builder.require(ForAll, sum(universal), Relation::AtMost, budget.into());
        }
        if arithmetic.objective {
            builder.optimize(Sense::Minimize, (0..self.blocks * self.block_size).map(|var| term(var, rng)));
        }
        builder.finish()
    }

    fn owners(&self) -> impl Iterator<Item = Player> {
        let owner = |later_blocks: usize| if later_blocks.is_multiple_of(2) { Exists } else { ForAll };
        (0..self.blocks).rev().flat_map(move |later| std::iter::repeat_n(owner(later), self.block_size))
    }

    /// The variables of ∃ and of ∀.
    fn pools(&self) -> [Vec<Var>; 2] {
        [Exists, ForAll].map(|player| {
            self.owners().enumerate().filter(|&(_, owner)| owner == player).map(|(var, _)| var).collect()
        })
    }

    /// The variables of one constraint, in order.
    fn support(&self, pools: &[Vec<Var>; 2], rng: &mut Rng) -> IndexSet<Var> {
        let mut support = IndexSet::new();
        for (pool, count) in pools.iter().zip([self.existential, self.universal]) {
            let wanted = support.len() + count.min(pool.len());
            while support.len() < wanted {
                support.insert(pool[rng.usize(..pool.len())]);
            }
        }
        support.sort_unstable();
        support
    }
}
