//! Every engine for staged games against the rules, on random small games.

use super::expansion::{Expansion, Settings, Team};
use super::search::Search;
use super::*;
use crate::budget::Budget;
use crate::engine::{LOST, OUTRIGHT, Scoreboard};
use crate::model::{Clauses, Inequality, Lit, ModelBuilder, Player, Relation, Sense, Variable};
use crate::oracle::{RowBackend, SatBackend};
use crate::staged::tests::{minimax, small_games};
use crate::staged::{Goal, Staged};

fn conforms(
    games: impl Iterator<Item = (u64, Staged)>,
    create: impl for<'a> Fn(&'a Staged, &'a Budget) -> Box<dyn Decider + 'a>,
) {
    for (seed, game) in games {
        let budget = Budget::unlimited();
        let board = Scoreboard::new(game.stages[0].player, OUTRIGHT);
        settles_rightly(
            seed,
            &Optimiser { game: &game, board: &board, budget: &budget, stepping: stepping(seed) },
            &mut *create(&game, &budget),
        );
    }
}

fn stepping(seed: u64) -> Stepping {
    if seed.is_multiple_of(3) { Stepping::Bisection } else { Stepping::Descent }
}

fn settles_rightly(seed: u64, optimiser: &Optimiser, decider: &mut dyn Decider) {
    let Optimiser { game, board, .. } = optimiser;
    optimiser.settle(decider).unwrap();

    let expected = minimax(game, 0, &mut Vec::new());
    let (lower, upper, first_move) = board.standing();
    assert_eq!((lower, upper), (expected, expected), "seed {seed}");
    let keeps_value = |play: &[i64], stage: usize| {
        let mut opening = play[..game.stages[stage].vars.end].to_vec();
        minimax(game, stage, &mut opening) == expected
    };
    if (game.stages[0].player == Player::ForAll) == (expected == LOST) {
        assert!(keeps_value(&first_move.unwrap(), 0), "seed {seed}");
    }
    if expected.abs() != LOST {
        optimiser.trace_best_play(decider).unwrap();
        assert!((0..game.stages.len()).all(|stage| keeps_value(board.play().unwrap(), stage)), "seed {seed}");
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
        conforms(small_games(4000).chain(budgeted_games()), |game, budget| {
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

fn budgeted_games() -> impl Iterator<Item = (u64, Staged)> {
    (0..600).map(|seed| (seed, budgeted_game(seed)))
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
    if rng.bool() {
        // Decision-dependent: what ∃ has secured cannot be attacked.
        let shields =
            (0..SITES).map(|site| Inequality { terms: vec![(early(site), 1), (attack(site), 1)], rhs: 1 });
        game.stages[1].rows.extend(shields);
    }
    game.cost = (0..SITES).map(|site| (gain(site), -rng.i64(1..=3))).collect();
    game
}

#[test]
fn expansion_with_budgets_lifted_out_of_the_cost() {
    assert!(budgeted_games().filter(|(_, game)| expansion::is_lifted(game)).count() > 400);
    conforms(budgeted_games(), |game, budget| {
        Box::new(Expansion::new(game, Settings::new(RowBackend::Sat(SatBackend::Native)), budget))
    });
}

#[test]
fn expansion_in_teams_that_divide_the_first_move() {
    let mut divided = 0;
    for (seed, game) in small_games(3000).chain(budgeted_games()) {
        let Some(team) = Team::new(&game) else { continue };
        let board = Scoreboard::new(game.stages[0].player, OUTRIGHT);
        std::thread::scope(|scope| {
            for _ in 0..=seed % 3 {
                scope.spawn(|| {
                    let budget = &Budget::unlimited();
                    let native = Settings::new(RowBackend::Sat(SatBackend::Native));
                    let optimiser =
                        Optimiser { game: &game, board: &board, budget, stepping: stepping(seed / 3) };
                    settles_rightly(
                        seed,
                        &optimiser,
                        &mut Expansion::new(&game, native, budget).in_team(Some(&team)),
                    );
                });
            }
        });
        divided += usize::from(team.is_divided());
    }
    assert!(divided > 400, "{divided}");
}

#[test]
fn expansion_with_repaired_countermoves() {
    let games = || (0..3000).map(|seed| (seed, game_with_permits(seed)));
    assert!(games().filter(|(_, game)| expansion::repairs_countermoves(game)).count() > 2000);
    conforms(games(), |game, budget| {
        Box::new(Expansion::new(game, Settings::new(RowBackend::Sat(SatBackend::Native)), budget))
    });
}

/// Three to five stages of binaries with sparse rows, many of which let earlier moves forbid one variable.
fn game_with_permits(seed: u64) -> Staged {
    const SIZE: usize = 2;
    let rng = &mut fastrand::Rng::with_seed(seed);
    let count = rng.usize(3..=5);
    let player =
        |stage: usize| if (count - stage).is_multiple_of(2) { Player::ForAll } else { Player::Exists };
    let prefix = (0..count * SIZE).map(|var| player(var / SIZE)).collect();
    let mut game = Staged::from_clauses(&prefix, &Clauses::default());
    for stage in game.stages.iter_mut().filter(|stage| stage.vars.start > 0) {
        for var in stage.vars.clone() {
            let count = rng.usize(1..=2);
            let mut earlier = rng.choose_multiple(0..stage.vars.start, count);
            earlier.sort_unstable();
            let terms = earlier.into_iter().map(|var| (var, if rng.u8(..4) == 0 { -1 } else { 1 }));
            stage
                .rows
                .push(Inequality { terms: terms.chain([(var, 1)]).collect(), rhs: rng.i64(0..=3).min(1) });
        }
        let terms =
            stage.vars.clone().map(|var| (var, if rng.u8(..8) == 0 { -1 } else { rng.i64(1..=2) })).collect();
        stage.rows.push(Inequality { terms, rhs: rng.i64(1..=3) });
    }
    let sign = |var: usize| if player(var / SIZE) == Player::Exists { -1 } else { 1 };
    game.cost = (0..count * SIZE).map(|var| (var, sign(var) * [-1, 1, 2, 3][rng.usize(..4)])).collect();
    game
}

/// Games beyond brute force reach states that small ones do not: deep backtracking, full tables,
/// many refinements. `QIPKIT_GAMES` sets how many there are.
#[test]
fn the_engines_agree_on_larger_games() {
    let count = std::env::var("QIPKIT_GAMES").map_or(300, |count| count.parse().unwrap());
    let native = Settings::new(RowBackend::Sat(SatBackend::Native));
    for seed in 0..count {
        let game = larger_game(seed);
        let mut presolved = game.clone();
        let budget = &Budget::unlimited();
        crate::simplify::linear::presolve(&mut presolved, budget).unwrap();
        let search = |game, relax| Search::new(game, search::Settings { relax, table_bytes: 4096 }, budget);
        let team = Team::new(&presolved);
        let engines: [(&Staged, Box<dyn Decider>); 6] = [
            (&presolved, Box::new(Expansion::new(&presolved, native, budget).in_team(team.as_ref()))),
            (&game, Box::new(search(&game, false))),
            (&game, Box::new(search(&game, true))),
            (&game, Box::new(Expansion::new(&game, native, budget))),
            (&presolved, Box::new(search(&presolved, true))),
            (
                &presolved,
                Box::new(
                    search(&presolved, false)
                        .with_endgame(2, Box::new(Expansion::new(&presolved, native, budget))),
                ),
            ),
        ];
        let scores = engines.map(|(game, mut engine)| {
            let board = Scoreboard::new(game.stages[0].player, OUTRIGHT);
            let stepping = if seed % 2 == 0 { Stepping::Bisection } else { Stepping::Descent };
            Optimiser { game, board: &board, budget, stepping }.settle(&mut *engine).unwrap();
            (board.lower(), board.upper())
        });
        assert_eq!(scores, [(scores[0].0, scores[0].0); 6], "seed {seed}");
    }
}

/// Up to five blocks of up to five variables, with loose rows, so that most games have an optimum.
fn larger_game(seed: u64) -> Staged {
    let rng = &mut fastrand::Rng::with_seed(seed);
    let mut builder = ModelBuilder::new();
    let (mut all, mut of_for_all, mut player) =
        (Vec::new(), Vec::new(), if rng.u8(..4) == 0 { Player::ForAll } else { Player::Exists });
    for _ in 0..rng.usize(2..=5) {
        let earlier = all.clone();
        for _ in 0..rng.usize(2..=5) {
            let var = builder.integer(
                &format!("x{}", all.len()),
                player,
                0..=if rng.u8(..6) == 0 { rng.i64(2..=5) } else { 1 },
            );
            all.push(var);
            of_for_all.extend((player == Player::ForAll).then_some(var));
            if let Some(&other) =
                rng.choice(&earlier).filter(|_| player == Player::ForAll && seed.is_multiple_of(3))
            {
                builder.uncertainty([(1, var), (1, other)], Relation::AtMost, 1);
            }
        }
        player = player.opponent();
    }
    let terms = |rng: &mut fastrand::Rng, vars: &[Variable], count| -> Vec<_> {
        rng.choose_multiple(vars.to_vec(), count).into_iter().map(|var| (rng.i64(-4..=5), var)).collect()
    };
    for _ in 0..rng.usize(2..=8) {
        builder.row(terms(rng, &all, 6), Relation::AtMost, rng.i64(3..=10));
    }
    for _ in 0..rng.usize(0..=2) {
        let relation = if rng.u8(..6) == 0 { Relation::Equal } else { Relation::AtMost };
        builder.uncertainty(
            terms(rng, if seed.is_multiple_of(5) { &all } else { &of_for_all }, 5),
            relation,
            rng.i64(0..=4),
        );
    }
    builder.objective(Sense::Minimize, terms(rng, &all, 20), 0);
    Staged::integer_game(&builder.build().unwrap(), &Goal::Optimise).unwrap()
}
