//! ∃'s last move as an affine function of ∀'s moves: the rows and bounds that hold it in place at an
//! optimum stay tight.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::budget::{Budget, Stopped};
use crate::certify::certificate::Affine;
use crate::certify::check::affine::challenge::{Challenge, halves};
use crate::certify::check::affine::constraint::Constraint;
use crate::model::{Number, Player, Var};
use crate::oracle::{Lp, Status};

/// ∀'s values go this part of the way to the middle of their ranges. At a corner many bases are optimal,
/// and most of those hold nowhere else.
const NUDGE: i64 = 1024;

/// Stands for the constant in an equation.
const ONE: Var = Var::MAX;
/// A sum that is 0.
type Equation = BTreeMap<Var, Number>;

/// Functions for `block`, the last, that win in `play`; `None` if only its constants are known to.
pub(super) fn follow(
    challenge: &Challenge,
    block: Range<Var>,
    play: &[Number],
    budget: &Budget,
) -> Result<Option<Vec<(Var, Affine)>>, Stopped> {
    let program = challenge.program;
    let is_uncertain = |var: Var| challenge.model.prefix().owner(var) == Player::ForAll;
    let nudged = |(var, value): (Var, &Number)| match program.domains[var].bounds() {
        (Some(lower), Some(upper)) if is_uncertain(var) => {
            value + ((lower + upper) / Number::from(2) - value) / Number::from(NUDGE)
        }
        _ => value.clone(),
    };
    let nearby: Vec<Number> = play.iter().enumerate().map(nudged).collect();
    for (point, is_relaxed) in [(&nearby[..], true), (play, true), (&nearby, false), (play, false)] {
        let Some(equations) = tight(challenge, block.clone(), point, is_relaxed, budget)? else { continue };
        let picks = solved(equations, &block, budget)?;
        let mut played = play.to_vec();
        picks.iter().for_each(|(var, function)| played[*var] = function.at(play));
        let is_whole = |var: Var| !program.domains[var].is_continuous();
        let fits = |(var, function): &(Var, Affine)| {
            program.domains[*var].admits(&played[*var])
                && (!is_whole(*var)
                    || function.terms.iter().all(|(read, a)| is_whole(*read) && a.is_integer()))
        };
        let reached: Number = challenge.target.terms.iter().map(|(var, a)| a * &played[*var]).sum();
        if picks.len() == block.len()
            && picks.iter().all(fits)
            && program.rows.iter().all(|row| row.holds(&played))
            && !challenge.target.is_broken_by(&(&challenge.target.rhs - reached))
        {
            return Ok(Some(picks.into_iter().filter(|pick| pick.1 != Affine::default()).collect()));
        }
    }
    Ok(None)
}

/// One equation for each variable of `block`, over those and ∀'s, from the best move after `point`. Unless
/// it `is_relaxed`, the integers stay as they are there.
fn tight(
    challenge: &Challenge,
    block: Range<Var>,
    point: &[Number],
    is_relaxed: bool,
    budget: &Budget,
) -> Result<Option<Vec<Equation>>, Stopped> {
    let (program, mut lp) = (challenge.program, Lp::default());
    for var in block.clone() {
        let (domain, fixed) = (&program.domains[var], Some(point[var].clone()));
        lp.add_column(
            if is_relaxed || domain.is_continuous() { domain.bounds() } else { (fixed.clone(), fixed) },
            Number::ZERO,
        );
    }
    let costs = challenge.target.terms.iter().filter(|term| block.contains(&term.0));
    costs.for_each(|(var, cost)| lp.set_cost(var - block.start, cost.clone()));
    let rows: Vec<Constraint> =
        halves(&program.rows).filter(|row| row.terms.iter().any(|term| block.contains(&term.0))).collect();
    for row in &rows {
        let (own, earlier): (Vec<_>, Vec<_>) = row.terms.iter().partition(|term| block.contains(&term.0));
        let room = &row.rhs - earlier.iter().map(|(var, a)| a * &point[*var]).sum::<Number>();
        lp.add_row(own.iter().map(|(var, a)| (var - block.start, a.clone())).collect(), (None, Some(room)));
    }
    if lp.solve_exactly(budget)? != Status::Optimal {
        return Ok(None);
    }
    let equation = |held: usize| match held.checked_sub(block.len()) {
        None => Equation::from([(block.start + held, Number::ONE), (ONE, -lp.value(held))]),
        Some(row) => {
            let is_open =
                |var: Var| block.contains(&var) || challenge.model.prefix().owner(var) == Player::ForAll;
            let (open, known): (Vec<_>, Vec<_>) =
                rows[row].terms.iter().cloned().partition(|term| is_open(term.0));
            let constant = known.iter().map(|(var, a)| a * &point[*var]).sum::<Number>() - &rows[row].rhs;
            open.into_iter().chain([(ONE, constant)]).collect()
        }
    };
    Ok(Some((0..block.len() + rows.len()).filter(|&held| !lp.is_basic(held)).map(equation).collect()))
}

/// Each variable of `block` that the `equations` determine, by Gaussian elimination.
fn solved(
    equations: Vec<Equation>,
    block: &Range<Var>,
    budget: &Budget,
) -> Result<Vec<(Var, Affine)>, Stopped> {
    // By variable of the block: what it equals, in the variables that had no value by then.
    let (mut values, mut order) = (vec![None::<Equation>; block.len()], Vec::new());
    let substitute = |mut sum: Equation, values: &[Option<Equation>]| {
        while let Some(var) =
            sum.range(block.clone()).map(|term| *term.0).find(|var| values[var - block.start].is_some())
        {
            let a = sum.remove(&var).unwrap_or_default();
            values[var - block.start]
                .iter()
                .flatten()
                .for_each(|(other, b)| *sum.entry(*other).or_default() += &a * b);
            sum.retain(|_, a| !a.is_zero());
            budget.spend(100 * sum.len() as u64)?;
        }
        Ok::<_, Stopped>(sum)
    };
    for equation in equations {
        let mut sum = substitute(equation, &values)?;
        let Some(var) = sum.range(block.clone()).map(|term| *term.0).next_back() else { continue };
        let pivot = -sum.remove(&var).unwrap_or(Number::ONE);
        values[var - block.start] = Some(sum.into_iter().map(|(other, a)| (other, a / &pivot)).collect());
        order.push(var);
    }
    let mut picks = Vec::new();
    for var in order.into_iter().rev() {
        let mut sum = substitute(values[var - block.start].take().unwrap_or_default(), &values)?;
        values[var - block.start] = Some(sum.clone());
        let constant = sum.remove(&ONE).unwrap_or_default();
        picks.extend(
            sum.range(block.clone())
                .next()
                .is_none()
                .then(|| (var, Affine { terms: sum.clone().into_iter().collect(), constant })),
        );
    }
    picks.sort_by_key(|pick| pick.0);
    Ok(picks)
}
