//! Shortens rows, and drops those that others imply.

use crate::model::{Inequality, Interval, Player};
use crate::staged::Staged;

/// How many terms the search for dominated rows may compare, for each term of the game.
const COMPARISONS_PER_TERM: usize = 30;

/// Removes constants and rows that always hold, and reduces coefficients. Always sound: each row
/// keeps its stage and its solutions within the bounds.
pub(super) fn simplify(game: &mut Staged) {
    for stage in &mut game.stages {
        stage.rows = std::mem::take(&mut stage.rows)
            .into_iter()
            .filter_map(|row| row.simplified(&game.bounds))
            .collect();
    }
}

/// An unconstrained variable of ∀ that comes after all of ∃'s in a row will take its worst value
/// whenever that breaks the row. The first move is left alone, so that it stays a winning one.
///
/// Sound only if ∀ knows by then whether it can break the row. It does not if a later variable of
/// the row is constrained and ∃ has a say in ∀'s rows: ∃ could answer by taking that option away.
pub(super) fn reduce_universals(game: &mut Staged) -> bool {
    if game.can_strand {
        return false;
    }
    let of_for_all = || game.stages.iter().filter(|stage| stage.player == Player::ForAll);
    let mut is_universal = vec![false; game.bounds.len()];
    of_for_all().for_each(|stage| is_universal[stage.vars.clone()].fill(true));
    let mut is_free = is_universal.clone();
    let constrained =
        || of_for_all().flat_map(|stage| &stage.rows).flat_map(|row| &row.terms).map(|term| term.0);
    constrained().for_each(|var| is_free[var] = false);
    let exists_has_a_say = constrained().any(|var| !is_universal[var]);
    // Variables from here on are chosen too late for ∃ to interfere with the row through `var`.
    let safe_from = |var: usize| match is_universal[var] {
        false => var + 1,
        true if exists_has_a_say && !is_free[var] => game.stages[game.stage_of(var)].vars.start,
        true => 0,
    };
    let safe_from: Vec<usize> = (0..game.bounds.len()).map(safe_from).collect();
    let first_move_end = game.stages[0].vars.end;

    let mut changed = false;
    for row in game
        .stages
        .iter_mut()
        .filter(|stage| stage.player == Player::Exists)
        .flat_map(|stage| &mut stage.rows)
    {
        let first = row.terms.iter().map(|term| safe_from[term.0]).fold(first_move_end, usize::max);
        row.terms.retain(|&(var, a)| {
            let reducible = is_free[var] && var >= first;
            row.rhs -= if reducible { a * game.bounds[var].cheapest(-a) } else { 0 };
            changed |= reducible;
            !reducible
        });
    }
    changed
}

/// Drops a row that an earlier or simultaneous one of the same player implies. Always sound: that
/// player has lost before the row could fail. A later row or the opponent's would not do.
pub(super) fn drop_dominated(game: &mut Staged) {
    let rows: Vec<(usize, &Inequality)> = game.rows().collect();
    let mut columns = vec![Vec::new(); 2 * game.bounds.len()];
    let signed = |&(var, a): &(usize, i64)| 2 * var + usize::from(a < 0);
    for (index, (_, row)) in rows.iter().enumerate() {
        row.terms.iter().for_each(|term| columns[signed(term)].push(index));
    }
    let mut dropped = vec![false; rows.len()];
    for (index, &(stage, row)) in rows.iter().enumerate() {
        let mut allowance = COMPARISONS_PER_TERM * row.terms.len();
        let rarest = row.terms.iter().map(|term| &columns[signed(term)]).min_by_key(|column| column.len());
        for &other in rarest.filter(|_| !dropped[index]).into_iter().flatten() {
            let (other_stage, other_row) = rows[other];
            let Some(left) = allowance.checked_sub(row.terms.len() + other_row.terms.len()) else { break };
            allowance = left;
            if other != index && other_stage >= stage && (other_stage - stage) % 2 == 0 {
                dropped[other] |= implies(row, other_row, &game.bounds);
            }
        }
    }
    let mut verdicts = dropped.into_iter();
    game.stages.iter_mut().for_each(|stage| stage.rows.retain(|_| verdicts.next() == Some(false)));
}

/// Whether `weak`'s left side can never exceed `strong`'s by more than its right side does.
fn implies(strong: &Inequality, weak: &Inequality, bounds: &[Interval]) -> bool {
    let greatest = |var: usize, a: i64| a * bounds[var].cheapest(-a);
    let mut unmatched = strong.terms.iter().peekable();
    let mut difference = 0;
    for &(var, a) in &weak.terms {
        while let Some(&(earlier, b)) = unmatched.next_if(|term| term.0 < var) {
            difference += greatest(earlier, -b);
        }
        difference += greatest(var, a - unmatched.next_if(|term| term.0 == var).map_or(0, |term| term.1));
    }
    difference + unmatched.map(|&(var, b)| greatest(var, -b)).sum::<i64>() <= weak.rhs - strong.rhs
}
