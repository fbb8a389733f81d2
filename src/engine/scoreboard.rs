//! What the engines of one run have proved so far.

use std::sync::atomic::{AtomicI64, Ordering::SeqCst};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use indexmap::IndexMap;

use crate::model::Player;

/// The value of a game in whole steps, smaller being better for ∃. A won decision game scores 0.
pub(crate) type Score = i64;
/// ∀ wins. Finite scores stay within a quarter of this, so that sums cannot overflow.
pub(crate) const LOST: Score = 1 << 61;
/// ∃ wins whatever the objective is.
pub(crate) const OUTRIGHT: Score = -LOST;

/// Invariant: the game's score lies in `lower()..=upper()`.
pub(crate) struct Scoreboard {
    least: Score,
    lower: AtomicI64,
    upper: AtomicI64,
    first_player: Player,
    first_move: Mutex<Option<Vec<i64>>>,
    play: OnceLock<Vec<i64>>,
    counters: Mutex<IndexMap<&'static str, u64>>,
}

impl Scoreboard {
    /// `least` is the best score that matters: 0 for a decision game.
    pub(crate) fn new(first_player: Player, least: Score) -> Self {
        Self {
            least,
            lower: least.into(),
            upper: LOST.into(),
            first_player,
            first_move: Mutex::default(),
            play: OnceLock::new(),
            counters: Mutex::default(),
        }
    }

    pub(crate) fn first_player(&self) -> Player {
        self.first_player
    }

    pub(crate) fn lower(&self) -> Score {
        self.lower.load(SeqCst)
    }

    pub(crate) fn upper(&self) -> Score {
        self.upper.load(SeqCst)
    }

    pub(crate) fn is_settled(&self) -> bool {
        self.lower() >= self.upper()
    }

    /// ∃ can reach `score` or better, by `first_move` if it moves first.
    pub(crate) fn reach(&self, score: Score, first_move: &[i64]) {
        let score = score.max(self.least);
        let mut stored = lock(&self.first_move);
        if self.upper.fetch_min(score, SeqCst) > score && self.first_player == Player::Exists {
            *stored = Some(first_move.to_vec());
        }
    }

    /// ∀ can force `score` or worse, by `first_move` if it moves first.
    pub(crate) fn force(&self, score: Score, first_move: &[i64]) {
        let mut stored = lock(&self.first_move);
        if self.lower.fetch_max(score, SeqCst) < score && self.first_player == Player::ForAll {
            *stored = Some(first_move.to_vec());
        }
    }

    /// Settles a decision game. `first_move` covers the first block, and is read only if its
    /// owner is the winner.
    pub(crate) fn decide(&self, winner: Player, first_move: &[i64]) {
        match winner {
            Player::Exists => self.reach(0, first_move),
            Player::ForAll => self.force(LOST, first_move),
        }
    }

    /// Both bounds, and the move that secures the first player's, as of one moment.
    pub(crate) fn standing(&self) -> (Score, Score, Option<Vec<i64>>) {
        let stored = lock(&self.first_move);
        (self.lower(), self.upper(), stored.clone())
    }

    /// Records a whole play that is best for both sides; the first one offered stays.
    pub(crate) fn set_play(&self, play: Vec<i64>) {
        self.play.get_or_init(|| play);
    }

    pub(crate) fn play(&self) -> Option<&[i64]> {
        self.play.get().map(Vec::as_slice)
    }

    /// Adds to a figure of the statistics.
    pub(crate) fn count(&self, what: &'static str, amount: u64) {
        *lock(&self.counters).entry(what).or_default() += amount;
    }

    pub(crate) fn counters(&self) -> IndexMap<&'static str, u64> {
        lock(&self.counters).clone()
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
