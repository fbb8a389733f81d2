use fastrand::Rng;

use super::*;
use crate::engine::brute;
use crate::generate::small;
use crate::model::Player;
use crate::simplify::cnf::tests::dense;

fn lits(numbers: &[i32]) -> Vec<Lit> {
    numbers.iter().map(|&number| Lit::new(number.unsigned_abs() as usize - 1, number > 0)).collect()
}

#[test]
fn the_value_and_winning_first_moves_survive() {
    let mut rng = Rng::with_seed(1);
    for round in 0..3000 {
        let model = if round % 3 == 0 { small::clauses(&mut rng, 8) } else { dense(&mut rng) };
        let Matrix::Clauses(clauses) = model.matrix() else { unreachable!() };
        let circuit = to_circuit(&model);
        let (value, mut play) = brute::solve(&circuit, &[], &Budget::unlimited()).unwrap();
        assert_eq!(value, brute::value(&model), "{model:?}");
        if value.winner() == model.prefix().first_player() {
            play.resize(circuit.variable_count(), 0);
            let recovered = recover(model.prefix(), clauses, &Budget::unlimited()).unwrap();
            let restored = crate::engine::boolean::Step::of_gates(&recovered)
                .restore(&play.iter().map(|&value| value == 1).collect::<Vec<_>>());
            let opening: Vec<i64> =
                restored[..model.first_move_len()].iter().map(|&bit| bit.into()).collect();
            assert_eq!(brute::value_after(&model, &opening), value, "{model:?}");
        }
    }
}

#[test]
fn each_kind_of_gate_is_found_and_inputs_keep_their_names() {
    let and: &[&[i32]] = &[&[-4, 1], &[-4, 2], &[4, -1, -2]];
    let xor: &[&[i32]] = &[&[-5, 4, 3], &[-5, -4, -3], &[5, -4, 3], &[5, 4, -3]];
    let ite: &[&[i32]] = &[&[-6, -1, 5], &[-6, 1, 2], &[6, -1, -5], &[6, 1, -2]];
    let one_sided: &[&[i32]] = &[&[-7, 6, 3], &[7, -5, 2]];
    let clauses = [and, xor, ite, one_sided].concat().into_iter().map(lits).collect();
    let prefix = [[Player::ForAll; 3].as_slice(), &[Player::Exists; 4]].concat().into_iter().collect();
    let model = Model::new(prefix, "abcdefg".chars().collect(), Matrix::Clauses(clauses)).unwrap();
    let recovered = to_circuit(&model);
    assert_eq!(recovered.names().iter().collect::<String>(), "abc");
    let Matrix::Circuit(circuit) = recovered.matrix() else { panic!("a circuit was expected") };
    for kind in [GateKind::And, GateKind::Or, GateKind::Xor, GateKind::Ite] {
        assert!(circuit.gates().any(|gate| gate.1 == kind), "{kind:?}");
    }
}
