//! A draft as it was at one moment, and its answers in terms of the draft's expressions.

use std::borrow::Cow;
use std::sync::Arc;

use super::atoms::{Atoms, Kind};
use super::forms::{Atom, Forms};
use super::{Failure, misuse};
use crate::advise::{Asker, Halt, Policy, explain};
use crate::model::{Model, Number, Player, Var};
use crate::solve::{
    Limit, Opening, Outcome, SolveError, SolveOptions, Status, solve_after, solve_watched, widened_for,
};

/// A model with the way back to its draft.
#[derive(Debug)]
pub struct Game {
    pub(super) model: Arc<Model>,
    atoms: Atoms,
    /// By variable of the model.
    columns: Vec<Atom>,
    /// How many leading rows of each player are the user's.
    own_rows: [usize; 2],
    /// Whether the model stands as its file has it.
    pub(super) is_read: bool,
}

/// What a run has found, after some moves that were taken as made.
#[derive(Debug)]
pub struct Answer {
    game: Arc<Game>,
    /// With bounds wide enough for the opening.
    model: Arc<Model>,
    opening: Opening,
    /// Its moves are those still to come.
    pub outcome: Outcome,
    /// By atom.
    values: Vec<Option<Number>>,
}

/// A policy or an explanation, in each form that it has.
pub struct Advice {
    /// For a terminal.
    pub text: String,
    /// As `qipsolve --json` has it.
    pub json: String,
    /// Empty for an explanation.
    pub svg: String,
}

impl From<SolveError> for Failure {
    fn from(error: SolveError) -> Self {
        match error {
            SolveError::Unsupported(cause) => Self::Misuse(cause),
            error => Self::Internal(error.to_string()),
        }
    }
}

impl From<Halt> for Failure {
    fn from(halt: Halt) -> Self {
        if let Halt::Solving(error) = halt { error.into() } else { Self::Limit }
    }
}

impl Game {
    pub(super) fn new(model: Arc<Model>, atoms: Atoms, columns: Vec<Atom>, own_rows: [usize; 2]) -> Self {
        Self { model, atoms, columns, own_rows, is_read: false }
    }

    pub(super) fn marked_as_read(self) -> Self {
        Self { is_read: true, ..self }
    }

    fn is_helper(&self, var: Var) -> bool {
        !matches!(self.atoms.entries[self.columns[var]].kind, Kind::Variable(..))
    }

    /// Pairs the variables that `picks` names with the constant `values`. A variable is its place among the user's.
    pub fn assignments(
        &self,
        forms: &Forms,
        picks: &[usize],
        values: &Forms,
        others: &[usize],
    ) -> Result<Vec<(usize, Number)>, Failure> {
        let assignment = |(&pick, &other): (&usize, &usize)| match forms.get(pick) {
            [(atom, a)] if *a == Number::ONE => {
                match self.atoms.entries.get(*atom).map(|entry| &entry.kind) {
                    Some(Kind::Variable(var, _)) => Ok((*var, values.constant(other)?)),
                    Some(_) => misuse("only variables can be given values"),
                    None => misuse("the variable was added after the model was solved"),
                }
            }
            _ => misuse("only variables can be given values"),
        };
        picks.iter().zip(others).map(assignment).collect()
    }

    /// Solves the game after the `assumed` values of the user's variables. `watcher` hears of better bounds.
    pub fn solve(
        self: &Arc<Self>,
        assumed: &[(usize, Number)],
        options: &SolveOptions,
        watcher: &mut dyn FnMut(&Outcome),
    ) -> Result<Answer, Failure> {
        let named = self.with_helpers(assumed);
        let model = match widened_for(&self.model, &named).or_else(misuse)? {
            Cow::Owned(wider) => Arc::new(wider),
            Cow::Borrowed(_) => self.model.clone(),
        };
        let opening = Opening::new(&model, &named).or_else(misuse)?;
        let outcome = match named.is_empty() {
            true => solve_watched(model.clone(), options, watcher)?,
            false => solve_after(&model, &opening, options, watcher)?,
        };
        let turns = outcome.principal_variation.iter().flatten().flat_map(|turn| &turn.values);
        let first_move = outcome.first_move.iter().flatten();
        let mut to_come = turns
            .chain(first_move.filter(|_| outcome.principal_variation.is_none()))
            .filter(|_| !outcome.is_forfeit);
        let play = (0..self.columns.len())
            .map(|var| opening.value(var).or_else(|| Some(&to_come.next()?.1)).cloned());
        let own: Vec<Option<Number>> =
            play.enumerate().filter(|entry| !self.is_helper(entry.0)).map(|entry| entry.1).collect();
        let values = self.atoms.evaluate(|var| own[var].clone());
        Ok(Answer { game: self.clone(), model, opening, outcome, values })
    }

