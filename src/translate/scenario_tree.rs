//! The full expansion of a game: one integer program with ∃'s variables copied for each history
//! of ∀'s moves, also known as the deterministic equivalent.
//!
//! Invariant: a scenario is a whole play of ∀ that satisfies the uncertainty system, and two
//! scenarios share a copy exactly if they agree on all of ∀'s variables before it.

use std::borrow::Cow;

use super::TranslateError;
use crate::model::{
    Domain, Matrix, Model, Names, Number, Objective, Player, Prefix, Program, Relation, Row, Sense, Var,
};

/// The variable that bounds the objective, if there is one, in every scenario.
const WORST_CASE: Var = 0;

impl Model {
    /// The plain integer program with the same value. It has at most `limit` coefficients and
    /// variables, or is refused before it is built; a plain program is its own expansion.
    pub fn expanded(&self, limit: usize) -> Result<Cow<'_, Self>, TranslateError> {
        let model = self.to_rows();
        let program = model.program().expect("the model is in rows");
        if program.uncertainty.is_empty()
            && model.prefix().blocks().iter().all(|block| block.player == Player::Exists)
        {
            return Ok(model);
        }
        let is_continuous_move =
            |&var: &Var| program.domains[var].is_continuous() && model.prefix().owner(var) == Player::ForAll;
        if let Some(var) = (0..program.domains.len()).find(is_continuous_move) {
            return Err(TranslateError::ContinuousMove(model.names().get(var).to_owned()));
        }
        if program.is_decision_dependent(model.prefix()) {
            // Clauses can say who has no legal move; a set of scenarios cannot.
            return match program.objective {
                Some(_) => Err(TranslateError::HasObjective),
                None => Ok(Cow::Owned(model.to_clauses()?.expanded(limit)?.into_owned())),
            };
        }
        let mut expansion = Expansion::new(&model, program);
        let mut size = 0;
        let within_limit =
            for_each_scenario(model.prefix(), program, limit.saturating_mul(4), |_, changed| {
                size += expansion.size_from[changed];
                size <= limit
            });
        if !within_limit {
            return Err(TranslateError::TooLarge(format!(
                "the expansion passes the limit of {limit} coefficients"
            )));
        }
        for_each_scenario(model.prefix(), program, usize::MAX, |play, changed| {
            expansion.add_scenario(play, changed);
            true
        });
        Ok(Cow::Owned(expansion.finish()))
    }
}

/// Visits ∀'s legal plays in order, each with one more than the first variable that differs from
/// the play before; 0 for the first. False if `visit` says so or after `max_steps`.
fn for_each_scenario(
    prefix: &Prefix,
    program: &Program,
    max_steps: usize,
    mut visit: impl FnMut(&[i64], usize) -> bool,
) -> bool {
    let range = |var: Var| match program.domains[var] {
        Domain::Integer { lower, upper } => (lower, upper),
        Domain::Continuous { .. } => unreachable!("∀'s variables are integers"),
    };
    let cheapest = |var: Var, a: &Number| if a.is_negative() { range(var).1 } else { range(var).0 };
    // The slack of each inequality if all open variables take their cheapest value.
    let mut slacks = Vec::new();
    let mut occurrences = vec![Vec::new(); program.domains.len()];
    for (terms, rhs) in program.uncertainty.iter().flat_map(Row::as_at_most) {
        let least: Number = terms.iter().map(|(var, a)| a * Number::from(cheapest(*var, a))).sum();
        terms.into_iter().for_each(|(var, a)| occurrences[var].push((slacks.len(), a)));
        slacks.push(rhs - least);
    }
    if slacks.iter().any(Number::is_negative) {
        return true;
    }
    let vars: Vec<Var> =
        (0..program.domains.len()).filter(|&var| prefix.owner(var) == Player::ForAll).collect();
    let mut play = vec![0; program.domains.len()];
    let charge = |slacks: &mut [Number], var: Var, value: i64, sign: i64| {
        for (row, a) in &occurrences[var] {
            slacks[*row] -= a * Number::from(sign * (value - cheapest(var, a)));
        }
    };
    // The greatest value that each assigned variable may still take.
    let mut last_values: Vec<i64> = Vec::new();
    let (mut changed, mut steps) = (0, 0);
    loop {
        let mut advance = true;
        if let Some(&var) = vars.get(last_values.len()) {
            let (mut lower, mut upper) = range(var);
            for (row, a) in &occurrences[var] {
                let reach = (&slacks[*row] / a.abs()).floor().to_i64().unwrap_or(i64::MAX);
                match a.is_negative() {
                    true => lower = lower.max(range(var).1.saturating_sub(reach)),
                    false => upper = upper.min(range(var).0.saturating_add(reach)),
                }
            }
            steps += 1 + occurrences[var].len();
            if lower <= upper {
                play[var] = lower;
                charge(&mut slacks, var, lower, 1);
                last_values.push(upper);
                advance = false;
            }
        } else if visit(&play, changed) {
            changed = usize::MAX;
        } else {
            return false;
        }
        if steps > max_steps {
            return false;
        }
        while advance {
            let Some(&last) = last_values.last() else { return true };
            let var = vars[last_values.len() - 1];
            charge(&mut slacks, var, play[var], -1);
            if play[var] < last {
                play[var] += 1;
                charge(&mut slacks, var, play[var], 1);
                (changed, advance) = (changed.min(var + 1), false);
            } else {
                last_values.pop();
            }
        }
    }
}

