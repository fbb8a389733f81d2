//! Alpha-beta search of the game tree with a null window: each question is about one bound.
//!
//! A stage's moves are enumerated by splitting intervals, with propagation of the mover's rows.
//! Results are fail-soft, so they say how far the bound was beaten or missed, and they are kept
//! in a table under the slacks of the rows that are still open.

mod bounding;
mod layout;
mod position;
mod table;

use bounding::{Bounder, Guidance};
use layout::Layout;
use position::Position;
use table::Table;

use super::{Decider, Poll, Verdict};
use crate::budget::{Budget, Stopped};
use crate::engine::{LOST, OUTRIGHT, Score};
use crate::model::{Inequality, Interval, Player, Var};
use crate::oracle::ExactLp;
use crate::staged::Staged;

const NODES_PER_POLL: u64 = 64;
const WORK_PER_NODE: u64 = 30;
/// Rows can narrow wide integers a step at a time, almost for ever; branching is quicker then.
const SPARE_NARROWINGS: usize = if cfg!(test) { 0 } else { 1000 };
/// How many of a stage's latest cuts are tried at each node.
const KEPT_CUTS: usize = 32;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    /// Prunes with linear relaxations, where the game is small enough for them.
    pub(crate) relax: bool,
    pub(crate) table_bytes: usize,
}

pub(crate) struct Search<'a> {
    game: &'a Staged,
    layout: Layout,
    position: Position,
    table: Table,
    bounder: Option<Bounder>,
    /// By variable: its value in the latest move that won its stage.
    killers: Vec<i64>,
    /// By stage: the linear program, and conflicts learnt from it, of which one row each must hold.
    recourse: Vec<Option<(ExactLp<'a>, Vec<Vec<Inequality>>)>>,
    /// Another engine, and the stage from which it takes over.
    endgame: Option<(usize, Box<dyn Decider + 'a>)>,
    bound: Score,
    budget: Budget,
    nodes: u64,
}

/// The enumeration of one stage's moves from one position.
struct Frame<'p> {
    stage: usize,
    player: Player,
    /// The mover's best score among the moves tried or ruled out.
    best: Score,
    completed_moves: u64,
    poll: Poll<'p>,
}

impl Frame<'_> {
    fn record(&mut self, score: Score) {
        self.best = if self.player == Player::Exists { self.best.min(score) } else { self.best.max(score) };
    }
}

impl<'a> Search<'a> {
    pub(crate) fn new(game: &'a Staged, settings: Settings, budget: &Budget) -> Self {
        let layout = Layout::new(game);
        Self {
            game,
            position: Position::new(game, &layout),
            table: Table::new(settings.table_bytes),
            bounder: if settings.relax { Bounder::new(game) } else { None },
            killers: (0..game.bounds.len())
                .map(|var| game.bounds[var].cheapest(layout.leaning[var]))
                .collect(),
            recourse: game
                .stages
                .iter()
                .map(|stage| Some((ExactLp::new(stage.recourse.as_ref()?), Vec::new())))
                .collect(),
            layout,
            endgame: None,
            bound: 0,
            budget: budget.clone(),
            nodes: 0,
        }
    }

    /// Leaves the last `stages` to `engine`, whose learning then carries over between positions.
    pub(crate) fn with_endgame(self, stages: usize, engine: Box<dyn Decider + 'a>) -> Self {
        Self { endgame: Some((self.game.stages.len().saturating_sub(stages), engine)), ..self }
    }

    /// A score on the right side of the bound for the position at the start of `stage`.
    fn evaluate(&mut self, stage: usize, poll: Poll) -> Result<Score, Stopped> {
        if stage == self.game.stages.len() {
            return Ok(self.position.least_cost());
        }
        // The cost so far only adds, so positions that differ in nothing else share an entry.
        let (key, offset) = (self.position.key(&self.layout, stage), self.position.least_cost());
        if let Some(score) = self.table.lookup(key, offset, self.bound) {
            return Ok(score);
        }
        let nodes_before = self.nodes;
        let score = self.play_stage(stage, poll)?;
        self.table.store(key, offset, score, score <= self.bound, self.nodes - nodes_before);
        Ok(score)
    }

    fn play_stage(&mut self, stage: usize, poll: Poll) -> Result<Score, Stopped> {
        if let Some((_, engine)) = self.endgame.as_mut().filter(|endgame| stage >= endgame.0) {
            let start = self.game.stages[stage].vars.start;
            let opening: Vec<i64> = self.position.bounds[..start].iter().map(|bounds| bounds.lower).collect();
            let Verdict { score, choice } = engine.decide(stage, &opening, self.bound, poll)?;
            self.killers[start..][..choice.len()].copy_from_slice(&choice);
            return Ok(score);
        }
        let player = self.game.stages[stage].player;
        let best = if player == Player::Exists { LOST } else { OUTRIGHT };
        let mut frame = Frame { stage, player, best, completed_moves: 0, poll };
        let mark = self.position.mark();
        self.position.enter(&self.layout, stage);
        if let Some(bounder) = &mut self.bounder {
            bounder.forget_scenario();
        }
        let result = self.explore(&mut frame, 0);
        self.position.leave(&self.layout, stage, mark);
        result.map(|_| frame.best)
    }

