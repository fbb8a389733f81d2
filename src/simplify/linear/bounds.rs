//! Removes values that lose, and values that another one is as good as.

use crate::model::{Interval, Player};
use crate::staged::Staged;

/// Removes the values with which a player is sure to fail one of its own rows.
///
/// Always sound for a row of the variable's own stage. For a later row the opponent must not be able
/// to lose in between, which holds only for ∃'s rows, and only if ∀ cannot be stranded.
pub(super) fn tighten(game: &mut Staged) -> bool {
    let owners: Vec<Player> = (0..game.bounds.len()).map(|var| game.owner(var)).collect();
    let mut changed = false;
    for stage in &game.stages {
        // Failing a later row is a loss only for ∃, and only if ∀ is sure to get that far.
        let first = if stage.player == Player::Exists && !game.can_strand { 0 } else { stage.vars.start };
        for row in &stage.rows {
            let slack = row.rhs - row.range(&game.bounds).lower;
            for &(var, a) in row
                .terms
                .iter()
                .filter(|term| slack >= 0 && term.0 >= first && owners[term.0] == stage.player)
            {
                if let Some(narrower) = game.bounds[var].within_slack(a, slack) {
                    game.bounds[var] = narrower;
                    changed = true;
                }
            }
        }
    }
    changed
}

/// A variable never needs to go further one way than its owner's rows ask, if going that way
/// gains it nothing else. A monotone variable is fixed by this.
///
/// Always sound, since the rows of both players and the cost all count: restricting the opponent
/// is a gain too.
pub(super) fn fix_dominated(game: &mut Staged) -> bool {
    let owners: Vec<Player> = (0..game.bounds.len()).map(|var| game.owner(var)).collect();
    // By variable: no value above `upper` gains anything over it, and none below `lower`.
    let mut useful: Vec<Interval> =
        game.bounds.iter().map(|bounds| Interval { lower: bounds.upper, upper: bounds.lower }).collect();
    let mut want = |var: usize, upwards: bool, spare_steps: i64| {
        let (bounds, useful) = (game.bounds[var], &mut useful[var]);
        if upwards {
            useful.upper = useful.upper.max(bounds.upper - spare_steps);
        } else {
            useful.lower = useful.lower.min(bounds.lower + spare_steps);
        }
    };
    for stage in &game.stages {
        for row in &stage.rows {
            let excess = row.range(&game.bounds).upper - row.rhs;
            for &(var, a) in row.terms.iter().filter(|_| excess > 0) {
                if owners[var] == stage.player {
                    let needed = (excess + a.abs() - 1) / a.abs();
                    want(var, a < 0, (game.bounds[var].width() - needed).max(0));
                } else {
                    want(var, a > 0, 0);
                }
            }
        }
        stage
            .recourse_inputs()
            .for_each(|var| [false, true].into_iter().for_each(|upwards| want(var, upwards, 0)));
    }
    game.cost.iter().for_each(|&(var, a)| want(var, (a < 0) == (owners[var] == Player::Exists), 0));

    let mut changed = false;
    for (bounds, useful) in game.bounds.iter_mut().zip(useful) {
        let narrower = Interval { lower: useful.lower.min(useful.upper), upper: useful.upper };
        changed |= std::mem::replace(bounds, narrower) != narrower;
    }
    changed
}
