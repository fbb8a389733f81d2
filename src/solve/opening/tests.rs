//! Openings and lists of moves against brute force.

use fastrand::Rng;

use super::{Opening, solve_after};
use crate::engine::brute::{self, Value};
use crate::generate::small::{self, Features};
use crate::model::{Domain, Model, Number, Player, Sense};
use crate::solve::{Outcome, SolveOptions, Status, all_moves};

fn range(model: &Model, var: usize) -> std::ops::RangeInclusive<i64> {
    let Domain::Integer { lower, upper } = *model.domain(var) else { unreachable!("all are integers") };
    lower..=upper
}

/// Games with the values of their first few variables, and the outcome after those.
fn opened_games(
    seeds: std::ops::Range<u64>,
) -> impl Iterator<Item = (u64, Model, Vec<i64>, Opening, Outcome)> {
    seeds.map(|seed| {
        let rng = &mut Rng::with_seed(seed);
        let features = Features::integer_mix(rng);
        let model = match seed % 6 {
            0 => small::clauses(rng, 6),
            1 => small::circuit(rng, 6),
            _ => small::program(rng, 6, features),
        };
        let length = rng.usize(..=model.variable_count()).min(rng.usize(..=model.variable_count()));
        let values: Vec<i64> = (0..length).map(|var| rng.i64(range(&model, var))).collect();
        let named: Vec<_> =
            model.names().iter().zip(&values).map(|(name, &value)| (name.to_owned(), value.into())).collect();
        let opening = Opening::new(&model, &named).unwrap();
        let outcome = solve_after(&model, &opening, &options(), &mut |_| {}).unwrap();
        (seed, model, values, opening, outcome)
    })
}

fn options() -> SolveOptions {
    SolveOptions { threads: 1, ..SolveOptions::default() }
}

/// What the rules of the game make of `values`, as an outcome would say it.
fn expected(model: &Model, values: &[i64]) -> (Status, Option<Number>) {
    let sense = model.program().and_then(|program| Some(program.objective.as_ref()?.sense));
    match (brute::value_after(model, values), sense) {
        (Value::Lost, None) => (Status::False, None),
        (_, None) => (Status::True, None),
        (Value::Lost, _) => (Status::Infeasible, None),
        (Value::Outright, _) => (Status::Unbounded, None),
        (Value::Cost(cost), _) => {
            (Status::Optimal, Some(if sense == Some(Sense::Maximize) { -cost } else { cost }))
        }
    }
}

#[test]
fn the_rest_of_a_game_has_the_value_after_the_opening() {
    for (seed, model, values, _, outcome) in opened_games(0..800) {
        assert_eq!((outcome.status, outcome.objective), expected(&model, &values), "seed {seed}");
    }
}

#[test]
fn all_best_moves_are_listed_once() {
    let mut several = 0;
    for (seed, model, values, opening, outcome) in opened_games(1000..1400) {
        let is_over = outcome.warnings.iter().any(|warning| warning.contains("ends within"));
        if values.len() == model.variable_count() || is_over {
            continue;
        }
        let block = &model.prefix().blocks()[model.prefix().level(values.len())];
        let mut plays = vec![values.clone()];
        for var in values.len()..block.vars.end {
            let extend = |play: &Vec<i64>| {
                range(&model, var).map(|value| [play, &[value][..]].concat()).collect::<Vec<_>>()
            };
            plays = plays.iter().flat_map(extend).collect();
        }
        let has_moves = outcome.status == Status::Optimal
            || (outcome.status.winner() == Some(Player::Exists)) == (block.player == Player::Exists);
        plays.retain(|play| {
            has_moves && expected(&model, play) == (outcome.status, outcome.objective.clone())
        });

        let mut listed = Vec::new();
        let mut found = |named: Vec<(String, Number)>| {
            listed.push(
                values
                    .iter()
                    .copied()
                    .chain(named.iter().map(|entry| entry.1.to_i64().unwrap()))
                    .collect::<Vec<_>>(),
            );
        };
        assert_eq!(
            all_moves(&model, &opening, &outcome, usize::MAX, &options(), &mut found),
            Ok(true),
            "seed {seed}"
        );
        listed.sort();
        assert_eq!(listed, plays, "seed {seed}");
        several += usize::from(plays.len() > 1);
    }
    assert!(several > 40, "{several}");
}
