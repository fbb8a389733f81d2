//! A game in which ∃ moves once and then ∀ as a bilevel program with the same meaning.

use std::ops::Range;

use rustc_hash::FxHashSet;
use thiserror::Error;

use super::answers::{always_has_answer, sometimes_has_answer};
use super::{renumbered, renumbered_objective};
use crate::model::{Matrix, Model, Names, Number, Objective, Player, Program, Relation, Row, Sense, Var};
use crate::translate::implied_bounds::Bounds;

/// The follower maximises what the leader minimises.
pub(crate) struct Bilevel {
    /// Both levels as one plain program, with the leader's objective.
    pub(crate) relaxation: Model,
    pub(crate) follower_columns: Range<Var>,
    pub(crate) follower_rows: Range<usize>,
    /// Whether the game maximises, so that its optimum is minus this one.
    pub(crate) is_negated: bool,
}

#[derive(Debug, Error)]
pub(crate) enum NoBilevel {
    #[error("a pair holds one move of ∃ and then one of ∀, but this game {0}")]
    Order(String),
    #[error("a row of ∃ holds {0}, a variable of ∀, and a follower would not try to break that row")]
    Coupled(String),
    #[error(
        "∃ may be able to leave ∀ without a move, which wins the game but is illegal in a bilevel program; \
         no one move of ∀ was found that is legal after every move of ∃"
    )]
    Stranding,
}

/// `model` must be in rows.
pub(crate) fn to_bilevel(model: &Model) -> Result<Bilevel, NoBilevel> {
    let program = model.program().expect("the model is in rows");
    let followers = match model.prefix().blocks() {
        [first, second] if first.player == Player::Exists => second.vars.clone(),
        [_, _] => return Err(NoBilevel::Order("opens with ∀".to_owned())),
        [_] => return Err(NoBilevel::Order("has one block".to_owned())),
        blocks => return Err(NoBilevel::Order(format!("has {} blocks", blocks.len()))),
    };
    // A writer of QLP gives an idle variable of either player a row that its bounds imply.
    let rows: Vec<&Row> = program.rows.iter().filter(|row| !is_idle(row, program)).collect();
    if let Some((var, _)) = rows.iter().flat_map(|row| row.terms()).find(|term| followers.contains(&term.0)) {
        return Err(NoBilevel::Coupled(model.names().preferred(*var).to_owned()));
    }
    let bounds: Vec<Bounds> = program.domains.iter().map(|domain| domain.bounds().into()).collect();
    let owners: Vec<Player> = model.variables().map(|(_, owner)| owner).collect();
    let (leaders, leader_rows) = if always_has_answer(&program.uncertainty, &bounds, &owners) {
        (followers.start, rows)
    } else {
        let own = without_witnesses(program, rows, &followers);
        own.filter(|_| sometimes_has_answer(&program.uncertainty, &bounds)).ok_or(NoBilevel::Stranding)?
    };

    let position = |var: Var| if var < leaders { var } else { var - followers.start + leaders };
    let kept = || (0..leaders).chain(followers.clone());
    let mut names = Names::default();
    kept().for_each(|var| names.push_from(model.names(), var));
    let follower_rows = leader_rows.len()..leader_rows.len() + program.uncertainty.len();
    let relaxation = Program {
        domains: kept().map(|var| program.domains[var].clone()).collect(),
        rows: leader_rows
            .into_iter()
            .chain(&program.uncertainty)
            .map(|row| renumbered(row, position))
            .collect(),
        uncertainty: Vec::new(),
        objective: program.objective.as_ref().map(|given| minimising(&renumbered_objective(given, position))),
    };
    let relaxation = Model::new(kept().map(|_| Player::Exists).collect(), names, Matrix::Linear(relaxation));
    Ok(Bilevel {
        relaxation: relaxation.expect("the domains are those of a valid model"),
        follower_columns: leaders..leaders + followers.len(),
        follower_rows,
        is_negated: program.objective.as_ref().is_some_and(|objective| objective.sense == Sense::Maximize),
    })
}

fn minimising(objective: &Objective) -> Objective {
    Objective::new(Sense::Minimize, objective.costs().collect(), objective.constant_cost())
}

/// If ∃'s block ends in a copy of ∀'s that only has to meet ∀'s rows, the game spells out the
/// bilevel rule. Returns how many variables of ∃ are then left, and which rows.
fn without_witnesses<'a>(
    program: &Program,
    rows: Vec<&'a Row>,
    followers: &Range<Var>,
) -> Option<(usize, Vec<&'a Row>)> {
    let witnesses = followers.start.checked_sub(followers.len()).filter(|&start| start > 0)?..followers.start;
    let holds_witness = |terms: &[(Var, Number)]| terms.iter().any(|term| witnesses.contains(&term.0));
    if program.domains[witnesses.clone()] != program.domains[followers.clone()]
        || program.uncertainty.iter().any(|row| holds_witness(row.terms()))
        || program.objective.iter().any(|objective| holds_witness(objective.terms()))
    {
        return None;
    }
    let as_witness = |var: Var| if followers.contains(&var) { var - followers.len() } else { var };
    let needed = program.uncertainty.iter().filter(|row| !is_idle(row, program));
    let wanted: FxHashSet<_> = needed.map(|row| key(&renumbered(row, as_witness))).collect();
    let (copies, own): (Vec<&Row>, Vec<&Row>) = rows.into_iter().partition(|row| wanted.contains(&key(row)));
    let is_whole = copies.into_iter().map(key).collect::<FxHashSet<_>>() == wanted;
    (is_whole && !own.iter().any(|row| holds_witness(row.terms()))).then_some((witnesses.start, own))
}

fn key(row: &Row) -> (Vec<(Var, Number)>, Relation, Number) {
    let mut terms = row.terms().to_vec();
    terms.sort();
    (terms, row.relation, row.rhs.clone())
}

/// Whether the row only repeats a bound.
fn is_idle(row: &Row, program: &Program) -> bool {
    let greatest = |(var, a): &(Var, Number)| {
        let (lower, upper) = program.domains[*var].bounds();
        Some(if a.is_positive() { upper } else { lower }? * a)
    };
    row.terms().len() == 1
        && row.as_at_most().all(|(terms, rhs)| {
            terms.iter().map(greatest).sum::<Option<Number>>().is_some_and(|sum| sum <= rhs)
        })
}
