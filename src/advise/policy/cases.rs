//! The opponent's moves that a policy answers: all of them if they are few, else telling ones.

use std::ops::Range;

use crate::advise::asker::{Asker, Halt};
use crate::model::{Domain, Model, Number, Objective, Row, Sense, Var};

/// Listing gives up after looking at this many terms.
const MOST_STEPS: usize = 1_000_000;

/// `play` extended by each of up to `most` legal moves, and whether there are no others.
pub(super) fn opponents_moves(
    model: &Model,
    play: &[Number],
    most: usize,
    asker: &Asker,
) -> Result<(Vec<Vec<Number>>, bool), Halt> {
    let block = &model.prefix().blocks()[model.prefix().level(play.len())];
    let rows = model.program().map_or(&[][..], |program| program.system(block.player));
    let completion = |known: &[Number], objective| {
        Ok::<_, Halt>(
            asker.completion(model, rows, known, objective)?.map(|values| values[..block.vars.end].to_vec()),
        )
    };
    let mut lister = Lister { model, rows, end: block.vars.end, most, steps: 0, found: Vec::new() };
    let mut moves = Vec::new();
    if lister.list(&mut play.to_vec()).is_some() {
        for longer in lister.found {
            let is_legal = rows.is_empty() || completion(&longer, None)?.is_some();
            moves.extend(is_legal.then_some(longer));
        }
        return Ok((moves, true));
    }
    let mut worst = play.to_vec();
    asker.advance(model, &mut worst)?;
    moves.extend((worst.len() == block.vars.end).then_some(worst));
    let aim = |sense, vars: Range<Var>| {
        Some(Objective::new(sense, vars.map(|var| (var, Number::ONE)).collect(), Number::ZERO))
    };
    let peaks = block.vars.clone().map(|var| aim(Sense::Maximize, var..var + 1));
    for objective in [aim(Sense::Minimize, block.vars.clone())].into_iter().chain(peaks).take(2 * most) {
        if moves.len() < most {
            let longer = completion(play, objective)?;
            moves.extend(longer.filter(|longer| !moves.contains(longer)));
        }
    }
    Ok((moves, false))
}

/// Lists, in ascending order, the moves that break no single row.
struct Lister<'a> {
    model: &'a Model,
    rows: &'a [Row],
    end: Var,
    most: usize,
    steps: usize,
    found: Vec<Vec<Number>>,
}

impl Lister<'_> {
    /// `None` if they are too many.
    fn list(&mut self, play: &mut Vec<Number>) -> Option<()> {
        let start = play.len();
        loop {
            self.steps += 1 + self.rows.iter().map(|row| row.terms().len()).sum::<usize>();
            if self.steps > MOST_STEPS || self.found.len() > self.most {
                return None;
            }
            if self.rows.iter().all(|row| row.can_hold(|var| play.get(var), |var| self.model.domain(var))) {
                if play.len() < self.end {
                    let Domain::Integer { lower, .. } = *self.model.domain(play.len()) else { return None };
                    play.push(lower.into());
                    continue;
                }
                self.found.push(play.clone());
            }
            loop {
                if play.len() == start {
                    return (self.found.len() <= self.most).then_some(());
                }
                let next = play.pop()? + Number::ONE;
                if self.model.domain(play.len()).admits(&next) {
                    play.push(next);
                    break;
                }
            }
        }
    }
}
