//! Game-tree search on a conjunction of diagrams whose order is the order of play.
//!
//! A position is the set of nodes that the moves so far have led to. Diagrams are canonical, so
//! plays that differ only in what no longer matters meet in one position, and a table keeps its
//! winner.
//!
//! Invariant: `waiting[rank]` holds the current nodes that test that variable.

use super::manager::Manager;
use crate::budget::{Budget, Stopped};
use crate::engine::boolean::table::{Table, key};
use crate::model::Lit;
use crate::model::graph::{FALSE, TRUE};

const WORK_PER_STEP: u64 = 7;
/// A position that took fewer steps is solved again sooner than looked up.
const LEAST_STEPS_TO_KEEP: u64 = if cfg!(test) { 1 } else { 150 };

/// A node, reached by a plain or a negated edge.
#[derive(Clone, Copy)]
struct State {
    /// By value: the next state and its rank.
    next: [(Lit, u32); 2],
}

pub(super) struct Minimax<'a> {
    /// By edge.
    states: Vec<State>,
    waiting: Vec<Vec<Lit>>,
    /// By rank: whether its owner wants the conjunction.
    pub(super) makers: &'a [bool],
    /// By rank: whether positions are looked up before it is played.
    checkpoints: Vec<bool>,
    /// By rank: the value that last won for its owner, which is tried first.
    pub(super) killers: Vec<bool>,
    table: Table,
    steps: u64,
    reported: u64,
    pub(super) budget: &'a Budget,
}

impl<'a> Minimax<'a> {
    pub(super) fn new(manager: &Manager, parts: &[Lit], makers: &'a [bool], budget: &'a Budget) -> Self {
        let end = makers.len() as u32;
        let state = |edge: Lit| State {
            next: manager.split(edge, manager.rank(edge)).map(|next| (next, manager.rank(next).min(end))),
        };
        let mut waiting = vec![Vec::new(); makers.len() + 1];
        parts.iter().for_each(|&edge| waiting[manager.rank(edge).min(end) as usize].push(edge));
        let mut run = 0;
        let checkpoints = (0..makers.len()).map(|rank| {
            run = if rank > 0 && makers[rank] == makers[rank - 1] { run + 1 } else { 0 };
            run % 4 == 0
        });
        Self {
            states: (0..2 * manager.nodes.len()).map(Lit::from_index).map(state).collect(),
            waiting,
            makers,
            checkpoints: checkpoints.collect(),
            killers: vec![false; makers.len()],
            table: Table::new(),
            steps: 0,
            reported: 0,
            budget,
        }
    }

    /// Whether the conjunction can be forced. If the first player wins, `killers` holds its move.
    pub(super) fn solve(&mut self) -> Result<bool, Stopped> {
        if self.is_lost_at_once() { Ok(false) } else { self.value(0, self.open_count(), false) }
    }

    pub(super) fn is_lost_at_once(&self) -> bool {
        self.waiting[self.makers.len()].contains(&FALSE)
    }

    pub(super) fn open_count(&self) -> usize {
        self.waiting[..self.makers.len()].iter().map(Vec::len).sum()
    }

    /// The first variable from `rank` on that some node waits for.
    pub(super) fn next_rank(&self, rank: usize, open: usize) -> Option<usize> {
        (open > 0).then(|| (rank..).find(|&rank| !self.waiting[rank].is_empty()))?
    }

    /// By value of the variable: whether it makes a part false.
    #[inline]
    pub(super) fn failures(&self, rank: usize) -> [bool; 2] {
        self.waiting[rank].iter().fold([false; 2], |fails, edge| {
            let State { next } = self.states[edge.index()];
            [fails[0] | (next[0].0 == FALSE), fails[1] | (next[1].0 == FALSE)]
        })
    }

    /// `open` counts the nodes that wait; `due` says that a checkpoint was passed without a choice.
    fn value(&mut self, mut rank: usize, open: usize, mut due: bool) -> Result<bool, Stopped> {
        if open == 0 {
            return Ok(true);
        }
        while self.waiting[rank].is_empty() {
            due |= self.checkpoints[rank];
            rank += 1;
        }
        due |= self.checkpoints[rank];
        let maker = self.makers[rank];
        let fails = self.failures(rank);
        self.steps += 4 + self.waiting[rank].len() as u64 / 2;
        match fails {
            [false, false] => {}
            [true, true] if maker => return Ok(false),
            _ if maker => return self.try_move(rank, fails[0], open, due),
            _ => {
                self.killers[rank] = fails[1];
                return Ok(false);
            }
        }
        if self.steps > self.reported + 10_000 {
            self.budget
                .spend(WORK_PER_STEP * (self.steps - std::mem::replace(&mut self.reported, self.steps)))?;
        }
        let position = due.then(|| self.position(rank, open));
        if let Some(known) = position.and_then(|position| self.table.look_up(position)) {
            return Ok(known);
        }
        let (steps_before, first) = (self.steps, self.killers[rank]);
        let mut result = self.try_move(rank, first, open, false)?;
        if result != maker {
            result = self.try_move(rank, !first, open, false)?;
        }
        if let Some(position) = position.filter(|_| self.steps - steps_before >= LEAST_STEPS_TO_KEEP) {
            self.table.keep(position, result);
        }
        Ok(result)
    }

    pub(super) fn try_move(
        &mut self,
        rank: usize,
        value: bool,
        open: usize,
        due: bool,
    ) -> Result<bool, Stopped> {
        let (edges, open) = self.enter(rank, value, open);
        let result = self.value(rank + 1, open, due)?;
        self.leave(rank, value, edges);
        if result == self.makers[rank] {
            self.killers[rank] = value;
        }
        Ok(result)
    }

    /// Plays a variable. Returns the nodes that waited for it, and how many wait now.
    #[inline]
    pub(super) fn enter(&mut self, rank: usize, value: bool, mut open: usize) -> (Vec<Lit>, usize) {
        let edges = std::mem::take(&mut self.waiting[rank]);
        self.steps += 4 + edges.len() as u64;
        for edge in &edges {
            let (next, later) = self.states[edge.index()].next[usize::from(value)];
            self.waiting[later as usize].push(next);
            open -= usize::from(next == TRUE);
        }
        (edges, open)
    }

    #[inline]
    pub(super) fn leave(&mut self, rank: usize, value: bool, edges: Vec<Lit>) {
        for edge in &edges {
            self.waiting[self.states[edge.index()].next[usize::from(value)].1 as usize].pop();
        }
        self.waiting[rank] = edges;
    }

    pub(super) fn position(&mut self, rank: usize, open: usize) -> u128 {
        self.steps += 15 + open as u64 / 2;
        self.waiting[rank..].iter().flatten().take(open).fold(0, |sum, &edge| key(edge).wrapping_add(sum))
    }
}
