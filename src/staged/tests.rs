use fastrand::Rng;

use super::{Goal, Staged, StagingError};
use crate::engine::brute::{self, Value};
use crate::engine::{LOST, OUTRIGHT, Score};
use crate::generate::small::{self, Features};
use crate::model::{Model, Number, Player, Sense};

/// The score of a game without recourse after `play`, by the rules alone.
pub(crate) fn minimax(game: &Staged, stage: usize, play: &mut Vec<i64>) -> Score {
    let Some(current) = game.stages.get(stage) else {
        return game.cost.iter().map(|&(var, a)| a * play[var]).sum();
    };
    let loss = if current.player == Player::Exists { LOST } else { OUTRIGHT };
    let var = play.len();
    if var == current.vars.end {
        return if current.rows.iter().all(|row| row.holds(play)) {
            minimax(game, stage + 1, play)
        } else {
            loss
        };
    }
    let scores = (game.bounds[var].lower..=game.bounds[var].upper).map(|value| {
        play.push(value);
        let complete = current.rows.iter().filter(|row| row.terms.last().is_some_and(|term| term.0 == var));
        let score =
            if complete.into_iter().all(|row| row.holds(play)) { minimax(game, stage, play) } else { loss };
        play.pop();
        score
    });
    if current.player == Player::Exists { scores.min() } else { scores.max() }.unwrap()
}

/// The number of plays, as a power of two.
pub(crate) fn size(game: &Staged) -> f64 {
    game.bounds.iter().map(|bounds| (bounds.width() as f64 + 1.0).log2()).sum()
}

/// Random games that [`minimax`] can play out.
pub(crate) fn small_games(count: u64) -> impl Iterator<Item = (u64, Staged)> {
    (0..count).filter_map(|seed| {
        let rng = &mut Rng::with_seed(seed);
        let features = Features { wide: false, ..Features::integer_mix(rng) };
        let model = if seed % 8 == 0 { small::clauses(rng, 9) } else { small::program(rng, 8, features) };
        let game = Staged::integer_game(&model, &Goal::Optimise).unwrap();
        (size(&game) < 15.0).then_some((seed, game))
    })
}

fn sign(model: &Model) -> Number {
    let objective = model.program().and_then(|program| program.objective.as_ref());
    if objective.is_some_and(|objective| objective.sense == Sense::Maximize) {
        -Number::ONE
    } else {
        Number::ONE
    }
}

#[test]
fn staging_keeps_the_value() {
    let mut checked = 0;
    for seed in 0..4000 {
        let rng = &mut Rng::with_seed(seed);
        let features = Features { continuous: seed % 4 == 0, wide: false, ..Features::integer_mix(rng) };
        let model = small::program(rng, if features.continuous { 4 } else { 6 }, features);
        let game = match Staged::integer_game(&model, &Goal::Optimise) {
            Err(StagingError::Continuous(_)) => continue,
            game => game.unwrap(),
        };
        if size(&game) > 17.0 {
            continue;
        }
        let value = match minimax(&game, 0, &mut Vec::new()) {
            LOST => Value::Lost,
            OUTRIGHT => Value::Outright,
            score => Value::Cost(game.units.objective(score) * sign(&model)),
        };
        assert_eq!(value, brute::value(&model), "seed {seed}");
        assert!(game.can_strand || value != Value::Outright, "seed {seed}");
        checked += 1;
    }
    assert!(checked > 3000);
}

#[test]
fn bounds_are_reached_exactly_even_with_wide_coefficients() {
    let mut checked = 0;
    for seed in 0..1500 {
        let rng = &mut Rng::with_seed(seed);
        let features = Features { objective: true, wide: seed % 2 == 0, ..Features::integer_mix(rng) };
        let model = small::program(rng, 4, features);
        let Value::Cost(cost) = brute::value(&model) else { continue };
        for (bound, wins) in [(cost.clone(), true), (cost - "1e-40".parse::<Number>().unwrap(), false)] {
            let game = Staged::integer_game(&model, &Goal::Reach(bound * sign(&model))).unwrap();
            if size(&game) < 24.0 {
                assert_eq!(minimax(&game, 0, &mut Vec::new()) != LOST, wins, "seed {seed}");
                checked += 1;
            }
        }
    }
    assert!(checked > 1000);
}
