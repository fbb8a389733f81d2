//! The bounds of one copy of ∃'s variables. With ∀'s replies filled in, many are fixed.

use super::constraint::{breakable, intersection, is_empty, point, range_of, rounded_inwards, scaled};
use super::game::Game;
use crate::model::{Number, Var};
use crate::oracle::{Limits, Variable};

/// What a variable of the game is within one path of a master.
#[derive(Clone)]
pub(super) enum Image {
    Column(Variable),
    Fixed(Number),
}

/// A row from the copy's point of view.
pub(super) struct Seen<'a> {
    /// Over the copied variables.
    pub(super) terms: &'a [(Var, Number)],
    pub(super) limits: Limits,
    /// The range of the rest of the row.
    pub(super) others: Limits,
}

/// Non-empty limits for the sorted `vars` that lose no optimum. `is_final` says that `rows` are all
/// that they stand in; if the rows `are_guarded`, they need not hold.
pub(super) fn limits(
    game: &Game,
    vars: &[Var],
    rows: &[Seen],
    is_final: bool,
    are_guarded: bool,
) -> Vec<Limits> {
    let index = |var: Var| vars.binary_search(&var).expect("the row is one of theirs");
    let mut limits: Vec<Limits> = vars.iter().map(|&var| game.domains[var].bounds()).collect();
    let room = |row: &Seen| {
        let less = |side: &Option<Number>, used: &Option<Number>| Some(side.as_ref()? - used.as_ref()?);
        (less(&row.limits.0, &row.others.1), less(&row.limits.1, &row.others.0))
    };
    for row in rows.iter().filter(|_| !are_guarded) {
        let [(var, a)] = row.terms else { continue };
        let mut narrower = intersection(limits[index(*var)].clone(), scaled(&room(row), &(Number::ONE / a)));
        if !game.domains[*var].is_continuous() {
            narrower = rounded_inwards(&narrower);
        }
        if !is_empty(&narrower) {
            limits[index(*var)] = narrower;
        }
    }
    if !is_final {
        return limits;
    }
    // By variable: whether anything asks it to go up, and to go down.
    let mut pulls: Vec<_> =
        vars.iter().map(|&var| (game.costs[var].is_negative(), game.costs[var].is_positive())).collect();
    for row in rows {
        let (least, most) = range_of(row.terms, |var| limits[index(var)].clone());
        let add = |own: Option<Number>, other: &Option<Number>| Some(own? + other.as_ref()?);
        let (lower, upper) =
            breakable(row.limits.clone(), &(add(least, &row.others.0), add(most, &row.others.1)));
        for (var, a) in row.terms {
            let (up, down) = if a.is_negative() { (&upper, &lower) } else { (&lower, &upper) };
            let pull = &mut pulls[index(*var)];
            *pull = (pull.0 || up.is_some(), pull.1 || down.is_some());
        }
    }
    let settle = |(limits, (up, down)): (Limits, (bool, bool))| match limits {
        (Some(lower), _) if !up => point(lower),
        (_, Some(upper)) if !down => point(upper),
        open => open,
    };
    limits.into_iter().zip(pulls).map(settle).collect()
}
