//! Game-tree search on the circuit itself, with a table of the positions that it has solved.
//!
//! It learns no clauses. It pays where many plays lead to one position, as on a board, and where the
//! encoding is too wide for decision diagrams.

mod residual;

use self::residual::{Mark, Residual, parents};
use super::game::{Game, Outcome, WORK_PER_COPY};
use super::table::Table;
use crate::budget::{Budget, Stopped};
use crate::model::Var;

const WORK_PER_STEP: u64 = 3;
const LOOK_UPS_PER_REPORT: u64 = 8192;
const WORK_PER_LOOK_UP: u64 = 40;

struct Decision {
    var: Var,
    value: bool,
    is_second: bool,
    before: Mark,
}

/// Calls `on_progress` now and then, with the percentage of recent look-ups that found their position.
pub(crate) fn solve(game: &Game, on_progress: impl Fn(u64), budget: &Budget) -> Result<Outcome, Stopped> {
    budget.spend(5 * WORK_PER_COPY * game.size() as u64)?;
    if let Some(outcome) = game.trivial_outcome() {
        return Ok(outcome);
    }
    let first = &game.prefix.blocks()[0];
    let parents = parents(game);
    let (mut residual, mut table) = (Residual::new(game, &parents), Table::new());
    // By variable: the value that last won for its owner, which is tried first.
    let mut killers = vec![false; game.variable_count()];
    let (mut line, mut looks, mut hits) = (Vec::<Decision>::new(), 0_u64, 0);
    let mut winner = residual.settle();
    loop {
        let Some(won) = winner else {
            budget.spend(WORK_PER_LOOK_UP + WORK_PER_STEP * std::mem::take(&mut residual.steps))?;
            let before = residual.mark();
            winner = table
                .look_up(before.position)
                .map(|won| if won { first.player } else { first.player.opponent() });
            (looks, hits) = (looks + 1, hits + u64::from(winner.is_some()));
            if looks == LOOK_UPS_PER_REPORT {
                on_progress(100 * hits / looks);
                (looks, hits) = (looks / 2, hits / 2);
            }
            if winner.is_none() {
                let var = residual.next_variable(line.last().map_or(0, |last| last.var + 1));
                line.push(Decision { var, value: killers[var], is_second: false, before });
                winner = residual.play(var, killers[var]);
            }
            continue;
        };
        let Some(last) = line.last_mut().filter(|last| won != first.player || last.var >= first.vars.end)
        else {
            return Ok(
                game.won_by(won, first.vars.clone().map(|var| residual.value(var) == Some(true)).collect())
            );
        };
        residual.go_back(last.before);
        if won == residual.owner(last.var) || last.is_second {
            if won == residual.owner(last.var) {
                killers[last.var] = last.value;
            }
            table.keep(last.before.position, won == first.player);
            line.pop();
        } else {
            (last.value, last.is_second) = (!last.value, true);
            winner = residual.play(last.var, last.value);
        }
    }
}
