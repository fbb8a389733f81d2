//! The whole solver against brute force, in the model's own terms.

use fastrand::Rng;

use super::*;
use crate::engine::brute::{self, Value};
use crate::generate::small::{self, Features, Layout};
use crate::model::{Number, Player, Sense};

const CONFIGURATIONS: [(EngineChoice, OracleChoice); 9] = [
    (EngineChoice::Ccg, OracleChoice::Auto),
    (EngineChoice::Auto, OracleChoice::Auto),
    (EngineChoice::Search, OracleChoice::Auto),
    (EngineChoice::Mix, OracleChoice::Auto),
    (EngineChoice::Expansion, OracleChoice::Auto),
    (EngineChoice::Expansion, OracleChoice::Highs),
    (EngineChoice::Expansion, OracleChoice::Varisat),
    (EngineChoice::Expansion, OracleChoice::Cadical),
    (EngineChoice::Brute, OracleChoice::Auto),
];

/// Continuous variables stand as 0 for brute force.
fn integers(model: &Model, values: &[(String, Number)]) -> Vec<i64> {
    let integer = |(var, (name, value)): (usize, &(String, Number))| {
        assert_eq!(name, model.names().get(var));
        if model.domain(var).is_continuous() { 0 } else { value.to_i64().unwrap() }
    };
    values.iter().enumerate().map(integer).collect()
}

fn check(model: &Model, seed: u64) {
    let rng = &mut Rng::with_seed(seed);
    let (engine, oracle) = CONFIGURATIONS[seed as usize % CONFIGURATIONS.len()];
    let engine =
        if engine == EngineChoice::Ccg && model.program().is_none() { EngineChoice::Auto } else { engine };
    let options = SolveOptions {
        engine,
        oracle,
        threads: rng.usize(1..=2),
        presolve: rng.u8(..4) > 0,
        bisect: rng.u8(..4) == 0,
        ..SolveOptions::default()
    };
    let context = format!("seed {seed}, {options:?}");
    let outcome = solve(model, &options).expect(&context);
    let expected = brute::value(model);
    assert!(outcome.exact || oracle == OracleChoice::Highs, "{context}");

    let objective = model.program().and_then(|program| program.objective.as_ref());
    let (status, value) = match (&expected, objective) {
        (Value::Lost, None) => (Status::False, None),
        (_, None) => (Status::True, None),
        (Value::Lost, Some(_)) => (Status::Infeasible, None),
        (Value::Outright, Some(_)) => (Status::Unbounded, None),
        (Value::Cost(cost), Some(objective)) => {
            (Status::Optimal, Some(if objective.sense == Sense::Minimize { cost.clone() } else { -cost }))
        }
    };
    assert_eq!((outcome.status, &outcome.objective, &outcome.bound), (status, &value, &value), "{context}");

    let has_move = expected.winner() == model.prefix().first_player() && model.variable_count() > 0;
    assert_eq!(outcome.first_move.is_some(), has_move, "{context}");
    if let Some(first_move) = &outcome.first_move {
        let after = brute::value_after(model, &integers(model, first_move));
        assert!(
            if objective.is_some() { after == expected } else { after.winner() == expected.winner() },
            "{context}"
        );
        let is_whole_play = first_move.len() == model.variable_count() && !outcome.is_forfeit;
        if let Some(program) =
            model.program().filter(|_| is_whole_play && status.winner() == Some(Player::Exists))
        {
            let play: Vec<Number> = first_move.iter().map(|entry| entry.1.clone()).collect();
            assert!(program.rows.iter().all(|row| row.holds(&play)), "{context}");
        }
    }
    if let (Some(program), Status::Optimal) = (model.program(), status) {
        let values: Vec<_> =
            outcome.principal_variation.unwrap().into_iter().flat_map(|turn| turn.values).collect();
        let play: Vec<Number> = values.iter().map(|entry| entry.1.clone()).collect();
        assert!(program.rows.iter().chain(&program.uncertainty).all(|row| row.holds(&play)), "{context}");
        for block in model.prefix().blocks() {
            let opening = integers(model, &values[..block.vars.end]);
            assert_eq!(brute::value_after(model, &opening), expected, "{opening:?}, {context}");
        }
    }
}

#[test]
fn formulas() {
    for seed in 0..600 {
        let rng = &mut Rng::with_seed(seed);
        check(&if rng.bool() { small::clauses(rng, 9) } else { small::circuit(rng, 8) }, seed);
    }
}

#[test]
fn integer_programs() {
    for seed in 0..2000 {
        let rng = &mut Rng::with_seed(seed);
        let features = Features::integer_mix(rng);
        check(&small::program(rng, 7, features), seed);
    }
}

#[test]
fn programs_with_continuous_variables() {
    for seed in 0..1500 {
        let rng = &mut Rng::with_seed(seed);
        let (objective, layout) =
            (rng.u8(..4) > 0, if rng.u8(..3) == 0 { Layout::Needs } else { Layout::Uniform });
        let features = Features { continuous: true, objective, layout, ..Features::integer_mix(rng) };
        check(&small::program(rng, 4, features), seed);
    }
}
