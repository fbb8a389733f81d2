//! The engine for mixed-integer games: column-and-constraint generation (Zeng and Zhao 2013) at any
//! number of stages, and compact counterparts for static models.
//!
//! A well-scaled model is solved in floating point first. If that was quick, or if it must, the engine
//! then goes over it again in exact arithmetic, with the scenarios and the best move that it has found.

mod admission;
mod adversary;
mod constraint;
mod copy;
mod counterpart;
mod game;
mod hull;
mod master;
mod optimiser;
mod recourse;
mod report;
mod safe_plan;
mod solver;
#[cfg(test)]
mod tests;
mod trace;
mod unimodular;

use std::sync::Arc;

pub(crate) use admission::admit;
use constraint::{Constraint, program_of};
pub(crate) use counterpart::Counterpart;
use game::Game;
use report::{Finding, Halt, Reporter};
use solver::Solver;

use super::{Bound, Entry, Ledger, Value};
use crate::budget::{Budget, Stopped};
use crate::model::{Model, Number, Objective, Program};
use crate::oracle::{Arithmetic, Status, Target};

/// A model that floating point solves within this work gets `CONFIRMING_WORK` for an exact proof.
const QUICK_WORK: u64 = 25_000_000;
const CONFIRMING_WORK: u64 = 60_000_000;

#[derive(Clone, Copy)]
pub(crate) struct Settings {
    /// Forbids proofs in floating point.
    pub(crate) exact: bool,
    /// Tries for an exact proof of what floating point has solved quickly.
    pub(crate) confirms: bool,
    pub(crate) seed: u64,
    pub(crate) table_bytes: usize,
}

/// A lane for a model that [`admit`] has passed, by its `counterpart` if it has one.
pub(crate) fn lane(
    model: Arc<Model>,
    counterpart: Option<Counterpart>,
    settings: Settings,
    weight: u64,
) -> Entry {
    let name = if counterpart.is_some() { "robust counterpart" } else { "column-and-constraint generation" };
    Entry::new(name, weight, move |ledger, budget| {
        let program = model.program().expect("it is a program");
        if !has_scenario(program, budget)? {
            ledger.forfeit();
            return Ok(Vec::new());
        }
        // Then ∃ does as well as it likes, if it wins at all.
        let flat =
            has_improving_ray(program, budget)?.then(|| Program { objective: None, ..program.clone() });
        let run = Run { ledger, settings, program, is_flat: flat.is_some() };
        let arithmetic = Arithmetic::new(!admission::is_well_scaled(program), budget);
        if let Some(counterpart) = counterpart
            && !counterpart.can_strand(program, budget)?
        {
            run.finish(&arithmetic, whole_step(program), &mut |_, reporter| {
                counterpart.solve(run.is_flat, settings.table_bytes, &arithmetic, reporter)
            })?;
            return Ok(Vec::new());
        }
        let game = Game::new(model.prefix(), flat.as_ref().unwrap_or(program), budget)?;
        let (mut solver, traces) =
            (Solver::new(&game, &arithmetic, settings.seed), model.has_objective() && !run.is_flat);
        run.finish(&arithmetic, game.step.clone(), &mut |hint, reporter| {
            solver.forget();
            let finding = solver.solve(hint, traces, reporter);
            ledger.counters.add("scenarios", std::mem::take(&mut solver.refinements));
            ledger.counters.add("recourse solves", std::mem::take(&mut solver.recourse.solves));
            ledger.counters.add("boxes of scenarios", std::mem::take(&mut solver.boxes));
            finding
        })?;
        Ok(Vec::new())
    })
}

/// A lane that waits until the others have done `delay` work for each of its own, and then posts the
/// bounds that are easy to have.
pub(crate) fn safe_plan_lane(model: Arc<Model>, delay: u64, weight: u64) -> Entry {
    /// Some models have no such plan, and it can be hard to tell.
    const MOST_WORK: u64 = 2_000_000_000;
    Entry::new("safe plan", weight, move |ledger, budget| {
        let program = model.program().expect("it is a program");
        budget.spend(delay)?;
        budget.within(MOST_WORK, || match has_scenario(program, budget)? {
            true => safe_plan::post(&model, program, ledger, budget),
            false => Ok(()),
        })?;
        Ok(Vec::new())
    })
}

