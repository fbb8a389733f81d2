//! What a certificate says. Nothing here is known to be true, or even to fit a model.

use std::fmt;

use indexmap::IndexSet;

use crate::model::{Clauses, Lit, Number, Player};

/// An index into [`Certificate::names`].
pub(super) type Name = usize;
pub(super) type Values = Vec<(Name, Number)>;

/// Evidence for a verdict: a strategy for the winner, or one for each player around an optimum.
///
/// It prints as, and parses from, the text that `grammars/certificate.ebnf` describes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Certificate {
    /// The digest of the model that it was made for.
    pub(super) model: String,
    pub(super) claim: Claim,
    pub(super) names: IndexSet<String>,
    /// Invariant: one for each of the claim's [`Claim::goals`], in their order.
    pub(super) strategies: Vec<Evidence>,
}

/// What a certificate sets out to prove.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Claim {
    /// ∃ wins, whatever the objective comes to.
    True,
    /// ∀ wins; with an objective, the model is infeasible.
    False,
    /// ∃ leaves ∀ without a legal move, or can make the objective as good as it likes.
    Unbounded,
    /// ∃ reaches this objective value, and no better one.
    Optimal(Number),
    /// ∃ reaches this objective value or a better one.
    Reaches(Number),
}

/// What ∃ must achieve beyond its rows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Target {
    Any,
    Reach(Number),
    Beat(Number),
    /// Better than any value.
    Outright,
}

/// That `winner` wins the game in which ∃ must meet `target`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Goal {
    pub(super) winner: Player,
    pub(super) target: Target,
}

/// A strategy, in one of the forms that it can take.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Evidence {
    Rules(RuleStrategy),
    Circuit(CircuitStrategy),
    Affine(AffineStrategy),
}

/// What a literal of a [`CircuitStrategy`] speaks of.
#[derive(Clone, Copy)]
pub(super) enum Signal {
    True,
    Variable(Name),
    Gate(usize),
}

impl Signal {
    pub(super) fn of(lit: Lit) -> Self {
        match lit.var() {
            0 => Self::True,
            odd if odd % 2 == 1 => Self::Variable(odd / 2),
            even => Self::Gate(even / 2 - 1),
        }
    }

    pub(super) fn literal(self) -> Lit {
        Lit::positive(match self {
            Self::True => 0,
            Self::Variable(name) => 2 * name + 1,
            Self::Gate(gate) => 2 * gate + 2,
        })
    }
}

/// A [`Strategy`](crate::model::strategy::Strategy) for a formula, by names and stages.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct CircuitStrategy {
    /// Conjunctions. Invariant: each reads only earlier ones.
    pub(super) gates: Clauses,
    pub(super) played: Vec<(Name, Lit)>,
    /// `None` stands for the win itself.
    pub(super) goal: Option<Lit>,
    pub(super) goal_lemmas: Clauses,
    pub(super) branches: Vec<Branch<Lit>>,
    pub(super) path_lemmas: Clauses,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Branch<Function> {
    /// Invariant: an earlier one.
    pub(super) parent: Option<usize>,
    /// The number of a block, from 1.
    pub(super) stage: usize,
    pub(super) picks: Vec<(Name, Function)>,
}

/// A tree of moves for a program, which claims that no strategy of the loser beats all its paths.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct AffineStrategy {
    /// For ∃: a direction in which the continuous variables improve the objective without end.
    pub(super) ray: Values,
    /// Values with which the winner's system holds; 0 if not listed.
    pub(super) witness: Option<Values>,
    /// What a branch does not pick is 0.
    pub(super) branches: Vec<Branch<Affine>>,
    /// Empty if a SAT solver is to find it.
    pub(super) proof: Vec<Inference>,
    /// Present if dynamic programming with these tables takes the place of a proof.
    pub(super) knapsack: Option<Vec<TableShape>>,
}

