//! Static models: nothing that follows ∀'s move is a real choice, so each row has its own worst case.
//!
//! Where that is a constant, it is computed. Where it depends on ∃'s move, duality writes it into one
//! compact program (Bertsimas and Sim 2004), or else worst cases join the program as they turn up.
//! A plain program is the case without ∀.

mod couplings;
mod definitions;
mod form;
mod interdiction;
mod polytope;
mod repaired;
mod search;
mod thresholds;

use definitions::Definitions;
use form::{Factors, Form};
use interdiction::Interdiction;
use polytope::Polytope;
use repaired::Repaired;
use search::Search;
use thresholds::Budgeted;

use super::constraint::{Constraint, Terms, program_of};
use super::report::{Finding, Halt, Reporter};
use crate::budget::{Budget, Stopped};
use crate::engine::Value;
use crate::model::{Domain, Number, Player, Prefix, Program, Var};
use crate::oracle::{Arithmetic, Mip, Target, Variable};

pub(crate) struct Counterpart {
    /// Of the first block.
    domains: Vec<Domain>,
    /// The rows over the first block alone.
    certain: Vec<Constraint>,
    /// Each is at most 0.
    robust: Vec<Form>,
    /// Without the objective's constant.
    cost: Form,
    has_objective: bool,
    polytope: Polytope,
    /// Of the variables after ∀'s move.
    definitions: Vec<Form>,
}

/// The terms in ∃'s variables alone, and the constant.
fn linear_part(form: &Form) -> (Terms, Number) {
    let certain = form.split().0;
    let constant = certain.first().filter(|term| term.0.1.is_none()).map(|term| term.1.clone());
    (
        certain.iter().filter_map(|((_, own), a)| Some(((*own)?, a.clone()))).collect(),
        constant.unwrap_or_default(),
    )
}

impl Counterpart {
    /// `None` unless the model is static.
    pub(crate) fn of(prefix: &Prefix, program: &Program) -> Option<Self> {
        let (domains, count) = (&program.domains, program.domains.len());
        if prefix.first_player() != Player::Exists || prefix.blocks().len() > 3 {
            return None;
        }
        let moves = prefix.blocks().get(1).map_or(count..count, |block| block.vars.clone());
        let mut costs = vec![Number::ZERO; count];
        if let Some(objective) = &program.objective {
            objective.costs().for_each(|(var, cost)| costs[var] = cost);
        }
        let is_certain = |row: &Constraint| row.terms.iter().all(|term| term.0 < moves.start);
        let (certain, rows): (Vec<_>, Vec<_>) =
            program.rows.iter().map(Constraint::of_row).partition(is_certain);
        let (definitions, is_used) = Definitions::find(domains, moves.clone(), &rows, &costs)?;
        let polytope = Polytope::new(moves.clone(), domains, &program.uncertainty)?;

        let own_bounds = (moves.end..count)
            .map(|var| Constraint { terms: vec![(var, Number::ONE)], limits: domains[var].bounds() });
        let unused = rows.into_iter().zip(is_used).filter(|entry| !entry.1).map(|entry| entry.0);
        let mut robust = Vec::new();
        for row in unused.chain(own_bounds) {
            let forms = row.halves().map(|(terms, rhs)| definitions.substituted(&terms, &rhs));
            for form in forms.filter(|form| !form.is_never_positive(domains)) {
                robust.push(polytope.couplings.uncoupled(form)?);
            }
        }
        let priced: Terms = costs.into_iter().enumerate().filter(|term| !term.1.is_zero()).collect();
        let cost = polytope.couplings.uncoupled(definitions.substituted(&priced, &Number::ZERO))?;
        let mut factors =
            robust.iter().chain([&cost]).flat_map(|form| form.split().1).filter_map(|term| term.0.1);
        let is_bounded = |var: Var| matches!(domains[var].bounds(), (Some(_), Some(_)));
        let has_method = polytope.has_dual() || factors.all(is_bounded);
        drop(factors);
        has_method.then(|| Self {
            domains: domains[..moves.start].to_vec(),
            certain,
            robust,
            cost,
            has_objective: program.objective.is_some(),
            polytope,
            definitions: definitions.forms.into_iter().flatten().collect(),
        })
    }

