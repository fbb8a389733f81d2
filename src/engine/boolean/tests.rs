//! The conformance suite of the Boolean engines: winners and first moves against brute force.

use fastrand::Rng;

use super::*;
use crate::budget::{Budget, Stopped};
use crate::engine::brute;
use crate::generate::small;
use crate::model::Matrix;
use crate::oracle::SatBackend;

fn assert_conforms(rounds: usize, solve: impl Fn(&Game, &Budget) -> Result<Outcome, Stopped>) {
    let (mut rng, budget) = (Rng::with_seed(2), Budget::unlimited());
    for round in 0..rounds {
        let model = if round % 3 == 0 { small::clauses(&mut rng, 9) } else { small::circuit(&mut rng, 9) };
        let game = match model.matrix() {
            Matrix::Clauses(clauses) => Game::from_clauses(model.prefix(), clauses),
            Matrix::Circuit(circuit) => Game::from_circuit(model.prefix(), circuit),
            Matrix::Linear(_) => unreachable!(),
        };
        let (game, renaming) = game.simplified(round % 4 / 3 * 5, &budget).unwrap();
        let outcome = solve(&game, &budget).unwrap();
        assert_eq!(outcome.winner, brute::value(&model).winner(), "{model:?}");
        if outcome.winner == model.prefix().first_player() {
            let restored = renaming.restore(&outcome.opening);
            let opening: Vec<i64> =
                restored[..model.first_move_len()].iter().map(|&bit| bit.into()).collect();
            assert_eq!(brute::value_after(&model, &opening).winner(), outcome.winner, "{model:?}");
        }
    }
}

#[test]
fn expansion_conforms() {
    for batch in [2, 64] {
        let settings = expansion::Settings { outer: SatBackend::Varisat, inner: SatBackend::Varisat, batch };
        assert_conforms(1500, |game, budget| expansion::solve(game, settings, budget));
    }
}

#[test]
fn abstraction_conforms() {
    for expand in [false, true] {
        let settings = abstraction::Settings { backend: SatBackend::Varisat, expand };
        assert_conforms(1500, |game, budget| abstraction::solve(game, settings, budget));
    }
}
