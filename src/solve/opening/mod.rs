//! Solving from the middle of a game.
//!
//! Invariant: an opening speaks of whole blocks from the first on, and then of part of one more.
//! So nobody's choice is fixed before an earlier one is known, and the rest is a game of its own.

#[cfg(test)]
mod tests;
mod widen;

use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;

use rustc_hash::FxHashMap;
pub(crate) use widen::widened_for;

use super::audit::audit;
use super::{Outcome, SolveError, SolveOptions, Status, continuous, solve_watched};
use crate::model::{
    Circuit, Clauses, Domain, GateKind, Interval, Lit, Matrix, Model, Names, Number, Objective, Player,
    Prefix, Program, Row, Var,
};

/// Moves that have been made.
#[derive(Clone, Debug)]
pub(crate) struct Opening {
    /// By variable.
    pub(super) values: Vec<Option<Number>>,
    /// An integer of the unfinished block that keeps to part of its range.
    pub(super) narrowed: Option<(Var, Interval)>,
}

fn values_by_variable(model: &Model, named: &[(String, Number)]) -> Result<Vec<Option<Number>>, String> {
    // Where prenexing has left a name twice, it means the outer variable.
    let mut variables = FxHashMap::default();
    model.names().iter().enumerate().for_each(|(var, name)| _ = variables.entry(name).or_insert(var));
    let mut values = vec![None; model.variable_count()];
    for (name, value) in named {
        let var = *variables.get(name.as_str()).ok_or_else(|| format!("the model has no variable {name}"))?;
        if values[var].replace(value.clone()).is_some_and(|earlier| earlier != *value) {
            return Err(format!("{name} is given two values"));
        }
    }
    Ok(values)
}

impl Opening {
    /// The error says why the values are no opening.
    pub(crate) fn new(model: &Model, named: &[(String, Number)]) -> Result<Self, String> {
        let values = values_by_variable(model, named)?;
        for (var, value) in values.iter().enumerate() {
            let Some(value) = value.as_ref().filter(|value| !model.domain(var).admits(value)) else {
                continue;
            };
            let name = model.names().get(var);
            return Err(match value.is_integer() || model.domain(var).is_continuous() {
                true => format!("{name}={value} lies outside the variable's bounds"),
                false => format!("{name} is an integer, so it cannot be {value}"),
            });
        }
        let (open, last) =
            (values.iter().position(Option::is_none), values.iter().rposition(Option::is_some));
        match open.zip(last).filter(|&(open, last)| model.prefix().level(open) < model.prefix().level(last)) {
            Some((open, last)) => {
                let (open, last) = (model.names().get(open), model.names().get(last));
                Err(format!("{last} is played after {open}, which has no value yet"))
            }
            None => Ok(Self { values, narrowed: None }),
        }
    }

    /// The opening in which the first variables have these `values`.
    pub(crate) fn of_leading(model: &Model, values: &[Number]) -> Self {
        Self {
            values: (0..model.variable_count()).map(|var| values.get(var).cloned()).collect(),
            narrowed: None,
        }
    }

    pub(crate) fn value(&self, var: Var) -> Option<&Number> {
        self.values[var].as_ref()
    }

    /// The values of `vars`: those of the opening, and for the others those of `rest` in order.
    pub(crate) fn completed(&self, vars: Range<Var>, rest: &[(String, Number)]) -> Option<Vec<Number>> {
        let mut rest = rest.iter().map(|entry| &entry.1);
        vars.map(|var| self.value(var).or_else(|| rest.next()).cloned()).collect()
    }

    fn touches(&self, vars: &Range<Var>) -> bool {
        self.values[vars.clone()].iter().any(Option::is_some)
            || self.narrowed.is_some_and(|entry| vars.contains(&entry.0))
    }

    /// What it says of the variables before `end`.
    fn before(&self, end: Var) -> Self {
        let mut values = self.values.clone();
        values[end..].fill(None);
        Self { values, narrowed: self.narrowed.filter(|entry| entry.0 < end) }
    }