    /// Whether ∀ has no move at all.
    pub(crate) fn is_plain(&self) -> bool {
        self.polytope.block.is_empty()
    }

    /// Whether some legal move of ∃ leaves ∀ without one. The counterpart holds only if none does.
    pub(super) fn can_strand(&self, program: &Program, budget: &Budget) -> Result<bool, Stopped> {
        for (_, terms, room) in self.polytope.room_left(&self.polytope.at_rest()) {
            let unit = Number::unit_of(terms.iter().map(|term| &term.1));
            let breaking = Constraint {
                terms: terms.clone(),
                limits: (Some(((room / &unit).floor() + Number::ONE) * unit), None),
            };
            let mut mip =
                program_of(&program.domains, program.rows.iter().map(Constraint::of_row).chain([breaking]));
            if mip.minimise(Target::Any, true, &Arithmetic::new(true, budget))?.is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// With `is_flat` it only asks whether ∃ wins. Its tables take at most `table_bytes`.
    pub(super) fn solve(
        &self,
        is_flat: bool,
        table_bytes: usize,
        arithmetic: &Arithmetic,
        reporter: &Reporter,
    ) -> Result<Finding, Halt> {
        let cost = if is_flat { &Form::default() } else { &self.cost };
        let varies =
            |form: &Form| form.has_products() || (self.polytope.is_dependent() && !form.split().1.is_empty());
        let (mut rows, mut varying) = (self.certain.clone(), Vec::new());
        for form in &self.robust {
            if varies(form) {
                varying.push((form, false));
            } else {
                let (terms, constant) = self.at_worst(form, arithmetic)?;
                rows.push(Constraint { terms, limits: (None, Some(-constant)) });
            }
        }
        let (costs, constant) =
            if varies(cost) { Default::default() } else { self.at_worst(cost, arithmetic)? };
        varying.extend(varies(cost).then_some((cost, true)));
        let nominal = || {
            let mut mip = program_of(&self.domains, rows.iter().cloned());
            costs.iter().for_each(|(var, cost)| mip.lp.set_cost(*var, cost.clone()));
            mip
        };
        let mut search = Search::new(self.domains.len(), constant, arithmetic, reporter);
        if varying.is_empty() || self.polytope.has_dual() {
            self.solve_by_duality(&varying, &nominal, &mut search)?;
        } else if let [(cost, true)] = varying[..]
            && let Some(game) = Interdiction::new(cost, &rows, &self.polytope, &self.domains)
        {
            game.solve(table_bytes, &mut search)?;
        } else {
            let step = if varies(cost) { self.step_of(cost) } else { nominal().objective_step() };
            Repaired::new(&self.polytope, &self.domains, &varying, nominal()).solve(step, &mut search)?;
        }
        let Some(first_move) = search.into_best() else {
            return Ok(Finding { value: Value::Lost, values: None, hint: None });
        };
        if is_flat || !self.has_objective {
            return Ok(Finding { value: Value::Cost(Number::ZERO), values: Some(first_move), hint: None });
        }
        let (value, play) = self.worst_play(first_move, arithmetic)?;
        Ok(Finding { value: Value::Cost(value), values: Some(play), hint: None })
    }

    /// `nominal` builds the program without the `varying` forms, each of which may be the objective.
    fn solve_by_duality(
        &self,
        varying: &[(&Form, bool)],
        nominal: &dyn Fn() -> Mip,
        search: &mut Search,
    ) -> Result<(), Halt> {
        if let [(form, is_objective)] = *varying
            && let Some(budgeted) = Budgeted::new(form, is_objective, &self.polytope, &self.domains)
            && budgeted.solve(nominal, search)?
        {
            return Ok(());
        }
        let (mut mip, mut constant) = (nominal(), Number::ZERO);
        for &(form, is_objective) in varying {
            let (terms, own) = self.dualised(form, &mut mip);
            if is_objective {
                terms.into_iter().for_each(|(column, cost)| mip.lp.set_cost(column, cost));
                constant = own;
            } else {
                mip.lp.add_row(terms, (None, Some(-own)));
            }
        }
        search.run(&mut mip, &constant, f64::INFINITY)
    }

    /// A number of which every value of `form` is a multiple.
    fn step_of(&self, form: &Form) -> Option<Number> {
        let is_whole = |(var, own): Factors| {
            !var.is_some_and(|var| self.polytope.domain(var).is_continuous())
                && !own.is_some_and(|own| self.domains[own].is_continuous())
        };
        form.terms()
            .iter()
            .try_fold(Number::ZERO, |step, (factors, a)| is_whole(*factors).then(|| step.gcd(a)))
    }

    /// A form without products as terms of ∃ and a constant.
    fn at_worst(&self, form: &Form, arithmetic: &Arithmetic) -> Result<(Terms, Number), Stopped> {
        let (terms, constant) = linear_part(form);
        let gains: Terms =
            form.split().1.iter().filter_map(|((var, _), a)| Some(((*var)?, a.clone()))).collect();
        let worst = if gains.is_empty() {
            Number::ZERO
        } else {
            self.polytope.worst_case(&gains, &[], arithmetic)?.0
        };
        Ok((terms, constant + worst))
    }

    /// Adds the dual of ∀'s program for `form`. The terms and the constant returned are at least its worst case.
    fn dualised(&self, form: &Form, mip: &mut Mip) -> (Vec<(Variable, Number)>, Number) {
        let groups: Vec<_> = form.split().1.chunk_by(|a, b| a.0.0 == b.0.0).collect();
        let part = self.polytope.part(groups.iter().filter_map(|group| group[0].0.0), &[]);
        let (mut total, mut constant) = linear_part(form);
        let mut columns: Vec<Terms> = vec![Vec::new(); part.vars.len()];
        let ends = |position: usize| {
            let (lower, upper) = self.polytope.domain(part.vars[position]).bounds();
            lower.zip(upper).expect("∀'s variables are bounded")
        };
        for (_, terms, rhs) in &part.rows {
            let price = mip.lp.add_column((Some(Number::ZERO), None), Number::ZERO);
            terms.iter().for_each(|(position, a)| columns[*position].push((price, a.clone())));
            total
                .push((price, rhs - terms.iter().map(|(position, a)| a * ends(*position).0).sum::<Number>()));
        }
        for (position, mut terms) in columns.into_iter().enumerate() {
            let ((lower, upper), mut gain) = (ends(position), Number::ZERO);
            let cap = mip.lp.add_column((Some(Number::ZERO), None), Number::ZERO);
            terms.push((cap, Number::ONE));
            total.push((cap, upper - &lower));
            for ((_, own), a) in groups.get(position).copied().unwrap_or_default() {
                match own {
                    Some(own) => {
                        terms.push((*own, -a));
                        total.push((*own, a * &lower));
                    }
                    None => gain = a.clone(),
                }
            }
            constant += &gain * lower;
            mip.lp.add_row(terms, (Some(gain), None));
        }
        let merged: Form = total.into_iter().map(|(column, a)| ((None, Some(column)), a)).collect();
        (linear_part(&merged).0, constant)
    }

    /// The value of `first_move`, and the play that has it. Where the cost is certain, ∀ does its worst
    /// to the first uncertain row.
    fn worst_play(
        &self,
        first_move: Vec<Number>,
        arithmetic: &Arithmetic,
    ) -> Result<(Number, Vec<Number>), Stopped> {
        let uncertain = [&self.cost].into_iter().chain(&self.robust).find(|form| !form.split().1.is_empty());
        let gains = uncertain.map_or_else(Vec::new, |form| form.gains(&first_move));
        let reply = self.polytope.whole(self.polytope.worst_case(&gains, &first_move, arithmetic)?.1);
        let mut play = [first_move, reply].concat();
        self.polytope.couplings.apply(&mut play);
        let defined: Vec<Number> = self.definitions.iter().map(|form| form.value(&play)).collect();
        play.extend(defined);
        Ok((self.cost.value(&play), play))
    }
}
