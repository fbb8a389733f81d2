use fastrand::Rng;

use super::*;
use crate::engine::brute;

const STRATEGIES: [Prenexing; 4] =
    [Prenexing::Outermost, Prenexing::Innermost, Prenexing::ExistsFirst, Prenexing::ForAllFirst];

fn player(rng: &mut Rng) -> Player {
    if rng.bool() { Player::Exists } else { Player::ForAll }
}

fn random(rng: &mut Rng) -> Nested {
    let names = rng.usize(1..=3);
    let (mut operators, mut operands) = (Vec::new(), Clauses::default());
    for nodes in names..names + rng.usize(1..=7) {
        let (operator, bound, arity) = match rng.u8(..7) {
            0 => (Operator::Logic(GateKind::And), 0, 2),
            1 => (Operator::Logic(GateKind::Or), 0, 2),
            2 | 3 => (Operator::Logic(GateKind::Xor), 0, 2),
            4 => (Operator::Logic(GateKind::Ite), 0, 3),
            _ => (Operator::Quantifier(player(rng)), rng.usize(0..=2).max(rng.usize(0..=1)), 1),
        };
        let mut list: Vec<Lit> = (0..bound).map(|_| Lit::positive(rng.usize(..names))).collect();
        list.extend((0..arity).map(|_| Lit::new(rng.usize(..nodes).max(rng.usize(..nodes)), rng.bool())));
        operators.push(operator);
        operands.push(list);
    }
    let owners = (0..rng.usize(0..=names)).map(|_| player(rng)).collect();
    let output = Lit::new(names + operators.len() - 1, rng.bool());
    Nested { names: Names::numbered(names), owners, operators, operands, output }
}

/// The meaning of `lit` under `binders`, straight from the definition.
fn holds(nested: &Nested, binders: &[(Player, Var)], lit: Lit, values: u32) -> bool {
    if let Some((&(player, name), inner)) = binders.split_first() {
        let [low, high] =
            [values & !(1 << name), values | 1 << name].map(|values| holds(nested, inner, lit, values));
        return if player == Player::Exists { low || high } else { low && high };
    }
    let Some(gate) = lit.var().checked_sub(nested.names.len()) else {
        return (values >> lit.var() & 1 == 1) == lit.is_positive();
    };
    let operands = nested.operands.get(gate);
    let value = |lit: &Lit| holds(nested, &[], *lit, values);
    lit.is_positive()
        == match nested.operators[gate] {
            Operator::Logic(GateKind::And) => operands.iter().all(value),
            Operator::Logic(GateKind::Or) => operands.iter().any(value),
            Operator::Logic(GateKind::Xor) => value(&operands[0]) != value(&operands[1]),
            Operator::Logic(GateKind::Ite) => value(&operands[if value(&operands[0]) { 1 } else { 2 }]),
            Operator::Quantifier(player) => {
                let (&body, names) = operands.split_last().unwrap();
                holds(
                    nested,
                    &names.iter().map(|name| (player, name.var())).collect::<Vec<_>>(),
                    body,
                    values,
                )
            }
        }
}

#[test]
fn every_strategy_keeps_the_truth_value_with_distinct_names() {
    for seed in 0..3000 {
        let nested = random(&mut Rng::with_seed(seed));
        let undeclared = std::iter::repeat_n(Player::Exists, nested.undeclared_count());
        let prefix: Vec<_> = undeclared.chain(nested.owners.iter().copied()).zip(0..).collect();
        let expected = holds(&nested, &prefix, nested.output, 0);
        for strategy in STRATEGIES {
            let (model, _) = nested.prenex(strategy).unwrap();
            let names: std::collections::BTreeSet<&str> = model.names().iter().collect();
            assert_eq!(names.len(), model.variable_count(), "seed {seed}");
            if model.variable_count() <= 8 {
                assert_eq!(
                    brute::value(&model).winner() == Player::Exists,
                    expected,
                    "seed {seed} {strategy:?}"
                );
            }
        }
    }
}
