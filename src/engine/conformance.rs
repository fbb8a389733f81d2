//! Every engine for staged games against the rules, on random small games.

use super::expansion::{Expansion, Settings};
use super::search::Search;
use super::*;
use crate::model::Player;
use crate::oracle::{RowBackend, SatBackend};
use crate::translate::staged::Staged;
use crate::translate::staged::tests::{minimax, small_games};

fn conforms(count: u64, create: impl for<'a> Fn(&'a Staged, &'a Budget) -> Box<dyn Decider + 'a>) {
    for (seed, game) in small_games(count) {
        let budget = Budget::unlimited();
        let board = Scoreboard::new(game.stages[0].player, OUTRIGHT);
        let stepping = if seed % 3 == 0 { Stepping::Bisection } else { Stepping::Descent };
        let optimiser = Optimiser { game: &game, board: &board, budget: &budget, stepping };
        let decider = &mut *create(&game, &budget);
        optimiser.settle(decider).unwrap();

        let expected = minimax(&game, 0, &mut Vec::new());
        let (lower, upper, first_move) = board.standing();
        assert_eq!((lower, upper), (expected, expected), "seed {seed}");
        let keeps_value = |play: &[i64], stage: usize| {
            let mut opening = play[..game.stages[stage].vars.end].to_vec();
            minimax(&game, stage, &mut opening) == expected
        };
        if (game.stages[0].player == Player::ForAll) == (expected == LOST) {
            assert!(keeps_value(&first_move.unwrap(), 0), "seed {seed}");
        }
        if expected.abs() != LOST {
            optimiser.trace_best_play(decider).unwrap();
            assert!(
                (0..game.stages.len()).all(|stage| keeps_value(board.play().unwrap(), stage)),
                "seed {seed}"
            );
        }
    }
}

fn expansion_conforms(count: u64, settings: Settings) {
    conforms(count, |game, budget| Box::new(Expansion::new(game, settings, budget)));
}

#[test]
fn expansion_with_the_native_solver() {
    expansion_conforms(4000, Settings::new(RowBackend::Sat(SatBackend::Native)));
}

#[test]
fn expansion_with_gaussian_elimination() {
    expansion_conforms(1000, Settings { gauss: true, ..Settings::new(RowBackend::Sat(SatBackend::Native)) });
}

#[test]
fn expansion_with_varisat() {
    expansion_conforms(500, Settings::new(RowBackend::Sat(SatBackend::Varisat)));
}

#[test]
fn expansion_with_cadical() {
    expansion_conforms(500, Settings::new(RowBackend::Sat(SatBackend::Cadical)));
}

#[test]
fn expansion_with_highs() {
    expansion_conforms(300, Settings::new(RowBackend::Highs));
}

#[test]
fn search_with_and_without_the_relaxation() {
    for relax in [false, true] {
        // The table is tiny, so that entries get replaced.
        conforms(4000, |game, budget| {
            Box::new(Search::new(game, search::Settings { relax, table_bytes: 512 }, budget))
        });
    }
}
