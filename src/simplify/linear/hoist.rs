//! Moves variables of the final stage to where all that they depend on is known.
//!
//! Models declare each stage's cost variable last, as continuous variables must be. That keeps
//! their rows open to the end, and so hides transpositions and the cost so far.
//!
//! Sound only if ∀ cannot be stranded: else ∃ would have to meet rows that it could have escaped by
//! winning outright. No row of ∀ reads a variable of the final stage, so ∀'s options stay.

use crate::model::Partition;
use crate::model::Player;
use crate::staged::Staged;

pub(super) fn hoist(game: &mut Staged) {
    if game.can_strand {
        return;
    }
    let final_index = game.stages.len() - 1;
    let last = &game.stages[final_index];
    let is_last = |term: &&(usize, i64)| term.0 >= last.vars.start;
    let mut parts = Partition::new(game.bounds.len());
    for row in &last.rows {
        row.terms.iter().filter(is_last).map(|term| term.0).reduce(|first, var| parts.join(first, var));
    }
    let mut stage_of: Vec<usize> = (0..game.bounds.len()).map(|var| game.stage_of(var)).collect();
    let mut needs = vec![0; game.bounds.len()];
    for row in &last.rows {
        if let Some(own) = row.terms.iter().find(is_last) {
            let latest = row.terms.iter().rfind(|term| !is_last(term)).map_or(0, |term| stage_of[term.0]);
            let part = parts.find(own.0);
            needs[part] = latest.max(needs[part]);
        }
    }
    last.recourse_inputs().for_each(|var| needs[parts.find(var)] = final_index);
    for var in last.vars.clone() {
        let stage = needs[parts.find(var)];
        stage_of[var] = stage + usize::from(game.stages[stage].player == Player::ForAll);
    }
    game.regroup(&stage_of);
    for index in (0..=final_index).rev().step_by(2) {
        std::mem::take(&mut game.stages[index].rows).into_iter().for_each(|row| game.add_earliest(row));
    }
}
