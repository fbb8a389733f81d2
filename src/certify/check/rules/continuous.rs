//! All that the checker believes about continuous variables: grids, cuts and rays.

use super::parts::{Column, ExactRow, Terms};
use crate::model::{Number, Program, Relation, Row, Sense, Var};

/// A step to whose multiples all continuous variables can keep without loss.
///
/// It exists if they are bounded and each row holds at most one of them, or the difference of
/// two. Once the integers are fixed, such rows bound a variable or a difference by a multiple of
/// the step. Shifting a solution by a random fraction of a step and rounding down keeps those
/// rows, and on average the objective, so some solution on the grid is at least as good.
pub(in crate::certify::check) fn grid_step(program: &Program) -> Option<Number> {
    let mut step = Number::ONE;
    for domain in program.domains.iter().filter(|domain| domain.is_continuous()) {
        let (lower, upper) = domain.bounds();
        step = step.gcd(&lower?).gcd(&upper?);
    }
    for row in &program.rows {
        let continuous = row.terms().iter().filter(|term| program.domains[term.0].is_continuous());
        let unit = match continuous.map(|term| &term.1).collect::<Vec<_>>()[..] {
            [] => continue,
            [a] => a,
            [a, b] if *a == -b => a,
            _ => return None,
        };
        let numbers = row.terms().iter().map(|term| &term.1).chain([&row.rhs]);
        step = numbers.fold(step, |step, number| step.gcd(&(number / unit)));
    }
    Some(step)
}

/// The combination of ∃'s `system` by `multipliers`, with what is left of each truly continuous
/// variable set to its most favourable bound (Farkas's lemma).
pub(in crate::certify) fn cut(
    system: &[ExactRow],
    columns: &[Column],
    multipliers: &[(usize, Number)],
) -> Result<ExactRow, String> {
    let (mut terms, mut cut) = (Terms::new(), ExactRow::default());
    for (number, multiplier) in multipliers {
        let row = system.get(*number).ok_or_else(|| format!("there is no row {number}"))?;
        if !multiplier.is_positive() {
            return Err(format!("the multiplier of row {number} is not positive"));
        }
        terms.extend(row.terms.iter().map(|(var, a)| (*var, a * multiplier)));
        cut.rhs += &row.rhs * multiplier;
        cut.is_strict |= row.is_strict;
    }
    for (var, a) in Row::new(terms, Relation::AtMost, Number::ZERO).terms() {
        let column = &columns[*var];
        match column.step {
            Some(_) => cut.terms.push((*var, a.clone())),
            None => cut.rhs -= column.cheapest(a).ok_or("it leaves an unbounded continuous variable")? * a,
        }
    }
    Ok(cut)
}

/// Whether moving along `ray` keeps every row and bound, and improves the objective. Then each
/// play that ∃ wins has no bound.
pub(in crate::certify) fn is_improving_ray(program: &Program, ray: &[(Var, Number)]) -> bool {
    let mut direction = vec![Number::ZERO; program.domains.len()];
    ray.iter().for_each(|(var, slope)| direction[*var] += slope.clone());
    let slope = |terms: &[(Var, Number)]| terms.iter().map(|(var, a)| a * &direction[*var]).sum::<Number>();
    let keeps_bounds = program.domains.iter().zip(&direction).all(|(domain, slope)| {
        let (lower, upper) = domain.bounds();
        (lower.is_none() || !slope.is_negative()) && (upper.is_none() || !slope.is_positive())
    });
    keeps_bounds
        && program.rows.iter().flat_map(Row::as_at_most).all(|(terms, _)| !slope(&terms).is_positive())
        && program.objective.as_ref().is_some_and(|objective| match objective.sense {
            Sense::Minimize => slope(objective.terms()).is_negative(),
            Sense::Maximize => slope(objective.terms()).is_positive(),
        })
}
