//! A certificate for a first move that came from elsewhere.
//!
//! A move alone proves nothing: the rest of the game has to be won too. So the engines find a
//! strategy that opens with it, which the checker then judges like any other.

use rustc_hash::FxHashSet;
use thiserror::Error;

use super::certificate::{Certificate, Claim, Evidence};
use super::check::identity::lexicon;
use super::prove::{CertifyError, Method, prove};
use crate::model::{Model, Number, Player, Sense};
use crate::solve::{Opening, SolveError, SolveOptions, Status, solve_after};

#[derive(Debug, Error)]
pub(crate) enum MoveError {
    /// The move is none, or does not do what is claimed for it.
    #[error("{0}")]
    Flawed(String),
    #[error(transparent)]
    Solving(#[from] SolveError),
    #[error(transparent)]
    Certifying(#[from] CertifyError),
}

/// Removes the values of a formula's variables that come after the first move, and returns their number.
/// DepQBF prints them, for either player, where it has dropped a block that does not matter.
pub(crate) fn drop_later_moves(model: &Model, values: &mut Vec<(String, Number)>) -> usize {
    if model.program().is_some() {
        return 0;
    }
    let length = model.first_move_len();
    let mut later: FxHashSet<&str> = model.names().iter().skip(length).collect();
    // Where prenexing has left a name twice, it means the outer variable.
    model.names().iter().take(length).for_each(|name| _ = later.remove(name));
    let count = values.len();
    values.retain(|(name, _)| !later.contains(name.as_str()));
    count - values.len()
}

/// A certificate, not yet checked, that the first player wins by a move with these `values`, and
/// reaches the objective value `claimed` if there is one.
pub(crate) fn certify_move(
    model: &Model,
    values: &[(String, Number)],
    claimed: Option<&Number>,
    options: &SolveOptions,
) -> Result<Certificate, MoveError> {
    Method::Rules.admit(model)?;
    let opening = Opening::new(model, values).map_err(MoveError::Flawed)?;
    let length = model.first_move_len();
    if let Some(var) = (length..model.variable_count()).find(|&var| opening.value(var).is_some()) {
        return Err(MoveError::Flawed(format!("{} is no part of the first move", model.names().get(var))));
    }
    let outcome = solve_after(model, &opening, options, &mut |_| {})?;
    let mover = model.prefix().first_player();
    if outcome.status.winner().ok_or(CertifyError::Stopped)? != mover {
        return Err(MoveError::Flawed("the move does not win".to_owned()));
    }
    let sense = model.program().and_then(|program| Some(program.objective.as_ref()?.sense));
    let claim = match (outcome.status, &outcome.objective, claimed) {
        _ if mover == Player::ForAll => Claim::False,
        (Status::Unbounded, ..) => Claim::Unbounded,
        (_, Some(value), Some(claimed))
            if value != claimed && (value < claimed) == (sense == Some(Sense::Maximize)) =>
        {
            return Err(MoveError::Flawed(format!("the move reaches only {value}, not {claimed}")));
        }
        (_, Some(value), _) => Claim::Reaches(value.clone()),
        (_, None, Some(_)) => return Err(MoveError::Flawed("the model has no objective".to_owned())),
        (_, None, None) => Claim::True,
    };
    let whole = opening.completed(0..length, outcome.best_move()).unwrap_or_default();
    let certificate = prove(model, claim, &whole, Method::Rules, options)?;
    if !opens_with(&certificate, model, &opening) {
        return Err(CertifyError::Failed("the strategy opens with another move".to_owned()).into());
    }
    Ok(certificate)
}

fn opens_with(certificate: &Certificate, model: &Model, opening: &Opening) -> bool {
    let words = lexicon(model);
    let Evidence::Rules(strategy) = &certificate.strategies[0] else { return false };
    strategy.rules.iter().filter(|rule| rule.stage == 1).all(|rule| {
        let mut played = vec![&Number::ZERO; model.variable_count()];
        for (name, value) in &rule.play {
            words.get_index_of(&certificate.names[*name]).iter().for_each(|&var| played[var] = value);
        }
        let mut integers = (0..model.first_move_len()).filter(|&var| !model.domain(var).is_continuous());
        integers.all(|var| opening.value(var).is_none_or(|value| value == played[var]))
    })
}
