//! The conformance suite of the Boolean engines: winners and first moves against brute force.

use fastrand::Rng;

use super::*;
use crate::budget::{Budget, Stopped};
use crate::certify::Certificate;
use crate::engine::brute;
use crate::generate::small;
use crate::model::{Circuit, GateKind, Lit, Matrix, Model, Names, Player, Prefix};
use crate::oracle::SatBackend;

/// A game whose gates stay far from constant, so that it takes real search, with definitions
/// nested in it.
fn balanced(rng: &mut Rng) -> Model {
    let prefix: Prefix = (0..8).map(|_| if rng.bool() { Player::Exists } else { Player::ForAll }).collect();
    let mut circuit = Circuit::new(8);
    let output = subformula(rng, &mut circuit, 4);
    circuit.set_output(output);
    Model::new(prefix, Names::numbered(8), Matrix::Circuit(circuit)).unwrap()
}

fn subformula(rng: &mut Rng, circuit: &mut Circuit, depth: usize) -> Lit {
    if depth == 0 || depth < 3 && rng.u8(..3) == 0 {
        let nodes = if rng.u8(..8) == 0 { circuit.node_count() } else { circuit.input_count() };
        return Lit::new(rng.usize(..nodes), rng.bool());
    }
    let mut operands = vec![subformula(rng, circuit, depth - 1), subformula(rng, circuit, depth - 1)];
    let kind = match rng.u8(..7) {
        3 => {
            let defined = &[7, 6][..rng.usize(1..=2)];
            let cases = [(); 2].map(|()| {
                let equal = |&var: &usize| {
                    let value = Lit::new(rng.usize(..7), rng.bool());
                    circuit.add_gate(GateKind::Xor, &[Lit::positive(var), value])
                };
                let equalities: Vec<Lit> = defined.iter().map(equal).collect();
                circuit.add_gate(GateKind::And, &equalities)
            });
            operands[0] = circuit.add_gate(GateKind::Or, &cases);
            GateKind::And
        }
        0 => GateKind::Xor,
        1 => {
            operands.push(subformula(rng, circuit, 0));
            GateKind::Ite
        }
        2 => {
            operands[0] = circuit.add_gate(GateKind::Xor, &[Lit::positive(rng.usize(5..8)), operands[0]]);
            GateKind::And
        }
        _ => GateKind::And,
    };
    circuit.add_gate(kind, &operands).negated_if(rng.u8(..4) > 0)
}

#[test]
fn inlining_definitions_keeps_the_winner_and_its_first_move() {
    let inlined = std::cell::Cell::new(0);
    assert_conforms(4000, |game, _, budget| {
        let result = game.with_definitions_inlined(budget)?;
        inlined.set(inlined.get() + usize::from(result.is_some()));
        diagrams::search(result.as_ref().map_or(game, |inlined| &inlined.0), 100_000, |_| (), false, budget)
    });
    assert!(inlined.get() > 100, "only {} games had definitions", inlined.get());
}

#[test]
fn splitting_cases_keeps_the_winner_and_its_strategy() {
    let (mut rng, budget, mut split) = (Rng::with_seed(5), Budget::unlimited(), 0);
    for _ in 0..8000 {
        let model = balanced(&mut rng);
        let Matrix::Circuit(circuit) = model.matrix() else { unreachable!() };
        let game = Game::from_circuit(model.prefix(), circuit);
        let Some((game, images)) = game.with_cases_split(&budget).unwrap() else { continue };
        split += 1;
        let outcome = diagrams::search(&game, 100_000, |_| (), true, &budget).unwrap();
        assert_wins(&model, &game, &[Step::of_images(&game, images)], outcome);
    }
    assert!(split > 200, "only {split} games had cases");
}

