//! ∀'s polytope in a static model, and the part of it that one row sees.

use std::ops::Range;

use indexmap::{IndexMap, IndexSet};

use super::form::{Factors, Form};
use crate::budget::Stopped;
use crate::engine::mixed::constraint::{Constraint, Terms, add_like};
use crate::engine::mixed::unimodular::pieces;
use crate::model::{Domain, Number, Row, Var};
use crate::oracle::{Arithmetic, Mip, Structure, Target};

pub(super) struct Polytope {
    pub(super) block: Range<Var>,
    /// By variable of the block, as are the next three.
    domains: Vec<Domain>,
    /// Its rows and coefficients.
    columns: Vec<Terms>,
    /// The bound that suits all its rows, if there is one. It stays there unless a row wants it.
    rest: Vec<Option<Number>>,
    /// The binary of ∃ without whose given value it must be 0.
    switches: Vec<Option<(Var, bool)>>,
    restless: Vec<Var>,
    /// By row: its right side, less what the variables at rest take.
    room: Vec<Number>,
    /// Whether its integrality comes for free.
    pub(super) is_integral: bool,
}

/// Rows `terms <= rhs` over positions in `vars`.
pub(super) struct Part {
    pub(super) vars: IndexSet<Var>,
    pub(super) rows: Vec<(Terms, Number)>,
}

impl Polytope {
    /// `None` unless ∃'s only say is to switch binaries off, which no other row then misses.
    pub(super) fn new(block: Range<Var>, domains: &[Domain], uncertainty: &[Row]) -> Option<Self> {
        let (mut switches, mut rows) = (vec![None; block.len()], Vec::new());
        for row in uncertainty {
            if row.terms().iter().all(|term| block.contains(&term.0)) {
                rows.push(Constraint::of_row(row).rounded(domains));
                continue;
            }
            for (mut terms, rhs) in row.as_at_most() {
                terms.sort_by_key(|term| term.0);
                let [(own, a), (var, b)] = &terms[..] else { return None };
                let is_binary = |var: &Var| domains[*var] == Domain::BINARY;
                let holds = |x: i64, y: i64| a * Number::from(x) + b * Number::from(y) <= rhs;
                let is_switch = *own < block.start && block.contains(var) && is_binary(own) && is_binary(var);
                if !is_switch
                    || !holds(0, 0)
                    || !holds(1, 0)
                    || holds(0, 1) == holds(1, 1)
                    || switches[var - block.start].replace((*own, holds(1, 1))).is_some()
                {
                    return None;
                }
            }
        }
        let is_integral = pieces(&block.clone().collect::<Vec<_>>(), &rows).iter().all(|piece| {
            piece.vars.iter().all(|&var| domains[var].is_continuous())
                || piece.grid(&rows, domains) == Some(Number::ONE)
        });
        let (mut columns, mut room): (Vec<Terms>, _) = (vec![Vec::new(); block.len()], Vec::new());
        for (terms, rhs) in rows.iter().flat_map(Constraint::halves) {
            terms.into_iter().for_each(|(var, a)| columns[var - block.start].push((room.len(), a)));
            room.push(rhs);
        }
        let (mut rest, mut restless) = (Vec::new(), Vec::new());
        for ((var, column), switch) in block.clone().zip(&columns).zip(&switches) {
            let (lower, upper) = domains[var].bounds();
            let takes = |sign: fn(&Number) -> bool| column.iter().all(|entry| sign(&entry.1));
            let end = lower.filter(|_| takes(Number::is_positive));
            if switch.is_some() && end.is_none() {
                return None;
            }
            let end = end.or(upper.filter(|_| takes(Number::is_negative)));
            end.iter().for_each(|end| column.iter().for_each(|(row, a)| room[*row] -= a * end));
            restless.extend(end.is_none().then_some(var));
            rest.push(end);
        }
        Some(Self {
            domains: domains[block.clone()].to_vec(),
            block,
            columns,
            rest,
            switches,
            restless,
            room,
            is_integral,
        })
    }

    pub(super) fn domain(&self, var: Var) -> &Domain {
        &self.domains[var - self.block.start]
    }

    /// The form over a polytope that ∃ has no say in: a variable that can be switched off becomes its
    /// product with the switch. `None` if that would make a product of three.
    pub(super) fn unswitched(&self, form: Form) -> Option<Form> {
        if form
            .split()
            .1
            .iter()
            .all(|term| term.0.0.is_none_or(|var| self.switches[var - self.block.start].is_none()))
        {
            return Some(form);
        }
        let mut terms: Vec<(Factors, Number)> = Vec::new();
        for ((var, own), a) in form.terms().iter().cloned() {
            match var.and_then(|var| self.switches[var - self.block.start]) {
                None => terms.push(((var, own), a)),
                Some((switch, _)) if own.is_some_and(|own| own != switch) => return None,
                Some((switch, true)) => terms.push(((var, Some(switch)), a)),
                Some((_, false)) if own.is_some() => {}
                Some((switch, false)) => terms.extend([((var, Some(switch)), -&a), ((var, None), a)]),
            }
        }
        Some(terms.into_iter().collect())
    }

    /// The polytope with all variables at rest but those `wanted`.
    pub(super) fn part(&self, wanted: impl Iterator<Item = Var>) -> Part {
        let vars: IndexSet<Var> = wanted.chain(self.restless.iter().copied()).collect();
        let mut rows: IndexMap<usize, (Terms, Number)> = IndexMap::new();
        for (position, var) in vars.iter().enumerate() {
            for (index, a) in &self.columns[var - self.block.start] {
                let (terms, rhs) =
                    rows.entry(*index).or_insert_with(|| (Vec::new(), self.room[*index].clone()));
                terms.push((position, a.clone()));
                self.rest[var - self.block.start].iter().for_each(|end| *rhs += a * end);
            }
        }
        Part { vars, rows: rows.into_values().collect() }
    }

    /// The greatest value of `gains` in exact numbers, and the values that differ from rest for it.
    pub(super) fn worst_case(
        &self,
        gains: &[(Var, Number)],
        arithmetic: &Arithmetic,
    ) -> Result<(Number, Terms), Stopped> {
        let (part, mut mip) = (self.part(gains.iter().map(|gain| gain.0)), Mip::default());
        for (position, &var) in part.vars.iter().enumerate() {
            let cost = gains.get(position).map_or(Number::ZERO, |gain| -&gain.1);
            add_like(&mut mip, self.domain(var), self.domain(var).bounds(), cost, 0);
        }
        part.rows.into_iter().for_each(|(terms, rhs)| _ = mip.lp.add_row(terms, (None, Some(rhs))));
        let found = match mip.solve_by_structure(&Target::Any, false, &arithmetic.budget)? {
            Structure::Solved(found) => found,
            _ => mip.minimise(Target::Any, true, &Arithmetic::new(true, &arithmetic.budget))?,
        };
        let found = found.expect("the uncertainty set is not empty");
        Ok((-found.objective, part.vars.into_iter().zip(found.values).collect()))
    }

    /// ∀'s move after `first_move`, given the values that differ from rest.
    pub(super) fn whole_move(&self, first_move: &[Number], differing: Terms) -> Vec<Number> {
        let mut values: Vec<Number> = self.rest.iter().map(|end| end.clone().unwrap_or_default()).collect();
        differing.into_iter().for_each(|(var, value)| values[var - self.block.start] = value);
        for (value, switch) in values.iter_mut().zip(&self.switches) {
            if switch.is_some_and(|(own, allowing)| first_move[own].is_zero() == allowing) {
                *value = Number::ZERO;
            }
        }
        values
    }
}
