//! ∃'s last move, solved again and again as the earlier ones change.
//!
//! All that is continuous is one linear program, and each piece with integers a program of its own,
//! which is solved only when its rows have changed. A row with one variable of the round is a bound.

use super::constraint::{add_like, intersection, is_empty, less, rounded_inwards, scaled, whole_range};
use super::game::Game;
use crate::budget::Stopped;
use crate::engine::Value;
use crate::model::{Number, Var};
use crate::oracle::{Arithmetic, Limits, Mip, Status, Target, Variable};

#[derive(Default)]
struct Part {
    mip: Mip,
    /// How many of its variables have no value within their bounds.
    impossible: usize,
    /// `None` once it is out of date.
    value: Option<Value>,
    /// Kept only where there are integers.
    solution: Vec<Number>,
}

/// Where a row of the game has gone.
#[derive(Clone, Copy)]
enum Home {
    Row {
        part: usize,
        row: Variable,
    },
    /// Of the variable at this offset.
    Bound(usize),
}

struct Member {
    part: usize,
    column: Variable,
    /// The rows that bound it.
    rows: Vec<usize>,
    is_impossible: bool,
}

pub(super) struct Recourse<'a> {
    game: &'a Game,
    parts: Vec<Part>,
    members: Vec<Member>,
    homes: Vec<Home>,
    /// By row: what the earlier moves add to it.
    shifts: Vec<Number>,
    /// By earlier variable: its rows and coefficients.
    uses: Vec<Vec<(usize, Number)>>,
    position: Vec<Number>,
    pub(super) solves: u64,
}

impl<'a> Recourse<'a> {
    pub(super) fn new(game: &'a Game) -> Self {
        let round = &game.rounds[game.last()];
        let (start, mut parts) = (round.own.start, vec![Part::default()]);
        let mut members: Vec<Option<Member>> = round.own.clone().map(|_| None).collect();
        for piece in &game.pieces {
            let has_integers = piece.vars.iter().any(|&var| !game.domains[var].is_continuous());
            parts.extend(has_integers.then(Part::default));
            let part = if has_integers { parts.len() - 1 } else { 0 };
            for &var in &piece.vars {
                let domain = &game.domains[var];
                let column =
                    add_like(&mut parts[part].mip, domain, domain.bounds(), game.costs[var].clone(), 0);
                members[var - start] = Some(Member { part, column, rows: Vec::new(), is_impossible: false });
            }
        }
        let mut members: Vec<Member> = members.into_iter().flatten().collect();
        let (mut homes, mut uses) = (Vec::new(), vec![Vec::new(); start]);
        for (index, row) in round.rows.iter().enumerate() {
            let (earlier, own) = row.terms.split_at(row.terms_before(start).len());
            earlier.iter().for_each(|(var, a)| uses[*var].push((index, a.clone())));
            homes.push(if let [(var, _)] = own {
                members[var - start].rows.push(index);
                Home::Bound(var - start)
            } else {
                let part = own.first().map_or(0, |term| members[term.0 - start].part);
                let terms = own.iter().map(|(var, a)| (members[var - start].column, a.clone())).collect();
                Home::Row { part, row: parts[part].mip.lp.add_row(terms, row.limits.clone()) }
            });
        }
        let (shifts, position) = (vec![Number::ZERO; homes.len()], vec![Number::ZERO; start]);
        let mut recourse = Self { game, parts, members, homes, shifts, uses, position, solves: 0 };
        recourse.forget();
        recourse
    }

    pub(super) fn has_integers(&self) -> bool {
        self.parts.len() > 1
    }

    /// Forgets all values, for when the arithmetic changes.
    pub(super) fn forget(&mut self) {
        (0..self.homes.len()).for_each(|row| self.update(row, 0.0));
        self.parts.iter_mut().for_each(|part| part.value = None);
    }

    /// What `row` allows its one variable.
    fn limits_by(&self, row: usize) -> Limits {
        let constraint = &self.game.rounds[self.game.last()].rows[row];
        let (_, a) = constraint.terms.last().expect("it has one variable");
        scaled(&less(&constraint.limits, &self.shifts[row]), &(Number::ONE / a))
    }

    /// Bounds that cross by at most `slop` are taken to meet.
    fn update(&mut self, row: usize, slop: f64) {
        let round = &self.game.rounds[self.game.last()];
        let offset = match self.homes[row] {
            Home::Row { part, row: own } => {
                self.parts[part].mip.lp.set_limits(own, less(&round.rows[row].limits, &self.shifts[row]));
                return self.parts[part].value = None;
            }
            Home::Bound(offset) => offset,
        };
        let domain = &self.game.domains[round.own.start + offset];
        let mut limits = self.members[offset]
            .rows
            .iter()
            .map(|&row| self.limits_by(row))
            .fold(domain.bounds(), intersection);
        if slop > 0.0 && !domain.is_continuous() {
            let slop = crate::oracle::near(slop);
            limits = (limits.0.map(|lower| lower - &slop), limits.1.map(|upper| upper + slop));
        }
        if !domain.is_continuous() {
            limits = rounded_inwards(&limits);
        } else if matches!(&limits, (Some(lower), Some(upper)) if lower > upper && (lower - upper).to_f64() < slop)
        {
            limits.1 = limits.0.clone();
        }
        let member = &mut self.members[offset];
        let part = &mut self.parts[member.part];
        let was_impossible = std::mem::replace(&mut member.is_impossible, is_empty(&limits));
        part.impossible = part.impossible + usize::from(member.is_impossible) - usize::from(was_impossible);
        if member.is_impossible || was_impossible || part.mip.limits(member.column) != limits {
            part.value = None;
        }
        match domain.is_continuous() {
            _ if member.is_impossible => {}
            true => part.mip.lp.set_limits(member.column, limits),
            false => part.mip.set_range(member.column, whole_range(&limits)),
        }
    }

