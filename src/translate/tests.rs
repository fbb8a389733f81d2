//! Every change of form keeps the value that brute force gives the original.

use fastrand::Rng;

use super::TranslateError;
use super::gate_builder::{and_of_ors, and_or_form};
use super::tseitin::{Definitions, tseitin};
use crate::budget::Budget;
use crate::engine::brute::{self, Value};
use crate::generate::small::{self, Features};
use crate::model::{Circuit, Clauses, GateKind, Lit, Matrix, Model, Names, Number, Player, Sense};
use crate::oracle::{Sat, SatBackend};

fn exists_wins(model: &Model) -> bool {
    brute::value(model).winner() == Player::Exists
}

fn clauses_of(model: &Model) -> &Clauses {
    let Matrix::Clauses(clauses) = model.matrix() else { panic!("expected clauses") };
    clauses
}

/// The truth of clauses with too many helpers for brute force: one SAT call on the full expansion.
fn expansion_is_satisfiable(model: &Model) -> bool {
    fn expand(model: &Model, sat: &mut dyn Sat, truth: Lit, play: &mut Vec<Lit>) {
        let var = play.len();
        if var == model.variable_count() {
            for clause in clauses_of(model).iter() {
                sat.add_clause(
                    &clause
                        .iter()
                        .map(|lit| play[lit.var()].negated_if(!lit.is_positive()))
                        .collect::<Vec<_>>(),
                );
            }
            return;
        }
        for choice in if model.prefix().owner(var) == Player::Exists {
            vec![sat.new_var()]
        } else {
            vec![truth, !truth]
        } {
            play.push(choice);
            expand(model, sat, truth, play);
            play.pop();
        }
    }
    let mut sat = SatBackend::Cadical.create(&Budget::unlimited());
    let truth = sat.new_var();
    sat.add_clause(&[truth]);
    expand(model, &mut *sat, truth, &mut Vec::new());
    sat.solve(&[]).unwrap()
}

/// Checks a circuit by brute force and as clauses; false if it has too many variables for that.
fn check_circuit(model: &Model, expected: bool, seed: u64) -> bool {
    let Matrix::Circuit(circuit) = model.matrix() else { panic!("expected a circuit") };
    if model.variable_count() > 10 || circuit.gate_count() > 500 {
        return false;
    }
    assert_eq!(exists_wins(model), expected, "seed {seed}");
    for definitions in [Definitions::Full, Definitions::OneSided] {
        let clauses = tseitin(model, circuit, definitions);
        assert_eq!(expansion_is_satisfiable(&clauses), expected, "seed {seed} {definitions:?}");
    }
    true
}

/// Bounds at and around the optimum, each with whether ∃ reaches it.
fn questions(model: &Model) -> Vec<(Number, bool)> {
    let sign =
        Number::from(if model.program().unwrap().objective.as_ref().unwrap().sense == Sense::Minimize {
            1
        } else {
            -1
        });
    let hair = Number::ONE / Number::from(64);
    match brute::value(model) {
        Value::Cost(cost) => vec![(&cost * &sign, true), ((cost - hair) * sign, false)],
        value => [-100, 0, 100].map(|bound| (bound.into(), value == Value::Outright)).into(),
    }
}

fn program(seed: u64, size: usize, objective: bool) -> Model {
    let rng = &mut Rng::with_seed(seed);
    let features = Features { objective, continuous: rng.u8(..4) == 0, ..Features::integer_mix(rng) };
    small::program(rng, size, features)
}

#[test]
fn circuits_keep_their_value_as_clauses_and_flip_it_when_negated() {
    for seed in 0..500 {
        let model = small::circuit(&mut Rng::with_seed(seed), 6);
        let Matrix::Circuit(circuit) = model.matrix() else { unreachable!() };
        let expected = exists_wins(&model);
        assert!(check_circuit(
            &model.with_matrix(Matrix::Circuit(and_or_form(circuit).into_owned())).unwrap(),
            expected,
            seed
        ));
        assert!(check_circuit(&model.negated().unwrap(), !expected, seed));
    }
}

