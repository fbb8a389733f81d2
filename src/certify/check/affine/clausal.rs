//! A challenge over whole numbers as clauses.

use super::challenge::Challenge;
use super::constraint::{Column, Constraint};
use crate::certify::check::rules::adder;
use crate::certify::check::rules::continuous::grid_step;
use crate::model::{Lit, MAX_MAGNITUDE, Model, Number, Player};
use crate::translate::encode::{self, ClauseSink};

/// What the loser's continuous variables can be taken to count in; `None` if they cannot.
pub(in crate::certify) fn step(model: &Model, winner: Player) -> Option<Number> {
    let program = model.program()?;
    let is_losers = |var: usize| program.domains[var].is_continuous() && model.prefix().owner(var) != winner;
    match (0..model.variable_count()).any(is_losers) {
        true => grid_step(program).filter(|_| model.early_continuous().is_none()),
        false => Some(Number::ONE),
    }
}

/// Adds clauses that have a solution with `guard`, if there is one, exactly if the challenge can be met.
pub(in crate::certify) fn encode(
    challenge: &Challenge,
    sink: &mut impl ClauseSink,
    guard: Option<Lit>,
) -> Result<(), &'static str> {
    let step = step(challenge.model, challenge.winner).ok_or("continuous variables need a proof")?;
    let truth = sink.new_var();
    sink.add_clause(&[truth]);
    // Each column as its lower bound and weighted digits.
    let spell = |column: &Column| {
        let [lower, upper] = column.bounds.clone().map(|end| end.expect("a column on a grid is bounded"));
        let step = if column.is_integer { Number::ONE } else { step.clone() };
        let steps = (upper - &lower) / &step;
        let digits: Vec<Lit> = adder::binary(&steps).iter().map(|_| sink.new_var()).collect();
        adder::at_most(sink, truth, &digits, &steps);
        (
            lower,
            digits
                .into_iter()
                .zip(std::iter::successors(Some(step), |weight| Some(weight + weight)))
                .collect(),
        )
    };
    let columns: Vec<(Number, Vec<(Lit, Number)>)> = challenge.columns.iter().map(spell).collect();
    let mut holds = Vec::new();
    for (row, &is_given) in challenge.rows.iter().zip(&challenge.is_given) {
        let indicator = if is_given { guard } else { Some(sink.new_var()) };
        add_row(sink, row, &columns, indicator, truth);
        holds.push(indicator.unwrap_or(truth));
    }
    for alternatives in &challenge.clauses {
        let mut clause: Vec<Lit> = guard.iter().map(|&guard| !guard).collect();
        for alternative in alternatives {
            let all = if let [only] = alternative[..] { holds[only] } else { sink.new_var() };
            alternative
                .iter()
                .filter(|&&row| holds[row] != all)
                .for_each(|&row| sink.add_clause(&[!all, holds[row]]));
            clause.push(all);
        }
        sink.add_clause(&clause);
    }
    Ok(())
}

fn add_row(
    sink: &mut impl ClauseSink,
    row: &Constraint,
    columns: &[(Number, Vec<(Lit, Number)>)],
    guard: Option<Lit>,
    truth: Lit,
) {
    let (mut terms, mut room) = (Vec::new(), row.rhs.clone());
    for (column, a) in &row.terms {
        room -= a * &columns[*column].0;
        for (digit, weight) in &columns[*column].1 {
            room -= (a * weight).min(Number::ZERO);
            terms.push((digit.negated_if(a.is_negative()), a.abs() * weight));
        }
    }
    // A row of a challenge can hold and can fail, so it has digits, and room for some of them but not all.
    let unit = Number::unit_of(terms.iter().map(|term| &term.1));
    terms.iter_mut().for_each(|term| term.1 = &term.1 / &unit);
    let capacity = if row.is_strict { (room / unit).ceil() - Number::ONE } else { (room / unit).floor() };
    if terms.iter().map(|term| term.1.clone()).sum::<Number>() > MAX_MAGNITUDE.into() {
        let digits = adder::sum(sink, &terms, !truth);
        return adder::at_most(sink, guard.unwrap_or(truth), &digits, &capacity);
    }
    let machine = |number: &Number| number.to_i64().expect("the row fits");
    encode::at_most(
        sink,
        guard,
        &terms.iter().map(|(lit, weight)| (*lit, machine(weight))).collect::<Vec<_>>(),
        machine(&capacity),
    );
}
