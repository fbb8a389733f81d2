//! The linear programs behind truly continuous variables: values, Farkas multipliers and rays.

use crate::budget::{Budget, Stopped};
use crate::certify::check::rules::game::Game;
use crate::model::{Number, Program, Row, Sense, Var};
use crate::oracle::ExactLp;
use crate::staged::{MixedRow, Recourse};

/// Multipliers by number in [`Game::system`].
pub(super) type Multipliers = Vec<(usize, Number)>;

fn at_most(continuous: Vec<(usize, Number)>, rhs: Number) -> MixedRow {
    MixedRow { integers: Vec::new(), continuous, rhs }
}

fn solution(program: &Recourse, budget: &Budget) -> Result<Option<Vec<Number>>, Stopped> {
    let mut simplex = ExactLp::new(program);
    Ok(simplex.check(&[], budget)?.is_none().then(|| simplex.solution().to_vec()))
}

/// Gives the truly continuous columns of `round` values in `play` that meet ∃'s rows. If there are
/// none, returns the multipliers of a cut that `play` violates.
pub(super) fn complete(
    game: &mut Game,
    round: usize,
    play: &mut [Number],
    budget: &Budget,
) -> Result<Option<Multipliers>, Stopped> {
    let open: Vec<Var> = game.rounds[round]
        .columns
        .iter()
        .copied()
        .filter(|&column| game.columns[column].step.is_none())
        .collect();
    if open.is_empty() {
        return Ok(None);
    }
    let bounds =
        open.iter().map(|&column| (game.columns[column].lower.clone(), game.columns[column].upper.clone()));
    let mut primal = Recourse { bounds: bounds.collect(), rows: Vec::new() };
    let mut numbers = Vec::new();
    for number in usize::from(round + 1 < game.rounds.len())..game.system.len() {
        let row = game.system[number].clone();
        if row.terms.iter().all(|term| game.columns[term.0].step.is_some()) {
            continue;
        }
        let mut residual = at_most(Vec::new(), row.rhs);
        for (var, a) in row.terms {
            let column = game.seen_from(round, var);
            match open.binary_search(&column) {
                Ok(index) => residual.continuous.push((index, a)),
                Err(_) => residual.rhs -= a * &play[column],
            }
        }
        primal.rows.push(residual);
        numbers.push(number);
    }
    let is_strict = numbers.first() == Some(&0) && game.system[0].is_strict;
    if let Some(values) = solution(&primal, budget)? {
        open.iter().zip(values).for_each(|(&column, value)| play[column] = value);
        if !is_strict {
            return Ok(None);
        }
    }
    let multipliers = solution(&alternative(primal, is_strict), budget)?;
    Ok(multipliers.map(|values| numbers.into_iter().zip(values).filter(|entry| !entry.1.is_zero()).collect()))
}

/// The program of multipliers that has a solution exactly if `primal` has none (Motzkin's
/// transposition theorem). `is_strict` says that the first row of `primal` is.
fn alternative(Recourse { bounds, mut rows }: Recourse, is_strict: bool) -> Recourse {
    let mut columns = vec![Vec::new(); bounds.len()];
    for (index, (lower, upper)) in bounds.into_iter().enumerate() {
        rows.extend(lower.map(|lower| at_most(vec![(index, -Number::ONE)], -lower)));
        rows.extend(upper.map(|upper| at_most(vec![(index, Number::ONE)], upper)));
    }
    for (index, row) in rows.iter().enumerate() {
        row.continuous.iter().for_each(|(column, a)| columns[*column].push((index, a.clone())));
    }
    let mut conditions = Vec::new();
    for column in columns {
        conditions.push(at_most(column.iter().map(|(index, a)| (*index, -a)).collect(), Number::ZERO));
        conditions.push(at_most(column, Number::ZERO));
    }
    let mut sides: Vec<_> = rows.iter().map(|row| row.rhs.clone()).enumerate().collect();
    conditions.push(at_most(sides.clone(), Number::ZERO));
    if is_strict {
        sides[0].1 -= Number::ONE;
    }
    conditions.push(at_most(sides, -Number::ONE));
    Recourse { bounds: vec![(Some(Number::ZERO), None); rows.len()], rows: conditions }
}

/// A direction that keeps all rows and bounds and improves the objective; empty if there is none.
pub(super) fn improving_ray(program: &Program, budget: &Budget) -> Result<Vec<(Var, Number)>, Stopped> {
    let open: Vec<Var> =
        (0..program.domains.len()).filter(|&var| program.domains[var].is_continuous()).collect();
    let slope = |terms: Vec<(Var, Number)>, most: Number| {
        let moving = terms.into_iter().filter_map(|(var, a)| Some((open.binary_search(&var).ok()?, a)));
        at_most(moving.collect(), most)
    };
    let mut rows: Vec<_> =
        program.rows.iter().flat_map(Row::as_at_most).map(|(terms, _)| slope(terms, Number::ZERO)).collect();
    rows.extend(program.objective.iter().map(|objective| {
        let cost = |(var, a): &(Var, Number)| {
            (*var, if objective.sense == Sense::Minimize { a.clone() } else { -a })
        };
        slope(objective.terms().iter().map(cost).collect(), -Number::ONE)
    }));
    let recession = |&var: &Var| {
        let (lower, upper) = program.domains[var].bounds();
        (lower.and(Some(Number::ZERO)), upper.and(Some(Number::ZERO)))
    };
    let direction = solution(&Recourse { bounds: open.iter().map(recession).collect(), rows }, budget)?;
    Ok(open.iter().copied().zip(direction.unwrap_or_default()).filter(|entry| !entry.1.is_zero()).collect())
}
