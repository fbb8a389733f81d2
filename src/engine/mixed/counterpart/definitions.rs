//! Variables after ∀'s move that are no real choice: an equation defines them, or they are best at
//! the greatest of some lower bounds, as a linearised product is.

use std::ops::Range;

use super::form::{Factors, Form};
use crate::engine::mixed::constraint::Constraint;
use crate::model::{Domain, Number, Var};

/// Definitions may hold this many terms for each that the rows have.
const GROWTH: usize = 30;

pub(super) struct Definitions<'a> {
    domains: &'a [Domain],
    /// ∀'s variables; ∃'s later ones follow.
    moves: Range<Var>,
    /// By later variable.
    pub(super) forms: Vec<Option<Form>>,
}

impl<'a> Definitions<'a> {
    /// Also says which rows the definitions make true. `None` if some later variable is a real choice.
    pub(super) fn find(
        domains: &'a [Domain],
        moves: Range<Var>,
        rows: &[Constraint],
        costs: &[Number],
    ) -> Option<(Self, Vec<bool>)> {
        let later = moves.end..domains.len();
        let mut definitions = Self { domains, moves, forms: vec![None; later.len()] };
        let mut columns = vec![Vec::new(); later.len()];
        // By row: how many of its variables are not yet defined.
        let mut open = vec![0; rows.len()];
        for (index, row) in rows.iter().enumerate() {
            for (var, a) in row.terms.iter().filter(|term| later.contains(&term.0)) {
                columns[var - later.start].push((index, a));
                open[index] += 1;
            }
        }
        let mut room = GROWTH * (later.len() + rows.iter().map(|row| row.terms.len()).sum::<usize>());
        let (mut is_used, mut pending): (_, Vec<Var>) =
            (vec![false; rows.len()], later.clone().rev().collect());
        while let Some(var) = pending.pop() {
            let column = &columns[var - later.start];
            if definitions.forms[var - later.start].is_some() {
                continue;
            }
            let Some((form, used)) = definitions.define(var, column, rows, &open, &costs[var]) else {
                continue;
            };
            room = room.checked_sub(form.terms().len())?;
            definitions.forms[var - later.start] = Some(form);
            used.into_iter().for_each(|row| is_used[row] = true);
            for &(row, _) in column {
                open[row] -= 1;
                pending.extend(
                    rows[row]
                        .terms
                        .iter()
                        .filter(|term| open[row] == 1 && later.contains(&term.0))
                        .map(|term| term.0),
                );
            }
        }
        definitions.forms.iter().all(Option::is_some).then_some((definitions, is_used))
    }

    /// `terms` less `rhs`, with the later variables that are defined written out, and the others left out.
    pub(super) fn substituted(&self, terms: &[(Var, Number)], rhs: &Number) -> Form {
        let mut all = vec![((None, None), -rhs)];
        for (var, a) in terms {
            match var.checked_sub(self.moves.end) {
                Some(later) => all.extend(self.forms[later].iter().flat_map(|form| form.times(a))),
                None => all.push((
                    if self.moves.contains(var) { (Some(*var), None) } else { (None, Some(*var)) },
                    a.clone(),
                )),
            }
        }
        all.into_iter().collect()
    }

    /// The definition, and the rows that it makes true.
    fn define(
        &self,
        var: Var,
        column: &[(usize, &Number)],
        rows: &[Constraint],
        open: &[usize],
        cost: &Number,
    ) -> Option<(Form, Vec<usize>)> {
        let fits = |form: &Form| self.domains[var].is_continuous() || form.is_integral(self.domains);
        let solved = |row: usize, a: &Number, side: &Number| {
            self.substituted(&rows[row].terms, side).times(&(-Number::ONE / a)).collect::<Form>()
        };
        for &(row, a) in column.iter().filter(|entry| open[entry.0] == 1) {
            if let (Some(lower), Some(upper)) = &rows[row].limits
                && let Some(form) = (lower == upper).then(|| solved(row, a, lower)).filter(fits)
            {
                return Some((form, vec![row]));
            }
        }
        // With the sign 1 the variable is best when small, so its lower bounds decide.
        [Number::ONE, -Number::ONE].into_iter().filter(|sign| !(sign * cost).is_negative()).find_map(|sign| {
            let (lower, upper) = self.domains[var].bounds();
            let own = if sign.is_positive() { lower } else { upper };
            let (mut bounds, mut used): (Vec<Form>, _) =
                (own.iter().map(|end| Form::constant(end * &sign)).collect(), Vec::new());
            for &(row, a) in column {
                let (lower, upper) = &rows[row].limits;
                let (side, other) = if (a * &sign).is_positive() { (lower, upper) } else { (upper, lower) };
                let Some(side) = side else { continue };
                bounds.push((open[row] == 1).then(|| solved(row, a, side))?.times(&sign).collect());
                used.extend(other.is_none().then_some(row));
            }
            Some((self.greatest_of(&bounds)?.times(&sign).collect(), used)).filter(|found| fits(&found.0))
        })
    }

    /// Their maximum, if one of them is always greatest, or one is at each value of a binary.
    fn greatest_of(&self, forms: &[Form]) -> Option<Form> {
        /// Comparing takes quadratic time.
        const MOST_FORMS: usize = 8;
        if forms.len() > MOST_FORMS {
            return None;
        }
        let dominant = |forms: &[Form]| {
            forms
                .iter()
                .find(|form| forms.iter().all(|other| other.minus(form).is_never_positive(self.domains)))
                .cloned()
        };
        // The binary must be its owner's only factor, so that no term gets a third.
        let by_cases = |factor: fn(Factors) -> Option<Var>, times: fn(Factors, Var) -> Factors| {
            let mut factors = forms.iter().flat_map(Form::terms).filter_map(|term| factor(term.0));
            let var = factors.next().filter(|&var| self.domains[var] == Domain::BINARY)?;
            factors.all(|other| other == var).then_some(())?;
            let at = |value| dominant(&forms.iter().map(|form| form.at(var, &value)).collect::<Vec<_>>());
            let (off, on) = (at(Number::ZERO)?, at(Number::ONE)?);
            let rise = on.minus(&off);
            let rise = rise.terms().iter().map(|(factors, a)| (times(*factors, var), a.clone()));
            Some(off.terms().iter().cloned().chain(rise).collect())
        };
        by_cases(|factors| factors.0, |factors, var| (Some(var), factors.1))
            .or_else(|| dominant(forms))
            .or_else(|| by_cases(|factors| factors.1, |factors, var| (factors.0, Some(var))))
    }
}
