//! Counterexample-guided expansion (Janota et al. 2016; Hartisch and Chew 2025) on staged games.
//!
//! Each stage has one abstraction for the whole run: a tree of the opponent's countermoves, with
//! a copy of the owner's variables after each. Its oracle proposes a strategy that wins on the
//! tree, with the moves of earlier stages as assumptions. Nodes are then checked from the leaves
//! up, as the nested multi-games of the published algorithm are. A subgame is just a position, so
//! the check is a call to a later stage's abstraction.
//!
//! Invariant: a tree only ever restricts the opponent, so losing on it is losing the game. That
//! holds for any earlier moves and any bound, which is why trees can outlive both.

mod countermove_tree;
mod lifting;
mod polish;
mod recourse;
mod repair;
mod substitution;
mod team;

use std::ops::Range;

use countermove_tree::{Countermove, CountermoveTree};
use lifting::Lifting;
use polish::Polisher;
use recourse::RecourseCheck;
pub(crate) use team::Team;

use super::{Decider, Poll, Verdict};
use crate::budget::{Budget, Stopped};
use crate::engine::Score;
use crate::model::{Inequality, Interval, Lit, Player, Var};
use crate::oracle::{RowBackend, Xor, recover_xors};
use crate::staged::Staged;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub(crate) backend: RowBackend,
    /// Recovers parity constraints and applies Gaussian elimination to them.
    pub(crate) gauss: bool,
}

impl Settings {
    pub(crate) fn new(backend: RowBackend) -> Self {
        Self { backend, gauss: false }
    }
}

/// What all abstractions share.
struct Context<'a> {
    game: &'a Staged,
    settings: Settings,
    /// By stage.
    xors: Vec<Vec<Xor>>,
    /// "The cost is within the bound": one more row of the final stage.
    cost_row: Inequality,
    lifting: Option<Lifting>,
    /// By variable.
    permits: Vec<Vec<Inequality>>,
    budget: Budget,
}

impl Context<'_> {
    /// Of the game's variables, and then of those that lifting adds to the final stage.
    fn bounds(&self) -> &[Interval] {
        self.lifting.as_ref().map_or(&self.game.bounds, |lifting| &lifting.bounds)
    }

    /// The variables and rows of a stage as its owner's oracle sees them.
    fn own_view(&self, index: usize) -> (Range<Var>, &[Inequality]) {
        let stage = &self.game.stages[index];
        match self.lifting.as_ref().filter(|_| index + 1 == self.game.stages.len()) {
            Some(lifting) => (stage.vars.start..lifting.bounds.len(), &lifting.rows),
            None => (stage.vars.clone(), &stage.rows),
        }
    }
}

pub(crate) struct Expansion<'a> {
    context: Context<'a>,
    /// By stage; empty before its first use, and while in use.
    trees: Vec<Option<CountermoveTree>>,
    team: Option<&'a Team>,
    polisher: Polisher,
    recourse: RecourseCheck<'a>,
    is_opened: bool,
    /// What the latest proposal for the first stage cost, with the parts that had none.
    proposal_work: u64,
    refinements: u64,
    oracle_calls: u64,
}

impl<'a> Expansion<'a> {
    pub(crate) fn new(game: &'a Staged, settings: Settings, budget: &Budget) -> Self {
        let xors_of = |rows| if settings.gauss { recover_xors(rows, &game.bounds).0 } else { Vec::new() };
        let xors = game.stages.iter().map(|stage| xors_of(&stage.rows)).collect();
        let cost_row = Inequality { terms: game.cost.clone(), rhs: 0 };
        Self {
            context: Context {
                game,
                settings,
                xors,
                cost_row,
                lifting: Lifting::new(game),
                permits: repair::permits(game),
                budget: budget.clone(),
            },
            trees: game.stages.iter().map(|_| None).collect(),
            team: None,
            polisher: Polisher::new(game),
            recourse: RecourseCheck::new(game),
            is_opened: false,
            proposal_work: 0,
            refinements: 0,
            oracle_calls: 0,
        }
    }

    /// The opponent's answers to the moves of `stage`, on which its owner has last played.
    pub(crate) fn countermoves(&self, stage: usize) -> impl Iterator<Item = &[i64]> {
        self.trees.get(stage).into_iter().flatten().flat_map(CountermoveTree::first_replies)
    }

