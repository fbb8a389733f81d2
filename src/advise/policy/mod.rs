//! The winner's policy as a tree: its best reply in each situation, and the worst that can follow.
//!
//! Each situation is solved on its own, so a reply also makes the most of an opponent's mistake.

mod cases;
mod show;
mod svg;

use super::asker::{Asker, Halt};
use super::values::{Values, named};
use crate::model::{Model, Number, Player, Sense};
use crate::solve::{Opening, Outcome};

pub(crate) const DEFAULT_SITUATIONS: usize = 100;

#[derive(Clone, Debug)]
pub(crate) struct Policy {
    owner: Player,
    sense: Option<Sense>,
    pub(super) start: Step,
}

/// What to do in one situation.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Step {
    /// Empty if the opponent opens the game.
    pub(super) action: Values,
    /// The objective that the policy secures from here on.
    pub(super) worst: Option<Number>,
    /// Empty once the winner has nothing left to decide.
    pub(super) cases: Vec<Case>,
    /// Whether the opponent has legal moves that are in none of the cases.
    pub(super) has_others: bool,
}

/// Moves of the opponent that get the same answer.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Case {
    pub(super) moves: Vec<Values>,
    pub(super) step: Step,
}

struct Planner<'a> {
    model: &'a Model,
    owner: Player,
    is_shown: &'a [bool],
    asker: &'a Asker,
}

impl Policy {
    /// For the winner in `outcome`, which is that of the game after `opening`. It works out about
    /// `situations` of them, and speaks only of the variables that are shown.
    pub(crate) fn new(
        model: &Model,
        opening: &Opening,
        outcome: &Outcome,
        is_shown: &[bool],
        situations: usize,
        asker: &Asker,
    ) -> Result<Self, Halt> {
        let owner = outcome.status.winner().ok_or(Halt::Limit)?;
        let sense = model.program().and_then(|program| Some(program.objective.as_ref()?.sense));
        let sense = sense.filter(|_| owner == Player::Exists);
        if outcome.is_forfeit {
            return Ok(Self { owner, sense, start: Step::default() });
        }
        let open = (0..model.variable_count()).filter(|&var| opening.value(var).is_none());
        let is_shown: Vec<bool> = open.map(|var| is_shown[var]).collect();
        let planner = Planner { model: &opening.rest_of(model), owner, is_shown: &is_shown, asker };
        Ok(Self { owner, sense, start: planner.step(Vec::new(), situations)? })
    }
}

impl Planner<'_> {
    fn shown(&self, start: usize, play: &[Number]) -> Values {
        named(self.model, (start..play.len()).filter(|&var| self.is_shown[var]), play)
    }

    /// How many blocks of the winner from `start` on have something to show.
    fn decisions_from(&self, start: usize) -> usize {
        let later = self.model.prefix().blocks().iter().filter(|block| block.vars.start >= start);
        later
            .filter(|block| block.player == self.owner && self.is_shown[block.vars.clone()].contains(&true))
            .count()
    }

    fn step(&self, mut play: Vec<Number>, situations: usize) -> Result<Step, Halt> {
        let start = play.len();
        let outcome = self.asker.advance(self.model, &mut play)?;
        if start < play.len() && self.model.prefix().owner(start) != self.owner {
            play.truncate(start);
        }
        let mut step = Step { action: self.shown(start, &play), worst: outcome.objective, ..Step::default() };
        let decisions = self.decisions_from(play.len());
        if decisions == 0 || self.model.prefix().owner(play.len()) == self.owner {
            return Ok(step);
        }
        // An even share for each turn to come, but more than one case while there is room for that.
        let share = ((situations as f64).powf(1.0 / decisions as f64) as usize).max(situations.clamp(1, 2));
        let (moves, is_complete) = cases::opponents_moves(self.model, &play, share, self.asker)?;
        step.has_others = !is_complete;
        let each = situations / moves.len().max(1);
        for longer in moves {
            let seen = self.shown(play.len(), &longer);
            step.add_case(seen, self.step(longer, each)?, self.model);
        }
        Ok(step)
    }
}

impl Step {
    /// Last decisions that are alike become one case, at the worse of their costs.
    fn add_case(&mut self, seen: Values, step: Self, model: &Model) {
        let is_last = |step: &Self| step.cases.is_empty();
        let is_alike = |other: &Self| {
            *other == step
                || (is_last(other) && is_last(&step) && other.action == step.action)
                    && other.worst.is_some() == step.worst.is_some()
        };
        let Some(case) = self.cases.iter_mut().find(|case| is_alike(&case.step)) else {
            return self.cases.push(Case { moves: vec![seen], step });
        };
        let objective = model.program().and_then(|program| program.objective.as_ref());
        let cost = |worst: &Option<Number>| Some(worst.as_ref()? * objective?.sign());
        if cost(&step.worst) > cost(&case.step.worst) {
            case.step.worst = step.worst;
        }
        case.moves.push(seen);
    }
}
