//! ∀'s polytope in a static model, and the part of it that one row sees.

use std::ops::Range;

use indexmap::{IndexMap, IndexSet};

use super::couplings::{Coupling, Couplings};
use super::form::Form;
use crate::budget::Stopped;
use crate::engine::mixed::constraint::{Constraint, Terms, activity, add_like};
use crate::engine::mixed::unimodular::pieces;
use crate::model::{Domain, Number, Row, Var};
use crate::oracle::{Arithmetic, Limits, Mip, Structure, Target};

pub(super) struct Polytope {
    pub(super) block: Range<Var>,
    pub(super) couplings: Couplings,
    /// By variable of the block, as are the next two.
    domains: Vec<Domain>,
    /// Its rows and coefficients.
    columns: Vec<Terms>,
    /// The bound that suits all its rows, if there is one. It stays there unless a row wants it.
    rest: Vec<Option<Number>>,
    restless: Vec<Var>,
    /// By row: its right side, less what the variables at rest take.
    room: Vec<Number>,
    /// The rows that ∃'s variables take from, with their terms.
    shifts: IndexMap<usize, Terms>,
    /// Whether its integrality comes for free.
    is_integral: bool,
}

pub(super) struct Part {
    pub(super) vars: IndexSet<Var>,
    /// Each row's number, and the row as `terms <= rhs` over positions in `vars`.
    pub(super) rows: Vec<(usize, Terms, Number)>,
}

impl Polytope {
    /// `None` unless ∀ can always fall back on giving up what ∃ has taken away.
    pub(super) fn new(block: Range<Var>, domains: &[Domain], uncertainty: &[Row]) -> Option<Self> {
        let (couplings, (own, shared)) = Couplings::find(block.clone(), domains, uncertainty)?;
        let is_integral = pieces(&block.clone().collect::<Vec<_>>(), &own).iter().all(|piece| {
            piece.vars.iter().all(|&var| domains[var].is_continuous())
                || piece.grid(&own, domains) == Some(Number::ONE)
        });
        let (mut columns, mut room): (Vec<Terms>, _) = (vec![Vec::new(); block.len()], Vec::new());
        let mut shifts: IndexMap<usize, Terms> = IndexMap::new();
        for (terms, rhs) in own.iter().flat_map(Constraint::halves).chain(shared) {
            for (var, a) in terms {
                match var.checked_sub(block.start) {
                    Some(offset) => columns[offset].push((room.len(), a)),
                    None => shifts.entry(room.len()).or_default().push((var, a)),
                }
            }
            room.push(rhs);
        }
        let (mut rest, mut restless) = (Vec::new(), Vec::new());
        for ((var, column), coupling) in block.clone().zip(&columns).zip(&couplings.kinds) {
            let (lower, upper) = domains[var].bounds();
            let takes = |sign: fn(&Number) -> bool| column.iter().all(|entry| sign(&entry.1));
            let end = lower.filter(|_| takes(Number::is_positive));
            if matches!(coupling, Some(Coupling::Switch(..))) && end.is_none() {
                return None;
            }
            let end = end.or(upper.filter(|_| takes(Number::is_negative)));
            end.iter().for_each(|end| column.iter().for_each(|(row, a)| room[*row] -= a * end));
            restless.extend(end.is_none().then_some(var));
            rest.push(end);
        }
        let domains = domains[block.clone()].to_vec();
        (shifts.is_empty() || restless.is_empty()).then_some(Self {
            block,
            couplings,
            domains,
            columns,
            rest,
            restless,
            room,
            shifts,
            is_integral,
        })
    }

    pub(super) fn domain(&self, var: Var) -> &Domain {
        &self.domains[var - self.block.start]
    }

    /// Whether ∃'s move takes from ∀'s budgets.
    pub(super) fn is_dependent(&self) -> bool {
        !self.shifts.is_empty()
    }

    /// Whether its linear program has the same worst cases, whatever ∃ does.
    pub(super) fn has_dual(&self) -> bool {
        self.is_integral && !self.is_dependent()
    }