    fn enter(&mut self, position: &[Number], arithmetic: &Arithmetic) -> Result<(), Stopped> {
        let mut changed = Vec::new();
        for (var, (old, new)) in
            self.position.iter_mut().zip(position).enumerate().filter(|(_, (old, new))| old != new)
        {
            let change = new - std::mem::replace(old, new.clone());
            for (row, a) in &self.uses[var] {
                self.shifts[*row] += a * &change;
                changed.push(*row);
            }
        }
        changed.sort_unstable();
        changed.dedup();
        let slop = if arithmetic.may_round() { 1e-6 } else { 0.0 };
        changed.iter().for_each(|&row| self.update(row, slop));
        arithmetic.budget.spend(100 + 4 * position.len() as u64 + 250 * changed.len() as u64)
    }

    /// The least cost of the last move after `position`.
    pub(super) fn value(&mut self, position: &[Number], arithmetic: &Arithmetic) -> Result<Value, Stopped> {
        self.enter(position, arithmetic)?;
        self.solves += 1;
        let mut total = Number::ZERO;
        for part in &mut self.parts {
            if part.value.is_none() {
                part.value = Some(part.solve(false, arithmetic)?.map_or(Value::Lost, Value::Cost));
            }
            match &part.value {
                Some(Value::Cost(cost)) => total += cost.clone(),
                _ => return Ok(Value::Lost),
            }
        }
        Ok(Value::Cost(total))
    }

    /// The move behind the last [`Self::value`], which was a cost.
    pub(super) fn choice(&self) -> Vec<Number> {
        let value = |member: &Member| match member.part {
            0 => self.parts[0].mip.lp.value(member.column),
            part => self.parts[part].solution[member.column].clone(),
        };
        self.members.iter().map(value).collect()
    }

    /// A best move after `position` in exact numbers, if there is one.
    pub(super) fn exact_choice(
        &mut self,
        position: &[Number],
        arithmetic: &Arithmetic,
    ) -> Result<Option<Vec<Number>>, Stopped> {
        self.enter(position, arithmetic)?;
        self.forget();
        for part in &mut self.parts {
            if part.solve(true, arithmetic)?.is_none() {
                return Ok(None);
            }
        }
        Ok(Some(self.choice()))
    }

    /// Right after [`Self::value`]: how fast the relaxation's cost rises with each of `vars`; if it is
    /// infeasible, how fast its violation does.
    pub(super) fn gradient(
        &mut self,
        vars: std::ops::Range<Var>,
        arithmetic: &Arithmetic,
    ) -> Result<Vec<f64>, Stopped> {
        let mut is_priced = Vec::new();
        for (index, part) in self.parts.iter_mut().enumerate() {
            if part.impossible == 0 && index > 0 {
                part.mip.restart();
                part.mip.lp.solve(&Arithmetic::new(false, &arithmetic.budget))?;
            }
            is_priced.push(part.impossible == 0 && (index > 0 || part.value.is_some()));
        }
        let rows = &self.game.rounds[self.game.last()].rows;
        let price = |row: usize| match self.homes[row] {
            Home::Row { part, row } if is_priced[part] => self.parts[part].mip.lp.price(row),
            Home::Bound(offset) if is_priced[self.members[offset].part] => {
                let Member { part, column, .. } = self.members[offset];
                let (lp, own) = (&self.parts[part].mip.lp, self.limits_by(row));
                let (price, held) = (lp.price(column), lp.limits(column));
                let is_binding = if price > 0.0 { own.0 == held.0 } else { own.1 == held.1 };
                rows[row].terms.last().filter(|_| is_binding).map_or(0.0, |term| price / term.1.to_f64())
            }
            _ => 0.0,
        };
        let slope = |var: Var| -self.uses[var].iter().map(|(row, a)| a.to_f64() * price(*row)).sum::<f64>();
        Ok(vars.map(slope).collect())
    }
}

impl Part {
    fn solve(&mut self, is_polished: bool, arithmetic: &Arithmetic) -> Result<Option<Number>, Stopped> {
        if self.impossible > 0 {
            return Ok(None);
        } else if self.mip.has_integers() {
            let found = self.mip.minimise(Target::Any, is_polished, arithmetic)?;
            return Ok(found.map(|found| {
                self.solution = found.values;
                found.objective
            }));
        }
        let lp = &mut self.mip.lp;
        let status = if is_polished { lp.solve_exactly(&arithmetic.budget)? } else { lp.solve(arithmetic)? };
        assert!(status != Status::Unbounded, "no ray improves the objective");
        Ok((status == Status::Optimal).then(|| lp.objective()))
    }
}