#[test]
fn an_and_of_ors_becomes_its_own_clauses() {
    let literal = |code: i32| Lit::new(code.unsigned_abs() as usize - 1, code > 0);
    let clauses: Clauses =
        [&[1, -2, 3][..], &[-3], &[2, -1]].iter().map(|clause| clause.iter().copied().map(literal)).collect();
    let model = Model::new(
        [Player::Exists; 3].into_iter().collect(),
        Names::numbered(3),
        Matrix::Clauses(clauses.clone()),
    )
    .unwrap();
    assert_eq!(tseitin(&model, &and_of_ors(3, &clauses), Definitions::Full), model);
}

#[test]
fn an_xor_spelled_with_and_and_or_gets_one_helper_and_four_clauses() {
    let [a, b, c] = [0, 1, 2].map(Lit::positive);
    let mut circuit = Circuit::new(3);
    let xor = circuit.add_gate(GateKind::Xor, &[a, b]);
    let output = circuit.add_gate(GateKind::Or, &[xor, c]);
    circuit.set_output(output);
    let prefix = [Player::Exists, Player::Exists, Player::ForAll].into_iter().collect();
    let model =
        Model::new(prefix, Names::numbered(3), Matrix::Circuit(and_or_form(&circuit).into_owned())).unwrap();
    let result = model.to_clauses().unwrap();
    assert_eq!(result.names().iter().collect::<Vec<_>>(), ["1", "2", "", "3"]);
    assert_eq!(clauses_of(&result).iter().map(<[Lit]>::len).collect::<Vec<_>>(), [2, 3, 3, 3, 3]);
    assert_eq!(result.first_move_len(), 2);
}

#[test]
fn programs_keep_their_value_in_bits() {
    let mut checked = 0;
    for seed in 0..800 {
        let model = program(seed, 5, false);
        let expected = exists_wins(&model);
        match model.to_circuit() {
            Ok(circuit) => checked += usize::from(check_circuit(&circuit, expected, seed)),
            Err(error) => assert!(matches!(error, TranslateError::Continuous(_)), "seed {seed}: {error}"),
        }
    }
    assert!(checked > 500, "only {checked} games were small enough");
}

#[test]
fn a_bound_is_reached_exactly_up_to_the_optimum() {
    let mut checked = 0;
    for seed in 0..800 {
        let model = program(seed, 4, true);
        assert_eq!(model.to_clauses().err(), Some(TranslateError::HasObjective));
        assert_eq!(exists_wins(&model.without_objective()), exists_wins(&model), "seed {seed}");
        for (bound, expected) in questions(&model) {
            match model.with_bound(&bound) {
                Ok(question) => assert_eq!(exists_wins(&question), expected, "seed {seed} bound {bound}"),
                Err(error) => assert!(matches!(error, TranslateError::Unbounded(_)), "seed {seed}: {error}"),
            }
            checked += model
                .to_circuit_with_bound(&bound)
                .map_or(0, |circuit| usize::from(check_circuit(&circuit, expected, seed)));
        }
    }
    assert!(checked > 1000, "only {checked} questions were small enough");
}

#[test]
fn the_expansion_has_the_value_of_the_game() {
    let mut checked = 0;
    for seed in 0..1500 {
        let model = program(seed, 4, seed % 2 == 0);
        let Ok(expansion) = model.expanded(1000) else { continue };
        assert!(expansion.variables().all(|(_, owner)| owner == Player::Exists));
        if expansion.variable_count() <= 6 {
            checked += 1;
            match model.has_objective() {
                true => assert_eq!(brute::value(&expansion), brute::value(&model), "seed {seed}"),
                false => assert_eq!(exists_wins(&expansion), exists_wins(&model), "seed {seed}"),
            }
        }
    }
    assert!(checked > 800, "only {checked} expansions were small enough");
}
