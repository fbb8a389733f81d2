//! The first player's moves in parts, and what the threads that work on them tell each other.
//!
//! Once a proposal takes long, the moves are divided by a list of literals: each part has one of them,
//! and none before it. Under a tight budget such parts are small, which pays on one thread too. All
//! threads keep one list of the countermoves in the first stage's tree.
//!
//! Invariant: every move lies in exactly one part.

use std::cmp::Reverse;
use std::sync::Mutex;

use super::countermove_tree::Countermove;
use crate::engine::{Score, lock};
use crate::model::{Interval, Lit, Player};
use crate::staged::Staged;

const MAX_LITERALS: usize = if cfg!(test) { 3 } else { 256 };
/// The work for one proposal after which the moves are divided.
const PATIENCE: u64 = if cfg!(test) { 3000 } else { 20_000_000 };

pub(crate) struct Team {
    literals: Vec<Lit>,
    /// One for each literal, and one for the moves without any. Empty until the moves are divided.
    parts: Mutex<Vec<Progress>>,
    countermoves: Mutex<Vec<Countermove>>,
}

#[derive(Clone, Copy, Default)]
struct Progress {
    /// No move of the part keeps to this bound.
    missed: Option<Score>,
    workers: usize,
}

impl Team {
    /// `None` unless ∃ has a first move with binary variables, and an opponent.
    pub(crate) fn new(game: &Staged) -> Option<Self> {
        let first = game.stages.first().filter(|first| first.player == Player::Exists)?;
        let (mut occurrences, mut load) = (vec![0; first.vars.end], vec![0; first.vars.end]);
        for &(var, _) in game.rows().flat_map(|(_, row)| &row.terms).filter(|term| term.0 < first.vars.end) {
            occurrences[var] += 1;
        }
        for &(var, a) in first.rows.iter().flat_map(|row| &row.terms) {
            load[var] += a.signum();
        }
        let mut vars: Vec<_> =
            first.vars.clone().filter(|&var| game.bounds[var] == Interval::BINARY).collect();
        vars.sort_by_key(|&var| Reverse(occurrences[var]));
        // The value that fills the mover's rows leaves it least choice.
        let literals: Vec<Lit> =
            vars.into_iter().take(MAX_LITERALS).map(|var| Lit::new(var, load[var] >= 0)).collect();
        (game.stages.len() > 1 && !literals.is_empty()).then(|| Self {
            literals,
            parts: Mutex::default(),
            countermoves: Mutex::default(),
        })
    }

    /// The work that a proposal among all moves may take; `None` once they are divided.
    pub(super) fn patience(&self) -> Option<u64> {
        lock(&self.parts).is_empty().then_some(PATIENCE)
    }

    pub(super) fn divide(&self) {
        lock(&self.parts).resize(self.literals.len() + 1, Progress::default());
    }

    /// A part that may still keep to `bound`, and that has the fewest workers. It must be released.
    pub(super) fn claim(&self, bound: Score) -> Option<usize> {
        let mut parts = lock(&self.parts);
        let open = parts.iter_mut().enumerate().filter(|(_, progress)| progress.missed < Some(bound));
        let (part, progress) = open.min_by_key(|(_, progress)| progress.workers)?;
        progress.workers += 1;
        Some(part)
    }

    pub(super) fn release(&self, part: usize, missed: Option<Score>) {
        let progress = &mut lock(&self.parts)[part];
        progress.workers -= 1;
        progress.missed = progress.missed.max(missed);
    }

    /// What holds in all moves of the part.
    pub(super) fn conditions(&self, part: usize) -> Vec<Lit> {
        self.literals[..part].iter().map(|&lit| !lit).chain(self.literals.get(part).copied()).collect()
    }

    /// Literals that no move has which keeps to `bound`: those of the leading parts that miss it.
    pub(super) fn excluded(&self, bound: Score) -> &[Lit] {
        let count = lock(&self.parts).iter().take_while(|progress| progress.missed >= Some(bound)).count();
        &self.literals[..count.min(self.literals.len())]
    }

    pub(super) fn publish(&self, countermove: Countermove) {
        let mut known = lock(&self.countermoves);
        if !known.contains(&countermove) {
            known.push(countermove);
        }
    }

    /// Every tree takes them in this order, so that all number their nodes alike.
    pub(super) fn countermoves_after(&self, count: usize) -> Vec<Countermove> {
        lock(&self.countermoves)[count..].to_vec()
    }

    #[cfg(test)]
    pub(crate) fn is_divided(&self) -> bool {
        self.patience().is_none()
    }
}
