//! Bounds that are easy to have, for a run that is stopped: the linear relaxation, and a plan that
//! ignores what ∀ does.

use super::constraint::{Constraint, Terms, program_of, range_of};
use crate::budget::{Budget, Stopped};
use crate::engine::{Bound, Ledger, Value};
use crate::model::{Model, Number, Player, Program, Row};
use crate::oracle::{Arithmetic, Lp, Status, Step, Target};

/// So much work goes into improving the plan, after the first is found.
const IMPROVING_WORK: u64 = 20_000_000;

/// The program's uncertainty set is not empty.
pub(super) fn post(
    model: &Model,
    program: &Program,
    ledger: &Ledger,
    budget: &Budget,
) -> Result<(), Stopped> {
    let (mut cost, mut constant) = (Terms::new(), Number::ZERO);
    if let Some(objective) = &program.objective {
        cost.extend(objective.costs());
        constant = objective.constant_cost();
    }
    let step = super::whole_step(program);
    let on_lattice = |cost: Number, round: fn(&Number) -> Number| {
        Bound::exact(Value::Cost(
            step.as_ref().map_or(cost.clone(), |step| round(&(cost / step)) * step) + &constant,
        ))
    };
    let uncertain = || program.uncertainty.iter().map(Constraint::of_row);
    let mut relaxation =
        program_of(&program.domains, program.rows.iter().map(Constraint::of_row).chain(uncertain())).lp;
    cost.iter().for_each(|(var, a)| relaxation.set_cost(*var, a.clone()));
    if !cost.is_empty() {
        if relaxation.solve_exactly(budget)? != Status::Optimal {
            return Ok(());
        } else if !crate::staged::can_strand(model.prefix(), program) {
            ledger.force(on_lattice(relaxation.objective(), Number::ceil), || None);
        }
    }
    drop(relaxation);

    let mut adversary =
        Adversary { model, program, set: program_of(&program.domains, uncertain()).lp, budget };
    let mut rows = Vec::new();
    for (terms, rhs) in program.rows.iter().flat_map(Row::as_at_most) {
        let Some((terms, worst)) = adversary.at_worst(terms)? else { return Ok(()) };
        rows.push(Constraint { terms, limits: (None, Some(rhs - worst)) });
    }
    let Some((cost, worst)) = adversary.at_worst(cost)? else { return Ok(()) };
    let mut mip = program_of(&program.domains, rows);
    cost.into_iter().for_each(|(var, a)| mip.lp.set_cost(var, a));
    let (arithmetic, mut target, mut end) = (Arithmetic::new(true, budget), Target::Any, u64::MAX);
    if mip.lp.solve(&arithmetic)? != Status::Optimal {
        return Ok(());
    }
    loop {
        match mip.next(&target, end.saturating_sub(budget.spent()), &arithmetic)? {
            Step::Relaxed => {}
            Step::Paused | Step::Exhausted => return Ok(()),
            Step::Candidate => {
                let Some(found) = mip.exact_candidate(budget)? else { return Ok(()) };
                ledger.reach(on_lattice(&found.objective + &worst, Number::floor), || Some(found.values));
                if program.objective.is_none() {
                    ledger.close(None);
                }
                (target, end) = (
                    Target::beating(&found.objective, mip.objective_step().as_ref()),
                    end.min(budget.spent() + IMPROVING_WORK),
                );
            }
        }
    }
}

struct Adversary<'a> {
    model: &'a Model,
    program: &'a Program,
    /// The relaxation of its rows.
    set: Lp,
    budget: &'a Budget,
}

impl Adversary<'_> {
    /// ∃'s terms, and the most that the others can add.
    fn at_worst(&mut self, terms: Terms) -> Result<Option<(Terms, Number)>, Stopped> {
        let (own, others): (Terms, Terms) =
            terms.into_iter().partition(|term| self.model.prefix().owner(term.0) == Player::Exists);
        self.budget.spend(200 * (own.len() + others.len()) as u64)?;
        if others.len() <= 1 || self.program.uncertainty.is_empty() {
            return Ok(range_of(&others, |var| self.program.domains[var].bounds())
                .1
                .map(|worst| (own, worst)));
        }
        others.iter().for_each(|(var, a)| self.set.set_cost(*var, -a));
        let worst = (self.set.solve_exactly(self.budget)? == Status::Optimal).then(|| -self.set.objective());
        others.iter().for_each(|(var, _)| self.set.set_cost(*var, Number::ZERO));
        Ok(worst.map(|worst| (own, worst)))
    }
}
