//! Sparse Gaussian elimination over GF(2).
//!
//! The shortest equation is always the next pivot, on the variable that is least work to eliminate. Chains then merge in
//! a balanced way, whatever their numbering, and fill-in stays small.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Xor;
use crate::budget::{Budget, Stopped};
use crate::model::Var;

/// Values for the variables of the `system`, whose equations are sorted; `None` if it has none.
pub(in crate::oracle) fn solve(
    mut system: Vec<Xor>,
    variables: usize,
    budget: &Budget,
) -> Result<Option<Vec<(Var, i64)>>, Stopped> {
    // By variable: the open equations that hold it.
    let mut columns: Vec<Vec<usize>> = vec![Vec::new(); variables];
    for (index, xor) in system.iter().enumerate() {
        xor.vars.iter().for_each(|&var| columns[var].push(index));
    }
    let occurring: Vec<Var> = (0..variables).filter(|&var| !columns[var].is_empty()).collect();
    let mut queue: BinaryHeap<_> =
        system.iter().enumerate().map(|(index, xor)| Reverse((xor.vars.len(), index))).collect();
    let mut done = vec![false; system.len()];
    let mut pivots = Vec::new();

    while let Some(Reverse((length, index))) = queue.pop() {
        if done[index] || length != system[index].vars.len() {
            continue;
        }
        done[index] = true;
        let pivot = std::mem::take(&mut system[index]);
        let work =
            |&var: &Var| columns[var].iter().map(|&other| length + system[other].vars.len()).sum::<usize>();
        let Some(var) = pivot.vars.iter().copied().min_by_key(work) else {
            if pivot.odd {
                return Ok(None);
            }
            continue;
        };
        pivot.vars.iter().for_each(|&var| toggle(&mut columns[var], index));
        for other in columns[var].clone() {
            budget.spend(200 + 10 * (length + system[other].vars.len()) as u64)?;
            pivot.vars.iter().for_each(|&var| toggle(&mut columns[var], other));
            system[other] = Xor {
                vars: symmetric_difference(&system[other].vars, &pivot.vars),
                odd: system[other].odd ^ pivot.odd,
            };
            queue.push(Reverse((system[other].vars.len(), other)));
        }
        pivots.push((var, pivot));
    }

    let mut values = vec![false; variables];
    for (var, xor) in pivots.iter().rev() {
        values[*var] = xor.vars.iter().fold(xor.odd, |odd, &other| odd ^ values[other]);
    }
    Ok(Some(occurring.into_iter().map(|var| (var, values[var].into())).collect()))
}

fn toggle(column: &mut Vec<usize>, equation: usize) {
    match column.iter().position(|&held| held == equation) {
        Some(position) => _ = column.swap_remove(position),
        None => column.push(equation),
    }
}

fn symmetric_difference(mut a: &[Var], mut b: &[Var]) -> Vec<Var> {
    let mut result = Vec::with_capacity(a.len() + b.len());
    while let (Some(&x), Some(&y)) = (a.first(), b.first()) {
        result.extend((x != y).then_some(x.min(y)));
        (a, b) = (&a[usize::from(x <= y)..], &b[usize::from(y <= x)..]);
    }
    result.extend(a.iter().chain(b));
    result
}