    pub(crate) fn in_team(self, team: Option<&'a Team>) -> Self {
        Self { team, ..self }
    }

    /// Whether the owner of `stage` wins after `play`; if so, `play` gains the winning move.
    fn wins(&mut self, stage: usize, play: &mut Vec<i64>, poll: Poll) -> Result<bool, Stopped> {
        let mut tree = self.trees[stage].take().unwrap_or_else(|| CountermoveTree::new(&self.context, stage));
        if stage > 0 {
            tree.forget_if_crowded(&self.context);
        }
        tree.follow_bound(&self.context);
        tree.forget_checks();
        let result = match self.team_at(stage) {
            Some(team) => self.wins_in_some_part(team, &mut tree, play, poll),
            None => self
                .refine_until_decided(&mut tree, (&[], u64::MAX), play, poll)
                .and_then(|wins| wins.ok_or(Stopped)),
        };
        self.trees[stage] = Some(tree);
        result
    }

    fn team_at(&self, stage: usize) -> Option<&'a Team> {
        self.team.filter(|_| stage == 0)
    }

    fn wins_in_some_part(
        &mut self,
        team: &Team,
        tree: &mut CountermoveTree,
        play: &mut Vec<i64>,
        poll: Poll,
    ) -> Result<bool, Stopped> {
        if let Some(patience) = team.patience() {
            match self.refine_until_decided(tree, (&[], patience), play, poll)? {
                Some(wins) => return Ok(wins),
                None => team.divide(),
            }
        }
        let bound = self.context.cost_row.rhs;
        while let Some(part) = team.claim(bound) {
            tree.exclude(team.excluded(bound));
            let wins = self.refine_until_decided(tree, (&team.conditions(part), u64::MAX), play, poll);
            team.release(part, (wins == Ok(Some(false))).then_some(bound));
            if wins?.ok_or(Stopped)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether a move that meets the `conditions` wins; `None` if a proposal takes more work than `patience`.
    fn refine_until_decided(
        &mut self,
        tree: &mut CountermoveTree,
        (conditions, patience): (&[Lit], u64),
        play: &mut Vec<i64>,
        poll: Poll,
    ) -> Result<Option<bool>, Stopped> {
        let (stage, start) = (tree.stage(CountermoveTree::ROOT), play.len());
        loop {
            poll()?;
            if let Some(team) = self.team_at(stage) {
                let news = team.countermoves_after(tree.countermove_count());
                news.into_iter().for_each(|countermove| tree.refine(&self.context, countermove));
            }
            self.oracle_calls += 1;
            let (budget, work_before) = (&self.context.budget, self.context.budget.spent());
            let is_proposed = budget.within(patience, || tree.propose(play, conditions))?;
            if stage == 0 {
                self.proposal_work += budget.spent() - work_before;
            }
            if is_proposed != Some(true) {
                return Ok(is_proposed);
            }
            let survives = self.check(tree, CountermoveTree::ROOT, play, poll)?;
            if stage == 0 {
                self.proposal_work = 0;
            }
            if survives {
                play.extend_from_slice(tree.proposal(CountermoveTree::ROOT));
                self.polisher.improve(&self.context, stage, play);
                return Ok(Some(true));
            }
            play.truncate(start);
        }
    }

    fn refine(&self, tree: &mut CountermoveTree, countermove: Countermove) {
        match self.team_at(tree.stage(CountermoveTree::ROOT)) {
            Some(team) => team.publish(countermove),
            None => tree.refine(&self.context, countermove),
        }
    }

    /// Whether the proposal at `node` wins the real game after `play`; if not, refines the tree.
    fn check(
        &mut self,
        tree: &mut CountermoveTree,
        node: usize,
        play: &mut Vec<i64>,
        poll: Poll,
    ) -> Result<bool, Stopped> {
        let (stage, start) = (tree.stage(node), play.len());
        play.extend_from_slice(tree.proposal(node));
        if let Some(cut) = self.recourse.cut(stage, play, &self.context.budget)? {
            tree.require_any(&self.context, node, &cut);
            return Ok(false);
        }
        if stage + 1 < self.context.game.stages.len() && !tree.was_checked(node, play) {
            let reply_start = play.len();
            for child in tree.live_children(node) {
                play.extend_from_slice(tree.reply(child));
                if !self.check(tree, child, play, poll)? {
                    return Ok(false);
                }
                play.truncate(reply_start);
            }
            let work_before = self.context.budget.spent();
            if self.wins(stage + 1, play, poll)? {
                // A better countermove costs more inner games, which pays once proposals cost more.
                if stage == 0 && self.proposal_work > self.context.budget.spent() - work_before {
                    self.sharpen(stage + 1, play, poll)?;
                }
                let breaches = self.recourse.breaches(stage + 1, play, &self.context.budget)?;
                self.refine(tree, Countermove { parent: node, reply: play.split_off(reply_start), breaches });
                self.refinements += 1;
                return Ok(false);
            }
            tree.mark_checked(node, play);
        }
        play.truncate(start);
        Ok(true)
    }

    /// Replaces the countermove of `stage` in `play` by one that still wins under the most lenient bound.
    fn sharpen(&mut self, stage: usize, play: &mut Vec<i64>, poll: Poll) -> Result<(), Stopped> {
        let (game, bound) = (self.context.game, self.context.cost_row.rhs);
        let (start, range) = (game.stages[stage].vars.start, game.cost_range());
        let mut leniency = if game.stages[stage].player == Player::ForAll { 1 } else { -1 };
        let mut result = Ok(true);
        while result == Ok(true) && (range.lower..range.upper).contains(&(bound + leniency)) {
            self.context.cost_row.rhs = bound + leniency;
            let mut sharper = play[..start].to_vec();
            result = self.wins(stage, &mut sharper, poll);
            if result == Ok(true) {
                *play = sharper;
            }
            leniency *= 2;
        }
        self.context.cost_row.rhs = bound;
        result.map(drop)
    }

    /// Tries the first move of a solution of all rows with the quantifiers ignored, so that the
    /// first countermove answers a sensible move. Returns it if it wins.
    fn open_with_relaxation(&mut self, poll: Poll) -> Result<Option<Vec<i64>>, Stopped> {
        let Some(mut play) = countermove_tree::solve_relaxation(&self.context)? else {
            return Ok(None);
        };
        let reply_start = self.context.game.stages[0].vars.end;
        play.truncate(reply_start);
        if !self.wins(1, &mut play, poll)? {
            return Ok(Some(play));
        }
        let mut tree = self.trees[0].take().unwrap_or_else(|| CountermoveTree::new(&self.context, 0));
        let reply = play.split_off(reply_start);
        self.refine(&mut tree, Countermove { parent: CountermoveTree::ROOT, reply, breaches: Vec::new() });
        self.trees[0] = Some(tree);
        Ok(None)
    }
}

impl Decider for Expansion<'_> {
    fn decide(
        &mut self,
        stage: usize,
        opening: &[i64],
        bound: Score,
        poll: Poll,
    ) -> Result<Verdict, Stopped> {
        let game = self.context.game;
        let range = game.cost_range();
        self.context.cost_row.rhs = bound.clamp(range.lower - 1, range.upper);

        let opens = stage == 0
            && game.stages.len() > 1
            && !game.has_recourse()
            && !std::mem::replace(&mut self.is_opened, true);
        let mut play = if opens { self.open_with_relaxation(poll)? } else { None };
        if play.is_none() {
            let mut extended = opening.to_vec();
            play = self.wins(stage, &mut extended, poll)?.then_some(extended);
        }
        let score = match &play {
            Some(play) if stage + 1 == game.stages.len() => self.context.cost_row.activity(play),
            _ if play.is_some() == (game.stages[stage].player == Player::Exists) => bound,
            _ => bound + 1,
        };
        Ok(Verdict { score, choice: play.map_or_else(Vec::new, |mut play| play.split_off(opening.len())) })
    }

    fn take_counts(&mut self) -> Vec<(&'static str, u64)> {
        vec![
            ("refinements", std::mem::take(&mut self.refinements)),
            ("oracle calls", std::mem::take(&mut self.oracle_calls)),
        ]
    }
}

/// Whether budgets can buy most of the objective's gains.
pub(crate) fn is_lifted(game: &Staged) -> bool {
    Lifting::new(game).is_some()
}

#[cfg(test)]
pub(super) fn repairs_countermoves(game: &Staged) -> bool {
    repair::permits(game).iter().any(|permits| !permits.is_empty())
}
