//! A small set of one player's rows that it cannot meet, by dropping ever smaller runs of them.
//!
//! Invariant: the rows that are kept have no solution, or lose the game.

use crate::advise::asker::{Asker, Halt};
use crate::model::{Domain, Matrix, Model, Number, Player, Program};
use crate::simplify::open_bounds;
use crate::solve::SolveError;

/// The indices of the rows among the `own` leading ones, and the game with just those. For ∀ that is a
/// game in which ∃ has to meet them.
pub(super) fn conflict(
    model: &Model,
    owner: Player,
    own: usize,
    asker: &Asker,
) -> Result<(Vec<usize>, Model), Halt> {
    let own = own.min(model.program().expect("it is in rows").system(owner).len());
    let (mut kept, mut game): (Vec<usize>, _) = ((0..own).collect(), model.without_objective().into_owned());
    let mut length = own.next_power_of_two();
    while length > 1 || (length == 1 && own == 1) {
        length /= 2;
        let mut end = kept.len();
        while end > 0 {
            let start = end.saturating_sub(length.max(1));
            let fewer = [&kept[..start], &kept[end..]].concat();
            let easier = with_only(model, owner, &fewer, own);
            match asker.solve(easier.clone()) {
                Ok(outcome) if outcome.status.winner() == Some(Player::ForAll) => {
                    (kept, game) = (fewer, easier)
                }
                Ok(_) | Err(Halt::Solving(SolveError::Unsupported(_))) => {}
                Err(halt) => return Err(halt),
            }
            end = start;
        }
    }
    Ok((kept, game))
}

/// Bounds that reading took from the owner's rows go with those rows. An integer that is then unbounded
/// becomes continuous, which only helps its owner.
fn with_only(model: &Model, owner: Player, kept: &[usize], own: usize) -> Model {
    let program = model.program().expect("it is in rows");
    let system = program.system(owner);
    let rows = kept.iter().map(|&index| &system[index]).chain(&system[own..]).cloned().collect();
    let (prefix, uncertainty) = match owner {
        Player::Exists => (model.prefix().clone(), program.uncertainty.clone()),
        _ => (program.domains.iter().map(|_| Player::Exists).collect(), Vec::new()),
    };
    let mut easier = Program { domains: program.domains.clone(), rows, uncertainty, objective: None };
    let is_integer: Vec<bool> = program.domains.iter().map(|domain| !domain.is_continuous()).collect();
    let mut bounds = model.given_bounds();
    open_bounds::fill(&mut bounds, &is_integer, &easier, &prefix);
    for var in model.filled_bounds().iter().map(|filled| filled.var) {
        if prefix.owner(var) == Player::Exists {
            let whole = |end: &Option<Number>| end.as_ref()?.to_i64().filter(|_| is_integer[var]);
            let [lower, upper] = bounds[var].clone();
            easier.domains[var] = match whole(&lower).zip(whole(&upper)) {
                Some((lower, upper)) => Domain::Integer { lower, upper },
                None => Domain::Continuous { lower, upper },
            };
        }
    }
    Model::new(prefix, model.names().clone(), Matrix::Linear(easier)).expect("the bounds only widen")
}