    /// Whether the mover has a winning move within the current intervals. The variables before
    /// `cursor` in the stage's order are fixed.
    fn explore(&mut self, frame: &mut Frame, mut cursor: usize) -> Result<bool, Stopped> {
        self.nodes += 1;
        if self.nodes.is_multiple_of(NODES_PER_POLL) {
            self.budget.spend(NODES_PER_POLL * WORK_PER_NODE + self.position.take_work())?;
            (frame.poll)()?;
        }
        if !self.propagate(frame) || self.is_cut_off(frame.stage) {
            return Ok(false);
        }
        let order = &self.layout.stages[frame.stage].order;
        while let Some(&var) = order.get(cursor) {
            if self.position.bounds[var].width() > 0 {
                let Some(value) = self.position.dominant_value(&self.layout, var) else { break };
                self.position.narrow(&self.layout, var, Interval::point(value));
            }
            cursor += 1;
        }
        self.position.drop_queue();
        let Some(&next) = order.get(cursor) else {
            return self.complete_move(frame);
        };
        let (var, value) = match self.consult_relaxation(frame, cursor)? {
            Guidance::Pruned => return Ok(false),
            Guidance::Narrowed => return self.explore(frame, cursor),
            Guidance::Branch(var, value) => (var, value),
            Guidance::None => (next, self.killers[next]),
        };
        self.branch(frame, cursor, var, value)
    }

    /// Tries `value` and then both sides of it; or, if it is out of reach, both halves.
    fn branch(&mut self, frame: &mut Frame, cursor: usize, var: Var, value: i64) -> Result<bool, Stopped> {
        let Interval { lower, upper } = self.position.bounds[var];
        let middle = lower + (upper - lower) / 2;
        let (point, below, above) = if (lower..=upper).contains(&value) {
            (value, value - 1, value + 1)
        } else {
            (upper + 1, middle, middle + 1)
        };
        let mut parts = [
            Interval { lower: point, upper: point.min(upper) },
            Interval { lower, upper: below },
            Interval { lower: above, upper },
        ];
        if self.layout.leaning[var] < 0 {
            parts.swap(1, 2);
        }
        let is_witness = cursor >= self.layout.stages[frame.stage].first_witness;
        let completed_before = frame.completed_moves;
        for part in parts.into_iter().filter(|part| part.width() >= 0) {
            let mark = self.position.mark();
            self.position.narrow(&self.layout, var, part);
            let wins = self.explore(frame, cursor);
            self.position.undo(&self.layout, mark);
            self.bounder.iter_mut().for_each(|bounder| bounder.note_backtrack(mark));
            if wins? {
                return Ok(true);
            }
            // A witness only shows that the move is legal; another one would change nothing.
            if is_witness && frame.completed_moves > completed_before {
                break;
            }
        }
        Ok(false)
    }

    fn complete_move(&mut self, frame: &mut Frame) -> Result<bool, Stopped> {
        if let Some((program, cuts)) = &mut self.recourse[frame.stage] {
            let play: Vec<i64> = self.position.bounds.iter().map(|bounds| bounds.lower).collect();
            if let Some(cut) = program.check(&play, &self.budget)? {
                cuts.truncate(KEPT_CUTS);
                cuts.insert(0, cut.alternatives(&self.game.bounds));
                return Ok(false);
            }
        }
        frame.completed_moves += 1;
        let score = self.evaluate(frame.stage + 1, frame.poll)?;
        frame.record(score);
        if let Some(bounder) = &mut self.bounder {
            bounder.forget_scenario();
        }
        let wins = (score <= self.bound) == (frame.player == Player::Exists);
        if wins {
            frame.best = score;
            self.game.stages[frame.stage]
                .vars
                .clone()
                .for_each(|var| self.killers[var] = self.position.bounds[var].lower);
        }
        Ok(wins)
    }

    /// Propagates the mover's rows and, for ∃, the bound. False if nothing is left.
    fn propagate(&mut self, frame: &mut Frame) -> bool {
        let stage = &self.layout.stages[frame.stage];
        let limit = self.position.mark() + stage.order.len() + SPARE_NARROWINGS;
        while self.position.propagate(&self.layout, limit) {
            let Some(costs) = &stage.costs else {
                return true;
            };
            let least = self.position.least_cost();
            if least > self.bound {
                frame.record(least);
                return false;
            }
            let slack = self.bound - least;
            let mark = self.position.mark();
            for &(var, cost, _) in costs.iter().take_while(|entry| entry.2 > slack) {
                if let Some(narrower) = self.position.bounds[var].within_slack(cost, slack) {
                    frame.record(least + cost.abs() * (narrower.width() + 1));
                    self.position.narrow(&self.layout, var, narrower);
                }
            }
            if self.position.mark() == mark {
                return true;
            }
        }
        false
    }

    fn is_cut_off(&mut self, stage: usize) -> bool {
        let Some((_, cuts)) = &self.recourse[stage] else {
            return false;
        };
        self.position.charge(cuts.iter().flatten().map(|row| row.terms.len()).sum());
        cuts.iter().any(|cut| cut.iter().all(|row| row.range(&self.position.bounds).lower > row.rhs))
    }
}

impl Decider for Search<'_> {
    fn decide(
        &mut self,
        stage: usize,
        opening: &[i64],
        bound: Score,
        poll: Poll,
    ) -> Result<Verdict, Stopped> {
        self.bound = bound;
        self.position = Position::after(self.game, &self.layout, stage, opening);
        let score = self.play_stage(stage, poll)?;
        Ok(Verdict { score, choice: self.killers[self.game.stages[stage].vars.clone()].to_vec() })
    }

    fn take_counts(&mut self) -> Vec<(&'static str, u64)> {
        vec![(
            if self.bounder.is_some() { "search nodes with relaxations" } else { "search nodes" },
            std::mem::take(&mut self.nodes),
        )]
    }
}
