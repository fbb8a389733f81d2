//! Policies and explanations of random games against brute force.

use fastrand::Rng;

use super::explain::Cause;
use super::policy::Step;
use super::values::Values;
use super::{Asker, Policy, explain};
use crate::engine::brute::{self, Value};
use crate::generate::small::{self, Features};
use crate::model::{Matrix, Model, Number, Player, Program, Relation, Row};
use crate::solve::{Opening, Outcome, SolveOptions, solve};

fn solved(seeds: std::ops::Range<u64>) -> impl Iterator<Item = (u64, Model, Outcome, Asker)> {
    seeds.map(|seed| {
        let (rng, options) =
            (&mut Rng::with_seed(seed), SolveOptions { threads: 1, ..SolveOptions::default() });
        let features = Features::integer_mix(rng);
        let model = if seed % 5 == 0 { small::clauses(rng, 6) } else { small::program(rng, 5, features) };
        let outcome = solve(&model, &options).unwrap();
        (seed, model, outcome, Asker::new(&options))
    })
}

fn extended(play: &[i64], values: &Values) -> Vec<i64> {
    play.iter().copied().chain(values.iter().map(|entry| entry.1.to_i64().unwrap())).collect()
}

/// Holds a step against the game after `play`, and returns that game's value and the number of cases.
fn follow(model: &Model, play: &[i64], step: &Step) -> (Value, usize) {
    // Without an objective, one win is as good as another.
    let least = if model.has_objective() { Value::Outright } else { Value::Cost(Number::ZERO) };
    let value_after = |play: &[i64]| brute::value_after(model, play).max(least.clone());
    let (value, play) = (value_after(play), extended(play, &step.action));
    assert_eq!(value_after(&play), value, "{model:?}");
    let sign = model.program().and_then(|program| Some(program.objective.as_ref()?.sign()));
    let (mut count, mut worst) = (0, Value::Outright);
    for case in &step.cases {
        let followed = case.moves.iter().map(|seen| follow(model, &extended(&play, seen), &case.step));
        let (values, counts): (Vec<Value>, Vec<usize>) = followed.unzip();
        let most = values.into_iter().max().unwrap();
        assert_eq!(case.step.worst, most.cost().zip(sign.as_ref()).map(|(cost, sign)| cost * sign));
        (count, worst) = (count + 1 + counts[0], worst.max(most));
    }
    if value.winner() == Player::Exists && !step.cases.is_empty() && !step.has_others {
        assert_eq!(worst, value, "the cases miss the worst one in {model:?}");
    }
    (value, count)
}

#[test]
fn each_reply_of_a_policy_is_best_and_costs_what_it_says() {
    let mut cases = 0;
    for (seed, model, outcome, asker) in solved(0..400).filter(|entry| !entry.2.is_forfeit) {
        let (start, is_shown) = (Opening::of_leading(&model, &[]), vec![true; model.variable_count()]);
        let policy =
            Policy::new(&model, &start, &outcome, &is_shown, if seed % 3 == 0 { 3 } else { 30 }, &asker)
                .unwrap();
        assert_eq!(policy.start.worst, outcome.objective, "seed {seed}");
        cases += follow(&model, &[], &policy.start).1;
    }
    assert!(cases > 150, "{cases}");
}

#[test]
fn the_rows_of_an_explanation_are_just_enough_and_its_plays_break_them() {
    let (mut by_plays, mut empty) = (0, 0);
    for (seed, model, outcome, asker) in solved(1000..1800) {
        let (found, model) = (explain(&model, &outcome, [usize::MAX; 2], &asker).unwrap(), model.to_rows());
        let program = model.program().unwrap();
        let with = |rows: Vec<Row>, uncertainty| {
            let program = Program { domains: program.domains.clone(), rows, uncertainty, objective: None };
            brute::value(&model.with_matrix(Matrix::Linear(program)).unwrap())
        };
        let kept = |owner, skipped: usize| -> Vec<Row> {
            let others = found.rows.iter().enumerate().filter(|entry| entry.0 != skipped);
            others.map(|(_, row)| program.system(owner)[row.index].clone()).collect()
        };
        if found.cause == Cause::EmptyUncertainty {
            let never = || vec![Row::new(Vec::new(), Relation::AtLeast, Number::ONE)];
            assert_ne!(with(never(), kept(Player::ForAll, usize::MAX)), Value::Lost, "seed {seed}");
            empty += 1;
        }
        if outcome.status.winner() == Some(Player::Exists) {
            continue;
        }
        for skipped in 0..=found.rows.len() {
            let is_lost = with(kept(Player::Exists, skipped), program.uncertainty.clone()) == Value::Lost;
            assert_eq!(is_lost, skipped == found.rows.len(), "seed {seed}");
        }
        if let (Cause::Plays, [play]) = (found.cause, &found.plays[..]) {
            let var = |name: &str| model.names().iter().position(|other| other == name).unwrap();
            let fixed = play.iter().map(|(name, value)| {
                Row::new(vec![(var(name), Number::ONE)], Relation::Equal, value.clone())
            });
            let uncertainty = program.uncertainty.iter().cloned().chain(fixed).collect();
            assert_eq!(with(kept(Player::Exists, usize::MAX), uncertainty), Value::Lost, "seed {seed}");
            by_plays += 1;
        }
    }
    assert!(by_plays > 20 && empty > 2, "{by_plays} {empty}");
}
