//! Every engine for staged games against the rules, on random small games.

use super::expansion::{Expansion, Settings};
use super::search::Search;
use super::*;
use crate::model::{Clauses, Inequality, Lit, Player};
use crate::oracle::{RowBackend, SatBackend};
use crate::translate::staged::Staged;
use crate::translate::staged::tests::{minimax, small_games};

fn conforms(
    games: impl Iterator<Item = (u64, Staged)>,
    create: impl for<'a> Fn(&'a Staged, &'a Budget) -> Box<dyn Decider + 'a>,
) {
    for (seed, game) in games {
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
    conforms(small_games(count), |game, budget| Box::new(Expansion::new(game, settings, budget)));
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
        conforms(small_games(4000), |game, budget| {
            Box::new(Search::new(game, search::Settings { relax, table_bytes: 512 }, budget))
        });
    }
}

#[test]
fn search_above_expansion() {
    for stages in 1..=3 {
        conforms(small_games(1500), |game, budget| {
            let search = Search::new(game, search::Settings { relax: false, table_bytes: 512 }, budget);
            let endgame = Expansion::new(game, Settings::new(RowBackend::Sat(SatBackend::Native)), budget);
            Box::new(search.with_endgame(stages, Box::new(endgame)))
        });
    }
}

/// Gains that depend on one another and that budgeted variables can buy, with some noise.
fn budgeted_game(seed: u64) -> Staged {
    const SITES: usize = 4;
    let rng = &mut fastrand::Rng::with_seed(seed);
    let [early, attack, late, gain] = [0, 1, 2, 3].map(|block| move |site: usize| block * SITES + site);
    let players = [Player::Exists, Player::ForAll, Player::Exists, Player::Exists];
    let prefix = players.into_iter().flat_map(|player| [player; SITES]).collect();
    let mut clauses = Clauses::default();
    for site in 0..SITES {
        clauses.push([
            Lit::new(gain(site), false),
            Lit::new(attack(site), false),
            Lit::positive(early(site)),
        ]);
        for other in (0..SITES).filter(|&other| other != site && rng.bool()).collect::<Vec<_>>() {
            let escapes = [gain(other), early(site), late(site)]
                .map(Lit::positive)
                .into_iter()
                .filter(|_| rng.u8(..10) > 0);
            clauses.push(escapes.chain([Lit::new(gain(site), false)]));
        }
    }
    clauses.push([(); 3].map(|()| Lit::new(rng.usize(..4 * SITES), rng.bool())));
    let mut game = Staged::from_clauses(&prefix, &clauses);
    for (stage, first) in [early(0), attack(0), late(0)].into_iter().enumerate() {
        let terms = (first..first + SITES).map(|var| (var, 1)).collect();
        game.stages[stage].rows.push(Inequality { terms, rhs: rng.i64(1..=2) });
    }
    game.cost = (0..SITES).map(|site| (gain(site), -rng.i64(1..=3))).collect();
    game
}

#[test]
fn expansion_with_budgets_lifted_out_of_the_cost() {
    let games = || (0..600).map(|seed| (seed, budgeted_game(seed)));
    assert!(games().filter(|(_, game)| expansion::is_lifted(game)).count() > 400);
    conforms(games(), |game, budget| {
        Box::new(Expansion::new(game, Settings::new(RowBackend::Sat(SatBackend::Native)), budget))
    });
}
