//! Makes a winning move win against more: a better countermove refines more.
//!
//! Before the final stage, a variable that can only help its owner later goes as far as the
//! stage's rows allow, so that an attack uses its whole budget. In the final stage any legal move
//! wins, so variables retreat from the rows that the opponent has a hand in, which shortens the
//! opponent's clause.

use super::Context;
use crate::model::{Player, Var};
use crate::staged::Staged;

const MAX_PASSES: usize = 4;

pub(super) struct Polisher {
    /// By stage.
    plans: Vec<Vec<Push>>,
}

struct Push {
    var: Var,
    /// 1 or -1.
    direction: i64,
    /// The stage's rows that hold the variable, the cost counting as the last, with coefficients.
    column: Vec<(usize, i64)>,
}

/// The directions that some row speaks for.
#[derive(Clone, Copy, Default)]
struct Pull {
    up: bool,
    down: bool,
}

impl Polisher {
    pub(super) fn new(game: &Staged) -> Self {
        let final_stage = game.stages.len() - 1;
        let mut pulls = vec![Pull::default(); game.bounds.len()];
        let mut columns = vec![Vec::new(); game.bounds.len()];
        for (index, stage) in game.stages.iter().enumerate() {
            let rows =
                stage.rows.iter().map(|row| &row.terms).chain((index == final_stage).then_some(&game.cost));
            for (row, terms) in rows.enumerate() {
                let is_exposed = || terms.iter().any(|term| game.owner(term.0) == Player::ForAll);
                let retreats = index == final_stage && row < stage.rows.len() && is_exposed();
                for &(var, a) in terms {
                    let is_own = stage.vars.contains(&var);
                    columns[var].extend(is_own.then_some((row, a)));
                    if !is_own || retreats {
                        let is_ally = game.owner(var) == stage.player;
                        *if (a < 0) == is_ally { &mut pulls[var].up } else { &mut pulls[var].down } = true;
                    }
                }
            }
            stage.recourse_inputs().for_each(|var| pulls[var] = Pull { up: true, down: true });
        }
        let mut push = |var: Var| {
            let Pull { up, down } = pulls[var];
            (up != down).then(|| Push {
                var,
                direction: if up { 1 } else { -1 },
                column: std::mem::take(&mut columns[var]),
            })
        };
        Self {
            plans: game
                .stages
                .iter()
                .map(|stage| stage.vars.clone().filter_map(&mut push).collect())
                .collect(),
        }
    }

    /// Improves the winning move of `stage` at the end of `play`.
    pub(super) fn improve(&self, context: &Context, stage: usize, play: &mut [i64]) {
        if self.plans[stage].is_empty() {
            return;
        }
        let game = context.game;
        let rows = game.stages[stage]
            .rows
            .iter()
            .chain((stage + 1 == game.stages.len()).then_some(&context.cost_row));
        let mut slacks: Vec<i64> = rows.map(|row| row.rhs - row.activity(play)).collect();
        for _ in 0..MAX_PASSES {
            let mut moved = false;
            for Push { var, direction, column } in &self.plans[stage] {
                let mut steps = (game.bounds[*var].cheapest(-direction) - play[*var]).abs();
                for &(row, a) in column {
                    if steps > 0 && a * direction > 0 {
                        steps = steps.min(slacks[row] / a.abs());
                    }
                }
                if steps > 0 {
                    play[*var] += steps * direction;
                    column.iter().for_each(|&(row, a)| slacks[row] -= a * steps * direction);
                    moved = true;
                }
            }
            if !moved {
                break;
            }
        }
    }
}