/// A [`Table`](super::check::affine::knapsack::table::Table) for the checker to fill in.
/// Invariant: the steps are positive, the price is not negative, and all are below 2³¹.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct TableShape {
    /// How many of the leading items it knows of.
    pub(super) items: usize,
    pub(super) budget_step: i64,
    pub(super) room_step: i64,
    pub(super) price: i64,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Affine {
    pub(super) terms: Values,
    pub(super) constant: Number,
}

impl Affine {
    pub(super) fn at(&self, values: &[Number]) -> Number {
        self.terms.iter().map(|(read, a)| a * &values[*read]).sum::<Number>() + &self.constant
    }
}

/// A step in refuting the loser's [`Challenge`](super::check::affine::challenge::Challenge).
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Inference {
    /// First the case that this integer column is at most the number, then the other.
    Split(usize, Number),
    /// First the case that this row holds, then the other.
    Test(usize),
    /// Adds up rows that hold, or the failures of those that do not. That ends the case, or tightens bounds.
    Combine(Vec<(Lit, Number)>),
    /// Ends the case, since no alternative of this clause is left.
    Exhaust(usize),
}

/// Rules with constant moves.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct RuleStrategy {
    /// The linear forms that conditions speak of.
    pub(super) sums: Vec<Values>,
    /// For ∀: multipliers, by row number, that combine ∃'s rows into one without continuous variables.
    pub(super) cuts: Vec<Vec<(usize, Number)>>,
    /// For ∃: a direction in which the continuous variables improve the objective without end.
    pub(super) ray: Values,
    /// The first is where play starts.
    pub(super) rules: Vec<Rule>,
}

/// "Wherever these conditions hold at this stage, this move wins."
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Rule {
    /// The number of the block from 1; 0 is before the first, and more than the last is after it.
    pub(super) stage: usize,
    /// Each says that the sum of this index is at most the number.
    pub(super) when: Vec<(usize, Number)>,
    /// What is not listed is 0.
    pub(super) play: Values,
    /// Values of later variables with which the mover's system still holds; 0 if not listed.
    pub(super) ahead: Values,
    /// The indices of rules of which one applies after any legal reply.
    pub(super) next: Vec<usize>,
}

impl Certificate {
    /// What it sets out to prove.
    pub fn claim(&self) -> &Claim {
        &self.claim
    }

    /// The number of rules and branches in all its strategies.
    pub fn rule_count(&self) -> usize {
        let count = |evidence: &Evidence| match evidence {
            Evidence::Rules(strategy) => strategy.rules.len(),
            Evidence::Circuit(strategy) => strategy.branches.len().max(1),
            Evidence::Affine(strategy) => strategy.branches.len().max(1),
        };
        self.strategies.iter().map(count).sum()
    }

    pub(super) fn goals_and_strategies(&self) -> impl Iterator<Item = (Goal, &Evidence)> {
        self.claim.goals().into_iter().zip(&self.strategies)
    }
}

impl Claim {
    /// The claim holds if all of these do.
    pub(super) fn goals(&self) -> Vec<Goal> {
        let exists = |target| Goal { winner: Player::Exists, target };
        let for_all = |target| Goal { winner: Player::ForAll, target };
        match self {
            Self::True => vec![exists(Target::Any)],
            Self::False => vec![for_all(Target::Any)],
            Self::Unbounded => vec![exists(Target::Outright)],
            Self::Optimal(value) => {
                vec![exists(Target::Reach(value.clone())), for_all(Target::Beat(value.clone()))]
            }
            Self::Reaches(value) => vec![exists(Target::Reach(value.clone()))],
        }
    }
}

impl fmt::Display for Claim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::True => f.write_str("true"),
            Self::False => f.write_str("false"),
            Self::Unbounded => f.write_str("unbounded"),
            Self::Optimal(value) => write!(f, "optimal {value}"),
            Self::Reaches(value) => write!(f, "reaches {value}"),
        }
    }
}

pub(super) fn player_word(player: Player) -> &'static str {
    if player == Player::Exists { "exists" } else { "forall" }
}
