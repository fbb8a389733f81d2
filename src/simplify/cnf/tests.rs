//! Each technique alone, and all together, against brute force.

use fastrand::Rng;

use super::*;
use crate::certify::Certificate;
use crate::engine::boolean::{Game, Step, carry_back, qcdcl};
use crate::engine::brute;
use crate::generate::small;

/// Formulas with few units and pure literals, so that the other techniques get their turn.
pub(crate) fn dense(rng: &mut Rng) -> Model {
    let count = rng.usize(4..=9);
    let owner = |var| if var + 2 < count && rng.u8(..5) < 2 { Player::ForAll } else { Player::Exists };
    let prefix: Prefix = (0..count).map(owner).collect();
    let existential: Vec<Var> = (0..count).filter(|&var| prefix.owner(var) == Player::Exists).collect();
    let mut clauses = Clauses::default();
    for _ in 0..rng.usize(count..=2 * count) {
        let mut vars = rng.choose_multiple(existential.iter().copied(), 2);
        vars.extend((0..rng.usize(0..=2)).map(|_| rng.usize(..count)));
        let lits: Vec<Lit> = vars.into_iter().map(|var| Lit::new(var, rng.bool())).collect();
        clauses.push(lits.iter().copied());
        match (rng.u8(..12), &lits[..]) {
            (0, [output, operands @ ..]) => operands.iter().for_each(|&lit| clauses.push([!*output, !lit])),
            (1, &[a, b, c]) => {
                [[a, !b, !c], [!a, b, !c], [!a, !b, c]].into_iter().for_each(|it| clauses.push(it))
            }
            _ => {}
        }
    }
    Model::new(prefix, Names::numbered(count), Matrix::Clauses(clauses)).unwrap()
}

fn assert_strategy_comes_back(model: &Model, result: &Model, way_back: WayBack) {
    let Matrix::Clauses(clauses) = result.matrix() else { unreachable!() };
    let game = Game::from_clauses(result.prefix(), clauses);
    let strategy = qcdcl::solve(&game, true, &Budget::unlimited()).unwrap().strategy.unwrap();
    let steps = [Step::Preprocessing(way_back, clauses.clone())];
    let certificate = Certificate::of_strategy(model, &carry_back(&strategy, &game, &steps, model.prefix()));
    assert_eq!(certificate.check(model), Ok(()), "{model:?}\n{certificate}");
}

fn assert_sound(technique: impl Fn(&mut Preprocessor, &Budget) -> Result<(), Stopped>) {
    let (mut rng, budget, mut changed) = (Rng::with_seed(5), Budget::unlimited(), 0);
    for round in 0..1500 {
        let model = if round % 4 == 0 { small::clauses(&mut rng, 8) } else { dense(&mut rng) };
        let Matrix::Clauses(clauses) = model.matrix() else { unreachable!() };
        let mut preprocessor = Preprocessor::new(model.prefix(), clauses, round % 2 == 0, &budget).unwrap();
        let before = preprocessor.result().clauses;
        technique(&mut preprocessor, &budget).unwrap();
        let Simplified { prefix, clauses, way_back } = preprocessor.result();
        changed += usize::from(clauses != before || round == 0);
        if prefix.variable_count() > 13 {
            continue;
        }
        let names = Names::numbered(prefix.variable_count());
        let result = Model::new(prefix, names, Matrix::Clauses(clauses)).unwrap();
        let (value, play) = brute::solve(&result, &[], &budget).unwrap();
        assert_eq!(value, brute::value(&model), "{model:?}");
        if preprocessor.0.trace.is_complete {
            assert_strategy_comes_back(&model, &result, way_back.clone());
        }
        if value.winner() == model.prefix().first_player() {
            let restored = way_back.restore(&play.iter().map(|&value| value == 1).collect::<Vec<_>>());
            let opening: Vec<i64> =
                restored[..model.first_move_len()].iter().map(|&bit| bit.into()).collect();
            assert_eq!(brute::value_after(&model, &opening), value, "{model:?}");
        }
    }
    assert!(changed > 50, "the technique changed only {changed} formulas");
}

#[test]
fn subsumption_is_sound() {
    assert_sound(|it, budget| it.0.subsume(u64::MAX, budget));
}

#[test]
fn equivalent_literals_are_sound() {
    assert_sound(|it, _| {
        it.0.substitute_equivalents();
        Ok(())
    });
}

#[test]
fn probing_is_sound() {
    assert_sound(|it, budget| it.0.probe(u64::MAX, budget));
}

#[test]
fn blocked_clauses_and_literals_are_sound() {
    assert_sound(|it, budget| it.0.remove_blocked(u64::MAX, budget));
}

#[test]
fn covered_clauses_are_sound() {
    assert_sound(|it, budget| it.0.remove_covered(u64::MAX, budget));
}

#[test]
fn variable_elimination_is_sound() {
    assert_sound(|it, budget| it.0.eliminate(2, u64::MAX, budget));
}

#[test]
fn universal_expansion_is_sound() {
    assert_sound(|it, _| {
        it.0.cheapest_expansion().into_iter().for_each(|expansion| it.0.expand(expansion));
        Ok(())
    });
}

#[test]
fn all_techniques_together_are_sound() {
    assert_sound(|it, budget| {
        it.expand(60, u64::MAX / 2, budget)?;
        it.simplify(budget)
    });
}

#[test]
fn a_simplified_model_keeps_its_value_and_names() {
    let mut rng = Rng::with_seed(6);
    for _ in 0..300 {
        let model = dense(&mut rng);
        let result = simplify(&model);
        assert_eq!(brute::value(&result), brute::value(&model), "{model:?}");
        assert!(result.names().iter().all(|name| model.names().iter().any(|old| old == name)));
    }
}
