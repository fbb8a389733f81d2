//! The answer, in the model's own names and units.

use std::fmt;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::{Limit, SolveError, continuous};
use crate::engine::{Ending, Standing, Value, relative_gap};
use crate::model::{Model, Number, Player};

/// The verdict, always from ∃'s side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// ∃ wins a game without an objective.
    True,
    /// ∀ wins a game without an objective.
    False,
    /// ∃ wins, and the objective is the game's value.
    Optimal,
    /// ∀ wins a game with an objective.
    Infeasible,
    /// ∃ leaves ∀ without a legal move, or can make the objective as good as it likes.
    Unbounded,
    /// A limit or an interrupt came first.
    Unknown,
}

impl Status {
    /// `None` if unknown.
    pub fn winner(self) -> Option<Player> {
        match self {
            Self::True | Self::Optimal | Self::Unbounded => Some(Player::Exists),
            Self::False | Self::Infeasible => Some(Player::ForAll),
            Self::Unknown => None,
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::True => "true",
            Self::False => "false",
            Self::Optimal => "optimal",
            Self::Infeasible => "infeasible",
            Self::Unbounded => "unbounded",
            Self::Unknown => "unknown",
        })
    }
}

/// One block of a play.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Turn {
    /// Who moves.
    pub player: Player,
    /// Names and values, in order of play.
    pub values: Vec<(String, Number)>,
}

/// What a run has proved.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The verdict.
    pub status: Status,
    /// The best value that ∃ is proven to reach.
    pub objective: Option<Number>,
    /// The best that the value could still be.
    pub bound: Option<Number>,
    /// The first block's move, if its owner wins; on `Unknown`, ∃'s move that reaches `objective`.
    pub first_move: Option<Vec<(String, Number)>>,
    /// With an optimum: a play in which both sides play their best, unless a limit came first.
    pub principal_variation: Option<Vec<Turn>>,
    /// What looks like a modelling mistake.
    pub warnings: Vec<String>,
    /// False if the proof of the status or of a bound rests on floating point. Moves and the values of
    /// plays are exact numbers either way.
    pub exact: bool,
    pub(crate) limit: Option<Limit>,
    /// The game was over before the first move, which is therefore any move at all.
    pub(crate) is_forfeit: bool,
    /// The lane that finished first.
    pub(crate) solved_by: Option<String>,
    pub(crate) statistics: IndexMap<&'static str, u64>,
}

fn named(model: &Model, vars: std::ops::Range<usize>, values: &[Number]) -> Vec<(String, Number)> {
    vars.map(|var| (model.names().get(var).to_owned(), values[var].clone())).collect()
}

impl Outcome {
    pub(crate) fn new(status: Status) -> Self {
        Self {
            status,
            objective: None,
            bound: None,
            first_move: None,
            principal_variation: None,
            warnings: Vec::new(),
            exact: true,
            limit: None,
            is_forfeit: false,
            solved_by: None,
            statistics: IndexMap::new(),
        }
    }

    /// What a ledger's `standing` says of `model`.
    pub(super) fn of(model: &Model, standing: &Standing) -> Result<Self, SolveError> {
        let (lower, upper) = (&standing.lower.value, &standing.upper.value);
        if lower > upper {
            return Err(SolveError::Internal("the engines contradict each other".to_owned()));
        }
        let objective = model.program().and_then(|program| program.objective.as_ref());
        let reported = |value: &Value| Some(value.cost()? * objective?.sign());
        let mut outcome = match (upper, &standing.play) {
            _ if *lower == Value::Lost => Self::lost(model),
            (Value::Outright, _) => Self::won_outright(model),
            (Value::Cost(_), _) if objective.is_none() => Self::won_outright(model),
            (_, Some(play)) => Self::optimal(model, play),
            _ => {
                let status = if lower == upper { Status::Optimal } else { Status::Unknown };
                Self { objective: reported(upper), bound: reported(lower), ..Self::new(status) }
            }
        };
        outcome.exact = standing.lower.is_exact && standing.upper.is_exact;
        let mut first_move = standing.play.clone().or_else(|| standing.first_move.clone());
        if standing.ending == Some(Ending::Forfeit) {
            first_move = Some(continuous::fill(model, vec![None; model.variable_count()]));
            outcome.is_forfeit = true;
            outcome
                .warnings
                .push("the uncertainty set is empty, so ∃ wins whatever the other rows say".to_owned());
        }
        Ok(outcome.with_first_move(model, first_move))
    }

    pub(super) fn lost(model: &Model) -> Self {
        Self::new(if model.has_objective() { Status::Infeasible } else { Status::False })
    }

    pub(super) fn won_outright(model: &Model) -> Self {
        Self::new(if model.has_objective() { Status::Unbounded } else { Status::True })
    }

    /// The outcome whose principal variation is `play`.
    pub(super) fn optimal(model: &Model, play: &[Number]) -> Self {
        let value = model
            .program()
            .and_then(|program| program.objective.as_ref())
            .map(|objective| objective.value(play));
        let turns = model
            .prefix()
            .blocks()
            .iter()
            .map(|block| Turn { player: block.player, values: named(model, block.vars.clone(), play) });
        Self {
            objective: value.clone(),
            bound: value,
            principal_variation: Some(turns.collect()),
            ..Self::new(Status::Optimal)
        }
    }

    /// Takes the first move from the leading `values`, if its owner has won or reached something.
    pub(super) fn with_first_move(mut self, model: &Model, values: Option<Vec<Number>>) -> Self {
        let achiever = self.status.winner().or(self.objective.is_some().then_some(Player::Exists));
        let has_move = achiever == Some(model.prefix().first_player()) && model.first_move_len() > 0;
        self.first_move =
            values.filter(|_| has_move).map(|values| named(model, 0..model.first_move_len(), &values));
        self
    }

    /// Leaves out the variables that [`Model::is_witness`] picks.
    pub(crate) fn without_witnesses(mut self, model: &Model) -> Self {
        let witnesses =
            (model.first_move_len()..model.variable_count()).take_while(|&var| model.is_witness(var));
        let hidden: FxHashSet<&str> = witnesses.map(|var| model.names().get(var)).collect();
        let turns = self.principal_variation.iter_mut().flatten().map(|turn| &mut turn.values);
        for values in turns.chain(&mut self.first_move).filter(|_| !hidden.is_empty()) {
            values.retain(|(name, _)| !hidden.contains(name.as_str()));
        }
        self.principal_variation.iter_mut().for_each(|turns| turns.retain(|turn| !turn.values.is_empty()));
        self
    }

    /// The distance from `objective` to `bound`, relative to the greater of the two in size.
    pub fn gap(&self) -> Option<f64> {
        Some(relative_gap(self.objective.as_ref()?, self.bound.as_ref()?))
    }
}