    /// The `assumed` values by name, and those that follow for the helpers up to the last of their blocks.
    fn with_helpers(&self, assumed: &[(usize, Number)]) -> Vec<(String, Number)> {
        let mut named: Vec<_> = assumed
            .iter()
            .map(|(var, value)| (self.atoms.names.get(*var).to_owned(), value.clone()))
            .collect();
        let Some(last) = assumed.iter().map(|entry| self.atoms.variables[entry.0]).max() else {
            return named;
        };
        let mut own = vec![None; self.atoms.variables.len()];
        assumed.iter().for_each(|(var, value)| own[*var] = Some(value.clone()));
        let (values, prefix) = (self.atoms.evaluate(|var| own[var].clone()), self.model.prefix());
        let level = self.columns.iter().position(|&atom| atom == last).map_or(0, |var| prefix.level(var));
        for var in (0..prefix.blocks()[level].vars.end).filter(|&var| self.is_helper(var)) {
            named.extend(
                values[self.columns[var]]
                    .clone()
                    .map(|value| (self.model.names().get(var).to_owned(), value)),
            );
        }
        named
    }

    /// Why the model is infeasible or unbounded. It must have been built in rows.
    pub fn explain(&self, options: &SolveOptions) -> Result<Advice, Failure> {
        let asker = Asker::new(options);
        let outcome = solve_watched(self.model.clone(), options, &mut |_| {})?;
        let found = explain(&self.model, &outcome, self.own_rows, &asker)?;
        Ok(Advice { text: found.to_string(), json: found.to_json().to_string(), svg: String::new() })
    }
}

impl Answer {
    /// The value of each form, and whether all of them are whole in every play.
    pub fn values(
        &self,
        forms: &Forms,
        picks: &[usize],
        current: &super::Draft,
    ) -> Result<(Vec<Number>, bool), Failure> {
        // Products and gates that were made after solving still have a value.
        let is_new =
            picks.iter().any(|&pick| forms.get(pick).last().is_some_and(|term| term.0 >= self.values.len()));
        let own = |var: Var| self.values[*self.game.atoms.variables.get(var)?].clone();
        let values = if is_new { &current.atoms.evaluate(own) } else { &self.values };
        let mut is_whole = true;
        let mut term = |(atom, a): &(Atom, Number)| {
            is_whole &= a.is_integer() && current.atoms.entries[*atom].is_integer;
            values[*atom].as_ref().map(|value| a * value).ok_or_else(|| self.lack(&current.atoms.name(*atom)))
        };
        let sums = picks
            .iter()
            .map(|&pick| forms.get(pick).iter().map(&mut term).sum())
            .collect::<Result<_, _>>()?;
        Ok((sums, is_whole))
    }

    fn is_shown(&self, var: Var) -> bool {
        !self.game.is_helper(var) && !self.model.is_witness(var)
    }

    fn lack(&self, name: &str) -> Failure {
        let cause = match self.outcome.status {
            Status::Optimal if self.outcome.principal_variation.is_some() => "it was added after solving",
            _ if self.outcome.first_move.is_some() && !self.outcome.is_forfeit => {
                "only the next move is known; give the opponent's move to respond() for the one after"
            }
            Status::Unknown => "the run was stopped before it had a move",
            Status::Infeasible => "the model is infeasible; explain() says why",
            Status::Unbounded => "the model is unbounded; explain() says why",
            _ => "the player to move has no winning move; give its move to respond() for the winner's reply",
        };
        Failure::Misuse(format!("{name} has no value: {cause}"))
    }

    /// Each of the user's variables that has a value, with its owner, in order of play.
    pub fn play(&self) -> Vec<(&str, Player, &Number)> {
        let shown = (0..self.game.columns.len()).filter(|&var| self.is_shown(var));
        let entry = |var: Var| {
            Some((
                self.model.names().get(var),
                self.model.prefix().owner(var),
                self.values[self.game.columns[var]].as_ref()?,
            ))
        };
        shown.filter_map(entry).collect()
    }

    /// The moves that stand: those assumed, and the next one if it is the winner's.
    pub fn decided(&self) -> Vec<(usize, Number)> {
        let (prefix, count) = (self.model.prefix(), self.game.columns.len());
        let open = (0..count).find(|&var| self.opening.value(var).is_none());
        let planner = self.outcome.status.winner().unwrap_or(Player::Exists);
        let next =
            open.map(|var| &prefix.blocks()[prefix.level(var)]).filter(|block| block.player == planner);
        let stands = |&var: &Var| {
            self.opening.value(var).is_some() || next.is_some_and(|block| block.vars.contains(&var))
        };
        let entry = |var: Var| match self.game.atoms.entries[self.game.columns[var]].kind {
            Kind::Variable(own, _) => Some((own, self.values[self.game.columns[var]].clone()?)),
            _ => None,
        };
        (0..count).filter(stands).filter_map(entry).collect()
    }

    /// What ended the run early, as `qipsolve --json` calls it.
    pub fn stopped_by(&self) -> Option<&'static str> {
        self.outcome.limit.map(Limit::name)
    }

    /// Whether the game was over before the first open move.
    pub fn is_forfeit(&self) -> bool {
        self.outcome.is_forfeit
    }

    /// The winner's best replies in about so many `situations`.
    pub fn policy(&self, situations: usize, options: &SolveOptions) -> Result<Advice, Failure> {
        if self.outcome.status == Status::Unknown {
            return misuse("the run was stopped, so it has no policy");
        }

        let is_shown: Vec<bool> = (0..self.game.columns.len()).map(|var| self.is_shown(var)).collect();
        let policy = Policy::new(
            &self.model,
            &self.opening,
            &self.outcome,
            &is_shown,
            situations,
            &Asker::new(options),
        )?;
        Ok(Advice { text: policy.to_string(), json: policy.to_json().to_string(), svg: policy.to_svg() })
    }
}
