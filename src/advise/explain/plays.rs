//! Plays of ∀ that together refute every policy, by generating scenarios.
//!
//! The plays so far make one program, in which ∃'s moves are shared until two plays part. While that
//! has a solution, ∀'s winning moves against it give a play that is not yet among them.

use rustc_hash::FxHashMap;

use super::Cause;
use crate::advise::asker::{Asker, Halt};
use crate::advise::values::{Values, named};
use crate::model::{Domain, Model, Number, Player, Program, Row, Var};

/// More than this would explain nothing.
const MOST_PLAYS: usize = 16;

/// A value for every variable.
type Play = Vec<Number>;

/// `game` is in rows, and ∀ wins it.
pub(super) fn refuting(game: &Model, asker: &Asker) -> Result<(Cause, Vec<Values>), Halt> {
    let program = game.program().expect("it is in rows");
    let Some(hopeful) = asker.solution(program.domains.clone(), program.rows.clone(), None)? else {
        return Ok((Cause::Rows, Vec::new()));
    };
    if program.is_decision_dependent(game.prefix()) {
        let play = against(game, &[hopeful], asker)?;
        return Ok((Cause::Example, vec![named(game, 0..play.len(), &play)]));
    }
    let (mut plays, mut policy) = (Vec::new(), Some(vec![hopeful]));
    while let Some(answered) = policy.as_ref().filter(|_| plays.len() < MOST_PLAYS) {
        plays.push(against(game, answered, asker)?);
        policy = answers(game, program, &plays, asker)?;
    }
    for index in (0..plays.len()).rev().filter(|_| policy.is_none()) {
        let fewer = [&plays[..index], &plays[index + 1..]].concat();
        if answers(game, program, &fewer, asker)?.is_none() {
            plays = fewer;
        }
    }
    let mut matters = vec![false; game.variable_count()];
    program.rows.iter().flat_map(Row::terms).for_each(|term| matters[term.0] = true);
    // Where two plays part decides what ∃ may know, so with several every move counts.
    let is_shown = |&var: &Var| is_for_all(game, var) && (matters[var] || plays.len() > 1);
    let mut shown: Vec<Values> =
        plays.iter().map(|play| named(game, (0..play.len()).filter(is_shown), play)).collect();
    shown.sort();
    Ok((if policy.is_none() { Cause::Plays } else { Cause::SomePlays }, shown))
}

fn is_for_all(game: &Model, var: Var) -> bool {
    game.prefix().owner(var) == Player::ForAll
}

/// A play in which ∀ wins, while ∃ follows whichever of the `answered` plays agrees with it the longest.
/// It ends early if a move of ∃ is illegal and the uncertainty depends on it.
fn against(game: &Model, answered: &[Play], asker: &Asker) -> Result<Play, Halt> {
    let mut play = Vec::new();
    for block in game.prefix().blocks() {
        if block.player == Player::Exists {
            let agreement = |other: &&Play| play.iter().zip(*other).take_while(|(a, b)| a == b).count();
            let guide = answered.iter().max_by_key(agreement).expect("there is a play");
            play.extend_from_slice(&guide[block.vars.clone()]);
        } else if asker.advance(game, &mut play)?.is_forfeit || play.len() < block.vars.end {
            play.truncate(block.vars.start);
            break;
        }
    }
    Ok(play)
}

/// The `plays` with moves of ∃ that meet its rows in all of them, if there are such.
fn answers(
    game: &Model,
    program: &Program,
    plays: &[Play],
    asker: &Asker,
) -> Result<Option<Vec<Play>>, Halt> {
    let (mut domains, mut rows, mut columns) = (Vec::<Domain>::new(), Vec::new(), Vec::new());
    let mut starts: FxHashMap<(Var, Vec<&Number>), usize> = FxHashMap::default();
    for play in plays {
        let (mut seen, mut column) = (Vec::new(), vec![None; play.len()]);
        for block in game.prefix().blocks() {
            if block.player == Player::ForAll {
                seen.extend(&play[block.vars.clone()]);
                continue;
            }
            let start = *starts.entry((block.vars.start, seen.clone())).or_insert_with(|| {
                domains.extend_from_slice(&program.domains[block.vars.clone()]);
                domains.len() - block.vars.len()
            });
            block.vars.clone().zip(start..).for_each(|(var, copy)| column[var] = Some(copy));
        }
        rows.extend(program.rows.iter().map(|row| {
            let own = row.terms().iter().filter_map(|(var, a)| Some((column[*var]?, a.clone())));
            let played = row.terms().iter().filter(|term| column[term.0].is_none());
            Row::new(
                own.collect(),
                row.relation,
                &row.rhs - played.map(|(var, a)| a * &play[*var]).sum::<Number>(),
            )
        }));
        columns.push(column);
    }
    let answered = |values: Vec<Number>| {
        let value =
            |(copy, played): (&Option<usize>, &Number)| copy.map_or(played, |copy| &values[copy]).clone();
        columns.iter().zip(plays).map(|(column, play)| column.iter().zip(play).map(value).collect()).collect()
    };
    Ok(asker.solution(domains, rows, None)?.map(answered))
}
