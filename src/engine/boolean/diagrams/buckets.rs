//! Bucket elimination on a conjunction of diagrams.
//!
//! The player who wants the conjunction loses a variable by joining the parts that test it; the
//! other by quantifying each part alone.
//!
//! Invariant: the game on the parts keeps its winner after any opening, provided that the caller
//! eliminates the last block that they still test.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::manager::{Abort, Manager, Rank};
use crate::budget::Stopped;
use crate::model::Lit;
use crate::model::graph::{FALSE, TRUE};

/// Garbage is left alone below this many nodes.
const LEAST_COLLECTED: usize = if cfg!(test) { 8 } else { 1 << 16 };

struct Part {
    /// True once the part is gone.
    edge: Lit,
    size: usize,
    support: Vec<Rank>,
}

/// The variables `ranks` have left the conjunction of `parts`.
pub(super) struct Elimination {
    pub(super) parts: Vec<Lit>,
    pub(super) ranks: Vec<Rank>,
    /// Whether their owner wants the conjunction.
    pub(super) is_makers: bool,
}

pub(super) struct Buckets<'a> {
    /// Present if it is to be kept.
    pub(super) history: Option<Vec<Elimination>>,
    pub(super) manager: Manager<'a>,
    parts: Vec<Part>,
    /// By rank: the parts that test it, and some that are gone.
    buckets: Vec<Vec<usize>>,
    /// By rank: the number and the total size of the parts that test it.
    loads: Vec<(usize, usize)>,
    is_false: bool,
    next_collection: usize,
}

impl<'a> Buckets<'a> {
    pub(super) fn new(manager: Manager<'a>, ranks: usize, edges: &[Lit]) -> Result<Self, Stopped> {
        let (buckets, loads) = (vec![Vec::new(); ranks], vec![(0, 0); ranks]);
        let mut this = Self {
            history: None,
            manager,
            parts: Vec::new(),
            buckets,
            loads,
            is_false: false,
            next_collection: 0,
        };
        for &edge in edges {
            let part = this.measured(edge)?;
            this.add(part);
        }
        Ok(this)
    }

    /// Frees all garbage, and returns the parts.
    pub(super) fn edges(&mut self) -> Result<Vec<Lit>, Stopped> {
        self.collect()?;
        let mut edges: Vec<Lit> =
            self.parts.iter().map(|part| part.edge).filter(|&edge| edge != TRUE).collect();
        edges.sort_unstable();
        edges.dedup();
        Ok(if self.is_false { vec![FALSE] } else { edges })
    }

    fn collect(&mut self) -> Result<(), Stopped> {
        let earlier = self.history.iter_mut().flatten().flat_map(|elimination| &mut elimination.parts);
        self.manager.collect(self.parts.iter_mut().map(|part| &mut part.edge).chain(earlier).collect())?;
        self.next_collection = LEAST_COLLECTED + 4 * self.manager.nodes.len() + self.parts.len();
        Ok(())
    }

    fn collect_if_due(&mut self) -> Result<(), Stopped> {
        if self.manager.nodes.len() > self.next_collection { self.collect() } else { Ok(()) }
    }

    fn measured(&mut self, edge: Lit) -> Result<Part, Stopped> {
        self.manager.measure(edge).map(|(size, support)| Part { edge, size, support })
    }

    fn add(&mut self, part: Part) {
        self.is_false |= part.edge == FALSE;
        for &rank in &part.support {
            self.buckets[rank as usize].push(self.parts.len());
            let load = &mut self.loads[rank as usize];
            *load = (load.0 + 1, load.1 + part.size);
        }
        self.parts.push(part);
    }

    fn remove(&mut self, index: usize) {
        let part = &mut self.parts[index];
        part.edge = TRUE;
        for rank in std::mem::take(&mut part.support) {
            let load = &mut self.loads[rank as usize];
            *load = (load.0 - 1, load.1 - part.size);
        }
    }