fn assert_conforms(rounds: usize, solve: impl Fn(&Game, bool, &Budget) -> Result<Outcome, Stopped>) {
    let (mut rng, budget) = (Rng::with_seed(2), Budget::unlimited());
    for round in 0..rounds {
        let model = match round % 5 {
            0 => small::clauses(&mut rng, 8),
            1 => small::circuit(&mut rng, 8),
            _ => balanced(&mut rng),
        };
        let game = match model.matrix() {
            Matrix::Clauses(clauses) => Game::from_clauses(model.prefix(), clauses),
            Matrix::Circuit(circuit) => Game::from_circuit(model.prefix(), circuit),
            Matrix::Linear(_) => unreachable!(),
        };
        let mut steps = Vec::new();
        let game = if round % 4 == 3 { game.prepared(&mut steps, &budget).unwrap() } else { game };
        assert_wins(&model, &game, &steps, solve(&game, round % 3 > 0, &budget).unwrap());
    }
}

/// The `steps` have made `game` of `model`.
fn assert_wins(model: &Model, game: &Game, steps: &[Step], outcome: Outcome) {
    if let Some(strategy) = &outcome.strategy {
        let certificate = Certificate::of_strategy(model, &carry_back(strategy, game, steps, model.prefix()));
        assert_eq!(certificate.check(model), Ok(()), "{model:?}\n{certificate}");
    }
    assert_eq!(outcome.winner, brute::value(model).winner(), "{model:?}");
    if outcome.winner == model.prefix().first_player() {
        let restored = steps.iter().rev().fold(outcome.opening, |opening, step| step.restore(&opening));
        let opening: Vec<i64> = restored[..model.first_move_len()].iter().map(|&bit| bit.into()).collect();
        assert_eq!(brute::value_after(model, &opening).winner(), outcome.winner, "{model:?}");
    }
}

#[test]
fn expansion_conforms() {
    for (outer, batch, seed) in [(SatBackend::Native, 2, 1), (SatBackend::Varisat, 64, 0)] {
        assert_conforms(1500, |game, keeps, budget| {
            let settings = circuit_expansion::Settings {
                outer,
                inner: SatBackend::Native,
                batch,
                seed,
                gauss: seed == 0,
                keeps,
            };
            circuit_expansion::solve(game, settings, budget)
        });
    }
}

/// Plain expansion needs 2^40 countermoves here.
#[test]
fn expansion_learns_to_copy_a_move() {
    const BITS: usize = 40;
    let prefix: Prefix = [[Player::Exists; BITS], [Player::ForAll; BITS]].concat().into_iter().collect();
    let mut circuit = Circuit::new(2 * BITS);
    let differences: Vec<Lit> =
        (0..BITS).map(|bit| circuit.add_gate(GateKind::Xor, &[bit, BITS + bit].map(Lit::positive))).collect();
    let output = circuit.add_gate(GateKind::Or, &differences);
    circuit.set_output(output);
    let settings = circuit_expansion::Settings {
        outer: SatBackend::Native,
        inner: SatBackend::Native,
        batch: 64,
        seed: 0,
        gauss: false,
        keeps: false,
    };
    let outcome =
        circuit_expansion::solve(&Game::from_circuit(&prefix, &circuit), settings, &Budget::unlimited());
    assert_eq!(outcome.unwrap().winner, Player::ForAll);
}

#[test]
fn abstraction_conforms() {
    assert_conforms(3000, |game, keeps, budget| {
        clausal_abstraction::solve(game, SatBackend::Native, keeps, budget)
    });
}

#[test]
fn qcdcl_conforms() {
    assert_conforms(3000, qcdcl::solve);
}

#[test]
fn elimination_on_diagrams_conforms() {
    assert_conforms(1500, |game, keeps, budget| {
        diagrams::eliminate(game, 100_000, SatBackend::Native, keeps, budget)
    });
}

#[test]
fn search_on_diagrams_conforms() {
    assert_conforms(3000, |game, keeps, budget| diagrams::search(game, 100_000, |_| (), keeps, budget));
}

#[test]
fn search_of_positions_conforms() {
    assert_conforms(6000, |game, _, budget| positions::solve(game, |_| (), budget));
}