    /// The game of the variables that are still open, taking the opening as legal.
    pub(crate) fn rest_of(&self, model: &Model) -> Model {
        let open: Vec<Var> = (0..self.values.len()).filter(|&var| self.values[var].is_none()).collect();
        let mut names = Names::default();
        open.iter().for_each(|&var| names.push_from(model.names(), var));
        let prefix: Prefix = open.iter().map(|&var| model.prefix().owner(var)).collect();
        let index = |var: Var| open.binary_search(&var).ok();
        let is_true =
            |lit: Lit| self.value(lit.var()).is_some_and(|value| value.is_zero() != lit.is_positive());
        let matrix = match model.matrix() {
            Matrix::Clauses(clauses) => {
                let unmet = clauses.iter().filter(|clause| !clause.iter().any(|&lit| is_true(lit)));
                let renamed = |lit: &Lit| Some(Lit::new(index(lit.var())?, lit.is_positive()));
                Matrix::Clauses(unmet.map(|clause| clause.iter().filter_map(renamed)).collect::<Clauses>())
            }
            Matrix::Circuit(circuit) => {
                let mut rest = Circuit::new(open.len());
                let truth = rest.add_gate(GateKind::And, &[]);
                let input =
                    |var| index(var).map_or(truth.negated_if(!is_true(Lit::positive(var))), Lit::positive);
                let mut images: Vec<Lit> = (0..circuit.input_count()).map(input).collect();
                let image = |images: &[Lit], lit: Lit| images[lit.var()].negated_if(!lit.is_positive());
                for (_, kind, operands) in circuit.gates() {
                    let operands: Vec<Lit> = operands.iter().map(|&lit| image(&images, lit)).collect();
                    images.push(rest.add_gate(kind, &operands));
                }
                rest.set_output(circuit.output().map_or(truth, |output| image(&images, output)));
                Matrix::Circuit(rest)
            }
            Matrix::Linear(program) => Matrix::Linear(self.rest_of_program(program, &open)),
        };
        let rest = Model::new(prefix, names, matrix).expect("part of a valid model is valid");
        match open.first().is_some_and(|&var| var < model.first_move_len()) {
            true => rest.with_first_move_len(open.partition_point(|&var| var < model.first_move_len())),
            false => rest,
        }
    }

    fn rest_of_program(&self, program: &Program, open: &[Var]) -> Program {
        let split = |terms: &[(Var, Number)]| {
            let rest = terms.iter().filter_map(|(var, a)| Some((open.binary_search(var).ok()?, a.clone())));
            (rest.collect(), terms.iter().filter_map(|(var, a)| Some(a * self.value(*var)?)).sum::<Number>())
        };
        let row = |row: &Row| {
            let (terms, played) = split(row.terms());
            Row::new(terms, row.relation, &row.rhs - played)
        };
        let domain = |&var: &Var| match self.narrowed {
            Some((narrowed, Interval { lower, upper })) if narrowed == var => {
                Domain::Integer { lower, upper }
            }
            _ => program.domains[var].clone(),
        };
        Program {
            domains: open.iter().map(domain).collect(),
            rows: program.rows.iter().map(row).collect(),
            uncertainty: program.uncertainty.iter().map(row).collect(),
            objective: program.objective.as_ref().map(|objective| {
                let (terms, played) = split(objective.terms());
                Objective::new(objective.sense, terms, played + &objective.constant)
            }),
        }
    }
}

/// The options, with the time since `started` taken off the limit.
pub(crate) fn remaining(options: &SolveOptions, started: Instant) -> SolveOptions {
    let time_limit = options.time_limit.map(|limit| limit.saturating_sub(started.elapsed()));
    SolveOptions { time_limit, ..options.clone() }
}

