use fastrand::Rng;

use super::*;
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
        let method = [Method::Auto, Method::Expansion, Method::Abstraction, Method::Qcdcl, Method::Diagrams]
            [round % 5];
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
