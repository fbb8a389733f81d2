//! Walks out a strategy: a winning move for the position in hand, a rule for each reply that needs
//! one, and then the weakest conditions under which the same argument holds.
//!
//! Invariant: a rule's conditions hold in the position that it was found for, and the checker
//! accepts it.

mod cover;

use rustc_hash::FxHashSet;

use self::cover::Conditions;
use super::adviser::Adviser;
use super::recourse::{self, Multipliers};
use crate::budget::Budget;
use crate::certify::check::rules::continuous;
use crate::certify::check::rules::game::Game;
use crate::certify::check::rules::parts::ExactRow;
use crate::certify::check::rules::solver::Solver;
use crate::certify::check::rules::sums::{Bound, SumId};
use crate::certify::prove::error::CertifyError;
use crate::model::{Number, Var};
use crate::oracle::SatBackend;

const WORK_PER_SUM: u64 = 60;

/// A rule in the game's columns.
pub(super) struct Found {
    pub(super) round: usize,
    pub(super) when: Vec<Bound>,
    /// Those that are not 0.
    pub(super) values: Vec<(Var, Number)>,
    pub(super) next: Vec<usize>,
}

/// What is kept for one round.
#[derive(Default)]
pub(super) struct Memory {
    /// The sums that end in it.
    sums: Vec<SumId>,
    pub(super) rules: Vec<usize>,
    /// They extend [`Round::bounds`](crate::certify::check::rules::game::Round::bounds).
    pub(super) cuts: Vec<Bound>,
    pub(super) solver: Option<Solver>,
}

pub(super) struct Walk<'a> {
    pub(super) game: Game,
    adviser: Adviser<'a>,
    pub(super) budget: Budget,
    /// By column; valid up to the round in hand.
    pub(super) play: Vec<Number>,
    /// By sum: its value in `play`.
    pub(super) totals: Vec<Number>,
    /// By sum: a number of which its values are multiples; 0 for one without terms.
    pub(super) grains: Vec<Number>,
    pub(super) rounds: Vec<Memory>,
    pub(super) rules: Vec<Found>,
    /// The cuts that the checker must be given.
    pub(super) multipliers: Vec<Multipliers>,
}

impl<'a> Walk<'a> {
    pub(super) fn new(game: Game, adviser: Adviser<'a>, budget: &Budget) -> Self {
        let mut walk = Self {
            adviser,
            budget: budget.clone(),
            play: vec![Number::ZERO; game.columns.len()],
            totals: vec![Number::ZERO],
            grains: vec![Number::ZERO],
            rounds: game.rounds.iter().map(|_| Memory::default()).collect(),
            rules: Vec::new(),
            multipliers: Vec::new(),
            game,
        };
        walk.notice_new_sums();
        walk
    }

    fn notice_new_sums(&mut self) {
        let sums = &self.game.sums;
        for sum in self.totals.len()..sums.len() {
            let link = sums.link(sum);
            self.rounds[link.round].sums.push(sum);
            self.totals.push(&self.totals[link.earlier] + sums.evaluate(link.part, &self.play));
            let grain = self.game.grain(sums.part(link.part)).unwrap_or_default();
            self.grains.push(grain.gcd(&self.grains[link.earlier]));
        }
    }

    /// Brings the totals up to date with the move of `round`.
    pub(super) fn add_up(&mut self, round: usize) -> Result<(), CertifyError> {
        for &sum in &self.rounds[round].sums {
            let link = self.game.sums.link(sum);
            self.totals[sum] = &self.totals[link.earlier] + self.game.sums.evaluate(link.part, &self.play);
        }
        Ok(self.budget.spend(WORK_PER_SUM * self.rounds[round].sums.len() as u64)?)
    }

