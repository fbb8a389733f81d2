//! The engine against the scenario tree over ∀'s vertices, and against brute force on integer games.

use fastrand::Rng;

use super::admission::is_well_scaled;
use super::*;
use crate::engine::brute;
use crate::generate::small::{self, Family, Features};
use crate::model::{Domain, ModelBuilder, Player, Relation};

/// The reference gives up on a game after this much work.
const REFERENCE_WORK: u64 = 30_000_000;

/// The engine is taken to loop if it needs more.
const ENGINE_WORK: u64 = 2_000_000_000;

fn game_count(usual: u64) -> u64 {
    std::env::var("QIPKIT_GAMES").map_or(usual, |count| count.parse().unwrap())
}

/// The value after `opening`, if the reference finds it in time.
fn reference(model: &Model, opening: &[Number]) -> Option<Value> {
    let budget = Budget::unlimited();
    let integer = |(var, value): (usize, &Number)| {
        if model.domain(var).is_continuous() { 0 } else { value.to_i64().unwrap() }
    };
    let value = budget.within(REFERENCE_WORK, || match model.early_continuous() {
        Some(_) => Ok(brute::tree::solve(model, opening, &budget)?.0),
        None => {
            Ok(brute::solve(model, &opening.iter().enumerate().map(integer).collect::<Vec<_>>(), &budget)?.0)
        }
    });
    let least = if model.has_objective() { Value::Outright } else { Value::Cost(Number::ZERO) };
    value.unwrap().map(|value| value.max(least))
}

/// Runs one pass in each arithmetic, by each method that applies, and the safe plan. Returns whether
/// the model is static, or `None` if it is too large for the reference.
fn check(model: &Model, context: &str) -> Option<bool> {
    let (program, budget) = (model.program().unwrap(), Budget::unlimited());
    assert!(matches!(admit(model, program), Ok(std::borrow::Cow::Borrowed(_))), "{context}");
    let expected = reference(model, &[])?;
    let counterpart = || Counterpart::of(model.prefix(), program);
    for (counterpart, is_exact) in
        [(None, false), (None, true), (counterpart(), false), (counterpart(), true)]
    {
        let context = format!(
            "{context}, exact {is_exact}, static {}: {:?} {program:?}",
            counterpart.is_some(),
            model.prefix()
        );
        let ledger = Arc::new(Ledger::new(model, None));
        let settings = Settings { exact: is_exact, seed: 0, confirms: false, table_bytes: 1 << 20 };
        let lane = lane(Arc::new(model.clone()), counterpart, settings, 1);
        let run = || budget.within(ENGINE_WORK, || lane.engine.run(&ledger, &budget));
        let ending = std::panic::catch_unwind(std::panic::AssertUnwindSafe(run));
        assert!(matches!(ending, Ok(Ok(Some(_)))), "it fails or never ends: {context}");
        let standing = ledger.read(Clone::clone);
        assert_eq!((&standing.lower.value, &standing.upper.value), (&expected, &expected), "{context}");
        assert!(standing.upper.is_exact || (!is_exact && is_well_scaled(program)), "{context}");
        let blocks = model.prefix().blocks();
        if let Some(play) = &standing.play {
            assert!(program.rows.iter().chain(&program.uncertainty).all(|row| row.holds(play)), "{context}");
            for block in blocks {
                assert!(
                    reference(model, &play[..block.vars.end]).is_none_or(|value| value == expected),
                    "{play:?}, {context}"
                );
            }
        } else if let Some(first) = blocks.first().filter(|first| first.player == expected.winner()) {
            let after = standing.first_move.and_then(|values| reference(model, &values[..first.vars.end]));
            // No one move is as good as the ray that it lies on.
            let has_ray = has_improving_ray(program, &budget).unwrap();
            assert!(after.is_none_or(|value| value == expected || (has_ray && value.winner() == expected.winner())), "{context}");
        }
    }
    let ledger = Arc::new(Ledger::new(model, None));
    safe_plan_lane(Arc::new(model.clone()), 0, 1).engine.run(&ledger, &budget).unwrap();
    let (lower, upper, plan) = ledger.read(|standing| {
        (standing.lower.value.clone(), standing.upper.value.clone(), standing.first_move.clone())
    });
    assert!(lower <= expected && expected <= upper, "safe plan, {context}");
    if let Some(plan) = plan {
        assert!(
            reference(model, &plan[..model.first_move_len()]).is_none_or(|value| value <= upper),
            "safe plan, {context}"
        );
    }
    Some(counterpart().is_some())
}

