//! Games with products and formulas against a minimax that evaluates them as written.

use std::sync::Arc;

use fastrand::Rng;

use super::atoms::Kind;
use super::{Draft, Forms, Logic};
use crate::model::{Number, Player, Relation, Sense};
use crate::solve::{SolveOptions, Status};

/// A random expression, and its value in a play, computed without atoms.
type Expression = (Forms, Box<dyn Fn(&[i64]) -> i64>);

struct Maker {
    rng: Rng,
    draft: Draft,
    ranges: Vec<(Player, i64, i64)>,
}

impl Maker {
    fn variable(&mut self, is_wanted: impl Fn(&(Player, i64, i64)) -> bool) -> Expression {
        let wanted: Vec<usize> = (0..self.ranges.len()).filter(|&var| is_wanted(&self.ranges[var])).collect();
        match self.rng.choice(wanted) {
            Some(var) => (self.draft.variable(&format!("v{var}")).unwrap(), Box::new(move |play| play[var])),
            None => constant(1),
        }
    }

    fn formula(&mut self, depth: usize, only: Option<Player>) -> Expression {
        if depth == 0 || self.rng.u8(..3) == 0 {
            return self
                .variable(|range| (range.1, range.2) == (0, 1) && only.is_none_or(|only| only == range.0));
        }
        let ((mut forms, left), (other, right)) =
            (self.formula(depth - 1, only), self.formula(depth - 1, only));
        forms.extend(&other, &[0]);
        let (logic, table) = self
            .rng
            .choice([
                (Logic::And, [0, 0, 1]),
                (Logic::Or, [0, 1, 1]),
                (Logic::Xor, [0, 1, 0]),
                (Logic::Nor, [1, 0, 0]),
            ])
            .unwrap();
        (
            self.draft.join(logic, &forms, &[0, 1], 1).unwrap(),
            Box::new(move |play| table[(left(play) + right(play)) as usize]),
        )
    }

    fn sum(&mut self, only: Option<Player>) -> Expression {
        let mut sum = constant(self.rng.i64(-3..=3));
        for _ in 0..self.rng.usize(1..=3) {
            let mut term = constant(self.rng.i64(-3..=3));
            let bounded = self.variable(|range| only.is_none_or(|only| only == range.0));
            for (forms, factor) in [bounded, self.formula(2, only), self.formula(0, only)] {
                if self.rng.u8(..3) > 0 {
                    let product = self.draft.multiply(&term.0, &[0], &forms, &[0]).unwrap();
                    term = (product, Box::new(move |play| term.1(play) * factor(play)));
                }
            }
            sum = (sum.0.plus(&[0], &term.0, &[0], false), Box::new(move |play| sum.1(play) + term.1(play)));
        }
        sum
    }
}

fn constant(value: i64) -> Expression {
    (Forms::constants([value.into()].into_iter()), Box::new(move |_| value))
}

/// `None` if ∀ has no legal play; `i64::MAX` if ∃ loses. ∀'s row holds only its own variables.
fn minimax(
    ranges: &[(Player, i64, i64)],
    play: &mut Vec<i64>,
    leaf: &dyn Fn(&[i64]) -> Option<i64>,
) -> Option<i64> {
    let Some(&(owner, lower, upper)) = ranges.get(play.len()) else { return leaf(play) };
    let values = (lower..=upper).filter_map(|value| {
        play.push(value);
        let worth = minimax(ranges, play, leaf);
        play.pop();
        worth
    });
    if owner == Player::Exists { values.min() } else { values.max() }
}

#[test]
fn products_and_formulas_keep_their_meaning() {
    let (mut optima, mut products) = (0, 0);
    for seed in 0..500 {
        let mut maker = Maker { rng: Rng::with_seed(seed), draft: Draft::default(), ranges: Vec::new() };
        for var in 0..5 {
            let owner = if maker.rng.bool() { Player::Exists } else { Player::ForAll };
            let lower = maker.rng.i64(-2..=1);
            let (lower, upper) = if maker.rng.u8(..3) > 0 { (0, 1) } else { (lower, lower + 2) };
            let bounds = vec![[Some(lower.into()), Some(upper.into())]];
            maker.draft.add_variables(vec![format!("v{var}")], owner, true, bounds).unwrap();
            maker.ranges.push((owner, lower, upper));
        }
        let (row, budget, formula, cost) =
            (maker.sum(None), maker.sum(Some(Player::ForAll)), maker.formula(3, None), maker.sum(None));
        let (relation, holds): (_, fn(i64) -> bool) = match seed % 5 {
            0 => (Relation::Equal, |sum| sum == 0),
            1 | 2 => (Relation::AtMost, |sum| sum <= 0),
            _ => (Relation::AtLeast, |sum| sum >= 0),
        };
        let (sense, sign) = if seed % 2 == 0 { (Sense::Minimize, 1) } else { (Sense::Maximize, -1) };
        let has_formula = seed % 3 == 0;
        let draft = &mut maker.draft;
        draft.add_rows(Player::Exists, &row.0, &[0], Some(relation), &[]).unwrap();
        draft.add_rows(Player::ForAll, &budget.0, &[0], Some(Relation::AtMost), &[]).unwrap();
        draft.add_rows(Player::Exists, &formula.0, &[0][..usize::from(has_formula)], None, &[]).unwrap();
        draft.set_objective(sense, &cost.0, 0);
        let leaf = |play: &[i64]| {
            let is_met = holds(row.1(play)) && (!has_formula || formula.1(play) == 1);
            (budget.1(play) <= 0).then(|| if is_met { sign * cost.1(play) } else { i64::MAX })
        };
        let (game, options) =
            (Arc::new(draft.build(false).unwrap()), SolveOptions { threads: 1, ..Default::default() });
        let answer = game.solve(&[], &options, &mut |_| {}).unwrap();
        match minimax(&maker.ranges, &mut Vec::new(), &leaf) {
            None => assert_eq!(answer.outcome.status, Status::Unbounded, "seed {seed}"),
            Some(i64::MAX) => assert_eq!(answer.outcome.status, Status::Infeasible, "seed {seed}"),
            Some(value) => {
                let value = Number::from(sign * value);
                assert_eq!(answer.outcome.objective.as_ref(), Some(&value), "seed {seed}");
                assert_eq!(
                    answer.values(&cost.0, &[0], draft).unwrap(),
                    (vec![value.clone()], true),
                    "seed {seed}"
                );
                let opening: Vec<_> =
                    answer.play().iter().map(|entry| entry.2.clone()).enumerate().take(3).collect();
                assert_eq!(
                    game.solve(&opening, &options, &mut |_| {}).unwrap().outcome.objective,
                    Some(value),
                    "seed {seed}"
                );
                optima += 1;
            }
        }
        products +=
            usize::from(draft.atoms.entries.iter().any(|entry| matches!(entry.kind, Kind::Product(..))));
    }
    assert!(optima > 80 && products > 100, "{optima} {products}");
}
