//! The winner's moves in a game that [`Minimax`] has solved, as functions of the loser's.
//!
//! The game is played again, with one winning move in each of the winner's positions and every move in the
//! loser's. Positions that meet become one node, and a gate for each node says that the play has reached it.

use rustc_hash::FxHashMap;

use super::minimax::Minimax;
use crate::budget::Stopped;
use crate::model::Lit;
use crate::model::graph::{Graph, TRUE, input};

const MOST_FORKS: usize = 1_000_000;

/// The winner sets some variables to true, and then the game is won or reaches a fork.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Leg {
    ones: Vec<u32>,
    fork: Option<u32>,
}

/// The loser's choice of one variable.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Fork {
    rank: usize,
    legs: [Leg; 2],
}

struct Replay<'a, 'b> {
    minimax: &'a mut Minimax<'b>,
    is_maker: bool,
    /// Each after those that it leads to. Positions with the same future share one.
    forks: indexmap::IndexSet<Fork, rustc_hash::FxBuildHasher>,
    known: FxHashMap<u128, Leg>,
}

/// By rank, which must be the variable: the winner's function, and false for the loser's variables.
pub(super) fn functions(
    minimax: &mut Minimax,
    is_maker: bool,
    graph: &mut Graph,
) -> Result<Vec<Lit>, Stopped> {
    let (ranks, open) = (minimax.makers.len(), minimax.open_count());
    let mut replay = Replay { minimax, is_maker, forks: Default::default(), known: FxHashMap::default() };
    let first = if replay.minimax.is_lost_at_once() { Leg::default() } else { replay.leg(0, open)? };
    let (mut setters, mut arrivals) = (vec![Vec::new(); ranks], vec![Vec::new(); replay.forks.len()]);
    let mut take = |leg: &Leg, is_taken: Lit, arrivals: &mut [Vec<Lit>]| {
        leg.ones.iter().for_each(|&rank| setters[rank as usize].push(is_taken));
        leg.fork.into_iter().for_each(|fork| arrivals[fork as usize].push(is_taken));
    };
    take(&first, TRUE, &mut arrivals);
    for (index, fork) in replay.forks.iter().enumerate().rev() {
        let is_reached = graph.or(std::mem::take(&mut arrivals[index]));
        for (leg, value) in fork.legs.iter().zip([false, true]) {
            take(leg, graph.and(&mut vec![is_reached, input(fork.rank).negated_if(!value)]), &mut arrivals);
        }
    }
    Ok(setters.into_iter().map(|setters| graph.or(setters)).collect())
}

impl Replay<'_, '_> {
    fn leg(&mut self, rank: usize, open: usize) -> Result<Leg, Stopped> {
        let Some(rank) = self.minimax.next_rank(rank, open) else { return Ok(Leg::default()) };
        let (fails, is_winners) = (self.minimax.failures(rank), self.minimax.makers[rank] == self.is_maker);
        if is_winners {
            let (value, mut leg) = match fails {
                [true, _] | [_, true] if !self.is_maker => (!fails[0], Leg::default()),
                _ => {
                    // False comes first, so that like positions get like moves.
                    let value = fails[0]
                        || (!fails[1] && self.minimax.try_move(rank, false, open, false)? != self.is_maker);
                    (value, self.after(rank, value, open)?)
                }
            };
            leg.ones.extend(value.then_some(rank as u32));
            return Ok(leg);
        }
        match fails {
            [true, true] => return Ok(Leg::default()),
            [true, false] | [false, true] => return self.after(rank, fails[0], open),
            [false, false] => {}
        }
        let position = self.minimax.position(rank, open);
        if let Some(leg) = self.known.get(&position) {
            return Ok(leg.clone());
        }
        let legs = [self.after(rank, false, open)?, self.after(rank, true, open)?];
        let leg = match legs {
            [first, second] if first == second => first,
            legs => {
                Leg { ones: Vec::new(), fork: Some(self.forks.insert_full(Fork { rank, legs }).0 as u32) }
            }
        };
        self.known.insert(position, leg.clone());
        self.minimax.budget.spend(1_000)?;
        if self.known.len() > MOST_FORKS { Err(Stopped) } else { Ok(leg) }
    }

    fn after(&mut self, rank: usize, value: bool, open: usize) -> Result<Leg, Stopped> {
        let (edges, open) = self.minimax.enter(rank, value, open);
        let leg = self.leg(rank + 1, open)?;
        self.minimax.leave(rank, value, edges);
        Ok(leg)
    }
}