    /// Eliminates what it can of a block, and returns whether it is gone. A block has a schedule
    /// exactly if its owner wants the conjunction.
    pub(super) fn eliminate(
        &mut self,
        block: &[Rank],
        schedule: Option<Schedule>,
        limits: Limits,
    ) -> Result<bool, Stopped> {
        self.manager.budget.spend((self.loads.len() / 8 + 4 * self.parts.len()) as u64)?;
        let mut in_block = vec![false; self.loads.len()];
        block.iter().for_each(|&rank| in_block[rank as usize] = true);
        if let Some(schedule) = schedule {
            self.join_all(block, &in_block, schedule, limits)?;
        } else {
            for index in 0..self.parts.len() {
                let ranks: Vec<Rank> = self.parts[index]
                    .support
                    .iter()
                    .copied()
                    .filter(|&rank| in_block[rank as usize])
                    .collect();
                if !ranks.is_empty() && !self.is_false {
                    let edge = self.parts[index].edge;
                    if !self.replace(&[index], (&ranks, false), limits, |manager| {
                        Ok(!manager.and_exists(!edge, TRUE, &ranks)?)
                    })? {
                        break;
                    }
                }
            }
        }
        Ok(self.is_false || block.iter().all(|&rank| self.loads[rank as usize].0 == 0))
    }

    fn join_all(
        &mut self,
        block: &[Rank],
        in_block: &[bool],
        schedule: Schedule,
        limits: Limits,
    ) -> Result<(), Stopped> {
        let entry = |this: &Self, rank: Rank| {
            let size = this.loads[rank as usize].1;
            Reverse((
                if schedule == Schedule::Lightest { size } else { size.min(1) * (rank as usize + 1) },
                Reverse(rank),
            ))
        };
        let mut queue: BinaryHeap<_> = block.iter().map(|&rank| entry(self, rank)).collect();
        let mut failures = 0;
        while let Some(popped @ Reverse((key, Reverse(rank)))) = queue.pop() {
            if self.is_false || failures > limits.failures {
                break;
            }
            if key == 0 || popped != entry(self, rank) || queue.peek() == Some(&popped) {
                continue;
            }
            self.buckets[rank as usize].retain(|&index| self.parts[index].edge != TRUE);
            let mut bucket = self.buckets[rank as usize].clone();
            bucket.sort_by_key(|&index| self.parts[index].size);
            let mut tested: Vec<Rank> =
                bucket.iter().flat_map(|&index| &self.parts[index].support).copied().collect();
            tested.retain(|&rank| in_block[rank as usize]);
            tested.sort_unstable();
            let runs = tested.chunk_by(|a, b| a == b);
            let local: Vec<Rank> =
                runs.filter(|run| run.len() == self.loads[run[0] as usize].0).map(|run| run[0]).collect();
            let edges: Vec<Lit> = bucket.iter().map(|&index| self.parts[index].edge).collect();
            let joined = self.replace(&bucket, (&local, true), limits, |manager| {
                let (&largest, rest) = edges.split_last().expect("the bucket has a size");
                let rest = rest.iter().try_fold(TRUE, |all, &edge| manager.and(all, edge))?;
                manager.and_exists(rest, largest, &local)
            })?;
            if joined {
                tested.dedup();
                queue.extend(tested.into_iter().map(|rank| entry(self, rank)));
            } else {
                failures += 1;
            }
        }
        Ok(())
    }

    /// Puts the result of `operation` in the place of some parts, if it keeps within the limits.
    fn replace(
        &mut self,
        indices: &[usize],
        (ranks, is_makers): (&[Rank], bool),
        limits: Limits,
        operation: impl FnOnce(&mut Manager) -> Result<Lit, Abort>,
    ) -> Result<bool, Stopped> {
        self.manager.allow(limits.steps);
        let part = match operation(&mut self.manager) {
            Ok(edge) => Some(self.measured(edge)?).filter(|part| part.size <= limits.size),
            Err(Abort::TooCostly) => None,
            Err(Abort::Stopped) => return Err(Stopped),
        };
        let replaced = part.is_some();
        if let Some(part) = part {
            if let Some(history) = &mut self.history {
                let parts = indices.iter().map(|&index| self.parts[index].edge).collect();
                history.push(Elimination { parts, ranks: ranks.to_vec(), is_makers });
            }
            indices.iter().for_each(|&index| self.remove(index));
            self.add(part);
        }
        self.collect_if_due()?;
        Ok(replaced)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Limits {
    /// For one elimination.
    pub(super) steps: u64,
    /// The nodes of one result.
    pub(super) size: usize,
    /// How many eliminations of a block may fail.
    pub(super) failures: usize,
}

/// Which bucket is joined next.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Schedule {
    Lightest,
    /// Follows a chain of states from its known start, which keeps the relations functional.
    InOrder,
}