/// The outcome of the game after `opening`. Its first move and its play are those still to come.
pub(crate) fn solve_after(
    model: &Model,
    opening: &Opening,
    options: &SolveOptions,
    watcher: &mut dyn FnMut(&Outcome),
) -> Result<Outcome, SolveError> {
    let started = Instant::now();
    let rest = opening.rest_of(model);
    if let Some(program) = model.program().filter(|program| !program.uncertainty.is_empty()) {
        let referee = Referee { model, program, options, started };
        match referee.early_end(opening, &rest) {
            Ok(None) => {}
            Ok(Some(outcome)) => return Ok(outcome),
            Err(unfinished) => return *unfinished,
        }
    }
    let outcome = solve_watched(Arc::new(rest), &remaining(options, started), watcher)?;
    audit(model, opening, &outcome)?;
    Ok(outcome)
}

/// Decides who has lost by an opening that leaves ∀'s system without a solution.
struct Referee<'a> {
    model: &'a Model,
    program: &'a Program,
    options: &'a SolveOptions,
    started: Instant,
}

/// An error, or the outcome of a run that met a limit.
type Unfinished = Box<Result<Outcome, SolveError>>;

impl Referee<'_> {
    /// Values for the open variables with which `system` holds.
    fn completion(&self, system: &[Row], opening: &Opening) -> Result<Option<Vec<Number>>, Unfinished> {
        let program =
            Program { domains: self.program.domains.clone(), rows: system.to_vec(), ..Program::default() };
        let prefix = program.domains.iter().map(|_| Player::Exists).collect();
        let alone = Model::new(prefix, self.model.names().clone(), Matrix::Linear(program));
        let rest = opening.rest_of(&alone.expect("the domains are those of a valid model"));
        match solve_watched(Arc::new(rest), &remaining(self.options, self.started), &mut |_| {}) {
            Ok(outcome) if outcome.status != Status::Unknown => {
                let values = outcome.best_move().iter().map(|entry| entry.1.clone()).collect();
                Ok((outcome.status == Status::True).then_some(values))
            }
            unfinished => Err(Box::new(unfinished)),
        }
    }

    fn early_end(&self, opening: &Opening, rest: &Model) -> Result<Option<Outcome>, Unfinished> {
        let can_go_on = |end: Var| {
            Ok::<_, Unfinished>(self.completion(&self.program.uncertainty, &opening.before(end))?.is_some())
        };
        if can_go_on(self.model.variable_count())? || !can_go_on(0)? {
            return Ok(None);
        }
        for block in self.model.prefix().blocks().iter().filter(|block| opening.touches(&block.vars)) {
            if can_go_on(block.vars.end)? {
                continue;
            }
            // ∃ wins if its own moves were legal up to here.
            let end = if block.player == Player::Exists { block.vars.end } else { block.vars.start };
            let completion = if end == 0 {
                Some(Vec::new())
            } else {
                self.completion(&self.program.rows, &opening.before(end))?
            };
            let is_unfinished = opening.values[..end].iter().any(Option::is_none);
            let (mut outcome, cause) = match completion {
                None => {
                    let any_move = continuous::fill(rest, vec![None; rest.variable_count()]);
                    (Outcome::lost(rest).with_first_move(rest, Some(any_move)), "a move of ∃ is illegal")
                }
                Some(values) if block.player == Player::Exists => {
                    let outcome =
                        Outcome::won_outright(rest).with_first_move(rest, is_unfinished.then_some(values));
                    (outcome, "∀ is left without a legal move")
                }
                Some(_) => (Outcome::won_outright(rest), "a move of ∀ is illegal"),
            };
            outcome.is_forfeit = true;
            outcome.warnings.push(format!("the game ends within the given moves: {cause}"));
            return Ok(Some(outcome));
        }
        unreachable!("some block of the opening has ruined the system")
    }
}

impl Outcome {
    /// The first move of the winner or, at an optimum, of whoever moves first; else empty.
    pub(crate) fn best_move(&self) -> &[(String, Number)] {
        let first_turn = || Some(&self.principal_variation.as_ref()?.first()?.values);
        self.first_move.as_ref().or_else(first_turn).map_or(&[], Vec::as_slice)
    }
}
