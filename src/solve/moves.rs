//! All the best moves of the player whose turn it is.
//!
//! Each move found splits its part of the block's range into smaller parts that hold all the other
//! moves (Lawler 1972), so none is listed twice and no row has to be added to the game.

use std::ops::Range;
use std::time::Instant;

use super::opening::{Opening, remaining, solve_after};
use super::{Outcome, SolveError, SolveOptions, Status};
use crate::model::{Domain, Interval, Model, Number, Objective, Var};

/// Tells `found` of up to `most` moves that do as well as `best`, which is the outcome after
/// `opening`. Returns whether there are known to be no others.
///
/// Moves count as different only if their integers differ.
pub(crate) fn all_moves(
    model: &Model,
    opening: &Opening,
    best: &Outcome,
    most: usize,
    options: &SolveOptions,
    found: &mut dyn FnMut(Vec<(String, Number)>),
) -> Result<bool, SolveError> {
    let started = Instant::now();
    let Some(first) = opening.values.iter().position(Option::is_none) else {
        return Ok(true);
    };
    let block = &model.prefix().blocks()[model.prefix().level(first)];
    let vars = first..if first < model.first_move_len() { model.first_move_len() } else { block.vars.end };
    if best.status != Status::Optimal && best.status.winner() != Some(block.player) {
        return Ok(best.status != Status::Unknown);
    }
    // Beyond a bound that only the objective gives there are more such moves, unless they cost more.
    let costs =
        model.program().and_then(|program| program.objective.as_ref()).map_or(&[][..], Objective::terms);
    let is_priced = |var: Var| best.status == Status::Optimal && costs.iter().any(|term| term.0 == var);
    let mut needless =
        model.filled_bounds().iter().filter(|filled| !filled.is_implied).map(|filled| filled.var);
    let is_finite =
        !needless.any(|var| vars.contains(&var) && opening.value(var).is_none() && !is_priced(var));
    let (mut parts, mut known, mut count) = (Vec::new(), Some((opening.clone(), best.clone())), 0);
    loop {
        if count == most {
            return Ok(is_finite && known.is_none() && parts.is_empty());
        }
        let (part, outcome) = match (known.take(), parts.pop()) {
            (Some(known), _) => known,
            (None, None) => return Ok(is_finite),
            (None, Some(part)) => {
                let outcome = solve_after(model, &part, &remaining(options, started), &mut |_| {})?;
                (part, outcome)
            }
        };
        if outcome.status == Status::Unknown {
            return Ok(false);
        } else if (outcome.status, &outcome.objective) != (best.status, &best.objective) {
            continue;
        }
        let Some(values) = part.completed(vars.clone(), outcome.best_move()) else {
            // Either the game ended within the opening, or a limit came before the best play.
            return Ok(outcome.status != Status::Optimal);
        };
        let chosen = vars.clone().zip(&values).filter(|entry| opening.value(entry.0).is_none());
        found(chosen.map(|(var, value)| (model.names().get(var).to_owned(), value.clone())).collect());
        count += 1;
        split(model, part, vars.clone(), &values, &mut parts);
    }
}

/// Adds parts that together hold every move of `part` but `values`.
fn split(model: &Model, mut part: Opening, vars: Range<Var>, values: &[Number], parts: &mut Vec<Opening>) {
    for (var, value) in vars.zip(values) {
        let (&Domain::Integer { lower, upper }, None) = (model.domain(var), part.value(var)) else {
            continue;
        };
        let range = part.narrowed.take().map_or(Interval { lower, upper }, |entry| entry.1);
        let taken = value.to_i64().expect("integers fit");
        for side in [Interval { lower: taken + 1, ..range }, Interval { upper: taken - 1, ..range }] {
            let mut other = part.clone();
            match side.width() {
                ..0 => continue,
                0 => other.values[var] = Some(side.lower.into()),
                _ => other.narrowed = Some((var, side)),
            }
            parts.push(other);
        }
        part.values[var] = Some(value.clone());
    }
}
