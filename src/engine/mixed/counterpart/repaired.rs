//! Uncertain rows that duality cannot write out: ∀ packs integers, or ∃'s move takes from its budgets.
//!
//! Each worst case that turns up becomes a row for all of ∃'s moves. It is repaired, not lost, where ∃
//! switches some of it off (the interdiction cuts of Fischetti, Ljubić, Monaci and Sinnl 2019). Where
//! ∃ has used up a budget that it needs, a binary lets the row go.

use rustc_hash::FxHashMap;

use super::form::Form;
use super::polytope::Polytope;
use super::{Search, linear_part};
use crate::budget::Stopped;
use crate::engine::mixed::constraint::{Terms, range_of};
use crate::engine::mixed::report::Halt;
use crate::model::{Domain, Interval, Number};
use crate::oracle::{Growth, Mip, Solution, Step, Target, Variable};

const WORK_PER_PAUSE: u64 = 20_000_000;
/// So many fractional solutions of the root are answered too.
const MOST_RELAXED_ROUNDS: usize = 30;

pub(super) struct Repaired<'a> {
    polytope: &'a Polytope,
    domains: &'a [Domain],
    /// Each with whether it is the objective; the others are at most 0.
    forms: &'a [(&'a Form, bool)],
    mip: Mip,
    /// The column for the objective, if that is uncertain.
    worst: Option<Variable>,
    /// By row of ∀ and what a scenario leaves of it: a binary that is 1 only if ∃ takes more.
    escapes: FxHashMap<(usize, Number), Option<Variable>>,
}

