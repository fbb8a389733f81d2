use fastrand::Rng;

use super::*;
use crate::certify::Certificate;
use crate::engine::{Scoreboard, brute};
use crate::generate::small;
use crate::model::Player;
use crate::simplify::cnf::tests::dense;

/// Runs every lane to its end, each on a scoreboard of its own.
#[test]
fn every_lane_finds_the_winner_and_a_winning_first_move() {
    let (mut rng, budget) = (Rng::with_seed(3), Budget::unlimited());
    for round in 0..400 {
        let model = Arc::new(match round % 3 {
            0 => small::clauses(&mut rng, 9),
            1 => small::circuit(&mut rng, 9),
            _ => dense(&mut rng),
        });
        let (first, winner) = (model.prefix().first_player(), brute::value(&model).winner());
        let method = [
            Method::Auto,
            Method::Expansion,
            Method::Abstraction,
            Method::Qcdcl,
            Method::Diagrams,
            Method::Positions,
        ][round / 3 % 6];
        let options = BooleanOptions { method, preprocess: round % 7 > 0, ..BooleanOptions::default() };
        let (mut waiting, mut answers) = (lanes(model.clone(), &options), 0);
        while let Some(lane) = waiting.pop() {
            let board = Scoreboard::new(first, 0);
            waiting.extend(lane.engine.run(&board, &budget).unwrap());
            if board.is_settled() {
                answers += 1;
                let (_, upper, first_move) = board.standing();
                assert_eq!(upper == 0, winner == Player::Exists, "{}: {model:?}", lane.name);
                if winner == first {
                    let after = brute::value_after(&model, &first_move.unwrap());
                    assert_eq!(after.winner(), winner, "{}: {model:?}", lane.name);
                }
            }
        }
        assert!(answers > 0, "{model:?}");
    }
}

/// A lane's strategy passes through every simplification before it.
#[test]
fn every_lane_keeps_a_strategy_that_verifies() {
    let (mut rng, budget, mut mended) = (Rng::with_seed(4), Budget::unlimited(), 0);
    for round in 0..2500 {
        let model = Arc::new(if round % 6 == 0 { small::circuit(&mut rng, 9) } else { dense(&mut rng) });
        let method = [Method::Expansion, Method::Abstraction, Method::Qcdcl, Method::Diagrams][round % 4];
        let keeper = Arc::new(Keeper::default());
        let options = BooleanOptions { method, keeper: Some(keeper.clone()), ..BooleanOptions::default() };
        let mut waiting = lanes(model.clone(), &options);
        while keeper.strategy().is_none() {
            let lane = waiting.swap_remove(rng.usize(..waiting.len()));
            waiting.extend(
                lane.engine.run(&Scoreboard::new(model.prefix().first_player(), 0), &budget).unwrap(),
            );
        }
        let strategy = keeper.strategy().unwrap();
        assert_eq!(strategy.winner, brute::value(&model).winner(), "{model:?}");
        let certificate = Certificate::of_strategy(&model, strategy);
        assert_eq!(certificate.check(&model), Ok(()), "{model:?}\n{certificate}");
        mended += usize::from(certificate.to_string().contains("\nplay "));
    }
    assert!(mended > 1000, "{mended}");
}