struct Run<'a> {
    ledger: &'a Ledger,
    settings: Settings,
    program: &'a Program,
    /// Whether the objective was dropped, since it has no bound.
    is_flat: bool,
}

/// Solves the game in the arithmetic of the moment, trying a first move if one is given.
type Pass<'a> = &'a mut dyn FnMut(Option<Vec<Number>>, &Reporter) -> Result<Finding, Halt>;

impl Run<'_> {
    fn finish(&self, arithmetic: &Arithmetic, step: Option<Number>, pass: Pass) -> Result<(), Stopped> {
        let budget = &arithmetic.budget;
        let constant = self.program.objective.as_ref().map(Objective::constant_cost);
        let quick_end = budget.spent() + QUICK_WORK;
        let reporter = |quiet_until: u64| {
            Reporter::new(
                self.ledger,
                arithmetic,
                (constant.clone().filter(|_| !self.is_flat), step.clone()),
                quiet_until,
            )
        };
        let mut finding = match pass(None, &reporter(if self.settings.exact { u64::MAX } else { quick_end }))
        {
            Err(Halt::Stopped) => return Err(Stopped),
            finding => finding.ok(),
        };
        let mut is_exact = !arithmetic.has_rounded() && finding.is_some();
        let must_be_exact = self.settings.exact || finding.is_none();
        if !is_exact && (must_be_exact || (self.settings.confirms && budget.spent() < quick_end)) {
            arithmetic.become_exact();
            let hint = finding.as_mut().and_then(|finding| finding.hint.take());
            let confirmed = budget.within(if must_be_exact { u64::MAX } else { CONFIRMING_WORK }, || {
                match pass(hint, &reporter(0)) {
                    Err(Halt::Misled) => unreachable!("exact arithmetic agrees with itself"),
                    confirmed => confirmed.map_err(|_| Stopped),
                }
            })?;
            is_exact = confirmed.is_some();
            finding = confirmed.or(finding);
        }
        let Finding { value, values, .. } = finding.ok_or(Stopped)?;
        let value = if self.is_flat && value != Value::Lost {
            Value::Outright
        } else {
            value.plus(&constant.unwrap_or_default())
        };
        self.ledger.settle(Bound { value, is_exact }, values);
        Ok(())
    }
}

/// What an objective over integers alone is a multiple of, apart from its constant.
fn whole_step(program: &Program) -> Option<Number> {
    let terms = program.objective.as_ref()?.terms();
    let is_whole = terms.iter().all(|term| !program.domains[term.0].is_continuous());
    Some(Number::unit_of(terms.iter().map(|term| &term.1))).filter(|step| is_whole && step.is_positive())
}

fn has_scenario(program: &Program, budget: &Budget) -> Result<bool, Stopped> {
    let lowest: Vec<Number> = program
        .domains
        .iter()
        .map(|domain| domain.bounds())
        .map(|(lower, upper)| lower.or(upper).unwrap_or_default())
        .collect();
    if program.uncertainty.iter().all(|row| row.holds(&lowest)) {
        return Ok(true);
    }
    let mut set = program_of(&program.domains, program.uncertainty.iter().map(Constraint::of_row));
    Ok(set.minimise(Target::Any, true, &Arithmetic::new(true, budget))?.is_some())
}

/// Whether ∃'s continuous variables can improve the objective without end. The same direction then
/// serves after every move of ∀.
fn has_improving_ray(program: &Program, budget: &Budget) -> Result<bool, Stopped> {
    let Some(objective) = &program.objective else { return Ok(false) };
    if constraint::range_of(&objective.costs().collect::<Vec<_>>(), |var| program.domains[var].bounds())
        .0
        .is_some()
    {
        return Ok(false);
    }
    let cone = |(lower, upper): (Option<Number>, Option<Number>)| {
        (lower.and(Some(Number::ZERO)), upper.and(Some(Number::ZERO)))
    };
    let mut lp = crate::oracle::Lp::default();
    program.domains.iter().for_each(|domain| _ = lp.add_column(cone(domain.bounds()), Number::ZERO));
    objective.costs().for_each(|(var, cost)| lp.set_cost(var, cost));
    program.rows.iter().map(Constraint::of_row).for_each(|row| _ = lp.add_row(row.terms, cone(row.limits)));
    Ok(lp.solve_exactly(budget)? == Status::Unbounded)
}