    /// The polytope after `first_move`, with all variables at rest but those `wanted`. Without a move,
    /// ∃ takes nothing.
    pub(super) fn part(&self, wanted: impl Iterator<Item = Var>, first_move: &[Number]) -> Part {
        let vars: IndexSet<Var> = wanted.chain(self.restless.iter().copied()).collect();
        let taken = |row: &usize| {
            self.shifts
                .get(row)
                .filter(|_| !first_move.is_empty())
                .map_or(Number::ZERO, |terms| activity(terms, first_move))
        };
        let mut rows: IndexMap<usize, (usize, Terms, Number)> = IndexMap::new();
        for (position, var) in vars.iter().enumerate() {
            for (index, a) in &self.columns[var - self.block.start] {
                let (_, terms, rhs) = rows
                    .entry(*index)
                    .or_insert_with(|| (*index, Vec::new(), &self.room[*index] - taken(index)));
                terms.push((position, a.clone()));
                self.rest[var - self.block.start].iter().for_each(|end| *rhs += a * end);
            }
        }
        Part { vars, rows: rows.into_values().collect() }
    }

    /// The greatest value of `gains` after `first_move` in exact numbers, and the values that may differ
    /// from rest for it.
    pub(super) fn worst_case(
        &self,
        gains: &[(Var, Number)],
        first_move: &[Number],
        arithmetic: &Arithmetic,
    ) -> Result<(Number, Terms), Stopped> {
        let (part, mut mip) = (self.part(gains.iter().map(|gain| gain.0), first_move), Mip::default());
        for (position, &var) in part.vars.iter().enumerate() {
            let cost = gains.get(position).map_or(Number::ZERO, |gain| -&gain.1);
            add_like(&mut mip, self.domain(var), self.domain(var).bounds(), cost, 0);
        }
        part.rows.into_iter().for_each(|(_, terms, rhs)| _ = mip.lp.add_row(terms, (None, Some(rhs))));
        let found = match mip.solve_by_structure(&Target::Any, false, &arithmetic.budget)? {
            Structure::Solved(found) => found,
            _ => mip.minimise(Target::Any, true, &Arithmetic::new(true, &arithmetic.budget))?,
        };
        let found = found.expect("∀ has a move");
        Ok((-found.objective, part.vars.into_iter().zip(found.values).collect()))
    }

    pub(super) fn at_rest(&self) -> Vec<Number> {
        self.rest.iter().map(|end| end.clone().unwrap_or_default()).collect()
    }

    /// The values of the whole block, given those that may differ from rest.
    pub(super) fn whole(&self, differing: Terms) -> Vec<Number> {
        let mut values = self.at_rest();
        differing.into_iter().for_each(|(var, value)| values[var - self.block.start] = value);
        values
    }

    /// By row: what `values` leave of it.
    fn slacks(&self, values: &[Number]) -> Vec<Number> {
        let mut slacks = self.room.clone();
        for ((column, rest), value) in self.columns.iter().zip(&self.rest).zip(values) {
            let change = rest.as_ref().map_or(value.clone(), |rest| value - rest);
            column.iter().filter(|_| !change.is_zero()).for_each(|(row, a)| slacks[*row] -= a * &change);
        }
        slacks
    }

    /// The same, with the room that is left spent on binaries that can only add to `form`. They add
    /// nothing now, but do once ∃ stops blocking them.
    pub(super) fn filled(&self, differing: Terms, form: &Form, domains: &[Domain]) -> Vec<Number> {
        let mut values = self.whole(differing);
        let (mut slacks, mut wishes) = (self.slacks(&values), Vec::new());
        for (var, gain) in form.gain_forms().filter(|_| !self.is_dependent()) {
            let is_harmless = Form::default().minus(&gain).is_never_positive(domains);
            if is_harmless && *self.domain(var) == Domain::BINARY && values[var - self.block.start].is_zero()
            {
                wishes.push((gain.greatest(domains), var - self.block.start));
            }
        }
        wishes.sort_by(|a, b| b.cmp(a));
        for (_, offset) in wishes {
            if self.columns[offset].iter().all(|(row, a)| *a <= slacks[*row]) {
                self.columns[offset].iter().for_each(|(row, a)| slacks[*row] -= a.clone());
                values[offset] = Number::ONE;
            }
        }
        values
    }

    /// For each row that ∃ takes from: its number, ∃'s terms, and the most that `values` let them be.
    pub(super) fn room_left(&self, values: &[Number]) -> Vec<(usize, &Terms, Number)> {
        let slacks = self.slacks(values);
        self.shifts.iter().map(|(&row, terms)| (row, terms, slacks[row].clone())).collect()
    }

    /// Limits on `form`; `domains` are those of ∃'s first block.
    pub(super) fn range(&self, form: &Form, domains: &[Domain]) -> Limits {
        let all = [domains, &self.domains].concat();
        (Form::default().minus(form).greatest(&all).map(|greatest| -greatest), form.greatest(&all))
    }
}
