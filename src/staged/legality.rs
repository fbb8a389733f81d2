//! "The mover's system can still be completed" as rows of the mover's stage.
//!
//! Later variables become fresh copies. Most need none: they have a best value, or their rows
//! were not touched by the latest moves. Then legality is a cheap row check.

use rustc_hash::{FxHashMap, FxHashSet};

use super::draft::{Draft, ExactRow};
use crate::model::Partition;
use crate::model::{Number, Player, Var};

/// Whether ∃ might leave ∀ without a legal move. It cannot if, in every row that it has a say in,
/// ∀ moves after it and can always mend the row at no cost to its other rows.
pub(super) fn can_strand(uncertain: &[ExactRow], draft: &Draft) -> bool {
    let signs = signs(uncertain);
    uncertain.iter().any(|row| {
        let of_exists = row.terms.iter().filter(|term| draft.owner(term.0) == Player::Exists);
        let Some(latest) = of_exists.map(|term| draft.stage_of[term.0]).max() else {
            return false;
        };
        !always_holds(row, draft, |var, coefficient| {
            let mends = draft.stage_of[var] > latest && !signs.contains(&(var, !coefficient.is_negative()));
            draft.cheapest(var, coefficient).filter(|_| mends)
        })
    })
}

/// Gives each stage of `player` the rows which say that `system` still has a solution.
/// `inhabited` says that it has one at the start.
pub(super) fn place_with_completions(
    draft: &mut Draft,
    player: Player,
    system: &[ExactRow],
    inhabited: bool,
) {
    let mut unchecked_from = inhabited.then_some(0);
    for stage in 0..draft.players.len() {
        if draft.players[stage] != player {
            continue;
        }
        let mut rows = match unchecked_from {
            Some(first) => touched_rows(system, draft, first, stage),
            None => system.to_vec(),
        };
        while fix_monotone(&mut rows, draft, stage) || drop_autarky(&mut rows, draft, stage) {}
        let mut copies = FxHashMap::default();
        for (var, _) in rows.iter_mut().flat_map(|row| &mut row.terms) {
            if draft.stage_of[*var] > stage {
                *var = *copies
                    .entry(*var)
                    .or_insert_with(|| draft.add_variable(stage, draft.domains[*var].clone()));
            }
        }
        draft.place(stage, rows);
        unchecked_from = Some(stage + 1);
    }
}

/// The rows that variables of the stages `first..=stage` reach through variables still open.
fn touched_rows(system: &[ExactRow], draft: &Draft, first: usize, stage: usize) -> Vec<ExactRow> {
    // Continuous variables count as open and new at their stage, so their rows stay together.
    let is_open = |var: Var| draft.stage_of[var] > stage || draft.domains[var].is_continuous();
    let mut parts = Partition::new(system.len());
    let mut first_row = FxHashMap::default();
    for (index, row) in system.iter().enumerate() {
        for (var, _) in row.terms.iter().filter(|term| is_open(term.0)) {
            parts.join(index, *first_row.entry(*var).or_insert(index));
        }
    }
    let is_new =
        |row: &ExactRow| row.terms.iter().any(|term| (first..=stage).contains(&draft.stage_of[term.0]));
    let touched: FxHashSet<usize> =
        (0..system.len()).filter(|&index| is_new(&system[index])).map(|index| parts.find(index)).collect();
    (0..system.len())
        .filter(|&index| touched.contains(&parts.find(index)))
        .map(|index| system[index].clone())
        .collect()
}

/// Each variable with whether its coefficient is negative.
fn signs(rows: &[ExactRow]) -> FxHashSet<(Var, bool)> {
    rows.iter().flat_map(|row| &row.terms).map(|(var, a)| (*var, a.is_negative())).collect()
}

/// Whether the row holds at its worst, except where `chosen` gives a value.
fn always_holds(row: &ExactRow, draft: &Draft, chosen: impl Fn(Var, &Number) -> Option<Number>) -> bool {
    let worst = |(var, a): &(Var, Number)| Some(chosen(*var, a).or_else(|| draft.cheapest(*var, &-a))? * a);
    row.terms.iter().map(worst).sum::<Option<Number>>().is_some_and(|activity| activity <= row.rhs)
}

/// Sets later variables that have one sign throughout to their best bound.
fn fix_monotone(rows: &mut Vec<ExactRow>, draft: &Draft, stage: usize) -> bool {
    let signs = signs(rows);
    let mut changed = false;
    rows.retain_mut(|ExactRow { terms, rhs }| {
        let mut bounded = true;
        terms.retain(|(var, a)| {
            if draft.stage_of[*var] <= stage || signs.contains(&(*var, !a.is_negative())) {
                return true;
            }
            match draft.cheapest(*var, a) {
                Some(best) => *rhs -= a * best,
                None => bounded = false,
            }
            changed = true;
            false
        });
        bounded
    });
    changed
}

/// Drops the rows of the greatest set of later variables whose lower bounds satisfy every row
/// that they occur in, whatever the others are.
fn drop_autarky(rows: &mut Vec<ExactRow>, draft: &Draft, stage: usize) -> bool {
    let variables = rows.iter().flat_map(|row| &row.terms).map(|term| term.0);
    let mut autarky: FxHashSet<Var> = variables.filter(|&var| draft.stage_of[var] > stage).collect();
    autarky.retain(|&var| draft.domains[var].bounds().0.is_some());
    let mut holding: Vec<bool> = vec![true; rows.len()];
    let mut shrunk = true;
    while std::mem::take(&mut shrunk) {
        for (row, holds) in rows.iter().zip(&mut holding).filter(|entry| *entry.1) {
            *holds = always_holds(row, draft, |var, _| {
                draft.domains[var].bounds().0.filter(|_| autarky.contains(&var))
            });
            if !*holds {
                row.terms.iter().for_each(|term| shrunk |= autarky.remove(&term.0));
            }
        }
    }
    let mut verdicts = holding.iter();
    rows.retain(|row| {
        verdicts.next() == Some(&false) || (draft.is_mixed(row) && draft.last_stage_of(row) <= stage)
    });
    rows.len() < holding.len()
}