    /// A new rule for the winner's `round` that applies to `play`.
    pub(super) fn find_rule(&mut self, round: usize) -> Result<usize, CertifyError> {
        self.choose_move(round)?;
        self.add_up(round)?;
        let mut conditions = Conditions::new(round);
        for bound in &self.game.rounds[round].bounds {
            if self.totals[bound.sum] > bound.limit {
                return Err(CertifyError::Failed("the winner's move is illegal".to_owned()));
            }
            conditions.secure(self, bound);
        }
        let next = if round + 1 < self.game.rounds.len() { self.cover(&mut conditions)? } else { Vec::new() };
        let values =
            self.game.rounds[round].columns.iter().map(|&column| (column, self.play[column].clone()));
        let values = values.filter(|entry| !entry.1.is_zero()).collect();
        self.rules.push(Found { round, when: conditions.into_bounds(), values, next });
        self.rounds[round].rules.push(self.rules.len() - 1);
        Ok(self.rules.len() - 1)
    }

    fn choose_move(&mut self, round: usize) -> Result<(), CertifyError> {
        let (game, columns) = (&self.game, &self.game.rounds[round].columns);
        let block: Vec<Var> =
            columns.iter().copied().filter(|&column| game.columns[column].origin == column).collect();
        let mut open: FxHashSet<Var> = columns.iter().copied().collect();
        let is_late = round + 1 == game.rounds.len() && game.is_decision_dependent;
        for (var, value) in if is_late { Vec::new() } else { self.adviser.advise(&block, &self.play)? } {
            if game.columns[var].step.is_some() && open.remove(&var) {
                self.play[var] = value;
            }
        }
        if open.is_empty() { Ok(()) } else { self.make_legal(round, &open) }
    }

    /// Finds values for the `open` columns with which the winner's rows of `round` hold.
    fn make_legal(&mut self, round: usize, open: &FxHashSet<Var>) -> Result<(), CertifyError> {
        let mut encoder = Solver::new(SatBackend::Native, &self.budget).encoder;
        let mut pending = [&self.game.rounds[round].bounds[..], &self.rounds[round].cuts].concat();
        loop {
            for bound in pending.drain(..) {
                let split = self.game.sums.split(bound.sum, round);
                let mut rest =
                    ExactRow { rhs: bound.limit - &self.totals[split.base], ..ExactRow::default() };
                for (column, a) in self.game.sums.part(split.own) {
                    match open.contains(column) {
                        true => rest.terms.push((*column, a.clone())),
                        false => rest.rhs -= a * &self.play[*column],
                    }
                }
                if let Some(failure) = self.game.bound_in(round, &rest, true) {
                    let holds =
                        encoder.exceeds(&self.game, self.game.sums.link(failure.sum).part, &failure.limit);
                    encoder.sink.add_clause(&[holds]);
                }
            }
            self.notice_new_sums();
            if !encoder.sink.solve(&[])? {
                return Err(CertifyError::Failed("the winner has no legal move".to_owned()));
            }
            for &column in open.iter().filter(|&&column| self.game.columns[column].step.is_some()) {
                self.play[column] = encoder.value(&self.game, column);
            }
            match self.find_cut(round)? {
                Some(cut) => pending.push(cut),
                None => return Ok(()),
            }
        }
    }

    /// Completes ∃'s move in `round` with continuous values, or else learns a cut against it.
    pub(super) fn find_cut(&mut self, round: usize) -> Result<Option<Bound>, CertifyError> {
        let Some(multipliers) = recourse::complete(&mut self.game, round, &mut self.play, &self.budget)?
        else {
            return Ok(None);
        };
        let row = continuous::cut(&self.game.system, &self.game.columns, &multipliers)
            .map_err(CertifyError::Failed)?;
        let is_losers = self.game.rounds[round].player != self.game.winner;
        let bound = self.game.bound_in(round, &row, is_losers).expect("a cut has no continuous variable");
        self.multipliers.extend(is_losers.then_some(multipliers));
        self.rounds[round].cuts.push(bound.clone());
        self.notice_new_sums();
        Ok(Some(bound))
    }
}