/// Returns the share of the games that were static.
fn check_family(family: Family, usual: u64) -> f64 {
    let game = |seed: u64| {
        check(&small::mixed(&mut Rng::with_seed(seed), family, seed % 4 == 3), &format!("seed {seed}"))
    };
    let checked: Vec<bool> = (0..game_count(usual)).filter_map(game).collect();
    assert!(checked.len() as u64 > game_count(usual) / 2, "only {} games were small enough", checked.len());
    checked.iter().filter(|&&is_static| is_static).count() as f64 / checked.len() as f64
}

#[test]
fn continuous_variables_in_any_block() {
    check_family(Family::Scattered, 2000);
}

#[test]
fn two_stage_games_with_penalties() {
    check_family(Family::TwoStage, 400);
}

#[test]
fn static_games() {
    assert!(check_family(Family::Static, 600) > 0.5);
}

#[test]
fn interdiction_games() {
    assert!(check_family(Family::Interdiction, 600) > 0.9);
}

#[test]
fn wide_integers() {
    check_family(Family::Wide, 200);
}

#[test]
fn integer_games() {
    let game = |seed: u64| {
        let rng = &mut Rng::with_seed(seed);
        let features = Features { continuous: seed.is_multiple_of(4), ..Features::integer_mix(rng) };
        check(
            &small::program(rng, if features.continuous { 4 } else { 7 }, features),
            &format!("seed {seed}"),
        )
    };
    assert!((0..game_count(2000)).filter_map(game).count() as u64 > game_count(2000) / 2);
}

#[test]
fn the_two_references_agree() {
    for seed in 0..600 {
        let rng = &mut Rng::with_seed(seed);
        let features = Features { continuous: true, wide: false, ..Features::integer_mix(rng) };
        let model = small::program(rng, 3, features);
        assert_eq!(
            brute::tree::solve(&model, &[], &Budget::unlimited()).unwrap().0,
            brute::value(&model),
            "seed {seed}"
        );
    }
}

#[test]
fn the_rule_for_good_scaling() {
    let passes = |coefficients: [&str; 2], rhs: &str| {
        let mut builder = ModelBuilder::new();
        let vars = ["x", "y"].map(|name| builder.continuous(name, None, None));
        let number = |text: &str| text.parse::<Number>().unwrap();
        builder.row(coefficients.map(number).into_iter().zip(vars), Relation::AtMost, number(rhs));
        is_well_scaled(builder.build().unwrap().program().unwrap())
    };
    assert!(passes(["1", "100000"], "1e9") && passes(["0.0001", "1/3"], "0.123456789012345"));
    assert!(
        !passes(["1", "100001"], "1") && !passes(["0.00009", "0.001"], "1") && !passes(["2e6", "2e6"], "1")
    );
    assert!(
        !passes(["1", "1"], "2e9") && !passes(["1", "1"], "0.9999999") && !passes(["1.0000001", "1"], "1")
    );
}

#[test]
fn each_refusal_names_its_variable_and_a_remedy() {
    let refusal = |domains: [(Player, Domain); 3], uncertain: &[usize]| {
        let mut builder = ModelBuilder::new();
        let add = |(name, (owner, domain)): (&str, (Player, Domain))| match domain {
            Domain::Continuous { lower, upper } => builder.real(name, owner, lower, upper),
            Domain::Integer { .. } => builder.binary(name, owner),
        };
        let vars: Vec<_> = ["first", "second", "third"].into_iter().zip(domains).map(add).collect();
        builder.uncertainty(uncertain.iter().map(|&index| (1, vars[index])), Relation::AtMost, 1);
        builder.row(vars.iter().map(|&var| (1, var)), Relation::AtMost, 2);
        let model = builder.build().unwrap();
        admit(&model, model.program().unwrap()).err().unwrap_or_default()
    };
    let real = |owner| (owner, Domain::Continuous { lower: Some(Number::ZERO), upper: None });
    let binary = |owner| (owner, Domain::BINARY);
    let (exists, for_all) = (Player::Exists, Player::ForAll);
    assert_eq!(refusal([binary(exists), real(for_all), real(exists)], &[0, 1]), "");
    for (message, parts) in [
        (refusal([real(exists), binary(for_all), real(exists)], &[0, 1]), ["first is", "make it an integer"]),
        (
            refusal([real(for_all), binary(exists), real(exists)], &[0]),
            ["the integer second", "make first an integer"],
        ),
        (
            refusal([real(for_all), binary(exists), real(exists)], &[0, 1]),
            ["holds second", "make first an integer"],
        ),
        (
            refusal([real(for_all), real(exists), binary(for_all)], &[0, 2]),
            ["ties it to third", "make first an integer"],
        ),
        (refusal([real(for_all), real(for_all), real(exists)], &[0]), ["second is", "give it finite ones"]),
    ] {
        assert!(parts.iter().all(|part| message.contains(part)), "{message}");
    }
}
