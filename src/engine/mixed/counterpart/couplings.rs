//! The ways in which ∃'s move can enter the uncertainty rows of a static model.

use std::ops::Range;

use super::form::{Factors, Form};
use crate::engine::mixed::constraint::{Constraint, Terms};
use crate::model::{Domain, Number, Row, Var};

/// A variable of ∀ that is no free choice.
#[derive(Clone)]
pub(super) enum Coupling {
    /// It must be 0 unless this binary of ∃ has this value.
    Switch(Var, bool),
    /// Its rows make it this function of one binary of each player.
    Product(Form),
}

pub(super) struct Couplings {
    start: Var,
    /// By variable of ∀.
    pub(super) kinds: Vec<Option<Coupling>>,
}

/// The rows that are no coupling: those over ∀'s variables alone, and as `terms <= rhs` the others.
pub(super) type Rest = (Vec<Constraint>, Vec<(Terms, Number)>);

impl Couplings {
    /// `None` if a row holds a variable that follows ∀'s `block`.
    pub(super) fn find(block: Range<Var>, domains: &[Domain], uncertainty: &[Row]) -> Option<(Self, Rest)> {
        let mut couplings = Self { start: block.start, kinds: vec![None; block.len()] };
        let mut rows_of = vec![Vec::new(); block.len()];
        for (index, row) in uncertainty.iter().enumerate() {
            for (var, _) in row.terms().iter().filter(|term| term.0 >= block.start) {
                rows_of.get_mut(var - block.start)?.push(index);
            }
        }
        let mut is_used = vec![false; uncertainty.len()];
        for (var, rows) in block.clone().zip(&rows_of) {
            let own: Vec<&Row> = rows.iter().map(|&row| &uncertainty[row]).collect();
            if let Some(form) =
                product(var, &own, block.start, domains).filter(|_| rows.iter().all(|&row| !is_used[row]))
            {
                couplings.kinds[var - block.start] = Some(Coupling::Product(form));
                rows.iter().for_each(|&row| is_used[row] = true);
            }
        }
        let (mut own, mut shared) = (Vec::new(), Vec::new());
        for (row, _) in uncertainty.iter().zip(is_used).filter(|entry| !entry.1) {
            if row.terms().iter().all(|term| block.contains(&term.0)) {
                own.push(Constraint::of_row(row).rounded(domains));
                continue;
            }
            for (mut terms, rhs) in row.as_at_most() {
                terms.sort_by_key(|term| term.0);
                match switch(&terms, &rhs, block.start, domains) {
                    Some((var, switch)) if couplings.kinds[var - block.start].is_none() => {
                        couplings.kinds[var - block.start] = Some(switch)
                    }
                    _ => shared.push((terms, rhs)),
                }
            }
        }
        Some((couplings, (own, shared)))
    }

    /// The form over variables of ∀ that ∃ has no say in. `None` if that takes a product of three.
    pub(super) fn uncoupled(&self, form: Form) -> Option<Form> {
        if form.split().1.iter().all(|term| term.0.0.is_none_or(|var| self.kinds[var - self.start].is_none()))
        {
            return Some(form);
        }
        let mut terms = Vec::new();
        form.terms().iter().try_for_each(|(factors, a)| self.expand(*factors, a.clone(), &mut terms))?;
        Some(terms.into_iter().collect())
    }

    fn expand(&self, (var, own): Factors, a: Number, terms: &mut Vec<(Factors, Number)>) -> Option<()> {
        // A binary times itself is itself.
        let times = |other: Option<Var>| {
            if own.zip(other).is_some_and(|(own, other)| own != other) { None } else { Some(own.or(other)) }
        };
        match var.and_then(|var| self.kinds[var - self.start].as_ref()) {
            None => terms.push(((var, own), a)),
            Some(Coupling::Switch(switch, true)) => terms.push(((var, times(Some(*switch))?), a)),
            Some(Coupling::Switch(switch, false)) => {
                terms.extend([((var, times(Some(*switch))?), -&a), ((var, own), a)])
            }
            Some(Coupling::Product(form)) => form
                .times(&a)
                .try_for_each(|((var, other), a)| self.expand((var, times(other)?), a, terms))?,
        }
        Some(())
    }

    /// Gives the coupled variables in `play`, which ends with ∀'s move, their true values.
    pub(super) fn apply(&self, play: &mut [Number]) {
        for (kind, var) in self.kinds.iter().zip(self.start..) {
            if matches!(kind, Some(Coupling::Switch(own, allowing)) if play[*own].is_zero() == *allowing) {
                play[var] = Number::ZERO;
            }
        }
        for (kind, var) in self.kinds.iter().zip(self.start..) {
            if let Some(Coupling::Product(form)) = kind {
                play[var] = form.value(play);
            }
        }
    }
}

fn switch(terms: &Terms, rhs: &Number, start: Var, domains: &[Domain]) -> Option<(Var, Coupling)> {
    let [(own, a), (var, b)] = &terms[..] else { return None };
    let holds = |x: i64, y: i64| a * Number::from(x) + b * Number::from(y) <= *rhs;
    let is_pair =
        *own < start && *var >= start && [own, var].iter().all(|&&var| domains[var] == Domain::BINARY);
    (is_pair && holds(0, 0) && holds(1, 0) && holds(0, 1) != holds(1, 1))
        .then(|| (*var, Coupling::Switch(*own, holds(1, 1))))
}

/// The function that `rows` make of the binary `var`, if they leave it one value whatever their other
/// two binaries are.
fn product(var: Var, rows: &[&Row], start: Var, domains: &[Domain]) -> Option<Form> {
    let mut others: Vec<Var> = Vec::new();
    for row in rows {
        others.extend(
            Some(row.terms())
                .filter(|terms| terms.len() <= 3)?
                .iter()
                .map(|term| term.0)
                .filter(|&other| other != var),
        );
    }
    others.sort_unstable();
    others.dedup();
    let [own, other] = others[..] else { return None };
    if own >= start || other < start || [var, own, other].iter().any(|&var| domains[var] != Domain::BINARY) {
        return None;
    }
    let value = |x: i64, y: i64| {
        let holds = |z: i64| {
            let of = |term: Var| {
                Number::from(if term == own {
                    x
                } else if term == other {
                    y
                } else {
                    z
                })
            };
            rows.iter()
                .flat_map(|row| row.as_at_most())
                .all(|(terms, rhs)| terms.iter().map(|(term, a)| a * of(*term)).sum::<Number>() <= rhs)
        };
        (holds(0) != holds(1)).then(|| i64::from(holds(1)))
    };
    let [none, first, second, both] = [value(0, 0)?, value(1, 0)?, value(0, 1)?, value(1, 1)?];
    let terms = [
        ((None, None), none),
        ((None, Some(own)), first - none),
        ((Some(other), None), second - none),
        ((Some(other), Some(own)), both - first - second + none),
    ];
    Some(terms.into_iter().map(|(factors, a)| (factors, a.into())).collect())
}
