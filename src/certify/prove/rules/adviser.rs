//! Winning moves on demand, from the engines.
//!
//! The engines take turns with growing rations of work, and keep what they have learnt. Whichever
//! answered a stage last goes first there the next time.

use crate::budget::{Budget, Stopped};
use crate::certify::prove::error::CertifyError;
use crate::certify::prove::question::Question;
use crate::engine::rows::Decider;
use crate::engine::rows::expansion::{self, Expansion};
use crate::engine::rows::search::{self, Search};
use crate::model::{Number, Player, Var};
use crate::oracle::{RowBackend, RowOracle, SatBackend};

const FIRST_RATION: u64 = 4_000_000;
/// The favourite's ration is this many times that of the others.
const FAVOUR: u64 = 4;
/// From this many stages on, search goes first.
const DEEP: usize = 6;
const TABLE_BYTES: usize = 128 << 20;
const BACKEND: RowBackend = RowBackend::Sat(SatBackend::Native);

pub(super) struct Adviser<'a> {
    question: &'a Question,
    /// By variable of the model: its stage.
    stages: Vec<Option<usize>>,
    /// Each is set up when it is first asked.
    engines: [Option<Box<dyn Decider + 'a>>; 3],
    /// By stage: an index into `engines`.
    favourites: Vec<usize>,
    /// By stage: finds the values of its helper variables.
    completers: Vec<Option<Box<dyn RowOracle>>>,
    budget: Budget,
}

impl<'a> Adviser<'a> {
    pub(super) fn new(question: &'a Question, budget: &Budget) -> Self {
        let game = &question.game;
        let mut stages = vec![None; question.given.len()];
        for (var, origin) in game.origin.iter().enumerate() {
            origin.iter().for_each(|&origin| stages[origin] = Some(game.stage_of(var)));
        }
        Self {
            question,
            stages,
            engines: [None, None, None],
            // An oracle call cannot be rationed, and on a deep game with a cost one can take long.
            favourites: vec![
                usize::from(game.stages.len() >= DEEP && !game.cost.is_empty());
                game.stages.len()
            ],
            completers: game.stages.iter().map(|_| None).collect(),
            budget: budget.clone(),
        }
    }

    /// Winning values for some of a block's variables `block`, after the earlier ones in `play`.
    /// There are none if the opponent has already lost, so that any legal move wins.
    pub(super) fn advise(
        &mut self,
        block: &[Var],
        play: &[Number],
    ) -> Result<Vec<(Var, Number)>, CertifyError> {
        let Question { game, given, .. } = self.question;
        let known: Vec<_> = block.iter().filter_map(|&var| Some((var, given[var].clone()?))).collect();
        let Some(stage) =
            block.iter().find_map(|&var| self.stages[var]).filter(|_| known.len() < block.len())
        else {
            return Ok(known);
        };
        let Some(opening) = self.opening(stage, play)? else {
            return Ok(known);
        };
        let choice = self.decide(stage, &opening)?;
        let chosen = game.origin[game.stages[stage].vars.clone()].iter().zip(choice);
        Ok(chosen
            .filter_map(|(origin, value)| origin.map(|var| (var, game.units.value(var, value))))
            .collect())
    }

    /// The play before `stage` with its helper variables; `None` if a move in it is illegal.
    fn opening(&mut self, stage: usize, play: &[Number]) -> Result<Option<Vec<i64>>, Stopped> {
        let game = &self.question.game;
        let mut opening: Vec<i64> = Vec::new();
        for (stage, completer) in game.stages[..stage].iter().zip(&mut self.completers) {
            let played = |var: Var| play[game.origin[var]?].to_i64();
            opening.extend(stage.vars.clone().map(|var| played(var).unwrap_or(game.bounds[var].lower)));
            if stage.rows.iter().all(|row| row.holds(&opening)) {
                continue;
            }
            let oracle = completer.get_or_insert_with(|| {
                let mut oracle = BACKEND.create(&self.budget);
                game.bounds[..stage.vars.end].iter().for_each(|&bounds| _ = oracle.new_var(bounds));
                stage.rows.iter().for_each(|row| oracle.add_row(None, row));
                oracle
            });
            let is_fixed = |&(var, _): &(Var, i64)| var < stage.vars.start || game.origin[var].is_some();
            let fixed: Vec<_> = opening.iter().copied().enumerate().filter(is_fixed).collect();
            if !oracle.solve(&fixed)? {
                return Ok(None);
            }
            stage.vars.clone().for_each(|var| opening[var] = oracle.value(var));
        }
        Ok(Some(opening))
    }

    fn decide(&mut self, stage: usize, opening: &[i64]) -> Result<Vec<i64>, CertifyError> {
        let (Question { game, bound, winner, .. }, budget) = (self.question, &self.budget);
        let (count, favourite) = (self.engines.len(), self.favourites[stage]);
        for turn in 0.. {
            let index = (favourite + turn) % count;
            let engine = self.engines[index].get_or_insert_with(|| match index {
                0 => Box::new(Expansion::new(game, expansion::Settings::new(BACKEND), budget)),
                _ => {
                    let settings = search::Settings { relax: index == 2, table_bytes: TABLE_BYTES };
                    Box::new(Search::new(game, settings, budget))
                }
            });
            let ration =
                (FIRST_RATION << (turn / count).min(32)) / if index == favourite { 1 } else { FAVOUR };
            let end = budget.spent() + ration;
            let poll = || if budget.spent() < end { Ok(()) } else { Err(Stopped) };
            match engine.decide(stage, opening, *bound, &poll) {
                Ok(verdict) if (verdict.score <= *bound) == (*winner == Player::Exists) => {
                    self.favourites[stage] = index;
                    return Ok(verdict.choice);
                }
                Ok(_) => break,
                Err(Stopped) => budget.spend(0)?,
            }
        }
        Err(CertifyError::Failed("the winner has no winning move".to_owned()))
    }
}
