//! Countermoves that give way where the opponent forbids a part of them.
//!
//! A fixed countermove says nothing about the moves that make it illegal. But where a binary
//! variable only loads its stage's rows, the rest of the countermove stays legal without it. So the
//! tree plays such a variable only while its *permits* hold: the rows that tie it alone to earlier
//! stages (Fischetti, Ljubić, Monaci and Sinnl 2019).
//!
//! Invariant: a repaired countermove is a function of earlier moves, and its legality is tested
//! like any other's. So a repair can only be useless, never unsound.

use crate::model::{Inequality, Interval, Var};
use crate::staged::Staged;

/// By variable: the rows on earlier stages under which it may be 1. Empty if it is not repaired.
pub(super) fn permits(game: &Staged) -> Vec<Vec<Inequality>> {
    let mut permits = vec![Vec::new(); game.bounds.len()];
    // A countermove with a continuous part comes with conditions that hold for its values only.
    for stage in game.stages[..game.stages.len() - 1].iter().filter(|stage| stage.recourse.is_none()) {
        let mut eases: Vec<Var> = Vec::new();
        for row in &stage.rows {
            let (own, earlier): (Vec<(Var, i64)>, Vec<_>) =
                row.terms.iter().partition(|term| stage.vars.contains(&term.0));
            eases.extend(own.iter().filter(|term| term.1 < 0).map(|term| term.0));
            if let [(var, a)] = own[..]
                && game.bounds[var] == Interval::BINARY
                && earlier.iter().any(|term| game.owner(term.0) != stage.player)
            {
                permits[var].push(Inequality { terms: earlier, rhs: row.rhs - a });
            }
        }
        eases.into_iter().for_each(|var| permits[var].clear());
    }
    permits
}