impl<'a> Repaired<'a> {
    /// `nominal` is the program without the `forms`.
    pub(super) fn new(
        polytope: &'a Polytope,
        domains: &'a [Domain],
        forms: &'a [(&'a Form, bool)],
        mut nominal: Mip,
    ) -> Self {
        let worst = forms.iter().any(|form| form.1).then(|| nominal.lp.add_column((None, None), Number::ONE));
        nominal.expect(Growth::Often);
        Self { polytope, domains, forms, mip: nominal, worst, escapes: FxHashMap::default() }
    }

    /// `step` divides the objective of every move.
    pub(super) fn solve(&mut self, step: Option<Number>, search: &mut Search) -> Result<(), Halt> {
        let arithmetic = search.arithmetic;
        for index in 0..self.forms.len() {
            let gains = self.forms[index].0.gains(&vec![Number::ZERO; self.domains.len()]);
            let scenario = if self.polytope.is_dependent() {
                Vec::new()
            } else {
                self.polytope.worst_case(&gains, &[], arithmetic)?.1
            };
            self.add_row(index, scenario);
        }
        if let Some(worst) = self.worst {
            let (cost, _) = self.forms.iter().find(|form| form.1).expect("it has a column");
            self.mip.lp.set_limits(worst, self.polytope.range(cost, self.domains));
        }
        let mut relaxed_rounds = if self.polytope.is_dependent() { 0 } else { MOST_RELAXED_ROUNDS };
        self.mip.allow_cuts();
        loop {
            search.adopt_rival();
            let target =
                search.target().limit().map_or(Target::Any, |best| Target::beating(best, step.as_ref()));
            match self.mip.next(&target, WORK_PER_PAUSE, arithmetic)? {
                Step::Exhausted => return Ok(()),
                Step::Paused => search.report(self.mip.bound()),
                Step::Relaxed => {
                    search.report(self.mip.bound());
                    if let Some(left) = relaxed_rounds.checked_sub(1) {
                        relaxed_rounds = left;
                        let rough = |column: usize| {
                            Number::from((self.mip.lp.rough_value(column) * 1024.0).round() as i64)
                                / Number::from(1024)
                        };
                        self.answer(&(0..self.domains.len()).map(rough).collect::<Vec<_>>(), false, search)?;
                    }
                }
                Step::Candidate => {
                    let choice: Vec<Number> = match self.domains.iter().any(Domain::is_continuous) {
                        true => self.mip.exact_candidate(&arithmetic.budget)?.ok_or(Halt::Misled)?.values,
                        false => (0..self.domains.len()).map(|column| self.mip.value(column)).collect(),
                    };
                    let (best, rows) = (search.target(), self.mip.lp.row_count());
                    self.answer(&choice[..self.domains.len()], true, search)?;
                    if rows == self.mip.lp.row_count() && best == search.target() {
                        return Err(Halt::Misled);
                    }
                }
            }
        }
    }

    /// Adds the worst cases that `choice` fails. If it `is_move` and fails no row, it is offered.
    fn answer(&mut self, choice: &[Number], is_move: bool, search: &mut Search) -> Result<(), Stopped> {
        let arithmetic = search.arithmetic;
        let claimed = self.worst.map(|worst| self.mip.lp.value(worst));
        let (mut objective, mut is_legal) = (self.mip.lp.cost_of(choice), is_move);
        for (index, &(form, is_objective)) in self.forms.iter().enumerate() {
            arithmetic.budget.spend(150 * form.terms().len() as u64)?;
            let (uncertain, scenario) = self.polytope.worst_case(&form.gains(choice), choice, arithmetic)?;
            let value = form.certain_value(choice) + uncertain;
            let is_failed = match claimed.as_ref().filter(|_| is_objective) {
                Some(claimed) => arithmetic.exceeds(&value, claimed),
                None => value.is_positive(),
            };
            if is_failed {
                self.add_row(index, scenario);
            }
            is_legal &= is_objective || !is_failed;
            objective += if is_objective { value } else { Number::ZERO };
        }
        if is_legal {
            search.offer(Solution { objective, values: choice.to_vec() }, &Number::ZERO);
        }
        Ok(())
    }

    /// `scenario` holds the values that differ from rest.
    fn add_row(&mut self, index: usize, scenario: Terms) {
        let (form, is_objective) = self.forms[index];
        let values = self.polytope.filled(scenario, form, self.domains);
        let at = |values: &[Number]| form.under(self.polytope.block.start, values);
        let row = at(&values);
        let (mut terms, constant) = linear_part(&row);
        terms.extend(self.worst.filter(|_| is_objective).map(|worst| (worst, -Number::ONE)));
        let needs = self.polytope.room_left(&values);
        let escapes: Vec<Variable> =
            needs.into_iter().filter_map(|(row, shift, room)| self.escape(row, shift, room)).collect();
        if !escapes.is_empty() {
            // The scenario at rest is always legal, and has its row already.
            let excess = row
                .minus(&at(&self.polytope.at_rest()))
                .greatest(self.domains)
                .expect("products are bounded");
            terms.extend(
                escapes.into_iter().filter(|_| excess.is_positive()).map(|escape| (escape, -&excess)),
            );
        }
        self.mip.lp.add_row(terms, (None, Some(-constant)));
    }

    /// `None` if the integers in `shift` cannot add up to more than `room`.
    fn escape(&mut self, row: usize, shift: &Terms, room: Number) -> Option<Variable> {
        let (mip, domains) = (&mut self.mip, self.domains);
        let unit = Number::unit_of(shift.iter().map(|term| &term.1));
        let breaking = ((room / &unit).floor() + Number::ONE) * unit;
        *self.escapes.entry((row, breaking.clone())).or_insert_with(|| {
            let (least, most) = range_of(shift, |var| domains[var].bounds());
            let least = least.filter(|_| most >= Some(breaking.clone()))?;
            let escape = mip.add_integer(Interval::BINARY, Number::ZERO, 0);
            if least < breaking {
                mip.lp.add_row(
                    shift.iter().cloned().chain([(escape, &least - breaking)]).collect(),
                    (Some(least), None),
                );
            }
            Some(escape)
        })
    }
}