struct Expansion<'a> {
    model: &'a Model,
    program: &'a Program,
    /// ∃'s variables, and its rows by one more than their last variable.
    own: Vec<Var>,
    rows: Vec<(usize, &'a Row)>,
    /// What a scenario adds, by where it differs from the one before.
    size_from: Vec<usize>,
    /// The current copy of each variable of ∃.
    copies: Vec<Option<Var>>,
    scenarios: usize,
    names: Names,
    result: Program,
}

impl<'a> Expansion<'a> {
    fn new(model: &'a Model, program: &'a Program) -> Self {
        let count = program.domains.len();
        let own: Vec<Var> = (0..count).filter(|&var| model.prefix().owner(var) == Player::Exists).collect();
        let end = |row: &Row| row.terms().iter().map(|(var, _)| var + 1).max().unwrap_or(0);
        let mut rows: Vec<(usize, &Row)> = program.rows.iter().map(|row| (end(row), row)).collect();
        rows.sort_by_key(|&(end, _)| end);
        let mut size_from = vec![0; count + 1];
        size_from[count] = 1 + program.objective.as_ref().map_or(0, |objective| objective.terms().len());
        own.iter().for_each(|&var| size_from[var] += 1);
        rows.iter().for_each(|&(end, row)| size_from[end] += row.terms().len());
        (0..count).rev().for_each(|index| size_from[index] += size_from[index + 1]);

        let (mut names, mut result) = (Names::default(), Program::default());
        if let Some(objective) = &program.objective {
            names.push("worst_case");
            result.domains.push(Domain::Continuous { lower: None, upper: None });
            result.objective =
                Some(Objective::new(objective.sense, vec![(WORST_CASE, Number::ONE)], Number::ZERO));
        }
        Self { model, program, own, rows, size_from, copies: vec![None; count], scenarios: 0, names, result }
    }

    fn add_scenario(&mut self, play: &[i64], changed: usize) {
        self.scenarios += 1;
        for &var in &self.own[self.own.partition_point(|&var| var < changed)..] {
            self.copies[var] = Some(self.names.len());
            self.result.domains.push(self.program.domains[var].clone());
            match self.model.names().preferred(var) {
                name if name.is_empty() || self.model.prefix().level(var) == 0 => self.names.push(name),
                name if name.starts_with(|first: char| first.is_ascii_digit()) => {
                    self.names.push(format_args!("x{name}_s{}", self.scenarios))
                }
                name => self.names.push(format_args!("{name}_s{}", self.scenarios)),
            }
        }
        let substitute = |terms: &[(Var, Number)]| {
            let fixed = terms.iter().filter(|(var, _)| self.copies[*var].is_none());
            let copied = terms.iter().filter_map(|(var, a)| Some((self.copies[*var]?, a.clone())));
            (copied.collect::<Vec<_>>(), fixed.map(|(var, a)| a * Number::from(play[*var])).sum::<Number>())
        };
        for (_, row) in &self.rows[self.rows.partition_point(|&(end, _)| end < changed)..] {
            let (terms, constant) = substitute(row.terms());
            let row = Row::new(terms, row.relation, &row.rhs - constant);
            if !row.terms().is_empty() || !row.holds(&[]) {
                self.result.rows.push(row);
            }
        }
        let Some(objective) = &self.program.objective else { return };
        let (mut terms, constant) = substitute(objective.terms());
        let relation = if objective.sense == Sense::Minimize { Relation::AtMost } else { Relation::AtLeast };
        terms.push((WORST_CASE, -Number::ONE));
        self.result.rows.push(Row::new(terms, relation, -(constant + &objective.constant)));
    }

    fn finish(self) -> Model {
        let mut prefix = Prefix::default();
        prefix.push(Player::Exists, self.names.len());
        Model::new(prefix, self.names, Matrix::Linear(self.result))
            .expect("one block of valid domains is valid")
    }
}
